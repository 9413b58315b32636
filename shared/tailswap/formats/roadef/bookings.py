"""The challenge's passengers as itineraries, each with its own prices."""

from collections import defaultdict
from collections.abc import Mapping

from tailswap.formats.roadef.instance import CABINS, HAULS, Instance
from tailswap.model import Downgrade, Flight, Itinerary, Leg, PassengerRules

CONNECTION_MINUTES = 30
MAX_FLIGHTS = 6
"""The challenge sets no limit."""
BANDS = ((120, 250, 120), (270, 400, 180), (float("inf"), 600, 240))
"""Below so many minutes of flying: the compensation if not carried, and the delay that earns a meal."""
MEAL, HOTEL, HOTEL_AFTER_MINUTES = 15, 60, 300
LATEST_MINUTES, LATEST_INTERCONTINENTAL_MINUTES = 18 * 60, 36 * 60


def passenger_rules_of(instance: Instance) -> PassengerRules:
    downgrades = tuple(
        Downgrade(CABINS[booked], CABINS[given], instance.config.weights[1] * price, HAULS[haul])
        for (booked, given, haul), price in instance.config.downgrade.items()
    )
    return PassengerRules(
        CONNECTION_MINUTES,
        max_flights=MAX_FLIGHTS,
        move_anyone=True,
        strict_connections=True,
        downgrades=downgrades,
    )


def itineraries_of(
    instance: Instance, flights: Mapping[str, Flight], flown: Mapping[str, Leg]
) -> dict[str, Itinerary]:
    config, (legal, comfort, _) = instance.config, instance.config.weights
    nearby, itineraries = _within_reach(instance), {}
    for booking in instance.bookings:
        legs = [flights[name] for name in booking.flights]
        best = min(booking.cabins, key=list(CABINS).index)
        grade = (
            best,
            max((instance.routes[leg.origin, leg.destination][1] for leg in legs), key=list(HAULS).index),
        )
        flying = sum(leg.block for leg in legs)
        _, owed, meal_after = next(band for band in BANDS if flying < band[0])
        going_out = booking.kind == "A" and booking.flights[0] not in flown
        # The longer limit is for journeys with an intercontinental leg: it goes to those who need one.
        near = legs[-1].destination in nearby[legs[0].origin]
        latest = legs[-1].arrival + (LATEST_MINUTES if near else LATEST_INTERCONTINENTAL_MINUTES)
        itineraries[booking.id] = Itinerary(
            booking.id,
            booking.flights,
            booking.passengers,
            CABINS[best],
            fare=legal * float(booking.price),
            delay_cost=comfort * config.delay[grade],
            not_carried_cost=legal * owed
            + comfort * (config.outbound if going_out else config.inbound)[grade],
            latest_arrival=latest if going_out else None,
            cabins=tuple([CABINS[cabin] for cabin in booking.cabins]),
            care=((meal_after + 1, legal * MEAL), (HOTEL_AFTER_MINUTES + 1, legal * (MEAL + HOTEL))),
        )
    return itineraries


def _within_reach(instance: Instance) -> dict[str, set[str]]:
    """Return the airports that can be reached from each without an intercontinental leg."""
    onward = defaultdict(set)
    for (origin, destination), (_, haul) in instance.routes.items():
        if haul != "I":
            onward[origin].add(destination)
    reach = {}
    for airport in {limit.airport for limit in instance.limits}:
        reach[airport], fresh = {airport}, {airport}
        while fresh := set().union(*(onward[each] for each in fresh)) - reach[airport]:
            reach[airport] |= fresh
    return reach
