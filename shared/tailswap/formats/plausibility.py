"""Signs that a schedule was misread. They are no errors: codes may be invented, and a day broken."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import median

from tailswap.model import Flight, Leg, Plan, Scenario
from tailswap.model.airports import distance_km, known_zone
from tailswap.rules import check_aircraft

FASTEST_KM_PER_HOUR = 1100
"""Over the ground, with a strong jet stream behind."""
SLOWEST_KM_PER_HOUR = 400
LEAST_TAXI_MINUTES = 10
MOST_PADDING_MINUTES = 120
ROUTE_SPREAD_MINUTES, ROUTE_SPREAD_SHARE = 45, 0.3
"""A block time may differ from its route's median by the larger of these. A wrong zone adds an hour."""
INVENTED_SHARE = 0.2
"""Where so many codes are no airport's, the others are real by chance, and their distances mean nothing."""
EXAMPLES = 3


def doubts(scenario: Scenario) -> Iterator[str]:
    """Yield a sentence for each kind of thing that no real schedule has."""
    flights = [flight for flight in scenario.flights.values() if not scenario.aircraft[flight.tail].surface]
    stations = {station for flight in flights for station in (flight.origin, flight.destination)}
    invented = sum(not known_zone(station) for station in stations) > max(2, INVENTED_SHARE * len(stations))
    impossible = {} if invented else dict(_unfit_for_distance(flights))
    if impossible:
        yield (
            f"Block times that do not fit the distance: {_some(list(impossible.values()))}. "
            "Check the time zone in which the times were read."
        )
    if odd := [words for name, words in _unlike_their_route(flights) if name not in impossible]:
        yield f"Block times far from the others of their route: {_some(odd)}."
    if faults := _faults_as_scheduled(scenario):
        yield (
            f"Even with no disruption, the schedule cannot be flown as it stands: {_some(faults)}. "
            "Plans will mend this too; if it is a surprise, check how tails and times were read."
        )
    if scenario.itineraries:
        yield from _booking_doubts(scenario)


def _booking_doubts(scenario: Scenario) -> Iterator[str]:
    itineraries, flights = scenario.itineraries.values(), scenario.flights
    booked: Counter[str] = Counter()
    for itinerary in itineraries:
        for name in itinerary.flights:
            booked[name] += itinerary.passengers
    if oversold := [
        f"{name} has {booked[name]} for {seats} seats"
        for name, flight in flights.items()
        if (seats := scenario.aircraft[flight.tail].seats) is not None and booked[name] > seats
    ]:
        yield f"More passengers are booked than seats: {_some(oversold)}. Plans will rebook some."
    if unstated := [tail for tail, plane in scenario.aircraft.items() if plane.seats is None]:
        yield f"These tails have no seats stated, and so take any number of passengers: {_some(unstated)}."
    if returns := [
        each.id
        for each in itineraries
        if flights[each.flights[0]].origin == flights[each.flights[-1]].destination
    ]:
        yield (
            f"Itineraries that end where they begin: {_some(returns)}. "
            "A rebooking keeps only the two ends, so give each direction a row."
        )
    if not scenario.costs.passenger_not_carried and any(
        each.not_carried_cost is None for each in itineraries
    ):
        yield "`passenger_not_carried` is 0 in [costs], so leaving people behind may look cheapest."


def _unfit_for_distance(flights: Iterable[Flight]) -> Iterator[tuple[str, str]]:
    for (origin, destination), legs in _by_route(flights).items():
        if not (km := distance_km(origin, destination)):
            continue
        # A hop between islands hardly taxies.
        least = 60 * km / FASTEST_KM_PER_HOUR + min(LEAST_TAXI_MINUTES, km / 10)
        most = 60 * km / SLOWEST_KM_PER_HOUR + MOST_PADDING_MINUTES
        for leg in legs:
            if not least <= leg.block <= most:
                yield leg.id, f"{leg.id} flies {origin}-{destination}, {km:,.0f} km, in {leg.block} min"


def _unlike_their_route(flights: Iterable[Flight]) -> Iterator[tuple[str, str]]:
    for (origin, destination), legs in _by_route(flights).items():
        usual = median(leg.block for leg in legs)
        for leg in legs if len(legs) > 2 and origin != destination else ():
            if abs(leg.block - usual) > max(ROUTE_SPREAD_MINUTES, ROUTE_SPREAD_SHARE * usual):
                yield (
                    leg.id,
                    f"{leg.id} takes {leg.block} min on {origin}-{destination}, not about {usual:.0f}",
                )


def _by_route(flights: Iterable[Flight]) -> dict[tuple[str, str], list[Flight]]:
    routes = defaultdict(list)
    for flight in flights:
        routes[flight.origin, flight.destination].append(flight)
    return routes


def _faults_as_scheduled(scenario: Scenario) -> list[str]:
    legs = {
        name: Leg(name, flight.tail, flight.origin, flight.destination, flight.departure, flight.arrival)
        for name, flight in scenario.flights.items()
    }
    undisrupted = replace(scenario, now=0, disruptions=(), locks=(), flown={}, flown_crew=())
    return [str(fault) for fault in check_aircraft(undisrupted, Plan(legs)).faults]


def _some(cases: Sequence[str]) -> str:
    more = f"; and {len(cases) - EXAMPLES:,} more" if len(cases) > EXAMPLES else ""
    return "; ".join(cases[:EXAMPLES]) + more
