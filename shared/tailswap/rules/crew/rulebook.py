"""The rules and prices of one member's pairing. The judge, detection and every search ask here."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from operator import attrgetter

from tailswap.model import CrewLeg, CrewMember, DisruptionKind, Flight, InputError, Leg, Role, Scenario
from tailswap.model.clock import spoken
from tailswap.rules.crew.body_clock import Geography
from tailswap.rules.crew.carry_over import carried_over
from tailswap.rules.crew.cumulative import positioning
from tailswap.rules.crew.duty import Breach, Duty, DutyRule, Step
from tailswap.rules.crew.limits import LIMITS
from tailswap.rules.crew.own import own_rule
from tailswap.rules.crew.schemes import Scheme, scheme_of
from tailswap.rules.crew.settings import settings_problems
from tailswap.rules.crew.timeline import Timeline

_DEPARTURE = attrgetter("leg.departure")
_latest: "Rulebook | None" = None


def rulebook_of(scenario: Scenario) -> "Rulebook":
    """Return a scenario's rulebook. The latest is kept, and the next takes over what still holds of it."""
    global _latest
    book = _latest
    if book is None or book.scenario is not scenario:
        book = _latest = Rulebook(scenario, book)
    return book


class Rulebook:
    """A scenario's crew rules. Steps on legs that have left are facts, and break none."""

    def __init__(self, scenario: Scenario, before: "Rulebook | None" = None) -> None:
        self.scenario, rules = scenario, scenario.crew_rules
        if problems := settings_problems(rules):
            raise InputError(*problems)
        ranks = {member.rank for member in scenario.crew.values()} | rules.complement.keys()
        self.schemes: dict[str, Scheme] = {rank: scheme_of(rules, rank) for rank in ranks}
        self.soft = rules.soft
        self.rules: dict[str, DutyRule] = LIMITS | {name: own_rule(name) for name in rules.own_rules}
        self.absences = {
            report.target: sorted(scenario.reported(report.kind, report.target), key=attrgetter("start"))
            for report in scenario.disruptions
            if report.kind == DisruptionKind.CREW_OUT
        }
        """Of each member who has reported out, the earliest first."""
        self._timelines: dict[str, Timeline] = {}
        if before and before.rules == self.rules:
            # A copy, since another thread may be adding to them.
            self._timelines = carried_over(before._timelines.copy(), before.scenario, scenario)

    def pairings(self, legs: Mapping[str, Leg], crew: Iterable[CrewLeg]) -> dict[str, list[Step]]:
        """Return every member's steps in order, those that have left first. Unknown legs are left out."""
        pairings: dict[str, list[Step]] = {name: [] for name in self.scenario.crew}
        operate, flown = Role.OPERATE, self.scenario.flown
        for seat in crew:
            if (leg := legs.get(seat.flight)) and seat.crew in pairings:
                pairings[seat.crew].append(Step(leg, seat.role == operate))
        order = (lambda step: (step.leg.flight not in flown, step.leg.departure)) if flown else _DEPARTURE
        for steps in pairings.values():
            steps.sort(key=order)
        return pairings

    def connection(self, member: CrewMember, before: Leg, after: Leg) -> int:
        return 0 if before.tail == after.tail else self.schemes[member.rank].connection

    def qualified(self, member: CrewMember, leg: Leg) -> bool:
        plane = self.scenario.aircraft.get(leg.tail)
        return plane is None or member.qualified(plane.fleet)

    def step_breaches(self, member: CrewMember, steps: Sequence[Step]) -> Iterator[Breach]:
        """Yield what keeps a member from being aboard a leg, or from operating it. None of it can be soft."""
        before = None
        outs = self.absences.get(member.id)
        for leg, operates in steps:
            if leg.flight not in self.scenario.flown:
                station = before.destination if before else member.station
                if leg.origin != station:
                    yield Breach(leg.flight, 0, f"is at {station}, not {leg.origin}", rule="crew_position")
                if (early := member.available_from - leg.departure) > 0:
                    message = f"is not available until {spoken(member.available_from)}, {early} min too late"
                    yield Breach(leg.flight, early, message, rule="crew_available")
                if outs and any(out.covers(leg.departure) for out in outs):
                    yield Breach(leg.flight, 0, "is reported out", rule="crew_out")
                if (
                    before
                    and (short := before.arrival + self.connection(member, before, leg) - leg.departure) > 0
                ):
                    message = f"is {short} min short of the connection from {before.flight}"
                    yield Breach(leg.flight, short, message, rule="crew_connection")
                if operates and not self.qualified(member, leg):
                    yield Breach(leg.flight, 0, f"is not qualified on {leg.tail}", rule="qualification")
            before = leg

    def duty_breaches(self, member: CrewMember, steps: Sequence[Step]) -> list[Breach]:
        """Return the limits, hard and soft, broken by duties that still have a leg to come."""
        flown, breaches = self.scenario.flown, []
        if not steps or steps[-1].leg.flight in flown:
            return []
        timeline = self.timeline(member)
        if (known := timeline.judged)[0] == steps:
            return list(known[1])
        for duty in timeline.periods(steps):
            found = self.breaches_of(duty) if duty.operated and duty.operated[-1].flight not in flown else []
            last = duty.steps[-1]
            if not (last.operates or last.leg.flight in flown or any(b.rule == "cumulative" for b in found)):
                found += [replace(breach, rule="cumulative") for breach in [positioning(duty)] if breach]
            breaches += found
        timeline.judged = list(steps), tuple(breaches)
        return breaches

    def breaches_of(self, duty: Duty) -> list[Breach]:
        """Return what one duty breaks, each at a leg that has not left."""
        flown, breaches = self.scenario.flown, []
        for name, rule in self.rules.items():
            if breach := rule(duty):
                flight = breach.flight
                if flight in flown:
                    flight = next(leg.flight for leg in duty.operated if leg.flight not in flown)
                breaches.append(replace(breach, rule=name, flight=flight))
        return breaches

    def duties(self, member: CrewMember, steps: Sequence[Step]) -> Iterator[Duty]:
        """Split a pairing at its rests, and yield the duties in which a leg is operated."""
        return (duty for duty in self.timeline(member).periods(steps) if duty.operated)

    def timeline(self, member: CrewMember) -> Timeline:
        timeline = self._timelines.get(member.id)
        if timeline is None or timeline.member is not member:
            world = Geography(self.scenario.zones, self.schemes[member.rank])
            timeline = Timeline(self.scenario, member, world, self._rosters.get(member.id, ()))
            self._timelines[member.id] = timeline
        return timeline

    @cached_property
    def _rosters(self) -> Mapping[str, Sequence[Flight]]:
        flights, rosters = self.scenario.flights, defaultdict(list)
        for crew, flight in self.scenario.rosters:
            if flight in flights:
                rosters[crew].append(flights[flight])
        for roster in rosters.values():
            roster.sort(key=lambda flight: (flight.departure, flight.id))
        return rosters

    def soft_cost(self, breaches: Iterable[Breach]) -> float:
        return sum(self.soft.get(breach.rule, 0) * breach.excess for breach in breaches)

    def costs(self, member: CrewMember, steps: Sequence[Step]) -> dict[str, float]:
        """Price a pairing by kind, soft rules aside."""
        scenario, costs = self.scenario, self.scenario.costs
        changes = deadheads = 0
        for leg, operates in steps:
            deadheads += not operates
            changes += operates and (member.id, leg.flight) not in scenario.rosters
        station = steps[-1].leg.destination if steps else member.station
        return {
            "crew_change": costs.crew_change * changes,
            "deadhead": costs.deadhead * deadheads,
            "standby_callout": costs.standby_callout if steps and member.standby else 0,
            "crew_stranded": self.stranding_cost(member) if station != member.end_station else 0,
        }

    def stranding_cost(self, member: CrewMember) -> float:
        return 0 if member.id in self.absences else self.scenario.costs.crew_stranded
