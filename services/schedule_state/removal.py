"""Taking a flight, a tail or a crew member out of the state, with all that refers to it."""

from dataclasses import replace

from schedule_state.ledger import Ledger
from schedule_state.news import News
from tailswap.messages import UnusableMessageError, events
from tailswap.messages.changes import LockEntry
from tailswap.model import DisruptionKind, Minute
from tailswap.model.plan import is_extra
from tailswap.state import Schedule

REGISTERED = "registered"
"""A removal is news of this aspect, so that an earlier registration that comes late cannot undo it."""


def remove(event: events.Removal, ledger: Ledger, news: News) -> None:
    state, key = ledger.state, event.key
    kind, _, name = key.partition("/")
    if kind == "flight" and (name not in state.flights or _has_left(state, name)):
        added = "an extra flight" if is_extra(name) else "a ferry"
        why = "has already left" if name in state.flights else f"is {added}, which only a plan drops"
        raise UnusableMessageError(f"{name} {why}")
    if news.last_write_wins(key, REGISTERED, news.as_latest(key, event), keep=False):
        {"flight": _remove_flight, "aircraft": _remove_tail, "crew": _remove_crew}[kind](ledger, name)
        if others := [aspect for aspect in news.about(key) if aspect != REGISTERED]:
            news.forget(key, *others)
        _forget_outages(ledger, news, kind, name)
        ledger.replan = f"{kind} {name} was removed"


def was_removed(flight: str, state: Schedule, news: News) -> bool:
    return flight not in state.flights and REGISTERED in news.about(f"flight/{flight}")


def forget_removed(ledger: Ledger, news: News, horizon: Minute) -> None:
    """Drop the removed tails that nothing refers to any more, and the memory of old removals."""
    state = ledger.state
    for tail in [tail for tail, entry in state.aircraft.items() if entry.removed]:
        if not _is_in_use(state, tail):
            ledger.remove(f"aircraft/{tail}")
    for kind in "flight/", "aircraft/", "crew/":
        for subject in news.subjects(kind):
            item = news.about(subject).get(REGISTERED)
            if item and item.time < horizon and state.get(subject) is None:
                news.forget(subject)


def _has_left(state: Schedule, flight: str) -> bool:
    return flight in state.progress and state.progress[flight].leg is not None


def _remove_flight(ledger: Ledger, name: str) -> None:
    for seat in ledger.rostered(name):
        entry = ledger.state.crew[seat.crew]
        ledger.put(entry.model_copy(update={"roster": tuple(each for each in entry.roster if each != name)}))
    ledger.withdraw(f"flight/{name}")
    for kind in "progress", "assignment", "locks":
        ledger.remove(f"{kind}/{name}")


def _remove_tail(ledger: Ledger, tail: str) -> None:
    """One that flights still name stays, unavailable, until they are retired. Plans move them off it."""
    state = ledger.state
    for check in [entry for entry in state.checks.values() if entry.check.tail == tail]:
        ledger.remove(check.key)
    for held in list(state.locks.values()):
        if locks := tuple(lock for lock in held.locks if lock.tail != tail):
            ledger.put(LockEntry(flight=held.flight, locks=locks))
        else:
            ledger.remove(held.key)
    entry = state.aircraft[tail]
    if not _is_in_use(state, tail):
        return ledger.remove(entry.key)
    flown = state.scenario().flown_routes.get(tail, ())
    until = max([ledger.now, *(leg.arrival for leg in flown)])
    plane = replace(entry.aircraft, available_until=min(until, entry.aircraft.available_until or until))
    ledger.put(entry.model_copy(update={"aircraft": plane, "removed": True}))


def _is_in_use(state: Schedule, tail: str) -> bool:
    legs = (each.leg for entries in (state.assignments, state.progress) for each in entries.values())
    return any(entry.flight.tail == tail for entry in state.flights.values()) or any(
        leg and leg.tail == tail for leg in legs
    )


def _remove_crew(ledger: Ledger, name: str) -> None:
    ledger.withdraw(f"crew/{name}")
    for assignment in list(ledger.state.assignments.values()):
        crew = tuple(seat for seat in assignment.crew if seat.crew != name)
        if crew != assignment.crew:
            ledger.put(assignment.model_copy(update={"crew": crew}))


def _forget_outages(ledger: Ledger, news: News, kind: str, name: str) -> None:
    """A tail that stays keeps its groundings: they say which of its past flights cannot have left."""
    outage = {"aircraft": DisruptionKind.AIRCRAFT_OUT, "crew": DisruptionKind.CREW_OUT}.get(kind)
    if outage and ledger.state.get(f"{kind}/{name}") is None:
        for entry in list(ledger.state.outages.values()):
            if (entry.report.kind, entry.report.target) == (outage, name):
                ledger.remove(entry.key)
        news.forget(f"outage/{outage}/{name}")
