"""A controller's locks: whether a plan keeps them, and whether any plan could."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from tailswap.model import NEVER, DisruptionKind, Lock, LockKind, Minute, Plan, Scenario
from tailswap.model.clock import spoken
from tailswap.rules.flights import departure_window
from tailswap.rules.routes import turn_needed
from tailswap.rules.verdict import Verdict


def open_locks(scenario: Scenario) -> dict[str, list[Lock]]:
    """Return the locks of each flight that has not left."""
    locks = defaultdict(list)
    for lock in scenario.locks:
        if lock.flight in scenario.flights and lock.flight not in scenario.flown:
            locks[lock.flight].append(lock)
    return dict(locks)


def locked_tail(scenario: Scenario, lock: Lock) -> str | None:
    return (lock.tail or scenario.flights[lock.flight].tail) if lock.kind == LockKind.KEEP_TAIL else None


def locked_window(scenario: Scenario, *locks: Lock) -> tuple[Minute, Minute]:
    """Return the departures that all these locks allow, both ends included."""
    first, last = 0, NEVER
    for lock in locks:
        time = scenario.flights[lock.flight].departure if lock.time is None else lock.time
        if lock.kind in (LockKind.KEEP_TIME, LockKind.NOT_BEFORE):
            first = max(first, time)
        if lock.kind in (LockKind.KEEP_TIME, LockKind.NOT_AFTER):
            last = min(last, time)
    return first, last


def judge_locks(scenario: Scenario, plan: Plan, verdict: Verdict) -> None:
    for flight, locks in open_locks(scenario).items():
        leg = plan.legs.get(flight)
        for lock in locks:
            if leg is None:
                kept = lock.kind != LockKind.NEVER_CANCEL
            else:
                first, last = locked_window(scenario, lock)
                on_tail = locked_tail(scenario, lock) in (None, leg.tail)
                kept = lock.kind != LockKind.MUST_CANCEL and on_tail and first <= leg.departure <= last
            if not kept:
                verdict.fault("lock", flight, f"breaks the lock '{lock}'")


def lock_conflicts(scenario: Scenario) -> list[str]:
    """Name the locks that plainly cannot hold together. Subtler ones show only in a search."""
    conflicts = [
        f"lock '{lock}' names a flight or tail that is not in the scenario"
        for lock in scenario.locks
        if lock.flight not in scenario.flights or (lock.tail and lock.tail not in scenario.aircraft)
    ]
    if conflicts:
        return conflicts
    musts = defaultdict(list)
    for locks in open_locks(scenario).values():
        conflicts += [
            f"locks '{one}' and '{other}' contradict each other"
            for one, other in combinations(locks, 2)
            if _contradict(scenario, one, other)
        ]
        if any(lock.kind == LockKind.NEVER_CANCEL for lock in locks):
            conflicts += _cannot_fly(scenario, locks)
            for tail in {locked_tail(scenario, lock) for lock in locks}:
                musts[tail].append(locks)
    return conflicts + [
        f"locks {_listed(one + other)} contradict each other: one tail cannot fly both flights in time"
        for tail, flights in musts.items()
        if tail
        for one, other in _overlapping(scenario, tail, flights)
    ]


def _listed(locks: list[Lock]) -> str:
    return ", ".join(f"'{lock}'" for lock in locks)


def _contradict(scenario: Scenario, one: Lock, other: Lock) -> bool:
    first, last = locked_window(scenario, one, other)
    tails = {locked_tail(scenario, one), locked_tail(scenario, other)} - {None}
    fly_and_cancel = {one.kind, other.kind} == {LockKind.NEVER_CANCEL, LockKind.MUST_CANCEL}
    return first > last or len(tails) > 1 or fly_and_cancel


def _window(scenario: Scenario, locks: list[Lock]) -> tuple[Minute, Minute]:
    earliest, latest = departure_window(scenario, scenario.flights[locks[0].flight])
    first, last = locked_window(scenario, *locks)
    return max(earliest, first), min(latest, last)


def _cannot_fly(scenario: Scenario, locks: list[Lock]) -> Iterator[str]:
    flight = scenario.flights[locks[0].flight]
    for report in scenario.reported(DisruptionKind.FLIGHT_CANCELLED, flight.id):
        yield f"locks {_listed(locks)} cannot hold: {report}"
    first, last = _window(scenario, locks)
    if first > last:
        window = " and ".join(map(spoken, departure_window(scenario, flight)))
        yield f"locks {_listed(locks)} cannot hold: {flight.id} must leave between {window}"


def _overlapping(
    scenario: Scenario, tail: str, flights: list[list[Lock]]
) -> Iterator[tuple[list[Lock], list[Lock]]]:
    windows = {locks[0].flight: _window(scenario, locks) for locks in flights}

    def in_time(before: str, after: str) -> bool:
        spare = windows[after][1] - windows[before][0] - scenario.flights[before].block
        return spare >= 0 and spare >= turn_needed(scenario, scenario.aircraft[tail], before, after)

    for one, other in combinations(flights, 2):
        if not in_time(one[0].flight, other[0].flight) and not in_time(other[0].flight, one[0].flight):
            yield one, other
