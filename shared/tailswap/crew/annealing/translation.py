"""From a draft to the arrays of the compiled search, and back."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from tailswap.aircraft.core.network import NONE, Array
from tailswap.crew.annealing import arrays
from tailswap.crew.annealing.arrays import Crews, Roster
from tailswap.crew.boarding import boarded
from tailswap.crew.conflicts import intended_crew
from tailswap.crew.draft import Draft
from tailswap.model import NEVER, CrewLeg, CrewMember, Leg, Plan, Role
from tailswap.model.clock import MINUTES_PER_DAY
from tailswap.rules.crew import Breach, Step
from tailswap.rules.crew.envelope import Page, Report, envelope_of, limits_on
from tailswap.rules.crew.local_time import utc_offset

SPARE_SEATS, SPARE_STEPS = 8, 6
_SOFT = "duty_time", "flight_time", "legs", "rest", "standby_time"


class Translation:
    """The numbers behind a draft's members, and its rules as tables."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.scenario, self.book = draft, draft.scenario, draft.rules.book
        self.problem = problem = draft.timing.problem
        self.network = problem.network
        complement = self.scenario.crew_rules.complement
        self.ranks = {rank: number for number, rank in enumerate(complement, 1)}
        self.members = list(self.scenario.crew.values())
        self.tails = len(problem.tails)
        self.unit_number = {member.id: unit for unit, member in enumerate(self.members, self.tails)}
        self.stations = dict(problem.station_number)
        self._tables: dict[Page, int] = {}
        self._reports: list[Report] = []
        self._outs: list[tuple[int, int]] = []
        units = self._units()
        self.crews = Crews(
            units,
            self._prices(),
            np.array([1, *complement.values()], np.int32),
            np.array([self._table(page) for page in self._tables], np.int32),
            np.array(list(map(tuple, self._reports)), arrays.REPORT),
            self._clocks(),
            np.full((len(units), arrays.TABU_LENGTH, 2), NONE, np.int32),
            np.array(self._outs, np.int32).reshape(-1, 2),
            self._rostered(),
            self._announced(),
            np.flatnonzero(self.network.legs["rated"]).astype(np.int32),
            np.ones(len(self.network.legs)),
            np.ones(len(units)),
            *self._lists(units),
        )
        self.illegal = [self.unit_number[crew] for crew, its in draft.appraisals.items() if its.hard]
        """The members who break a hard limit in the draft as it was given."""
        self.seat = max(1.0, float(np.median(self.network.legs["cancel"]))) / sum(complement.values())
        """One seat's share of a cancellation: the unit of temperatures and penalties."""

    def rosters(self, *drafts: Draft) -> list[Roster]:
        """Return drafts of this network as rosters of one shape, not yet priced."""
        seats = max(len(aboard) for draft in drafts for aboard in (*draft.aboard.values(), ()))
        steps = max(
            len(route) for draft in drafts for route in (*draft.routes.values(), *draft.pairings.values())
        )
        seats = 2 * max(seats + 1, int(self.crews.complement.sum())) + SPARE_SEATS
        return [self._roster(draft, seats, steps + SPARE_STEPS) for draft in drafts]

    def _roster(self, draft: Draft, seats: int, steps: int) -> Roster:
        network, number = self.network, self.problem.leg_number
        routes = [[number[flight] for flight in draft.routes[tail]] for tail in self.problem.tails]
        for member in self.members:
            routes.append(
                [number[leg] if operates else ~number[leg] for leg, operates in draft.pairings[member.id]]
            )
        riders: list[list[int]] = [[] for _ in network.legs]
        for unit, route in enumerate(routes):
            for leg in route:
                riders[max(leg, ~leg)].append(unit if leg >= 0 else ~unit)
        legs, units = np.zeros(len(riders), arrays.LEG_STATE), np.zeros(len(routes), arrays.UNIT_STATE)
        flown = [draft.legs.get(flight.id) for flight in self.problem.flights]
        legs["tail"] = [self.problem.tail_number[leg.tail] if leg else NONE for leg in flown]
        legs["slotted"] = legs["tail"] != NONE
        legs["time"] = np.where(
            legs["slotted"], [leg.departure if leg else 0 for leg in flown], network.legs["earliest"]
        )
        legs["riders"], units["length"] = list(map(len, riders)), list(map(len, routes))
        room, wanted = np.array(list(draft.room.values()), np.int32), network.wanted.copy()
        for plane, route in zip(network.tails, routes, strict=False):
            wanted[plane["fleet"], network.legs["destination"][route[-1]] if route else plane["station"]] -= 1
        return Roster(
            legs,
            _padded(riders, seats),
            units,
            _padded(routes, steps),
            np.concatenate([room, wanted.ravel()]),
            np.zeros((arrays.HOPS, len(self.stations), len(self.stations)), np.int32),
            np.zeros(1, arrays.TOTALS),
        )

    def plan(self, roster: Roster) -> Plan:
        """Return the legs and seats of a roster, without the past and the ways home."""
        legs = {
            number: self._leg(roster, number)
            for number in np.flatnonzero(roster.legs["tail"] != NONE).tolist()
        }
        seats = [
            CrewLeg(member.id, legs[max(leg, ~leg)].flight, Role.OPERATE if leg >= 0 else Role.DEADHEAD)
            for member in self.members
            for leg in route_of(roster, self.unit_number[member.id])
        ]
        return Plan({leg.flight: leg for leg in legs.values()}, crew=tuple(seats))

    def drafted(self, roster: Roster) -> Draft:
        plan = self.plan(roster)
        return boarded(self.draft.timing, plan, plan.crew, like=self.draft)

    def changed_members(self, old: Roster, new: Roster) -> list[int]:
        """Return the units of the members whose legs, tails or times differ."""
        moved = (old.legs["time"] != new.legs["time"]) | (old.legs["tail"] != new.legs["tail"])
        used = np.arange(new.routes.shape[1]) < new.units["length"][:, None]
        legs = np.where(used, np.maximum(new.routes, ~new.routes), 0)
        differs = (used & ((old.routes != new.routes) | moved[legs])).any(axis=1)
        differs |= old.units["length"] != new.units["length"]
        return (np.flatnonzero(differs[self.tails :]) + self.tails).tolist()

    def breaches(self, roster: Roster, unit: int) -> list[Breach]:
        """Return what the full rulebook says of a member's route."""
        member = self.members[unit - self.tails]
        steps = [Step(self._leg(roster, max(leg, ~leg)), leg >= 0) for leg in route_of(roster, unit)]
        steps = self.draft.rules.past[member.id] + steps
        return [*self.book.step_breaches(member, steps), *self.book.duty_breaches(member, steps)]

    def hard(self, breaches: Iterable[Breach]) -> list[Breach]:
        return [breach for breach in breaches if breach.rule not in self.book.soft]

    def learn(self, roster: Roster, best: Roster | None, unit: int, breach: Breach) -> None:
        """Steer the kernels away from a leg that the rulebook refused a member, unless `best` flies it so."""
        leg = self.problem.leg_number[breach.flight]
        tried = [each for each in route_of(roster, unit) if each >= 0]
        kept = route_of(best, unit) if best else []
        kept = [each for each in kept if each >= 0]
        if leg in tried and not (leg in kept and kept.index(leg) >= tried.index(leg)):
            tabu = self.crews.refused[unit]
            tabu[1:], tabu[0] = tabu[:-1].copy(), (leg, tried.index(leg))

    def _leg(self, roster: Roster, number: int) -> Leg:
        flight, (time, _, tail) = self.problem.flights[number], roster.legs[number].item()[:3]
        return Leg(
            flight.id, self.problem.tails[tail], flight.origin, flight.destination, time, time + flight.block
        )

    def _station(self, name: str) -> int:
        return self.stations.setdefault(name, len(self.stations))

    def _units(self) -> Array:
        units = np.zeros(self.tails + len(self.members), arrays.UNIT)
        for field in "station", "arrived":
            units[field][: self.tails] = self.network.tails[field]
        rows = [self._member(member) for member in self.members]
        for field in rows[0]:
            units[field][self.tails :] = [row[field] for row in rows]
        return units

    def _member(self, member: CrewMember) -> dict[str, float]:
        scenario, book, scheme = self.scenario, self.book, self.book.schemes[member.rank]
        past, last = self.draft.rules.past[member.id], self.draft.rules.last_flown(member.id)
        station, limits = self.draft.rules.station(member.id), envelope_of(book.timeline(member), past)
        report, briefed, ended, legs, block = NONE, NONE, -NEVER, 0, 0
        if duty := limits.under_way:
            report, briefed = duty.report, duty.steps[0].leg.departure - scheme.briefing
            ended, legs, block = duty.steps[-1].leg.arrival, duty.legs, duty.block_minutes
        elif begun := limits.continues:
            report, briefed = begun.start, begun.start
            ended, legs, block = begun.end - scheme.post_flight, begun.legs or 0, begun.block_minutes
        first_report = len(self._reports)
        self._reports += limits.reports
        first_out = len(self._outs)
        self._outs += [(out.start, out.end) for out in book.absences.get(member.id, ())]
        return {
            "rank": self.ranks.get(member.rank, NONE),
            "station": self._station(station),
            "home": self._station(member.end_station),
            "available": member.available_from,
            "arrived": last.arrival if last else -NEVER,
            "tail": self.problem.tail_number.get(last.tail, NONE) if last else NONE,
            "report": report,
            "briefed": briefed,
            "ended": ended,
            "legs": legs,
            "block": block,
            "credit": limits.credit,
            "standby": NONE if limits.standby is None else limits.standby,
            "rested": limits.rested,
            "table": self._tables.setdefault(limits.page, len(self._tables)),
            "standby_table": self._tables.setdefault(limits.standby_page, len(self._tables)),
            "clock": NONE if limits.clock is None else limits.clock % MINUTES_PER_DAY,
            "keeps_limit": scheme.delay_keeps_limit,
            "connection": scheme.connection,
            "briefing": scheme.briefing,
            "post_flight": scheme.post_flight,
            "layover": scheme.layover,
            "base": self._station(member.base) if member.base else NONE,
            "rest": limits.rest_away,
            "rest_at_base": limits.rest_at_base,
            "rest_matches_duty": scheme.rest_matches_duty,
            "max_legs": limits.max_legs,
            "first_report": first_report,
            "end_report": len(self._reports),
            "first_out": first_out,
            "end_out": len(self._outs),
            "fleets": sum(
                {1 << min(62, n) for n, fleet in enumerate(self.problem.fleets) if member.qualified(fleet)}
            ),
            "callout": scenario.costs.standby_callout if member.standby and not past else 0,
            "stranded": book.stranding_cost(member),
        }

    def _table(self, page: Page) -> list[list[int]]:
        scheme, delay = self.book.schemes[page.rank], self.scenario.max_delay_minutes
        reports = range(0, MINUTES_PER_DAY, arrays.TABLE_STEP)
        return [limits_on(page, scheme, report, arrays.TABLE_LEGS, delay) for report in reports]

    def _clocks(self) -> Array:
        zones, now = self.scenario.zones, self.scenario.now
        return np.array([utc_offset(zones.get(station, "UTC"), now) for station in self.stations], np.int32)

    def _prices(self) -> Array:
        costs, soft = self.scenario.costs, [self.book.soft.get(rule, -1) for rule in _SOFT]
        connection = max(scheme.connection for scheme in self.book.schemes.values())
        revision = 2 * self.problem.steering.seat_price  # One member is given the leg, and another loses it.
        return np.array([(costs.crew_change, revision, costs.deadhead, soft, connection)], arrays.PRICES)

    def _announced(self) -> Array:
        plan, number = self.problem.steering.announced, self.problem.leg_number
        told: list[list[int]] = [[] for _ in number]
        for seat in intended_crew(self.scenario, plan) if self.problem.steering.seat_price else ():
            if seat.role == Role.OPERATE and seat.flight in number:
                told[number[seat.flight]].append(self.unit_number[seat.crew])
        return _padded(told, max(map(len, told)))

    def _rostered(self) -> Array:
        rostered = [[tail] for tail in self.network.legs["tail"].tolist()]
        for crew, flight in self.scenario.rosters:
            if flight in self.problem.leg_number and crew in self.unit_number:
                rostered[self.problem.leg_number[flight]].append(self.unit_number[crew])
        rostered = [[tail, *sorted(members)] for tail, *members in rostered]
        return _padded(rostered, max(map(len, rostered)))

    def _lists(self, units: Array) -> tuple[Array, Array, Array]:
        legs, columns = self.network.legs, arrays.TO_STATION + len(self.stations) + 1
        lands = legs["earliest"] + legs["block"]
        flyable = np.flatnonzero(legs["latest"] >= legs["earliest"])
        origins, destinations = legs["origin"].tolist(), legs["destination"].tolist()
        lists: dict[tuple[int, int], list[int]] = defaultdict(list)
        for leg in flyable.tolist():
            lists[origins[leg], arrays.DEPARTURES].append(leg)
            lists[origins[leg], arrays.TO_STATION + destinations[leg]].append(leg)
        for leg in flyable[np.argsort(lands[flyable], kind="stable")].tolist():
            lists[destinations[leg], arrays.ARRIVALS].append(leg)
        for unit, station in enumerate(units["station"].tolist()):
            lists[station, arrays.STARTERS].append(unit)
        sizes = np.zeros((len(self.stations), columns), np.int32)
        for key, entries in lists.items():
            sizes[key] = len(entries)
        starts = (np.cumsum(sizes).reshape(sizes.shape) - sizes).astype(np.int32)
        nearest = np.zeros((len(legs), 2), np.int32)
        for station in set(origins):
            here = np.flatnonzero(legs["origin"] == station)
            nearest[here, arrays.DEPARTURES] = np.searchsorted(lists[station, arrays.DEPARTURES], here)
            arrivals = lands[lists[station, arrays.ARRIVALS]]
            nearest[here, arrays.ARRIVALS] = np.searchsorted(arrivals, legs["earliest"][here])
            nearest[here] += starts[station, :2]
        return np.array([entry for key in sorted(lists) for entry in lists[key]], np.int32), starts, nearest


def route_of(roster: Roster, unit: int) -> list[int]:
    return roster.routes[unit, : roster.units["length"][unit]].tolist()


def _padded(rows: Sequence[Sequence[int]], width: int) -> Array:
    lengths, table = np.array(list(map(len, rows)), int), np.full((len(rows), width), NONE, np.int32)
    table[np.arange(width) < lengths[:, None]] = list(chain.from_iterable(rows))
    return table
