"""From a scenario to a finished plan."""

import math
from functools import partial

from tailswap.aircraft.core.restrictions import Turns, limiting_checks
from tailswap.aircraft.cores import usable_cores
from tailswap.aircraft.method import Search
from tailswap.aircraft.methods import recover_aircraft
from tailswap.model import InputError, Plan, Scenario
from tailswap.recovery.reasons import explain
from tailswap.rules import priced


def solve(
    scenario: Scenario,
    *,
    time_limit: float = 10,
    method: str = "auto",
    crew_method: str = "auto",
    seed: int = 0,
    workers: int | None = None,
) -> Plan:
    """Return the best legal plan found in `time_limit` seconds, with a reason for each change.

    It takes up to `workers` threads, by default one for each usable core.
    Crews and passengers are recovered too if the scenario has any. Raises InputError for an unknown
    method, a rule that the method cannot honour, or locks that cannot hold.
    """
    check_time_limit(time_limit)
    if workers is not None and workers < 1:
        raise InputError(f"workers must be 1 or more, not {workers}")
    warm_up(scenario, method)
    return recover(scenario, Search(time_limit, seed, workers=workers or usable_cores()), method, crew_method)


def check_time_limit(seconds: float) -> None:
    if not 0 <= seconds < math.inf:
        raise InputError(f"the time limit must be a number of seconds, 0 or more, not {seconds}")


def warm_up(scenario: Scenario, method: str = "auto") -> None:
    """Compile what a search will need, so that the first after installing does not spend its time on it."""
    from tailswap.aircraft.warming import warm_up_method

    warm_up_method(method)
    if scenario.crew:
        from tailswap.recovery.joint import warm_up as warm_up_crew

        warm_up_crew()
    if method == "auto" and (is_annealed(scenario) or _has_extra_flights(scenario)):
        from tailswap.recovery.annealing.search import warm_up as warm_up_annealing

        warm_up_annealing()


def is_annealed(scenario: Scenario) -> bool:
    """Tell whether a plan may do, or must heed, something that the aircraft's network does not see whole."""
    costs, planes = scenario.costs, scenario.aircraft.values()
    if scenario.crew:
        return False
    if _has_extra_flights(scenario) or (scenario.itineraries and any(plane.hourly_cost for plane in planes)):
        return True
    unseen = (
        costs.imbalance_model
        or costs.imbalance_seating
        or limiting_checks(scenario)
        or not Turns(scenario).exact
    )
    return bool(unseen) or (costs.adds_flights and not scenario.itineraries)


def _has_extra_flights(scenario: Scenario) -> bool:
    return bool(scenario.itineraries) and scenario.costs.extra_flight is not None


def compile_all() -> None:
    """Fill the cache of compiled code for the default methods, as an installation should."""
    from tailswap.aircraft.warming import warm_up_method
    from tailswap.recovery import joint
    from tailswap.recovery.annealing import search as annealing

    warm_up_method("auto")
    joint.warm_up()
    annealing.warm_up()


def recover(scenario: Scenario, search: Search, method: str = "auto", crew_method: str = "auto") -> Plan:
    """Like `solve`, for callers that start from a plan, follow the progress or stop the search."""
    if method == crew_method == "auto" and is_annealed(scenario):
        from tailswap.recovery.annealing.search import recover_by_annealing

        return explain(scenario, recover_by_annealing(scenario, search))
    fly = partial(recover_flights, method=method, crew_method=crew_method)
    if not scenario.itineraries:
        return explain(scenario, fly(scenario, search))
    from tailswap.recovery.connections.search import recover_with_passengers

    steerable = method == crew_method == "auto"
    if steerable and _has_extra_flights(scenario):
        from tailswap.recovery.extra_flights import recover_with_extra_flights

        return explain(scenario, recover_with_extra_flights(scenario, search, fly))
    return explain(scenario, recover_with_passengers(scenario, search, fly, steerable))


def recover_flights(
    scenario: Scenario, search: Search, method: str = "auto", crew_method: str = "auto"
) -> Plan:
    """Recover the aircraft and any crews of a scenario that has no itineraries."""
    if not scenario.crew and crew_method == "auto":
        return recover_aircraft(scenario, search, method)
    # Imported here, like the aircraft methods, so that reading figures and reasons loads no solver.
    from tailswap.recovery.joint import CREW_METHODS, recover_with_crew

    if crew_method not in CREW_METHODS:
        raise InputError(f"unknown crew method '{crew_method}': choose one of {', '.join(CREW_METHODS)}")
    return recover_with_crew(scenario, search, method, crew_method)


def usual_plan(scenario: Scenario, start: Plan | None = None) -> Plan:
    """Return what the usual practice would fly, with any crews and passengers: the measure of a saving."""
    from tailswap.aircraft.usual import usual_practice

    if scenario.itineraries:
        from tailswap.passengers.rebooking import rebook

        plan = usual_plan(scenario.without_passengers(), start)
        return priced(scenario, rebook(scenario, plan, 0).onto(plan))
    plan = usual_practice(scenario, start)
    if scenario.crew:
        from tailswap.crew.usual import crew_as_usual

        return crew_as_usual(scenario, plan, start)
    return plan
