"""Most bookings work and stay as they are. Only the others go to the worker, which keeps it quick."""

from collections import Counter
from dataclasses import replace

from tailswap.model import Plan
from tailswap.rules.passengers.cabins import Cabins
from tailswap.rules.passengers.judge import free_seats
from tailswap.state import Schedule
from tailswap.state.passengers import Passengers


def narrowed(schedule: Schedule, plan: Plan) -> tuple[Passengers, float]:
    """Return the passengers whose journey is open, with the others' seats taken, and the others' cost."""
    scenario, booked = schedule.scenario(), schedule.booked()
    rules, cabins, legs = scenario.passenger_rules, Cabins(scenario), plan.legs
    economy, keep_within = len(cabins.ladder) - 1, max(1, rules.keep_within_minutes)
    free = free_seats(scenario, plan)
    troubled = {
        name for name, load in scenario.loads.items() if load.passengers > free.get(name, load.passengers)
    }
    troubled |= {
        name
        for name, leg in scenario.flown.items()
        if leg.destination != scenario.flights.get(name, leg).destination
    }
    staying, seats = [], Counter[str]()
    for party, trip in () if rules.move_anyone else booked.as_booked():
        terms, itinerary = party.terms, party.terms.itinerary
        upper = itinerary.cabins or cabins.rank[itinerary.cabin] < economy
        if trip is None or upper or itinerary.id in schedule.travel:
            continue
        arrival = trip.arrival(legs)
        if arrival is not None and arrival < terms.due + keep_within and arrival <= terms.latest:
            staying.append((party, trip.flights, arrival))
            for name in trip.flights:
                seats[name] += party.count
    troubled |= {name for name in free if seats[name] > cabins.seats[legs[name].tail][economy]}
    itineraries, cost = booked.itineraries(), 0.0
    for party, flights, arrival in staying:
        # A later flight that has left before an earlier one was boarded cannot be taken.
        left = [name in scenario.flown for name in flights]
        if troubled.isdisjoint(flights) and left == sorted(left, reverse=True):
            del itineraries[party.terms.itinerary.id]
            cost += party.count * party.terms.lateness(arrival)
        else:
            seats.subtract(dict.fromkeys(flights, party.count))
    flights_alone = replace(scenario, loads={}, occupied=dict(seats))
    return Passengers(flights_alone, itineraries, dict(schedule.travel)), cost
