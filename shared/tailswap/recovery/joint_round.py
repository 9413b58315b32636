"""One round of the loop between aircraft recovery and crew resolution.

`plan_aircraft` and `resolve_crew` are its two steps, which the services run with Kafka in between.
"""

from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from tailswap.aircraft.core.bounds import checked_bound
from tailswap.aircraft.method import Search
from tailswap.aircraft.methods import recover_aircraft
from tailswap.crew import resolution
from tailswap.crew.conflicts import intended_crew
from tailswap.crew.feedback import Feedback, crew_steering, learnt, shaken
from tailswap.crew.notes import with_notes
from tailswap.crew.resolution import Crewed, CrewMethod
from tailswap.crew.usual import timed_usual, usual_aircraft
from tailswap.model import InputError, Lock, LockConflictError, LockKind, Plan, Scenario, UnsupportedRuleError
from tailswap.rules import check, check_aircraft
from tailswap.rules.checks import demand_of
from tailswap.rules.flights import cancel_cost
from tailswap.rules.judge import unkept_checks


class Schedule(NamedTuple):
    """How a crew method spends its time."""

    crew: CrewMethod
    rounds: int
    aircraft_share: float
    """Of the time left when a round begins."""
    crew_share: float
    """Of the time left after that."""


_METHODS = {
    "auto": Schedule(resolution.auto, 8, 0.13, 0.6),
    "icar": Schedule(resolution.icar, 8, 0.2, 0.5),
    "sequential": Schedule(resolution.sequential, 8, 0.25, 0.3),
}
CREW_METHODS = tuple(_METHODS)


class Resolution(NamedTuple):
    plan: Plan
    """The best crewed plan so far."""
    feedback: Feedback | None
    """For another round, or None if the loop is done."""


def plan_aircraft(
    scenario: Scenario,
    search: Search,
    feedback: Feedback | None = None,
    method: str = "auto",
    crew_method: str = "auto",
) -> Plan:
    """Make a round's aircraft plan. `search.start` is the best crewed plan so far, or the published one."""
    schedule_of(crew_method)
    feedback = feedback or Feedback()
    if not scenario.crew:
        return recover_aircraft(scenario, search, method)
    search, given = replace(search, seed=search.seed + feedback.round), search.steering
    if crew_method == "sequential" and feedback.cancel:
        kept = {lock.flight for lock in scenario.locks if lock.kind == LockKind.NEVER_CANCEL}
        given_up = [flight for flight in feedback.cancel if flight in scenario.flights and flight not in kept]
        locks = tuple(Lock(LockKind.MUST_CANCEL, flight) for flight in given_up)
        return replace(
            recover_aircraft(replace(scenario, locks=scenario.locks + locks), search, method), bound=None
        )
    if crew_method == "icar" and feedback.round:
        search = replace(search, steering=shaken(scenario, search.steering, search.seed), start=None)
    elif crew_method == "auto" and (feedback.round or search.start):
        # A first round from the schedule is not steered, so that its bound holds for every plan.
        search = replace(search, steering=crew_steering(scenario, search.steering, search.start, feedback))
    try:
        return recover_aircraft(scenario, search, method)
    except UnsupportedRuleError:
        # Some methods cannot be steered. One that refuses a rule of the scenario does so again here.
        return recover_aircraft(scenario, replace(search, steering=given), method)


def resolve_crew(
    scenario: Scenario,
    aircraft_plan: Plan,
    search: Search,
    feedback: Feedback | None = None,
    best: Plan | None = None,
    crew_method: str = "auto",
    provisional: bool = False,
) -> Resolution:
    """Crew the aircraft plan that was made with `feedback`, and return it or `best`, whichever is better.

    `search.start` is the published plan, if there is one. Raises LockConflictError if the last round
    still has no crew for a flight that may not be cancelled.

    A `provisional` plan is wanted fast, since a longer search follows. The usual practice is crewed, to
    compare with, only if the plan costs a cancellation more than the published one, and its flights as
    much more than the aircraft plan and the usual practice's.
    """
    if not scenario.crew:
        return Resolution(aircraft_plan, None)
    feedback, best, start = feedback or Feedback(), best and _if_still_sound(scenario, best), search.start
    # The best plan of an earlier round has been compared with the usual practice.
    usual = None if provisional or (best and feedback.round) else usual_with_crews(scenario, start)[0]
    crew = resolution.provisional if provisional and crew_method == "auto" else schedule_of(crew_method).crew
    crewed = crewed_round(scenario, aircraft_plan, search, feedback, best, crew)
    if provisional and _is_far_from_usual(scenario, crewed.plan, aircraft_plan, start):
        usual, _ = usual_with_crews(scenario, start)
    result = concluded(scenario, aircraft_plan, crewed, search, feedback, best, usual, crew_method)
    if result.feedback is None:
        require_locks(scenario, result.plan)
    noted = with_notes(scenario, result.plan, start, aircraft_plan if provisional else None)
    return Resolution(noted, result.feedback)


