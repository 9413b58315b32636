"""The loop between aircraft recovery and crew resolution, in one process and within a time limit.

The usual practice is worked out first, and no plan is returned that is worse.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from tailswap.aircraft.method import Progress, Search
from tailswap.aircraft.methods import method_named, recover_aircraft
from tailswap.crew.feedback import Feedback, crew_steering
from tailswap.crew.icar.heuristic import OutOfTimeError
from tailswap.crew.notes import with_notes
from tailswap.crew.resolution import Crewed
from tailswap.model import Plan, Scenario, UnsupportedRuleError
from tailswap.recovery.joint_round import (
    CREW_METHODS,
    Resolution,
    concluded,
    crewed_round,
    plan_aircraft,
    require_locks,
    resolve_crew,
    schedule_of,
    usual_with_crews,
)
from tailswap.rules import check, check_aircraft

__all__ = [
    "CREW_METHODS",
    "Feedback",
    "Resolution",
    "best_on_each_criterion",
    "plan_aircraft",
    "recover_with_crew",
    "resolve_crew",
    "warm_up",
]


LAST_ROUND_SHARE = 0.15
"""No round is planned with less than this share of the time."""
AIRCRAFT_GAP = 0.003
"""Crewing changes an aircraft plan by far more than this, so the time is better spent there."""
WORTHWHILE_GAIN = 0.015
"""If a new aircraft plan saves less than this share, the time left goes to improving the best plan."""
KEPT_BACK, ROUND_OVERHEAD = 0.6, 3
"""The time for the notes, and for a round without its search, in units of the usual practice's time."""
FIRST_AIRCRAFT_SHARE = 0.25
"""The first aircraft plan gives the bound and the shape of all later ones, so it gets at least this."""
STEERING_SHARE = 0.3
"""Of the first aircraft plan's time, the least with which a steered search is worth beginning."""
LONE_AIRCRAFT_SHARE = 0.3
"""The aircraft's share of a search that has time for only one round."""
CRITERIA: dict[str, Callable[[Scenario, Plan], float]] = {
    "cheapest": lambda scenario, plan: plan.cost,
    "fewest cancellations": lambda scenario, plan: len(plan.cancelled),
    "least delay": lambda scenario, plan: sum(
        plan.legs[flight.id].departure - flight.departure
        for flight in scenario.flights.values()
        if flight.id in plan.legs
    ),
    "best aircraft balance": lambda scenario, plan: check(scenario, plan).costs["imbalance"],
}


def recover_with_crew(
    scenario: Scenario, search: Search, method: str = "auto", crew_method: str = "auto"
) -> Plan:
    """Return the best legal plan for aircraft and crews that the loop finds in the search's time."""
    if not scenario.crew:
        return plan_aircraft(scenario, search, None, method, crew_method)
    *_, (_, best) = _rounds(scenario, search, method, crew_method)
    require_locks(scenario, best)
    return with_notes(scenario, best, search.start)


def best_on_each_criterion(
    scenario: Scenario, search: Search, method: str = "auto", crew_method: str = "icar"
) -> dict[str, Plan]:
    """ICAR's step 5: repeat from different aircraft plans, and keep the best plan for each of `CRITERIA`."""
    rounds = list(_rounds(scenario, search, method, crew_method))
    require_locks(scenario, rounds[-1][1])
    found = [*(plan for plan, _ in rounds), rounds[-1][1]]
    plans = [replace(plan, bound=found[-1].bound) for plan in found if check(scenario, plan).legal]
    return {
        name: with_notes(
            scenario, min(plans, key=lambda plan: (measure(scenario, plan), plan.cost)), search.start
        )
        for name, measure in CRITERIA.items()
    }


def warm_up() -> None:
    """Compile the crew kernels, or load them from the cache."""
    from tailswap.crew.annealing.search import compile_kernels

    compile_kernels()


