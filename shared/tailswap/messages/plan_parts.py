"""Plans to and from messages: as differences from the schedule, in parts that fit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar
from uuid import uuid4

from tailswap.messages.codec import batches
from tailswap.messages.fields import clipped
from tailswap.messages.plans import Assignment, PlanPart, PlanSummary
from tailswap.messages.topics import OPS_DECISIONS, PLANS_PUBLISHED
from tailswap.model import CrewLeg, Flight, Leg, Plan, Scenario
from tailswap.model.plan import FERRY_PREFIX

MAX_CREW_NOTES = 200
_Part = TypeVar("_Part", bound=PlanPart)
Aboard = dict[str, tuple[CrewLeg, ...]]


def scheduled_leg(flight: Flight) -> Leg:
    return Leg(flight.id, flight.tail, flight.origin, flight.destination, flight.departure, flight.arrival)


def aboard(crew: Iterable[CrewLeg]) -> Aboard:
    """Group crew legs by flight, in an order that can be compared."""
    flights = defaultdict(list)
    for seat in sorted(crew, key=lambda seat: seat.crew):
        flights[seat.flight].append(seat)
    return {flight: tuple(seats) for flight, seats in flights.items()}


def rostered(scenario: Scenario) -> Aboard:
    return dict(_as_rostered(scenario.rosters))


@lru_cache(maxsize=4)
def _as_rostered(rosters: frozenset[tuple[str, str]]) -> Aboard:
    """Every plan sent or received needs this, and rosters seldom change."""
    return aboard(CrewLeg(crew, flight) for crew, flight in rosters)


def differences(scenario: Scenario, plan: Plan, *, crews: bool = True) -> list[Assignment]:
    """Return a plan's answers for the flights that have not left and differ from the schedule."""
    seats, rosters = (aboard(plan.crew), rostered(scenario)) if crews else ({}, {})
    found = []
    for name in sorted((plan.legs.keys() | plan.cancelled) - scenario.flown.keys()):
        leg, flight, crew = plan.legs.get(name), scenario.flights.get(name), seats.get(name, ())
        if flight is None or leg != scheduled_leg(flight) or crew != rosters.get(name, ()):
            reason = (why := plan.reasons.get(name)) and clipped(why)
            ferry = flight is None and not name.startswith(FERRY_PREFIX)
            found.append(Assignment(flight=name, leg=leg, crew=crew, reason=reason, ferry=ferry))
    return found


def plan_of(
    scenario: Scenario, assignments: Iterable[Assignment], summary: PlanSummary | None = None
) -> Plan:
    """Return the whole plan: facts first, then the assignments, then the schedule and the rosters."""
    legs = {name: scheduled_leg(flight) for name, flight in scenario.flights.items()}
    seats, reasons = rostered(scenario), {}
    for assignment in assignments:
        name, leg = assignment.flight, assignment.leg
        legs.pop(name, None)
        if leg:
            legs[name] = leg
        seats[name] = assignment.crew
        if assignment.reason:
            reasons[name] = assignment.reason
    crew = [seat for name in legs if name not in scenario.flown for seat in seats.get(name, ())]
    legs.update(scenario.flown)
    return Plan(
        legs,
        frozenset(scenario.flights.keys() - legs.keys()),
        (*scenario.flown_crew, *crew),
        summary.cost if summary else 0,
        summary.bound if summary else None,
        reasons,
        summary.crew_notes if summary else (),
    )


def summary_of(plan: Plan, schedule_version: int, **fields: Any) -> PlanSummary:
    """Describe a plan, under a new id unless `fields` has one."""
    notes = [clipped(note, 500) for note in plan.crew_notes]
    if len(notes) > MAX_CREW_NOTES:
        notes[MAX_CREW_NOTES - 1 :] = [f"and {len(notes) - MAX_CREW_NOTES + 1} more"]
    return PlanSummary(
        **{"id": uuid4().hex, **fields},
        schedule_version=schedule_version,
        cost=plan.cost,
        bound=plan.bound,
        crew_notes=tuple(notes),
    )


def in_parts(
    kind: type[_Part], summary: PlanSummary, assignments: Iterable[Assignment], **fields: Any
) -> list[_Part]:
    """Return the messages that carry a plan. `fields` has the envelope."""
    split = list(batches(assignments))
    return [
        kind(plan=summary, part=number, parts=len(split), assignments=batch, **fields)
        for number, batch in enumerate(split, 1)
    ]


@dataclass(frozen=True, slots=True)
class WholePlan:
    """A plan whose parts have all arrived."""

    parts: Sequence[PlanPart]

    @property
    def last(self) -> PlanPart:
        return self.parts[-1]

    @property
    def summary(self) -> PlanSummary:
        return self.last.plan

    @property
    def assignments(self) -> list[Assignment]:
        return [assignment for part in self.parts for assignment in part.assignments]

    def on(self, scenario: Scenario) -> Plan:
        """Lay the plan over a state, which may be newer than the one it was made for."""
        if self.last.topic in (OPS_DECISIONS, PLANS_PUBLISHED):
            return plan_of(scenario, self.assignments, self.summary)
        return plan_of(scenario, without_removed(scenario, self.assignments), self.summary)


def without_removed(scenario: Scenario, assignments: Iterable[Assignment]) -> Iterator[Assignment]:
    """Leave out the flights, tails and crew members that have been removed since a plan was made."""
    for each in assignments:
        if each.leg and each.leg.tail not in scenario.aircraft:
            continue
        if not (each.flight in scenario.flights or each.ferry or each.flight.startswith(FERRY_PREFIX)):
            continue
        crew = tuple(seat for seat in each.crew if seat.crew in scenario.crew)
        yield each if len(crew) == len(each.crew) else each.model_copy(update={"crew": crew})
