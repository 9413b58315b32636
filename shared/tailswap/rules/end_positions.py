"""What it costs if aircraft do not end where they are wanted."""

from collections import Counter
from collections.abc import Mapping, Sequence

from tailswap.model import Costs, Leg, Scenario
from tailswap.rules.verdict import Verdict


def stand_in_prices(costs: Costs) -> tuple[float, float, float]:
    """Return the price of a wanted aircraft if none is there of its fleet, its model, or its seating."""
    model = min(costs.imbalance, max(costs.imbalance_model, costs.imbalance_seating))
    return costs.imbalance, model, min(model, costs.imbalance_seating)


def imbalance_cost(scenario: Scenario, ends: Mapping[str, str]) -> float:
    """Price the tails' last stations. Each wanted aircraft is matched with the likest that is there."""
    fleets: Counter[tuple[str, str]] = Counter()
    models: Counter[tuple[str, str, str | None]] = Counter()
    seatings: Counter[tuple[str, str, str | None, str]] = Counter()
    no_fleet, no_model, no_seating = stand_in_prices(scenario.costs)
    for wanted in scenario.wanted:
        fleets[wanted.station, wanted.fleet] += wanted.count
        if no_model and (wanted.model or wanted.seating):
            models[wanted.station, wanted.fleet, wanted.model] += wanted.count
        if no_seating and wanted.seating:
            seatings[wanted.station, wanted.fleet, wanted.model, wanted.seating] += wanted.count
    for tail, plane in scenario.aircraft.items():
        fleets[ends[tail], plane.fleet] -= 1
        if no_model:
            models[ends[tail], plane.fleet, plane.model] -= 1
            seatings[ends[tail], plane.fleet, plane.model, plane.seating] -= 1
    by_model, by_seating = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    for total, counts in (by_model, models), (by_seating, seatings):
        for key, count in (+counts).items():
            total[key[:2]] += count
    # Whatever lacks its fleet lacks its model and its seating too.
    by_model |= fleets
    by_seating |= by_model
    return (
        (no_fleet - no_model) * (+fleets).total()
        + (no_model - no_seating) * by_model.total()
        + no_seating * by_seating.total()
    )


def price_imbalance(scenario: Scenario, routes: Mapping[str, Sequence[Leg]], verdict: Verdict) -> None:
    planes = scenario.aircraft.items()
    ends = {tail: routes[tail][-1].destination if routes[tail] else plane.station for tail, plane in planes}
    verdict.charge("imbalance", imbalance_cost(scenario, ends))
