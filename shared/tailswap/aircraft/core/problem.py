"""From a scenario to its network, and from a network's solution back to a plan."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from tailswap.aircraft.core.bounds import checked_bound
from tailswap.aircraft.core.network import (
    BARRED,
    LEG,
    NONE,
    SPAN,
    START,
    TAIL,
    Array,
    Assignment,
    Network,
    all_cancelled,
)
from tailswap.aircraft.core.profiles import Profiles
from tailswap.aircraft.core.restrictions import Turns, limiting_checks
from tailswap.aircraft.core.timetable import build_timetable
from tailswap.aircraft.method import Steering
from tailswap.model import NEVER, DisruptionKind, Flight, Leg, LockKind, Maintenance, Plan, Scenario
from tailswap.rules import check_aircraft
from tailswap.rules.flights import cancel_cost, departure_window
from tailswap.rules.locks import locked_tail, locked_window, open_locks
from tailswap.rules.routes import block_minutes, is_lost, through_from

MUST_FACTOR = 100
"""Breaking a never-cancel lock or a mandatory check costs so many times the dearest other thing."""


class Problem:
    """A scenario's network, with the names behind its numbers.

    The legs are the flights that have not left, and any `ferries`: added flights that a method may
    use, on any tail of their `tail`'s fleet. A never-cancel lock or a mandatory check is a cost that
    outweighs all others. A `relaxed` network leaves flying time to its caller; see `restrictions.py`.
    Movable checks, limits on the ground and through flights that may not be split are for `variants/`: here
    checks stay put, such limits are not read, and a second leg needs its first.
    """

    def __init__(
        self,
        scenario: Scenario,
        steering: Steering | None = None,
        ferries: Sequence[Flight] = (),
        *,
        relaxed: bool = False,
        judged_by: Scenario | None = None,
    ) -> None:
        self.scenario, self.steering = scenario, steering or Steering()
        self.judged_by = judged_by or scenario
        """The scenario that plans are for, if this one is only a variant of it."""
        self.locks, self._turns = open_locks(scenario), Turns(scenario)
        self._limits = {} if relaxed else limiting_checks(scenario)
        self.must = BARRED
        """What breaking a never-cancel lock or a mandatory check costs."""
        self.checks: list[Maintenance] = []
        """What the network's rows of checks stand for."""
        ahead = [flight for flight in scenario.flights.values() if flight.id not in scenario.flown]
        windows = {flight.id: self._window(flight) for flight in (*ahead, *ferries)}
        self.flights = sorted((*ahead, *ferries), key=lambda flight: windows[flight.id][0])
        self.tails = list(scenario.aircraft)
        self.leg_number = {flight.id: number for number, flight in enumerate(self.flights)}
        self.tail_number = {tail: number for number, tail in enumerate(self.tails)}
        self.fleets = sorted(
            {p.fleet for p in scenario.aircraft.values()} | {w.fleet for w in scenario.wanted}
        )
        self.stations = self._stations()
        self.station_number = {station: number for number, station in enumerate(self.stations)}
        legs = np.array([self._leg(flight, *windows[flight.id]) for flight in self.flights], LEG)
        tails, outs, checks = self._tails()
        timetable = build_timetable(scenario, self.steering, self.flights, legs)
        self.slots = timetable.names
        pricing = Profiles(scenario, self.steering, self.flights, legs, self._limits)
        profiles, self._unavoidable = pricing.rows(tails), pricing.unavoidable
        self._price_announced(legs, profiles, tails)
        self._bar_by_locks(legs, profiles, tails)
        self._price_musts(legs, checks, profiles, timetable.price)
        imbalance = float(scenario.costs.imbalance)
        self.network = Network(legs, tails, profiles, *timetable[:4], outs, checks, self._wanted(), imbalance)

    def unpriced_plan(self, assignment: Assignment) -> Plan:
        legs, cancelled = dict(self.scenario.flown), set()
        for flight, tail, time in zip(self.flights, *(part.tolist() for part in assignment), strict=True):
            if tail != NONE:
                stations = flight.origin, flight.destination
                legs[flight.id] = Leg(flight.id, self.tails[tail], *stations, time, time + flight.block)
            elif flight.id in self.scenario.flights:
                cancelled.add(flight.id)
        return Plan(legs, frozenset(cancelled))

    def plan(self, assignment: Assignment, bound: float | None = None) -> Plan:
        """Return a solution as a plan priced by `rules/`, given any bound on the network's cost."""
        plan = self.unpriced_plan(assignment)
        verdict = check_aircraft(self.scenario, plan)
        # A plan that breaks a never-cancel lock is no witness against a bound.
        return replace(plan, cost=verdict.cost, bound=self.plan_bound(bound, verdict.cost, verdict.legal))

    @property
    def bounds_plans(self) -> bool:
        """A network's bound holds for plans unless it is steered, or lacks something that a plan may do."""
        restricted = self._limits or not self._turns.exact
        return not (self.steering or self.scenario.costs.adds_flights or restricted)

    def plan_bound(self, bound: float | None, cost: float, legal: bool = True) -> float | None:
        if bound is None or not (legal and self.bounds_plans):
            return None
        return checked_bound(round(max(0.0, bound) + self.sunk_cost, 2), cost)

    @cached_property
    def sunk_cost(self) -> float:
        """What every plan pays beyond the network's cost: for the past, less operating costs saved."""
        scenario = self.scenario
        if not (scenario.flown or any(plane.hourly_cost for plane in scenario.aircraft.values())):
            return 0.0
        costs = check_aircraft(self.scenario, self.unpriced_plan(all_cancelled(self.network))).costs
        open_checks = sum(
            scenario.costs.missed_maintenance
            for tail in self.network.tails
            for check in self.network.checks[tail["first_check"] : tail["end_check"]]
            if tail["station"] != check["station"] or tail["arrived"] > check["start"]
        )
        settled = sum(cost for kind, cost in costs.items() if kind not in ("cancellation", "imbalance"))
        return float(settled - open_checks + self._unavoidable)

    def _stations(self) -> list[str]:
        scenario = self.scenario
        stations = {station for flight in self.flights for station in (flight.origin, flight.destination)}
        stations |= {leg.destination for leg in scenario.flown.values()}
        stations |= {plane.station for plane in scenario.aircraft.values()}
        stations |= {check.station for check in scenario.maintenance}
        return sorted(stations | {wanted.station for wanted in scenario.wanted})

    def _locked(self, flight: Flight, kind: LockKind) -> bool:
        return flight.id in self.locks and any(lock.kind == kind for lock in self.locks[flight.id])

    def _window(self, flight: Flight) -> tuple[int, int]:
        earliest, latest = departure_window(self.scenario, flight)
        if flight.id in self.scenario.targets and self.scenario.reported(
            DisruptionKind.FLIGHT_CANCELLED, flight.id
        ):
            return earliest, earliest - 1
        if flight.id not in self.locks:
            return earliest, latest
        first, last = locked_window(self.scenario, *self.locks[flight.id])
        if self._locked(flight, LockKind.MUST_CANCEL) or max(earliest, first) > min(latest, last):
            return earliest, earliest - 1
        return max(earliest, first), min(latest, last)

    def _predecessor(self, flight: str | None) -> int:
        """Return a flight's number as a leg's `before` or `link`."""
        if flight is None:
            return NONE
        fact = self.scenario.flown.get(flight)
        if fact and self.scenario.flown_routes[fact.tail][-1] is fact:
            return START - self.tail_number[fact.tail]
        return self.leg_number.get(flight, NONE)

    def _leg(self, flight: Flight, earliest: int, latest: int) -> tuple[float, ...]:
        scenario = self.scenario
        before = scenario.planned_before.get(flight.id)
        link, link_cost = self.steering.together.get(flight.id, (None, 0.0))
        if first := through_from(scenario, flight):
            broken = scenario.costs.broken_through
            link, link_cost = (
                first,
                (link_cost if link == first else 0) + (BARRED if broken is None else broken),
            )
        return (
            self.station_number[flight.origin],
            self.station_number[flight.destination],
            earliest,
            latest,
            flight.block,
            0,
            self.tail_number[flight.tail],
            self._predecessor(before.id if before else None),
            self._turns.planned(before, flight) if before else 0,
            self._predecessor(link),
            link_cost,
            cancel_cost(scenario, flight) + self.steering.cancel.get(flight.id, 0),
            *(self.tail_number[flight.tail], NONE, 0, 0),
            False,
        )

    def _tails(self) -> tuple[Array, Array, Array]:
        scenario, number = self.scenario, self.station_number
        tails = []
        outs: list[tuple[float, ...]] = []
        checks: list[tuple[float, ...]] = []
        due: dict[str, list[Maintenance]] = defaultdict(list)
        for check in scenario.maintenance:
            past = scenario.flown_routes.get(check.tail, ())
            overflown = check.flying_minutes is not None and block_minutes(past) > check.flying_minutes
            if not (past and (overflown or past[-1].departure >= check.end)):
                due[check.tail].append(check)
        for tail, plane in scenario.aircraft.items():
            past = scenario.flown_routes.get(tail, ())
            first_out, first_check = len(outs), len(checks)
            if plane.available_from is not None:
                outs.append((0, plane.available_from, NONE, 0))
            reports = scenario.reported(DisruptionKind.AIRCRAFT_OUT, tail)
            outs += sorted((report.start, report.end, NONE, 0) for report in reports)
            for check in sorted(due[tail], key=lambda check: (check.start, check.end)):
                self.checks.append(check)
                checks.append(
                    (check.start, check.end, number[check.station], scenario.costs.missed_maintenance)
                )
            tails.append(
                (
                    number[past[-1].destination if past else plane.station],
                    past[-1].arrival if past else -NEVER,
                    self._turns.of_tail(plane),
                    NEVER if plane.available_until is None else plane.available_until,
                    self.fleets.index(plane.fleet),
                    0,
                    *(first_out, len(outs), first_check, len(checks)),
                    scenario.costs.spare_callout if plane.spare and not past else 0,
                )
            )
        return np.array(tails, TAIL), np.array(outs, SPAN), np.array(checks, SPAN)

    def _favour(self, legs: Array, profiles: Array, tails: Array, numbers: Array, favoured: Array) -> None:
        """Single out a tail for each of these legs, at the cost that it has there."""
        was, usual = legs["favoured"][numbers] == favoured, profiles[tails["profile"][favoured], numbers]
        legs["favoured_cost"][numbers] = np.where(was, legs["favoured_cost"][numbers], usual)
        legs["favoured"][numbers] = favoured

    def _price_announced(self, legs: Array, profiles: Array, tails: Array) -> None:
        announced, revisions = self.steering.announced, self.steering.revisions
        if announced is None or not (self.steering.change_price or revisions):
            return
        revision = np.array([revisions.get(flight.id, 0.0) for flight in self.flights])
        price = self.steering.change_price + revision
        told = [announced.legs.get(flight.id) for flight in self.flights]
        flown = np.array([leg is not None for leg in told], bool)
        changed = flown | np.array([flight.id in announced.cancelled for flight in self.flights], bool)
        tail = np.array([self.tail_number.get(leg.tail, NONE) if leg else NONE for leg in told], int)
        self._favour(legs, profiles, tails, np.flatnonzero(tail != NONE), tail[tail != NONE])
        profiles += price * changed
        legs["own_cost"] += price * (changed & (tail != legs["own"]))
        legs["cancel"] += (price + revision) * flown

    def _bar_by_locks(self, legs: Array, profiles: Array, tails: Array) -> None:
        for name in self.locks.keys() & self.leg_number.keys():
            leg = self.leg_number[name]
            locked = {on for lock in self.locks[name] if (on := locked_tail(self.scenario, lock))}
            if not locked:
                continue
            tail = self.tail_number.get(locked.pop(), NONE) if len(locked) == 1 else NONE
            if tail == NONE:
                legs["favoured"][leg] = NONE
            else:
                self._favour(legs, profiles, tails, np.array([leg]), np.array([tail]))
            if legs["own"][leg] != tail:
                legs["own_cost"][leg] = BARRED
            profiles[:, leg] = BARRED

    def _price_musts(self, legs: Array, checks: Array, profiles: Array, price: Array) -> None:
        """Outweigh anything that keeping a lock or a check could plausibly cost, in exact arithmetic."""
        locked = [n for n, flight in enumerate(self.flights) if self._locked(flight, LockKind.NEVER_CANCEL)]
        due = [
            n for n, check in enumerate(self.checks) if check.mandatory and not is_lost(self.scenario, check)
        ]
        if locked or due:
            costs = self.scenario.costs
            others = costs.imbalance, costs.missed_maintenance, costs.spare_callout, costs.ferry or 1
            dearest = legs["cancel"], price, profiles[profiles < BARRED]
            must = self.must = MUST_FACTOR * max(*(part.max(initial=0) for part in dearest), *others)
            legs["cancel"][locked], checks["cost"][due] = must, must

    def _wanted(self) -> Array:
        wanted = np.zeros((len(self.fleets), len(self.stations)), np.int32)
        for each in self.scenario.wanted:
            wanted[self.fleets.index(each.fleet), self.station_number[each.station]] += each.count
        return wanted
