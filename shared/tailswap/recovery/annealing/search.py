"""Recovery where the aircraft's network cannot see all that a plan may do: its solution is annealed."""

import math
from dataclasses import replace
from functools import cache

from tailswap.aircraft.core.problem import Problem
from tailswap.aircraft.method import Progress, Search
from tailswap.aircraft.methods import recover_aircraft, refuse_conflicts, refuse_faults
from tailswap.aircraft.usual import ferries_in
from tailswap.aircraft.variants.holding import settled
from tailswap.model import Aircraft, Costs, Flight, Itinerary, Plan, Scenario
from tailswap.passengers.rebooking import rebook
from tailswap.recovery.annealing.chain import Chain
from tailswap.recovery.annealing.fleet import Fleet
from tailswap.recovery.annealing.schedule import Parameters, Schedule
from tailswap.recovery.annealing.start import at_first_prices, with_musts_priced
from tailswap.recovery.annealing.travellers import Travellers, stations_of
from tailswap.recovery.connections.draft import Draft
from tailswap.recovery.connections.reasons import passenger_reasons
from tailswap.rules import Verdict, check
from tailswap.rules.ground import ground_limits

FIRST_GAP = 0.002
"""At estimated prices, the first plan need be no nearer to their optimum."""
FINISHING_SECONDS_PER_ROW = 1.5e-4
"""Kept back for each flight and itinerary, for judging the plan and giving its reasons."""
LEAST_REBOOKING_SECONDS, REBOOKING_SECONDS_PER_PAIR, REBOOKING_SHARE = 0.2, 2e-6, 0.1
"""What OR-Tools needs, with more for each pair of flight and itinerary, and the most that is quick."""


def recover_by_annealing(scenario: Scenario, search: Search, parameters: Parameters | None = None) -> Plan:
    """Return a legal plan for a scenario without crews, or raise LockConflictError."""
    parameters = parameters or Parameters()
    refuse_conflicts(scenario)
    priced = with_musts_priced(at_first_prices(scenario) if scenario.itineraries else scenario)
    part = search.part(parameters.first_share if scenario.itineraries else parameters.exact_first_share)
    if priced is not scenario:
        part = replace(part, progress=lambda progress: None, prove=False, gap=max(search.gap, FIRST_GAP))
    first = recover_aircraft(priced, part)
    bound = first.bound if priced is scenario else None
    if bound is not None and bound >= first.cost - 0.005:
        return first
    plan, verdict = _annealed(scenario, first, search, parameters)
    refuse_faults(scenario, verdict.faults, "auto")
    plan = replace(plan, cost=verdict.cost, bound=bound)
    search.progress(Progress(plan.cost, bound))
    if not scenario.itineraries:
        return plan
    bare = scenario.without_passengers()
    draft = Draft(Problem(bare, search.steering, ferries_in(bare, plan), relaxed=True), plan, scenario)
    return replace(plan, reasons=passenger_reasons(scenario, plan, draft))


@cache
def warm_up() -> None:
    """Call each kernel once, on a tiny day."""
    scenario = Scenario(
        now=0,
        flights={"1": Flight("1", "A", "B", 0, 60, "T")},
        aircraft={"T": Aircraft("T", "jet", "A", 30)},
        costs=Costs(extra_flight=1),
        itineraries={"I": Itinerary("I", ("1",), 1)},
    )
    Schedule(chain_of(scenario, Plan({}), Search()), lambda: math.inf, Parameters(moves_per_pair=1)).run(
        lambda: None
    )


def chain_of(scenario: Scenario, plan: Plan, search: Search) -> Chain:
    problem = Problem(settled(scenario.without_passengers(), plan), search.steering, relaxed=True)
    crowded = {limit.target for limit in ground_limits(scenario)}
    fleet = Fleet(problem, plan, stations_of(scenario), crowded)
    return Chain(fleet, Travellers(scenario, fleet), search.seed)


def _annealed(
    scenario: Scenario, first: Plan, search: Search, parameters: Parameters
) -> tuple[Plan, Verdict]:
    """Return the better of the first plan and the annealed one, with its passengers."""
    chain, rows = chain_of(scenario, first, search), len(scenario.flights) + len(scenario.itineraries)
    rebooking = _Rebooking(scenario, search)
    kept_back = min(FINISHING_SECONDS_PER_ROW * rows + rebooking.seconds, search.seconds_left / 3)
    schedule = Schedule(chain, lambda: max(0.0, search.seconds_left - kept_back), parameters)
    chain.harden()
    before, lowest = chain.copy(), chain.cost

    def report() -> None:
        nonlocal lowest
        if (cost := chain.cost + chain.overbooked * schedule.passenger) < lowest:
            lowest = cost
            search.progress(Progress(cost + chain.sunk_cost))

    found = []
    for each in sorted((before, schedule.run(report)), key=lambda each: each.cost):
        plan, score = rebooking.of(each)
        verdict = check(scenario, plan)
        found.append((len(verdict.faults), score, plan, verdict))
        if verdict.legal and not rebooking.needed:
            break
    return min(found, key=lambda row: row[:2])[2:]


class _Rebooking:
    """OR-Tools rebooks the annealed flights if that is quick, and always if some people must not be moved."""

    def __init__(self, scenario: Scenario, search: Search) -> None:
        self.scenario, self.search, announced = scenario, search, search.steering.announced
        self.told = announced.passengers if announced else ()
        self.needed = bool(scenario.itineraries and (self.told or not scenario.passenger_rules.move_anyone))
        seconds = LEAST_REBOOKING_SECONDS + REBOOKING_SECONDS_PER_PAIR * len(scenario.flights) * len(
            scenario.itineraries
        )
        quick = bool(scenario.itineraries) and seconds < REBOOKING_SHARE * search.seconds_left
        self.seconds = seconds * (self.needed or quick)

    def of(self, chain: Chain) -> tuple[Plan, float]:
        """Return a chain's plan with the better journeys, and its cost as the chain counts it."""
        plan = chain.plan()
        if self.seconds:
            solved = rebook(
                self.scenario, plan, min(self.seconds, self.search.seconds_left), announced=self.told
            )
            cost = chain.flying_cost + solved.cost - chain.travellers.settled_cost
            if self.needed or cost < chain.cost:
                return solved.onto(plan), cost
        return plan, chain.cost
