"""Crewing one aircraft plan, as it runs in a worker process."""

from dataclasses import asdict, dataclass, replace
from threading import Event
from typing import NamedTuple

from tailswap.aircraft.method import Search
from tailswap.aircraft.usual import usual_practice
from tailswap.crew.conflicts import ConflictKind, find_conflicts
from tailswap.crew.feedback import Feedback
from tailswap.crew.notes import with_notes
from tailswap.crew.usual import crew_as_usual
from tailswap.messages.plans import CrewAdvice
from tailswap.model import LockConflictError, Plan, Scenario
from tailswap.recovery.horizon import held_and_steered
from tailswap.recovery.joint_round import resolve_crew
from tailswap.recovery.reasons import explain
from tailswap.recovery.steadiness import Announced
from tailswap.rules import Verdict, check_aircraft
from tailswap.rules.locks import judge_locks
from tailswap.state.passengers import Passengers
from tailswap.streaming.service_settings import ServiceSettings

PATIENCE_SHARE = 0.5
ROUNDS = 3


class Holding(NamedTuple):
    """For whom flights may be held, and which flights stay as they are."""

    passengers: Passengers
    fixed: frozenset[str]


@dataclass(frozen=True, slots=True)
class Request:
    scenario: Scenario
    aircraft_plan: Plan
    announced: Announced
    advice: CrewAdvice | None
    """What the aircraft plan was made with."""
    best: Plan | None
    """The crewed plan of the round before."""
    seconds: float
    settings: ServiceSettings
    provisional: bool = False
    """Whether a longer search follows in any case."""
    holding: Holding | None = None

    @property
    def in_force(self) -> Plan:
        return self.announced.plan


class Crewed(NamedTuple):
    plan: Plan
    advice: CrewAdvice | None
    conflicts: int
    uncrewed: int
    weighed: float | None = None
    """What it saves against the plan in force, passengers included."""


def crew(request: Request, hurry: Event | None = None) -> Crewed:
    seconds, settings, aircraft = request.seconds, request.settings, still_flyable(request)
    held, steering = held_and_steered(
        request.scenario, request.announced, settings.freeze_minutes, settings.change_price, aircraft
    )
    search = Search(
        seconds,
        start=request.in_force,
        steering=steering,
        patience=seconds * PATIENCE_SHARE,
        stop=hurry or Event(),
        crew_rounds=1 if request.provisional else ROUNDS,
        workers=request.settings.threads,
    )
    feedback = Feedback(**dict(request.advice)) if request.advice else None
    scenario = held if _keeps_locks(held, aircraft) else request.scenario
    try:
        found = resolve_crew(
            scenario, aircraft, search, feedback, request.best, settings.crew_method, request.provisional
        )
    except LockConflictError:
        return crew_without_search(request)
    return _crewed(
        request, aircraft, found.plan, CrewAdvice(**asdict(found.feedback)) if found.feedback else None
    )


def crew_without_search(request: Request) -> Crewed:
    aircraft = still_flyable(request)
    plan = crew_as_usual(request.scenario, aircraft, request.in_force)
    return _crewed(request, aircraft, with_notes(request.scenario, plan, request.in_force), None)


def still_flyable(request: Request) -> Plan:
    """Events may have come since the aircraft were planned."""
    plan = replace(request.aircraft_plan, crew=())
    verdict = check_aircraft(request.scenario, plan)
    return replace(plan, cost=verdict.cost) if verdict.legal else usual_practice(request.scenario, plan)


def _keeps_locks(scenario: Scenario, plan: Plan) -> bool:
    judge_locks(scenario, plan, verdict := Verdict())
    return verdict.legal


def _crewed(request: Request, aircraft: Plan, plan: Plan, advice: CrewAdvice | None) -> Crewed:
    conflicts = find_conflicts(request.scenario, replace(aircraft, crew=request.in_force.crew), plan)
    count = sum(conflict.kind != ConflictKind.CANCELLED for conflict in conflicts)
    return Crewed(explain(request.scenario, plan), advice, count, len(plan.cancelled - aircraft.cancelled))
