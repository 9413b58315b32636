"""The figures by which a controller compares plans."""

from collections.abc import Mapping
from dataclasses import dataclass

from tailswap.crew.notes import people_to_call
from tailswap.model import Plan, Scenario, routes_of
from tailswap.recovery.changes import changes, moved_checks
from tailswap.recovery.passenger_figures import PassengerFigures, passenger_figures
from tailswap.rules import Verdict, check, check_aircraft


@dataclass(frozen=True, slots=True)
class Figures:
    cost: float
    costs: Mapping[str, float]
    """The cost by kind, as the judge names them."""
    bound: float | None
    gap: float | None
    flights: int
    changes: int
    """Flights that are cancelled, delayed or swapped, ferries and extra flights."""
    cancellations: int
    delays: int
    delay_minutes: int
    swaps: int
    ferries: int
    rotations: int
    """Tails that have a flight in the schedule."""
    intact_rotations: int
    """Those of them that fly exactly their scheduled flights, late or not."""
    passengers_affected: int
    """Passengers on cancelled and delayed flights."""
    crews_to_call: int
    """Crew members whose legs differ from their roster."""
    passengers: PassengerFigures | None = None
    """If the plan gives passengers their journeys."""
    extra_flights: int = 0
    moved_checks: int = 0


def figures(
    scenario: Scenario, plan: Plan, *, verdict: Verdict | None = None, before: Plan | None = None
) -> Figures:
    """Count and price a plan. One with no crew aboard at all is priced for its aircraft alone.

    A `verdict` on the plan spares judging it again. Crews to call count from `before`, if it is given.
    """
    if verdict is None or (scenario.crew and not plan.crew):
        judged = scenario if plan.passengers else scenario.without_passengers()
        verdict = (check if plan.crew or plan.passengers else check_aircraft)(judged, plan)
    changed, routes = changes(scenario, plan), routes_of(plan.legs.values())
    rotations = {tail: flights for tail, flights in scenario.rotations.items() if flights}
    return Figures(
        cost=verdict.cost,
        costs={kind: round(cost, 2) for kind, cost in verdict.costs.items()},
        bound=plan.bound,
        gap=plan.gap,
        flights=len(scenario.flights),
        changes=len(changed),
        cancellations=sum(change.leg is None for change in changed),
        delays=sum(change.delay > 0 for change in changed),
        delay_minutes=sum(change.delay for change in changed),
        swaps=sum(change.swapped for change in changed),
        ferries=sum(change.flight is None and not change.extra for change in changed),
        extra_flights=sum(change.extra for change in changed),
        moved_checks=len(moved_checks(scenario, plan)),
        rotations=len(rotations),
        intact_rotations=sum(
            [flight.id for flight in flights] == [leg.flight for leg in routes.get(tail, ())]
            for tail, flights in rotations.items()
        ),
        passengers_affected=sum(
            change.flight.passengers
            for change in changed
            if change.flight and (change.delay or not change.leg)
        ),
        crews_to_call=len(people_to_call(scenario, plan, before)) if plan.crew else 0,
        passengers=passenger_figures(scenario, plan) if plan.passengers else None,
    )
