"""Really different plans for one scenario, none of them better than another in every way."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count as counting
from statistics import fmean

from tailswap.aircraft.knowledge import Knowledge
from tailswap.aircraft.method import Search, Steering
from tailswap.model import Plan, Scenario
from tailswap.recovery.figures import Figures, figures
from tailswap.recovery.reasons import explain
from tailswap.recovery.solver import recover
from tailswap.rules import priced
from tailswap.rules.flights import cancel_cost, delay_rate

CRITERIA: dict[str, Callable[[Figures], float]] = {
    "cheapest": lambda figures: figures.cost,
    "fewest changes": lambda figures: figures.changes,
    "fewest cancellations": lambda figures: figures.cancellations,
    "least delay": lambda figures: figures.delay_minutes,
}
CHEAPEST_SHARE = 0.5
"""The share of the time that goes to the cheapest plan, from which the others start."""


@dataclass(frozen=True, slots=True)
class Alternative:
    label: str
    """The criteria on which it is the best, such as "cheapest, least delay"; else "compromise"."""
    plan: Plan
    figures: Figures


@dataclass(frozen=True, slots=True)
class _Leaning:
    """Prices added to the scenario's, in units of its mean cancellation cost."""

    change: float = 0
    cancellation: float = 0
    delay_hour: float = 0


def alternatives(
    scenario: Scenario, search: Search, count: int, method: str = "auto", crew_method: str = "auto"
) -> list[Alternative]:
    """Return up to `count` plans within the search's time, the cheapest first.

    There are fewer when one plan is the best in several ways. All are priced at the scenario's costs.
    """
    search = replace(search, knowledge=(knowledge := search.knowledge or Knowledge()))
    share = CHEAPEST_SHARE if count > 1 else 1
    cheapest = recover(scenario, search.part(share), method, crew_method)
    plans = [cheapest]
    if scenario.crew and crew_method == "icar" and count > 1 and not scenario.itineraries:
        from tailswap.recovery.joint import best_on_each_criterion

        repeated = best_on_each_criterion(scenario, search.part(1 / 3), method)
        plans += [explain(scenario, replace(plan, bound=cheapest.bound)) for plan in repeated.values()]
    tries = (
        max(len(CRITERIA) - 1, 2 * (count - 1)) if count > 1 and cheapest.cost > scenario.least_cost else 0
    )
    for left, leaning in zip(range(tries, 0, -1), _leanings(), strict=False):
        if not search.seconds_left:
            break
        varied, steering = _leaned(scenario, search.steering, leaning)
        # Each starts from what the cheapest plan's search has learnt, and leaves that as it is.
        part = replace(
            search.part(1 / left),
            knowledge=replace(knowledge),
            start=cheapest,
            steering=steering,
            progress=lambda progress: None,
        )
        plan = priced(scenario, recover(varied, part, method, crew_method))
        plans.append(replace(plan, bound=cheapest.bound))
    return chosen([Alternative("", plan, figures(scenario, plan)) for plan in plans], count)


def _leanings() -> Iterator[_Leaning]:
    """Yield each criterion pressed hard, then ever more gently, for the plans in between."""
    for round_ in counting():
        weight = 10 if round_ == 0 else 0.5 / 3 ** (round_ - 1)
        yield from (_Leaning(change=weight), _Leaning(cancellation=weight), _Leaning(delay_hour=weight))


def _leaned(scenario: Scenario, steering: Steering, leaning: _Leaning) -> tuple[Scenario, Steering]:
    costs, scheduled = scenario.costs, scenario.flights.values()
    unit = fmean([cancel_cost(scenario, flight) for flight in scheduled] or [0]) or 1
    change = unit * leaning.change
    flights = {
        flight.id: replace(
            flight,
            cancel_cost=cancel_cost(scenario, flight) + change + unit * leaning.cancellation,
            delay_cost=delay_rate(scenario, flight) + unit * leaning.delay_hour / 60,
        )
        for flight in scheduled
    }
    # Missed checks and stranded aircraft rise in step, or they would become the cheap way out.
    scale = 1 + leaning.change + leaning.cancellation
    costs = replace(
        costs,
        swap=costs.swap + change,
        imbalance=costs.imbalance * scale,
        missed_maintenance=costs.missed_maintenance * scale,
        ferry=None if costs.ferry is None else costs.ferry + change,
        extra_flight=None if costs.extra_flight is None else costs.extra_flight + change,
        imbalance_model=costs.imbalance_model * scale,
        imbalance_seating=costs.imbalance_seating * scale,
        excess_aircraft=costs.excess_aircraft and costs.excess_aircraft * scale,
    )
    if change:
        late = {
            flight.id: (*steering.late.get(flight.id, ()), (flight.departure, change)) for flight in scheduled
        }
        steering = replace(steering, late=late)
    return replace(scenario, flights=flights, costs=costs), steering


def chosen(found: list[Alternative], count: int) -> list[Alternative]:
    """Drop dominated plans and twins, then keep the best on each criterion before any compromise."""
    scored = {tuple(score(one.figures) for score in CRITERIA.values()): one for one in reversed(found)}
    front = [
        scores
        for scores in sorted(scored)
        if not any(
            other != scores and all(a <= b for a, b in zip(other, scores, strict=True)) for other in scored
        )
    ]
    labels: dict[tuple[float, ...], list[str]] = {}
    for number, name in enumerate(CRITERIA):
        labels.setdefault(min(front, key=lambda scores: scores[number]), []).append(name)
    kept = [*labels, *(scores for scores in front if scores not in labels)][:count]
    return [
        replace(scored[scores], label=", ".join(labels.get(scores, ["compromise"])))
        for scores in sorted(kept)
    ]
