"""The one judge of any plan."""

from dataclasses import replace

from tailswap.model import Leg, Maintenance, Plan, Scenario, routes_of
from tailswap.rules.airports import judge_airports
from tailswap.rules.checks import price_checks, unkept
from tailswap.rules.crew import judge_crew
from tailswap.rules.end_positions import price_imbalance
from tailswap.rules.ferries import judge_ferries
from tailswap.rules.flights import judge_coverage, judge_flight
from tailswap.rules.ground import judge_ground
from tailswap.rules.locks import judge_locks
from tailswap.rules.passengers.judge import judge_passengers
from tailswap.rules.routes import judge_route
from tailswap.rules.verdict import Verdict


def check(scenario: Scenario, plan: Plan) -> Verdict:
    """Judge a plan by every rule, those of crews and passengers too if the scenario has any, and price it."""
    verdict = check_aircraft(scenario, plan)
    if scenario.crew:
        judge_crew(scenario, plan, verdict)
    if scenario.itineraries or plan.passengers:
        judge_passengers(scenario, plan, verdict)
    return verdict


def check_aircraft(scenario: Scenario, plan: Plan) -> Verdict:
    """Judge and price a plan as if the scenario had no crews, and its passengers cost nothing."""
    verdict = Verdict()
    judge_coverage(scenario, plan, verdict)
    legs = []
    for leg in plan.legs.values():
        if leg.tail not in scenario.aircraft:
            verdict.fault("tail", leg.flight, f"is on {leg.tail}, which is not in the scenario")
            continue
        legs.append(leg)
        if leg.flight in scenario.flights:
            judge_flight(scenario, leg, verdict)
    judge_ferries(scenario, [leg for leg in legs if leg.flight not in scenario.flights], verdict)
    routes = whole_routes(scenario, legs)
    for tail, plane in scenario.aircraft.items():
        judge_route(scenario, plane, routes[tail], verdict, plan.cancelled)
    price_checks(scenario, routes, verdict)
    price_imbalance(scenario, routes, verdict)
    judge_airports(scenario, legs, verdict)
    judge_ground(scenario, routes, verdict)
    judge_locks(scenario, plan, verdict)
    return verdict


def whole_routes(scenario: Scenario, legs: list[Leg]) -> dict[str, list[Leg]]:
    """Return every tail's route: the legs that have left, then those of `legs` still to come."""
    ahead = routes_of(leg for leg in legs if leg.flight not in scenario.flown)
    return {tail: [*scenario.flown_routes.get(tail, ()), *ahead.get(tail, ())] for tail in scenario.aircraft}


def unkept_checks(scenario: Scenario, plan: Plan) -> list[Maintenance]:
    """Return the mandatory checks for which a plan is illegal."""
    if not any(check.mandatory for check in scenario.maintenance):
        return []
    return unkept(scenario, whole_routes(scenario, list(plan.legs.values())))


def priced(scenario: Scenario, plan: Plan) -> Plan:
    """Return the plan with the cost that the judge gives it."""
    return replace(plan, cost=check(scenario, plan).cost)
