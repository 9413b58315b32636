"""What is derived for a scenario that states little more than its flights."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from itertools import pairwise
from statistics import median

from tailswap.model import Aircraft, Costs, Flight, Minute

DEFAULT_FLEET = "any"
DEFAULT_SEATS = 150
DEFAULT_TURN = 30
SHORTEST_TURN = 20
LONGEST_TURN = 60
LEAD_MINUTES = 60

# EUROCONTROL Standard Inputs for Economic Analyses (CC BY 4.0), in euros of 2022.
_CANCELLATION_BY_SEATS = ((50, 6_790), (120, 16_640), (180, 25_720), (250, 85_570), (400, 123_900))
_GATE_DELAY_PER_MINUTE = 45


def default_costs(aircraft: Iterable[Aircraft], itineraries: bool = False) -> Costs:
    """Price cancellations and delays as EUROCONTROL does. The other prices only rank the lesser evils."""
    seats = median([plane.seats for plane in aircraft if plane.seats] or [DEFAULT_SEATS])
    seats = min(max(seats, _CANCELLATION_BY_SEATS[0][0]), _CANCELLATION_BY_SEATS[-1][0])
    above = max(1, bisect_left(_CANCELLATION_BY_SEATS, (seats, 0)))
    (fewer, lower), (more, higher) = _CANCELLATION_BY_SEATS[above - 1 : above + 1]
    cancellation = round(lower + (higher - lower) * (seats - fewer) / (more - fewer))
    costs = Costs(
        cancellation=cancellation,
        delay_per_minute=_GATE_DELAY_PER_MINUTE,
        swap=100,
        spilled_passenger=120,
        imbalance=cancellation,
        missed_maintenance=5 * cancellation,
        spare_callout=1_000,
        crew_change=50,
        deadhead=200,
        standby_callout=1_000,
        crew_stranded=1_500,
        broken_through=2_000,
    )
    if not itineraries:
        return costs
    return replace(
        costs,
        passenger_delay_per_minute=0.4,
        passenger_rebooking=10,
        passenger_not_carried=400,
        passenger_downgrade=100,
        passenger_meal=15,
        passenger_hotel=120,
    )


def spoken_costs(costs: Costs) -> str:
    prices = ((price.name, getattr(costs, price.name), price.default) for price in fields(costs))
    return ", ".join(f"{name} {value:g}" for name, value, default in prices if value and value != default)


def default_now(flights: Iterable[Flight]) -> Minute:
    return min(flight.departure for flight in flights) - LEAD_MINUTES


def planned_rotations(flights: Iterable[Flight]) -> dict[str, list[Flight]]:
    rotations = defaultdict(list)
    for flight in sorted(flights, key=lambda flight: flight.departure):
        rotations[flight.tail].append(flight)
    return dict(rotations)


def shortest_turns(rotations: Mapping[str, Sequence[Flight]], fleets: Mapping[str, str]) -> dict[str, int]:
    """Return each fleet's turn time: the shortest that the schedule gives it, kept within usual bounds."""
    grounds: dict[str, list[int]] = {fleet: [] for fleet in fleets.values()}
    for tail, rotation in rotations.items():
        turns = (b.departure - a.arrival for a, b in pairwise(rotation) if a.destination == b.origin)
        grounds[fleets[tail]] += (minutes for minutes in turns if minutes > 0)
    return {
        fleet: min(max(min(minutes, default=DEFAULT_TURN), SHORTEST_TURN), LONGEST_TURN)
        for fleet, minutes in grounds.items()
    }


def derived_aircraft(flights: Iterable[Flight], fleets: Mapping[str, str]) -> dict[str, Aircraft]:
    """Put each tail where its first flight leaves. `fleets` gives each tail's fleet."""
    rotations = planned_rotations(flights)
    turns = shortest_turns(rotations, fleets)
    return {
        tail: Aircraft(tail, fleets[tail], rotation[0].origin, turns[fleets[tail]])
        for tail, rotation in rotations.items()
    }