def _rounds(scenario: Scenario, search: Search, method: str, crew_method: str) -> Iterator[tuple[Plan, Plan]]:
    """Yield each round's plan with the best so far."""
    schedule = schedule_of(crew_method)
    method_named(method)
    usual, overhead = usual_with_crews(scenario, search.start)
    if usual.cost <= scenario.least_cost and check(scenario, usual).legal:
        usual = replace(usual, bound=0)
        yield usual, usual
        return
    search.progress(Progress(usual.cost))
    search = replace(
        search, time_limit=search.time_limit - min(KEPT_BACK * overhead, search.seconds_left / 2)
    )
    least = max(LAST_ROUND_SHARE * search.seconds_left, ROUND_OVERHEAD * overhead)
    if search.seconds_left < 4 * least:
        schedule = schedule._replace(rounds=1, aircraft_share=LONE_AIRCRAFT_SHARE)
    best: Plan | None = None
    feedback: Feedback | None = Feedback()

    def report(progress: Progress) -> None:
        if progress.cost < (best or usual).cost:
            search.progress(Progress(progress.cost, best.bound if best else aircraft_plan.bound))

    stalled = False
    while feedback is not None and search.seconds_left > overhead:
        if best and stalled:
            aircraft_plan = best
        else:
            share = schedule.aircraft_share if best else max(schedule.aircraft_share, FIRST_AIRCRAFT_SHARE)
            flying = replace(search.part(share), start=best or search.start)
            flying = replace(flying, gap=AIRCRAFT_GAP, progress=lambda progress: None)
            if crew_method == "auto" and flying.prove and not (flying.start or flying.steering):
                aircraft_plan = _bounded_with_crews(scenario, flying, method)
            else:
                aircraft_plan = plan_aircraft(scenario, flying, feedback, method, crew_method)
        left_after = (1 - schedule.crew_share) * search.seconds_left
        last = stalled or left_after < least or feedback.round + 1 == schedule.rounds
        crewing, before = replace(search.part(1 if last else schedule.crew_share), progress=report), best
        try:
            crewed = crewed_round(scenario, aircraft_plan, crewing, feedback, best, schedule.crew, search)
        except OutOfTimeError:
            crewed = Crewed(usual, ())
        best, feedback = concluded(
            scenario, aircraft_plan, crewed, crewing, feedback, best, usual, crew_method
        )
        if before:
            slow = best.cost > (1 - WORTHWHILE_GAIN) * before.cost
        else:
            # Crews that could fly all of the aircraft plan have nothing to ask of another.
            slow = best.cancelled <= aircraft_plan.cancelled
        stalled = slow and not stalled and crew_method == "auto" and search.crew_rounds is None
        search.progress(Progress(best.cost, best.bound))
        yield crewed.plan, best
        # A round that was to be the last, but has soon found all it could, leaves time for another.
        if last and search.seconds_left < least:
            return
    if best is None:
        yield usual, usual


def _bounded_with_crews(scenario: Scenario, search: Search, method: str) -> Plan:
    """Return a first aircraft plan, with a bound on crewed plans from a search at the crews' prices.

    If that ends early, a second one is steered by the rosters. A small problem has rounds enough without.
    """
    from tailswap.crew.annealing.schedule import SMALL_LEGS
    from tailswap.crew.bound import crew_prices

    prices = crew_prices(scenario)
    plan = recover_aircraft(prices.passed_on(scenario), search, method)
    bound = None if plan.bound is None else max(scenario.least_cost, round(plan.bound + prices.floor, 2))
    if search.seconds_left > STEERING_SHARE * search.time_limit and len(scenario.flights) > SMALL_LEGS:
        steering = crew_steering(scenario, search.steering, None, Feedback())
        with suppress(UnsupportedRuleError):
            plan = recover_aircraft(scenario, replace(search.part(1), steering=steering, start=plan), method)
    return replace(plan, cost=check_aircraft(scenario, plan).cost, bound=bound)
