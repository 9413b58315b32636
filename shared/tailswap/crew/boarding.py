"""Into a draft and out of it: seat the intended crews, and in the end get them home."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from tailswap.aircraft.variants.clearing import cleared
from tailswap.crew.draft import Draft
from tailswap.crew.icar.heuristic import Icar
from tailswap.crew.pairings import FREE, Pairing, operated
from tailswap.crew.timing import Timing
from tailswap.model import CrewLeg, Leg, Plan, Role
from tailswap.rules import check

USUAL_REMEDIES = "standby", "deadhead", "delay", "cancel"


def boarded(
    timing: Timing,
    plan: Plan,
    intended: Iterable[CrewLeg],
    may_hold: bool = True,
    await_deadheads: bool = True,
    like: Draft | None = None,
) -> Draft:
    """Return a draft in which every member keeps as much of the intended pairing as can be reached.

    This resolves conflicts of type 1: a member whose flight is cancelled is free where they stand.
    What they cannot reach is left as open seats. With `may_hold` flights wait for them, and with
    `await_deadheads` even for one who must first fly in. A draft that it is `like` spares judging again
    those who cost nothing there, and fly the same legs.
    """
    draft = Draft(timing, plan)
    wanted = _wanted(draft, intended)
    if like:
        moved = {flight for flight, leg in like.legs.items() if draft.legs.get(flight) != leg}
        touched = {crew for flight in moved for crew in like.aboard[flight]}
        same = [crew for crew in wanted if wanted[crew] == like.pairings[crew] and crew not in touched]
        draft.seat({crew: wanted.pop(crew) for crew in same if like.appraisals[crew] == FREE}, free=True)
    on_time = {crew: pairing for crew, pairing in wanted.items() if draft.rules.on_time(crew, pairing)}
    draft.seat(on_time | dict.fromkeys(wanted.keys() - on_time.keys(), ()))
    for crew in sorted(
        wanted.keys() - on_time.keys(), key=lambda c: (draft.legs[wanted[c][0][0]].departure, c)
    ):
        flights, mark = operated(wanted[crew]), draft.mark()
        if not draft.change(
            {crew: draft.rules.salvaged(crew, flights, may_hold, await_deadheads=await_deadheads)}
        ):
            draft.undo(mark)
            draft.seat({crew: draft.rules.salvaged(crew, flights)})
    return draft


def finished(draft: Draft, intended: Sequence[CrewLeg] = ()) -> Plan:
    """Return a draft as a priced plan, with the deadheads home. Those already `intended` are preferred."""
    scenario, rules, seats = draft.scenario, draft.rules, list(draft.scenario.flown_crew)
    announced = rules.book.pairings(draft.legs, (seat for seat in intended if seat.role == Role.DEADHEAD))
    for crew, pairing in draft.pairings.items():
        last = draft.legs[pairing[-1][0]] if pairing else rules.last_flown(crew)
        home = rules.positioning.way_home(scenario.crew[crew], last)
        if home:
            home = _as_announced(draft, crew, home, [step.leg for step in announced[crew]])
            if rules.breaks_rule_going_home(crew, pairing, home):
                home = ()
        seats += [
            CrewLeg(crew, flight, Role.OPERATE if works else Role.DEADHEAD) for flight, works in pairing
        ]
        seats += [CrewLeg(crew, leg.flight, Role.DEADHEAD) for leg in home]
    legs = {**scenario.flown, **draft.legs}
    plan = Plan(legs, frozenset(scenario.flights.keys() - legs.keys()), tuple(seats))
    if (within := cleared(scenario, plan)) is not plan:
        # An aircraft whose way out has found no crew still stands where another was to come.
        redrafted = boarded(draft.timing, within, seats)
        Icar(redrafted, USUAL_REMEDIES).make_legal()
        return finished(redrafted, intended)
    verdict = check(scenario, plan)
    if fault := next((fault for fault in verdict.faults if fault.rule not in ("lock", "check")), None):
        raise RuntimeError(f"crew recovery made an illegal plan, which is a bug: {fault}")
    return replace(plan, cost=verdict.cost, reasons=dict(_holds(draft)))


def _holds(draft: Draft) -> Iterator[tuple[str, str]]:
    """Yield each flight that leaves late only because it waits for a member, with that reason."""
    for flight, leg in draft.legs.items():
        if leg.departure > draft.timing.windows[flight].earliest and (
            late := draft.awaited(flight, leg.departure - 1)
        ):
            before = draft.before(late[0], flight)
            if leg.departure > (draft.tail_ready(flight) or 0):
                yield flight, f"waits for {', '.join(late)}" + (f", in on {before.flight}" if before else "")


def _as_announced(draft: Draft, crew: str, home: Sequence[Leg], announced: Sequence[Leg]) -> Sequence[Leg]:
    way = announced[-len(home) :]
    pairing = draft.pairings[crew] + tuple((leg.flight, False) for leg in way)
    holds = way and way[-1].destination == home[-1].destination and draft.rules.on_time(crew, pairing)
    return way if holds else home


def _wanted(draft: Draft, intended: Iterable[CrewLeg]) -> dict[str, Pairing]:
    """Leave out seats beyond a flight's complement, and the way home."""
    scenario, complement = draft.scenario, draft.scenario.crew_rules.complement
    taken: Counter[tuple[str, str]] = Counter()
    seats: dict[str, dict[str, bool]] = {crew: {} for crew in scenario.crew}
    for seat in intended:
        if seat.flight in draft.legs and seat.flight not in seats[seat.crew]:
            rank, operates = scenario.crew[seat.crew].rank, seat.role == Role.OPERATE
            if not operates or taken[seat.flight, rank] < complement.get(rank, 0):
                taken[seat.flight, rank] += operates
                seats[seat.crew][seat.flight] = operates
    wanted = {}
    for crew, flights in seats.items():
        pairing = sorted(flights.items(), key=lambda seat: draft.legs[seat[0]].departure)
        while pairing and not pairing[-1][1]:
            pairing.pop()
        wanted[crew] = tuple(pairing)
    return wanted
