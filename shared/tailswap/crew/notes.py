"""Each crew conflict and its remedy, and who must be told, in a crew controller's words."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace

from tailswap.crew.conflicts import Conflict, ConflictKind, find_conflicts, intended_crew
from tailswap.crew.usual import usual_aircraft
from tailswap.model import NEVER, CrewLeg, DisruptionKind, Minute, Plan, Role, Scenario
from tailswap.model.clock import spoken
from tailswap.rules.crew import Step
from tailswap.rules.crew.calls import later_reports
from tailswap.rules.crew.rulebook import rulebook_of


def people_to_call(scenario: Scenario, plan: Plan, before: Plan | None = None) -> list[str]:
    """Return the members whose legs differ from `before` or their rosters, or whose report is put off.

    Somebody who has reported out for good, and has nothing left to fly, needs no call.
    """
    changed = set(plan.crew) ^ set(intended_crew(scenario, before))
    flying = {seat.crew for seat in plan.crew if seat.flight not in scenario.flown}
    gone = {
        out.target for out in scenario.disruptions if out.kind == DisruptionKind.CREW_OUT and out.end >= NEVER
    }
    moved = {seat.crew for seat in changed if seat.flight not in scenario.flown} - (gone - flying)
    return sorted(moved | reports_put_off(scenario, plan).keys())


def reports_put_off(
    scenario: Scenario, plan: Plan, members: Container[str] | None = None
) -> dict[str, list[tuple[Minute, Minute | None]]]:
    """Return each member's later reports that a plan relies on, with those that they replace."""
    book = rulebook_of(scenario)
    if all(scheme.rest_away is None for scheme in book.schemes.values()):
        return {}
    return {
        crew: reports
        for crew, steps in book.pairings(plan.legs, plan.crew).items()
        if members is None or crew in members
        if (reports := later_reports(book.timeline(scenario.crew[crew]), steps))
    }


def with_notes(
    scenario: Scenario, plan: Plan, before: Plan | None = None, unaided: Plan | None = None
) -> Plan:
    """Return a legal plan with its `crew_notes`.

    The conflicts are those that the crews of `before`, or the rosters, would meet on the plan's own
    legs, or on the `unaided` ones: by default, those of delays left to run on.
    """
    intended = tuple(intended_crew(scenario, before))
    conflicts = find_conflicts(scenario, replace(plan, crew=intended), plan)
    known = {conflict.flight for conflict in conflicts if conflict.kind != ConflictKind.CANCELLED}
    left_alone = replace(unaided or usual_aircraft(scenario, before), crew=intended)
    conflicts += [
        conflict
        for conflict in find_conflicts(scenario, left_alone, plan)
        if conflict.flight not in known and conflict.kind != ConflictKind.CANCELLED
    ]
    words = _Remedies(scenario, plan, intended, left_alone)
    notes = [words.note(conflict) for conflict in sorted(conflicts, key=lambda c: (c.time, c.flight))]
    calls = people_to_call(scenario, plan, before)
    if calls:
        notes.insert(0, f"{len(calls)} {'person' if len(calls) == 1 else 'people'} to call.")
    return replace(plan, crew_notes=(*notes, *words.calls(calls)))


class _Remedies:
    def __init__(self, scenario: Scenario, plan: Plan, intended: Iterable[CrewLeg], left_alone: Plan) -> None:
        self.scenario, self.plan, self.left_alone = scenario, plan, left_alone
        self.intended = set(intended)
        self.pairings = rulebook_of(scenario).pairings(plan.legs, plan.crew)
        self.reports = reports_put_off(scenario, plan)
        self.operators = defaultdict(list)
        for seat in plan.crew:
            if seat.role == Role.OPERATE:
                self.operators[seat.flight].append(seat.crew)

    def note(self, conflict: Conflict) -> str:
        option = f" Option, not assumed: {conflict.option}." if conflict.option else ""
        return f"{conflict}. Remedy: {self._remedy(conflict)}.{option}"

    def calls(self, members: Sequence[str]) -> list[str]:
        """One line for each group of members who are told the same."""
        groups = defaultdict(list)
        for crew in members:
            groups[self._orders(crew)].append(crew)
        return [f"Call {', '.join(group)}: {orders}." for orders, group in groups.items()]

    def _remedy(self, conflict: Conflict) -> str:
        flight, leg = conflict.flight, self.plan.legs.get(conflict.flight)
        if conflict.kind == ConflictKind.CANCELLED:
            return "release them from it"
        if leg is None:
            return "cancel the flight"
        ranks = {self.scenario.crew[crew].rank for crew in conflict.crew}
        newcomers = [
            self._newcomer(crew, flight)
            for crew in self.operators[flight]
            if CrewLeg(crew, flight) not in self.intended
            and (not ranks or self.scenario.crew[crew].rank in ranks)
        ]
        staying = [crew for crew in conflict.crew if any(step.leg is leg for step in self.pairings[crew])]
        remedies = newcomers + ([self._stay(conflict, staying[0])] if staying else [])
        return "; ".join(remedies) or "take them off it"

    def _newcomer(self, crew: str, flight: str) -> str:
        member, ways = self.scenario.crew[crew], self._deadheads_to(crew, flight)
        who = f"standby {crew}" if member.standby else crew
        if ways:
            return f"deadhead {who} in on {ways}"
        return f"use {who}" if member.standby else f"re-link {who} onto it"

    def _stay(self, conflict: Conflict, crew: str) -> str:
        leg, unaided = self.plan.legs[conflict.flight], self.left_alone.legs.get(conflict.flight)
        if ways := self._deadheads_to(crew, leg.flight):
            return f"deadhead them in on {ways}"
        if unaided and leg.departure > unaided.departure:
            return f"hold the flight {leg.departure - unaided.departure} min, until {spoken(leg.departure)}"
        if not conflict.hard:
            return "they fly it, and any excess that remains is priced"
        return f"they fly it at {spoken(leg.departure)} on {leg.tail}, after changes earlier in their duty"

    def _deadheads_to(self, crew: str, flight: str) -> str:
        way: list[str] = []
        for leg, operates in self.pairings[crew]:
            if leg.flight == flight:
                break
            way = [] if operates else [*way, leg.flight]
        return " and ".join(way)

    def _orders(self, crew: str) -> str:
        member, steps = self.scenario.crew[crew], self.pairings[crew]
        ahead = [_order(step) for step in steps if step.leg.flight not in self.scenario.flown]
        station = steps[-1].leg.destination if steps else member.station
        away = f", not {member.end_station}" if station != member.end_station else ""
        reports = "".join(
            f"report at {spoken(new)}" + ("; " if old is None else f", not {spoken(old)}; ")
            for new, old in self.reports.get(crew, ())
        )
        return f"{reports}{', '.join(ahead) or 'no further legs'}; end at {station}{away}"


def _order(step: Step) -> str:
    leg = step.leg
    verb = "operate" if step.operates else "deadhead on"
    return f"{verb} {leg.flight} {leg.origin}-{leg.destination} {spoken(leg.departure)}"
