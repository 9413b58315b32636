"""The cheapest trips for many groups at once, at a price for each seat.

It is Bellman's recursion by number of flights: `labels[k][flight, group]` is the least that a group pays for
seats and ground links to be aboard the flight as its k + 1st. Each station is one running minimum over its
arrivals, for all groups together. Nothing is left out, so the least prices give a bound.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tailswap.aircraft.core.network import Array
from tailswap.model import NEVER, GroundLink
from tailswap.passengers.groups import Demand, Group, Option, Room

CELLS_AT_ONCE = 400_000
"""Flights times groups in one table of labels, which then stays in the processor's cache."""
TRIPS_FOR_EACH = 4
"""With different last flights. A large group needs several, and more than these only swell the program."""


class Found(NamedTuple):
    least: float
    """No rebooking of the group on flights costs less, with its seats at their prices."""
    options: list[Option]


class _Inbound(NamedTuple):
    """The ways into a station, by time: each flight to it, or to a station with a ground link to it."""

    flights: Array
    times: Array
    fares: Array
    links: list[GroundLink | None]


class TripSearch:
    def __init__(self, demand: Demand) -> None:
        self.demand, self.bookings, self.rules = demand, demand.bookings, demand.scenario.passenger_rules
        legs = [demand.plan.legs[flight] for flight, rank in demand.room if rank == demand.whole]
        self.legs = sorted(legs, key=lambda leg: (leg.origin, leg.departure, leg.flight))
        self.number = {leg.flight: number for number, leg in enumerate(self.legs)}
        self.departure = np.array([leg.departure for leg in self.legs], np.int64)
        self.links: dict[str, list[GroundLink]] = defaultdict(list)
        for link in self.bookings.links.values():
            self.links[link.origin].append(link)
        self.outbound: dict[str, slice] = {}
        ways = defaultdict(list)
        for number, leg in enumerate(self.legs):
            first = self.outbound[leg.origin].start if leg.origin in self.outbound else number
            self.outbound[leg.origin] = slice(first, number + 1)
            ways[leg.destination].append((number, leg.arrival, 0.0, None))
            for link in self.links[leg.destination]:
                ways[link.destination].append((number, leg.arrival + link.minutes, link.cost, link))  # type: ignore[arg-type]
        self.inbound: dict[str, _Inbound] = {}
        self._connecting: dict[str, Array] = {}
        """For each departure of a station, how many of the ways into it connect."""
        for station, found in ways.items():
            flights, times, fares, links = zip(*sorted(found, key=lambda way: way[1]), strict=True)
            self.inbound[station] = _Inbound(
                np.array(flights), np.array(times), np.array(fares, float), list(links)
            )
            if station in self.outbound:
                latest = self.departure[self.outbound[station]] - self.rules.connection_at(station)
                self._connecting[station] = np.searchsorted(times, latest, "right")

    def cheapest(
        self, groups: Sequence[Group], prices: Mapping[Room, float], limits: Sequence[float]
    ) -> Iterator[Found]:
        """Yield each group's cheapest trips of those below its limit. A price may be infinite."""
        by_rank = np.zeros((len(self.legs), self.demand.whole + 1))
        for (flight, rank), price in prices.items():
            by_rank[self.number[flight], : rank + 1] += price
        size = max(16, CELLS_AT_ONCE // max(1, len(self.legs)))
        for first in range(0, len(groups), size):
            some = groups[first : first + size]
            labels = self._labels(some, by_rank)
            for column, (group, limit) in enumerate(zip(some, limits[first:], strict=False)):
                yield self._finish(group, [label[:, column] for label in labels], limit)

    def _most_flights(self, group: Group) -> int:
        party = group.party
        most = max(self.rules.max_flights, len(party.terms.booked_gaps) + 1)
        return max(1, most - sum(step not in self.bookings.links for step in party.taken))

    def _labels(self, groups: Sequence[Group], by_rank: Array) -> list[Array]:
        cabins = self.bookings.cabins
        seats = by_rank[:, [cabins.rank[group.party.terms.itinerary.cabin] for group in groups]]
        seats, label = np.ascontiguousarray(seats), np.full(seats.shape, np.inf)
        short = []
        for column, group in enumerate(groups):
            itinerary = group.party.terms.itinerary
            for flight in itinerary.flights if self.demand.whole else ():
                if flight in self.number:
                    seats[self.number[flight], column] = by_rank[
                        self.number[flight], cabins.due(itinerary, flight)
                    ]
            for flights, link in self._first_flights(group):
                label[flights, column] = link.cost if link else 0
            short += [(before, after, column, link) for before, after, link in self._short_connections(group)]
        labels = [label + seats]
        for _ in range(max(map(self._most_flights, groups)) - 1):
            last, label = labels[-1], np.full(seats.shape, np.inf)
            for station, connecting in self._connecting.items():
                inbound = self.inbound[station]
                best = np.full((len(inbound.flights) + 1, len(groups)), np.inf)
                np.minimum.accumulate(last[inbound.flights] + inbound.fares[:, None], axis=0, out=best[1:])
                label[self.outbound[station]] = best[connecting]
            for before, after, column, link in short:
                label[after, column] = min(
                    label[after, column], last[before, column] + (link.cost if link else 0)
                )
            labels.append(label + seats)
        return labels

    def _first_flights(self, group: Group) -> Iterator[tuple[slice, GroundLink | None]]:
        """Yield runs of flights that a group can board next, with the ground link that takes it there."""
        party, bookings = group.party, self.bookings
        links = self.links[party.station] if party.riding is None else []
        booked = [after for before, after in party.terms.booked_gaps if before == party.last]
        for link in None, *links:
            station, riding = (link.destination, link.minutes) if link else (party.station, party.riding)
            since = max(party.since, self.demand.scenario.now) if link else party.since
            if (run := self.outbound.get(station)) is None:
                continue
            usual = (riding or 0) + self.rules.connection_at(station) * bool(party.taken or link)
            yield slice(run.start + int(self.departure[run].searchsorted(since + usual)), run.stop), link
            for number in (self.number[flight] for flight in booked if flight in self.number):
                leg = self.legs[number]
                gap = bookings.gap(party.terms, party.last, riding, leg.flight, leg.origin)
                if leg.origin == station and leg.departure >= since + gap:
                    yield slice(number, number + 1), link

    def _short_connections(self, group: Group) -> Iterator[tuple[int, int, GroundLink | None]]:
        """Yield the group's booked connections that work only because they were sold."""
        for (first, second), gap in (
            () if self.rules.strict_connections else group.party.terms.booked_gaps.items()
        ):
            if first in self.number and second in self.number:
                before, after = self.legs[self.number[first]], self.legs[self.number[second]]
                link = next(
                    (e for e in self.links[before.destination] if e.destination == after.origin), None
                )
                usual = (link.minutes if link else 0) + self.rules.connection_at(after.origin)
                if gap <= after.departure - before.arrival < usual:
                    yield self.number[first], self.number[second], link

    def _finish(self, group: Group, labels: list[Array], limit: float) -> Found:
        party, terms = group.party, group.party.terms
        if (inbound := self.inbound.get(terms.destination)) is None:
            return Found(np.inf, [])
        fixed = terms.rebooking
        fixed += sum(self.bookings.links[step].cost for step in party.taken if step in self.bookings.links)
        cost = fixed + inbound.fares + terms.rate * np.maximum(0, inbound.times - terms.due)
        cost[inbound.times.searchsorted(group.better_before) :] += group.penalty
        for step in terms.steps:
            cost[inbound.times.searchsorted(step.time) :] += step.amount
        if terms.latest < NEVER:
            cost[inbound.times > terms.latest] = np.inf
        table = np.array([label[inbound.flights] for label in labels[: self._most_flights(group)]])
        cost += table.min(axis=0)
        options = []
        for way in cost.argsort(kind="stable")[:TRIPS_FOR_EACH].tolist():
            if cost[way] >= limit:
                break
            steps = self._back(group, labels, int(table[:, way].argmin()), int(inbound.flights[way]))
            steps += [link.id for link in [inbound.links[way]] if link]
            option = self.demand.option(group, self.bookings.trip(party, steps, self.demand.plan.legs))
            assert option is not None
            options.append(option)
        return Found(float(cost.min()), options)

    def _back(self, group: Group, labels: list[Array], layer: int, flight: int) -> list[str]:
        """Return the steps that give a label."""
        steps = [self.legs[flight].flight]
        for label in reversed(labels[:layer]):
            station = self.legs[flight].origin
            inbound, count = (
                self.inbound[station],
                self._connecting[station][flight - self.outbound[station].start],
            )
            ways = [
                (label[before] + (link.cost if link else 0), before, link)
                for before, after, link in self._short_connections(group)
                if after == flight
            ]
            if count:
                costs = label[inbound.flights[:count]] + inbound.fares[:count]
                way = int(costs.argmin())
                ways.append((costs[way], int(inbound.flights[way]), inbound.links[way]))
            _, flight, link = min(ways, key=lambda way: way[0])
            steps += [link.id, self.legs[flight].flight] if link else [self.legs[flight].flight]
        if (station := self.legs[flight].origin) != group.party.station:
            steps.append(GroundLink(group.party.station, station, 0).id)
        return steps[::-1]
