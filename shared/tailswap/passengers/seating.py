"""From an allocation to a plan's journeys, with cabins for those who do not sit as booked."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator

from tailswap.model import Cabin, Journey, Scenario
from tailswap.passengers.groups import Allocation, Demand, Group
from tailswap.rules.passengers.bookings import Trip

JourneyCounts = Counter[tuple[str, tuple[str, ...], tuple[Cabin, ...]]]
"""Passengers by itinerary, steps and cabins."""
Quotas = dict[tuple[str, int], deque[list[int]]]
"""For a flight and the rank due: pairs [rank given, seats], in the order in which they are handed out."""


def journeys_of(demand: Demand, allocation: Allocation) -> tuple[Journey, ...]:
    """People who keep their flights are the last to be moved to another cabin."""
    counts: JourneyCounts = Counter()
    quotas = _quotas(demand, allocation) if demand.whole else {}
    for group, option, count in sorted(
        allocation, key=lambda row: bool(row[1].trip and row[1].trip.rebooked)
    ):
        name, trip = group.party.terms.itinerary.id, option.trip
        if trip is None or not quotas:
            counts[name, trip.steps if trip else (), ()] += count
            continue
        for ranks, some in _seated(demand, quotas, group, trip, count):
            counts[name, trip.steps, tuple(demand.bookings.cabins.ladder[rank] for rank in ranks)] += some
    return in_order(demand.scenario, counts)


def in_order(scenario: Scenario, counts: JourneyCounts) -> tuple[Journey, ...]:
    """List journeys by itinerary, the largest first."""
    order = {name: place for place, name in enumerate(scenario.itineraries)}
    listed = sorted(+counts, key=lambda key: (order[key[0]], -counts[key], key))
    return tuple([Journey(key[0], counts[key], *key[1:]) for key in listed])


def _quotas(demand: Demand, allocation: Allocation) -> Quotas:
    """Rank by rank from the best, fill the cabin that is due, then better ones, then worse."""
    cabins = demand.bookings.cabins
    due: dict[str, Counter[int]] = defaultdict(Counter)
    for group, option, count in allocation:
        for flight in option.trip.flights if option.trip else ():
            due[flight][cabins.due(group.party.terms.itinerary, flight)] += count
    quotas: Quotas = defaultdict(deque)
    for flight, counts in due.items():
        free = list(cabins.seats[demand.plan.legs[flight].tail])
        free[-1] -= demand.scenario.occupied.get(flight, 0)
        for rank, left in sorted(counts.items()):
            for given in *range(rank, -1, -1), *range(rank + 1, len(free)):
                if some := min(left, free[given]):
                    quotas[flight, rank].append([given, some])
                    left, free[given] = left - some, free[given] - some
    return quotas


def _seated(
    demand: Demand, quotas: Quotas, group: Group, trip: Trip, count: int
) -> Iterator[tuple[list[int], int]]:
    """Yield a rank for each step, or none if all are as due, with the number who sit so."""
    cabins, itinerary = demand.bookings.cabins, group.party.terms.itinerary
    due = [
        cabins.due(itinerary, step) if step not in demand.bookings.links else demand.whole
        for step in trip.steps
    ]
    queues = {
        place: quotas[step, due[place]] for place, step in enumerate(trip.steps) if step in trip.flights
    }
    while count:
        some, ranks = min([count, *(queue[0][1] for queue in queues.values())]), list(due)
        for place, queue in queues.items():
            ranks[place] = queue[0][0]
            queue[0][1] -= some
            if not queue[0][1]:
                queue.popleft()
        count -= some
        yield [] if ranks == due else ranks, some