def crewed_round(
    scenario: Scenario,
    aircraft_plan: Plan,
    search: Search,
    feedback: Feedback,
    best: Plan | None,
    crew: CrewMethod,
    whole: Search | None = None,
) -> Crewed:
    """Run a crew method. It raises OutOfTimeError if the `whole` search ends before it has a legal plan."""
    # A provisional plan, which may be the best before the first round, is a worse start than the published.
    searched = best if feedback.round else None
    intended = intended_crew(scenario, searched if searched and crew is resolution.auto else search.start)
    search = replace(search, seed=search.seed + feedback.round)
    plan, uncrewed = crew(scenario, aircraft_plan, intended, search, searched, whole)
    known = [*uncrewed, *feedback.cancel, *(flight for flight, _ in feedback.late)]
    lost = {flight: "no legal crew was found for it" for flight in known if flight in plan.cancelled}
    return Crewed(replace(plan, reasons={**plan.reasons, **lost}), uncrewed)


def concluded(
    scenario: Scenario,
    aircraft_plan: Plan,
    crewed: Crewed,
    search: Search,
    feedback: Feedback,
    best: Plan | None,
    usual: Plan | None,
    crew_method: str,
) -> Resolution:
    """Keep the best of a round's plan and its rivals, and say whether there is to be another round."""
    plans = [plan for plan in (best, crewed.plan, usual) if plan]

    def rank(plan: Plan) -> tuple[int, float]:
        return len(_unkept(scenario, plan)), plan.cost + search.steering.price_of_revisions(plan)

    better = min(plans, key=rank) if len(plans) > 1 else crewed.plan
    bounds = [plan.bound for plan in (aircraft_plan, best) if plan and plan.bound is not None]
    bound = max(bounds) if bounds and not _unkept(scenario, better) else None
    better = replace(better, bound=checked_bound(bound, better.cost))
    give_up, rounds = crew_method == "sequential", search.crew_rounds or schedule_of(crew_method).rounds
    if search.crew_rounds is not None or give_up:
        again = bool(crewed.uncrewed)
    else:
        again = better.cost > (scenario.least_cost if better.bound is None else better.bound)
    if not again or feedback.round + 1 >= rounds or search.stop.is_set():
        return Resolution(better, None)
    return Resolution(better, learnt(feedback, aircraft_plan, crewed.uncrewed, give_up))


def schedule_of(crew_method: str) -> Schedule:
    if crew_method not in _METHODS:
        raise InputError(f"unknown crew method '{crew_method}': choose one of {', '.join(_METHODS)}")
    return _METHODS[crew_method]


def usual_with_crews(scenario: Scenario, start: Plan | None) -> tuple[Plan, float]:
    """Return the usual practice's plan, and the seconds that crewing it took: the measure of this problem."""
    plan, seconds = timed_usual(scenario, usual_aircraft(scenario, start), start)
    return replace(plan, bound=None), seconds


def _unkept(scenario: Scenario, plan: Plan) -> list[str]:
    """Name the never-cancel locks and mandatory checks that a crew method's plan breaks, as it alone may."""
    locks = [
        f"no legal crew was found for {lock.flight}: lift the lock '{lock}'"
        for lock in scenario.locks
        if lock.kind == LockKind.NEVER_CANCEL and lock.flight in plan.cancelled
    ]
    return locks + [
        f"no plan with legal crews was found in which {check.tail} keeps its check: it {demand_of(check)}"
        for check in unkept_checks(scenario, plan)
    ]


def require_locks(scenario: Scenario, plan: Plan) -> None:
    if unkept := _unkept(scenario, plan):
        raise LockConflictError(*unkept)


def _if_still_sound(scenario: Scenario, plan: Plan) -> Plan | None:
    """Between the services' rounds, events may have changed what a plan costs or made it illegal."""
    verdict = check(scenario, plan)
    sound = len(verdict.faults) == len(_unkept(scenario, plan))
    return replace(plan, cost=verdict.cost) if sound else None


def _is_far_from_usual(scenario: Scenario, plan: Plan, aircraft_plan: Plan, start: Plan | None) -> bool:
    """The aircraft's search begins from the usual practice, so only crewing can have led away from it."""
    cancellation = fmean([cancel_cost(scenario, flight) for flight in scenario.flights.values()] or [0])
    if start and plan.cost - start.cost < cancellation:
        return False
    allowed = check_aircraft(scenario, plan).cost - cancellation
    return aircraft_plan.cost <= allowed and usual_aircraft(scenario, start).cost <= allowed
