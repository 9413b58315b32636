"""The aircraft and airports of a scenario as a day's arrays, and a day's routes as a plan's legs."""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import count, product
from typing import Any

import numpy as np

from tailswap.aircraft.core.network import BARRED, NONE, Array
from tailswap.aircraft.core.problem import Problem
from tailswap.aircraft.core.timetable import Airports
from tailswap.model import NEVER, Aircraft, Leg, Plan, routes_of
from tailswap.model.clock import MINUTES_PER_DAY
from tailswap.model.plan import added_id, is_extra
from tailswap.recovery.annealing.arrays import CHECK, EDIT, ITEM, LEAVING, LEG, MOST_TAILS, SLOT, TAIL, Day
from tailswap.rules.end_positions import stand_in_prices
from tailswap.rules.ferries import FerryTimes
from tailswap.rules.flights import operating_cost
from tailswap.rules.routes import block_minutes

KEPT = 1e12
"""The price of dropping an added flight that must stay."""
SPARE_LEGS = 64
"""Beside one for each scheduled leg, if flights may be added."""


def starts_of(keys: Array, size: int) -> Array:
    """Return where each number's run begins among sorted keys, and where the last ends."""
    return np.searchsorted(keys, np.arange(size + 1)).astype(np.int32)


class Fleet:
    """What never changes. `problem` must be relaxed, and have no ferries."""

    def __init__(self, problem: Problem, plan: Plan, more_stations: set[str], crowded: set[str]) -> None:
        """`plan` is a legal start. At a `crowded` station its added flights stay, and no more come."""
        self.start, self.crowded = plan, crowded
        self.problem, self.scenario, self.network = problem, problem.scenario, problem.network
        scenario, legs = self.scenario, self.network.legs
        if scenario.costs.adds_flights:
            ends = [*scenario.routes, *((leg.origin, leg.destination) for leg in plan.legs.values())]
            more_stations = more_stations | {station for route in ends for station in route}
        self.stations = [*problem.stations, *sorted(more_stations.difference(problem.stations))]
        self.number = {station: number for number, station in enumerate(self.stations)}
        self.hauls = [None, *sorted({route.haul for route in scenario.flight_times if route.haul})]
        self.planes = list(scenario.aircraft.values())
        self.blocks, self.haul_of = self._routes()
        self.longest = int(max(self.blocks.max(initial=0), legs["block"].max(initial=0)))
        self.first = scenario.now
        last = int((np.maximum(legs["latest"], legs["earliest"]) + legs["block"]).max(initial=self.first))
        last = max([last, *(leg.arrival for leg in plan.legs.values())])
        if scenario.costs.adds_flights:
            last = max(
                [last, *(check.end for check in scenario.maintenance if check.start < last + MINUTES_PER_DAY)]
            )
            last += 2 * self.longest + scenario.max_delay_minutes
        self.last = max(self.first, min(last, int(self.network.tails["until"].max(initial=0))))
        self.tails, adding = self._tails()
        barred = [self.number[station] for station in crowded & self.number.keys()]
        self.blocks[barred] = self.blocks[:, barred] = NEVER
        order = np.lexsort((legs["earliest"], legs["origin"]))
        leaving = np.zeros(len(legs), LEAVING)
        leaving["leg"], leaving["destination"], leaving["earliest"] = (
            order,
            *(legs[name][order] for name in ("destination", "earliest")),
        )
        no_fleet, no_model, no_seating = stand_in_prices(scenario.costs)
        self.tables = {
            "profiles": self.network.profiles,
            "price": self.network.price,
            "outs": self.network.outs,
            "checks": self._checks(),
            "blocks": self.blocks,
            "hauls": self.haul_of,
            "adding": adding,
            "leaving": leaving,
            "leaving_starts": starts_of(legs["origin"][order], len(self.stations)),
            "stand_ins": np.array([no_fleet - no_model, no_model - no_seating, no_seating], float),
        }
        self._slots, (self._lacking, self._missing) = self._airports(), self._ends()

    def arrays(self) -> dict[str, Any]:
        """Return the fields of a day that concern aircraft, with the routes of the starting plan."""
        scenario, numbers, plan = self.scenario, self.problem.leg_number, self.start
        ahead = [leg for leg in plan.legs.values() if leg.flight not in scenario.flown]
        added = [leg for leg in ahead if leg.flight not in numbers]
        spare = (len(added) + len(numbers) + SPARE_LEGS) * scenario.costs.adds_flights
        legs, tails, routes = self._legs(spare), self.tails.copy(), routes_of(ahead)
        numbers = numbers | dict(zip((leg.flight for leg in added), count(len(numbers))))
        for leg in added:
            record, ends = legs[numbers[leg.flight]], (self.number[leg.origin], self.number[leg.destination])
            record["origin"], record["destination"], record["haul"] = *ends, self.haul_of[ends]
            record["block"], record["carries"] = leg.arrival - leg.departure, is_extra(leg.flight)
            if not self.crowded.isdisjoint((leg.origin, leg.destination)):
                record["earliest"], record["latest"], record["cancel"] = leg.departure, leg.departure, KEPT
        longest = 16 + 2 * max(map(len, [*routes.values(), *scenario.rotations.values()]), default=0)
        table = np.zeros((len(tails), longest), np.int32)
        for tail, route in routes.items():
            row, flown = self.problem.tail_number[tail], [numbers[leg.flight] for leg in route]
            table[row, : len(route)], tails["length"][row] = flown, len(route)
            legs["departure"][flown] = [leg.departure for leg in route]
        return self.tables | {
            "legs": legs,
            "tails": tails,
            "routes": table,
            "spare": np.arange(len(legs) - 1, len(legs) - 1 - spare, -1, dtype=np.int32),
            "slots": self._slots.copy(),
            "lacking": self._lacking.copy(),
            "missing": self._missing.copy(),
            "departures": np.zeros(len(legs) + 1, np.int64),
            "touched": np.zeros(len(legs), np.int32),
            "saved_legs": np.empty(len(legs), LEG),
            "edits": np.zeros(MOST_TAILS, EDIT),
            "items": np.zeros((MOST_TAILS, 2 * longest + 8), ITEM),
            "drafts": np.zeros((MOST_TAILS, longest), np.int32),
        }

    def flown(self, day: Day, empty: Array) -> dict[int, Leg]:
        """Return a day's legs by number. An extra flight that is `empty` is a ferry, if that costs no more.

        An added flight that leaves as in the starting plan keeps its name.
        """
        known = {
            (leg.origin, leg.destination, leg.departure, is_extra(name)): name
            for name, leg in self.start.legs.items()
            if name not in self.scenario.flights and name not in self.scenario.flown
        }
        costs, legs, taken = self.scenario.costs, {}, {*self.start.legs, *self.scenario.flights}
        ferries_first = costs.ferry is not None and costs.ferry <= (costs.extra_flight or 0)
        fields = ["on", "origin", "destination", "departure", "block", "carries"]
        for number, (on, origin, destination, time, block, carries) in enumerate(day.legs[fields].tolist()):
            if on == NONE:
                continue
            tail, ends = self.problem.tails[on], (self.stations[origin], self.stations[destination])
            if number < len(self.problem.flights):
                name = self.problem.flights[number].id
            else:
                ferry = not carries or (ferries_first and empty[number])
                name = known.pop((*ends, time, not ferry), "") or _unused(
                    added_id(*ends, time, tail if ferry else None), taken
                )
            legs[number] = Leg(name, tail, *ends, time, time + block)
        return legs

    def _routes(self) -> tuple[Array, Array]:
        size, scenario = len(self.stations), self.scenario
        blocks, hauls = np.zeros((size, size), np.int32), np.zeros((size, size), np.int16)
        for route in scenario.flight_times:
            if route.origin in self.number and route.destination in self.number:
                hauls[self.number[route.origin], self.number[route.destination]] = self.hauls.index(
                    route.haul
                )
        if scenario.costs.adds_flights:
            times = FerryTimes(scenario)
            pairs = product(self.stations, repeat=2)
            blocks[:] = np.reshape([(times.between(a, b) or 0) * (a != b) for a, b in pairs], blocks.shape)
        return blocks, hauls

    def _legs(self, spare: int) -> Array:
        scenario, flights, scheduled = self.scenario, self.problem.flights, self.network.legs
        legs = np.zeros(len(flights) + spare, LEG)
        for name in "cell", "before", "link", "on", "listed", "booked_row":
            legs[name] = NONE
        legs["earliest"], legs["latest"], known = self.first, self.last, legs[: len(flights)]
        for name in scheduled.dtype.names or ():
            known[name] = scheduled[name]
        before = scenario.planned_before
        known["ground"] = [scenario.planned_turn(before[f.id], f) if f.id in before else 0 for f in flights]
        known["through"] = [flight.through_from is not None for flight in flights]
        known["occupied"] = [scenario.occupied.get(flight.id, 0) for flight in flights]
        known["haul"], known["carries"] = self.haul_of[known["origin"], known["destination"]], True
        known["surface"] = self.tails["surface"][known["tail"]]
        return legs

    def _tails(self) -> tuple[Array, Array]:
        tails, kinds = np.zeros(len(self.planes), TAIL), dict[Hashable, int]()
        for name in self.network.tails.dtype.names or ():
            tails[name] = self.network.tails[name]
        tails["turn"] = [plane.turn_minutes for plane in self.planes]
        tails["transit"] = [
            p.turn_minutes if p.transit_minutes is None else p.transit_minutes for p in self.planes
        ]
        tails["surface"] = [plane.surface for plane in self.planes]
        if self.scenario.costs.adds_flights:
            tails["kind"] = [
                kinds.setdefault(
                    (p.hourly_cost, p.range_minutes, p.barred, p.barred_routes, p.surface), len(kinds)
                )
                for p in self.planes
            ]
        examples = np.unique(tails["kind"], return_index=True)[1].tolist()
        return tails, np.array([self._adding(self.planes[tail]) for tail in examples])

    def _adding(self, plane: Aircraft) -> Array:
        blocks, places = np.unique(self.blocks, return_inverse=True)
        reach = 0 if plane.surface else NEVER if plane.range_minutes is None else plane.range_minutes
        costs = [
            operating_cost(self.scenario, plane, b) if 0 < b <= reach else BARRED for b in blocks.tolist()
        ]
        table, number = np.array(costs, float)[places].reshape(self.blocks.shape), self.number
        barred = [number[station] for station in plane.barred if station in number]
        table[barred], table[:, barred] = BARRED, BARRED
        for origin, destination in plane.barred_routes:
            if origin in number and destination in number:
                table[number[origin], number[destination]] = BARRED
        return table

    def _checks(self) -> Array:
        checks = np.zeros(len(self.network.checks), CHECK)
        for name in self.network.checks.dtype.names or ():
            checks[name] = self.network.checks[name]
        checks["flying"] = [
            NEVER
            if check.flying_minutes is None
            else check.flying_minutes - block_minutes(self.scenario.flown_routes.get(check.tail, ()))
            for check in self.problem.checks
        ]
        return checks

    def _airports(self) -> Array:
        airports = Airports(self.scenario, self.first, self.last)
        runways, minutes = 2 * len(self.stations), np.arange(airports.length)
        wait = np.zeros((runways, airports.length), np.int32)
        slot_at = np.full((*wait.shape, max(map(len, airports.layers.values()), default=0)), NONE, np.int32)
        slots = np.zeros(len(airports.capacity), SLOT)
        slots["room"], slots["start"] = airports.capacity, [slot.start for slot in airports.names]
        for station, landing in product(self.stations, (False, True)):
            runway = 2 * self.number[station] + landing
            if (shut := airports.shut.get((station, landing))) is not None:
                wait[runway] = np.minimum.accumulate(np.where(shut, len(shut), minutes)[::-1])[::-1] - minutes
            for level, layer in enumerate(airports.layers.get((station, landing), ())):
                slot_at[runway, :, level] = layer
                np.maximum.at(slots["end"], layer[layer != NONE], self.first + 1 + minutes[layer != NONE])
        self.tables |= {"wait": wait, "slot_at": slot_at}
        return slots

    def _ends(self) -> tuple[Array, Array]:
        """Return what is wanted at the end, with no tail counted yet."""
        models, seatings = _Numbers(), _Numbers()
        self.tails["model"] = [models[plane.fleet, plane.model] for plane in self.planes]
        self.tails["seating"] = [seatings[plane.fleet, plane.model, plane.seating] for plane in self.planes]
        counts: Counter[tuple[int, int, int, int]] = Counter()
        for each in self.scenario.wanted:
            fleet, station = self.problem.fleets.index(each.fleet), self.number[each.station]
            counts[0, station, fleet, fleet] += each.count
            if each.model or each.seating:
                counts[1, station, models[each.fleet, each.model], fleet] += each.count
            if each.seating:
                counts[2, station, seatings[each.fleet, each.model, each.seating], fleet] += each.count
        columns = max(len(self.problem.fleets), len(models), len(seatings))
        lacking, missing = np.zeros((2, 3, len(self.stations), columns), np.int32)
        for (level, station, column, fleet), wanted in counts.items():
            lacking[level, station, column] += wanted
            missing[level, station, fleet] += wanted
        return lacking, missing


class _Numbers(dict[Sequence[Any], int]):
    def __missing__(self, key: Sequence[Any]) -> int:
        return self.setdefault(key, len(self))


def _unused(name: str, taken: set[str]) -> str:
    free = next(each for n in count(1) if (each := name if n == 1 else f"{name}-{n}") not in taken)
    taken.add(free)
    return free
