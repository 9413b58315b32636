"""The passengers of a scenario as a day's arrays, and a day's groups as a plan's journeys."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from tailswap.aircraft.core.network import NONE, Array
from tailswap.model import NEVER, Cabin, GroundLink, Journey, Leg, Scenario
from tailswap.passengers.seating import JourneyCounts, in_order
from tailswap.recovery.annealing.arrays import (
    ACCESS,
    BOOKED,
    CLAIM,
    GROUP,
    LABEL,
    LINK,
    MOST_FLIGHTS,
    PARTY,
    RIDE,
    SEAT,
    SEEKER,
    SHIFT,
    STEP,
    STOP,
    Day,
)
from tailswap.recovery.annealing.fleet import Fleet, starts_of
from tailswap.rules.passengers.bookings import Party, bookings_of

MOST_SEATS = 10**6
"""Stands for no limit."""


def stations_of(scenario: Scenario) -> set[str]:
    """Return the stations that passengers need, some of which no leg may touch."""
    parties = bookings_of(scenario).booked
    ends = {station for party in parties for station in (party.station, party.terms.destination)}
    return ends | {station for link in scenario.ground_links for station in (link.origin, link.destination)}


class Travellers:
    def __init__(self, scenario: Scenario, fleet: Fleet) -> None:
        self.scenario, self.fleet, self.bookings = scenario, fleet, bookings_of(scenario)
        cabins, number, rules = self.bookings.cabins, fleet.number, scenario.passenger_rules
        self.ranks = len(cabins.ladder)
        self.settled: list[Journey] = []
        """Those who need no further flight."""
        self.settled_cost = 0.0
        self.parties: list[Party] = []
        for party, booked in self.bookings.booked.items():
            if party.arrived or (booked and not booked.flights):
                trip, terms = (
                    booked if booked and not party.arrived else self.bookings.trip(party, ()),
                    party.terms,
                )
                arrival = trip.earliest + trip.trail
                carried = arrival <= terms.latest or party.arrived
                self.settled.append(Journey(terms.itinerary.id, party.count, trip.steps * carried))
                self.settled_cost += party.count * (
                    trip.fee(terms) + terms.lateness(arrival) if carried else terms.not_carried
                )
            else:
                self.parties.append(party)
        self.parties.sort(key=lambda party: (number[party.station], self._ready(party)))
        self._steps: list[tuple[int, float]] = []
        self._booked: list[tuple[int, int]] = []
        self._prices: list[list[float]] = []
        self._known: dict[tuple[Any, ...], list[float]] = {}
        self.records = np.array([self._party(party) for party in self.parties], PARTY)
        rows = np.array(self._booked, BOOKED)
        owners = np.repeat(
            np.arange(len(self.parties), dtype=np.int32),
            self.records["end_booked"] - self.records["first_booked"],
        )
        order, ranks = np.argsort(rows["leg"], kind="stable"), range(self.ranks)
        links = sorted(scenario.ground_links, key=lambda link: number[link.origin])
        self.tables = {
            "cabins": np.minimum([cabins.seats[tail] for tail in scenario.aircraft], MOST_SEATS).astype(
                np.int32
            ),
            "downgrades": np.array(
                [[[cabins.downgrade(haul, a, b) for b in ranks] for a in ranks] for haul in fleet.hauls],
                float,
            ),
            "connection": np.array([rules.connection_at(station) for station in fleet.stations], np.int32),
            "links": np.array([(number[link.destination], link.minutes, link.cost) for link in links], LINK),
            "link_starts": starts_of(np.array([number[link.origin] for link in links]), len(number)),
            "steps": np.array(self._steps, STEP),
            "booked": rows,
            "booked_prices": np.array(self._prices, float).reshape(-1, self.ranks),
            "bookers": owners[order],
            "booker_starts": starts_of(rows["leg"][order], len(fleet.problem.flights)),
        }

    def arrays(self, legs: int, hard: float) -> dict[str, Any]:
        """Return the fields of a day that concern passengers, with nobody carried yet."""
        parties, stations = len(self.parties), len(self.fleet.stations)
        seats, groups = np.zeros(legs * self.ranks, SEAT), np.zeros(4 * parties + 1000, GROUP)
        seats["stiffness"], seats["first"], groups["party"] = hard, NONE, NONE
        groups["next"] = [*range(1, len(groups)), NONE]
        return self.tables | {
            "seats": seats,
            "parties": self.records.copy(),
            "groups": groups,
            "rides": np.zeros(len(groups) * MOST_FLIGHTS, RIDE),
            "seekers": np.zeros(parties, SEEKER),
            "seeker_starts": np.zeros(stations + 1, np.int32),
            "trip": np.zeros(MOST_FLIGHTS, np.int32),
            "labels": np.zeros(2 * legs + stations + 1, LABEL),
            "stops": np.zeros(stations, STOP),
            "access": np.zeros((2, stations), ACCESS),
            "claims": np.zeros(parties, CLAIM),
            "displaced": np.zeros(parties, CLAIM),
            "shifts": np.zeros(8 * len(groups), SHIFT),
            "saved_seats": np.empty(len(seats), SEAT),
        }

    def journeys(self, day: Day, legs: Mapping[int, Leg]) -> tuple[Journey, ...]:
        counts: JourneyCounts = Counter(
            {(each.itinerary, each.flights, ()): each.count for each in self.settled}
        )
        for party, waiting in zip(self.parties, day.parties["waiting"].tolist(), strict=True):
            counts[party.terms.itinerary.id, (), ()] += waiting
        used = np.flatnonzero(day.groups["count"])
        rides = day.rides["seat"].reshape(-1, MOST_FLIGHTS)[used].tolist()
        for (number, count, size), seats in zip(
            day.groups[["party", "count", "size"]][used].tolist(), rides, strict=True
        ):
            party = self.parties[number]
            taken = [(legs[seat // self.ranks], seat % self.ranks) for seat in seats[:size]]
            counts[party.terms.itinerary.id, *self._steps_of(party, taken)] += count
        return in_order(self.scenario, counts)

    def _steps_of(
        self, party: Party, taken: list[tuple[Leg, int]]
    ) -> tuple[tuple[str, ...], tuple[Cabin, ...]]:
        cabins, station, itinerary = self.bookings.cabins, party.station, party.terms.itinerary
        steps, given = list(party.taken), {leg.flight: rank for leg, rank in taken}
        for leg, _ in taken:
            if leg.origin != station:
                steps.append(GroundLink(station, leg.origin, 0).id)
            steps.append(leg.flight)
            station = leg.destination
        if station != party.terms.destination:
            steps.append(GroundLink(station, party.terms.destination, 0).id)
        if self.ranks == 1:
            return tuple(steps), ()
        due = [
            self.ranks - 1 if step in self.bookings.links else cabins.due(itinerary, step) for step in steps
        ]
        ranks = [given.get(step, rank) for step, rank in zip(steps, due, strict=True)]
        return tuple(steps), () if ranks == due else tuple([cabins.ladder[rank] for rank in ranks])

    def _ready(self, party: Party) -> int:
        connecting = bool(party.taken) * self.scenario.passenger_rules.connection_at(party.station)
        return party.since + (party.riding or 0) + connecting

    def _party(self, party: Party) -> tuple[float, ...]:
        terms, rules, bookings = party.terms, self.scenario.passenger_rules, self.bookings
        booked, first_step, first_booked = bookings.booked[party], len(self._steps), len(self._booked)
        self._steps += [step[:2] for step in terms.steps]
        for name, gap in zip(booked.flights, (0, *booked.gaps), strict=True) if booked else ():
            self._booked.append((self.fleet.problem.leg_number[name], gap))
            self._prices.append(self._cabin_prices(party, name))
        links = [bookings.links[step] for step in party.taken if step in bookings.links]
        most = max(rules.max_flights, len(terms.booked_gaps) + 1) - len(party.taken) + len(links)
        return (
            *(self.fleet.number[party.station], self.fleet.number[terms.destination], self._ready(party)),
            max(party.since, self.scenario.now) if party.riding is None else NEVER,
            *(
                terms.due,
                terms.latest,
                0 if rules.move_anyone else terms.due + max(1, rules.keep_within_minutes),
            ),
            *(bookings.cabins.rank[terms.itinerary.cabin], min(max(1, most), MOST_FLIGHTS)),
            *(first_step, len(self._steps), first_booked, len(self._booked)),
            *((booked.earliest, booked.trail) if booked else (0, 0)),
            *(
                party.count,
                NONE,
                0,
                terms.rate,
                terms.rebooking + sum(link.cost for link in links),
                terms.not_carried,
            ),
        )

    def _cabin_prices(self, party: Party, flight: str) -> list[float]:
        cabins, itinerary = self.bookings.cabins, party.terms.itinerary
        haul = cabins.haul(self.scenario.flights[flight])
        alike = haul, itinerary.cabin, bool(itinerary.cabins), cabins.due(itinerary, flight)
        if alike not in self._known:
            self._known[alike] = [cabins.price(itinerary, flight, haul, rank) for rank in range(self.ranks)]
        return self._known[alike]


def empty_legs(day: Day) -> Array:
    aboard = day.seats["seats"] - day.seats["free"]
    return aboard.reshape(len(day.legs), -1).sum(axis=1) == 0
