"""A crewed plan in the making, whose changes can be tried and taken back.

A draft always keeps every aircraft rule, and every member is aboard in time, available and
qualified: flights wait for their crews. What may still be wrong is counted in its score.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from tailswap.crew.pairings import FREE, Pairing, Pairings, operated
from tailswap.crew.timing import Timing
from tailswap.model import Leg, Minute, Plan, routes_of
from tailswap.rules.end_positions import imbalance_cost
from tailswap.rules.routes import keeps_check

_ABSENT = object()


class Score(NamedTuple):
    """ICAR's four problems in their order, and the cost."""

    hard: int = 0
    short: int = 0
    delay: float = 0
    soft: float = 0
    cost: float = 0


class Mark(NamedTuple):
    entries: int
    score: Score


class _Missed(NamedTuple):
    """A tail's missed checks: what they cost, and how many of them no leg may be held at the expense of."""

    cost: float
    mandatory: int


class Draft:
    """Starts as a legal aircraft plan with nobody aboard. The score's delay and cost count from there."""

    def __init__(self, timing: Timing, plan: Plan) -> None:
        self.timing, self.scenario = timing, timing.scenario
        scenario = self.scenario
        self.legs = {flight: leg for flight, leg in plan.legs.items() if flight not in scenario.flown}
        self.rules = Pairings(timing, self.legs)
        self.floor = {flight: leg.departure for flight, leg in self.legs.items()}
        """No leg leaves before this: the aircraft plan may have chosen its time for a slot or a check."""
        self.routes: dict[str, tuple[str, ...]] = dict.fromkeys(scenario.aircraft, ())
        for tail, route in routes_of(self.legs.values()).items():
            self.routes[tail] = tuple(leg.flight for leg in route)
        self.pairings: dict[str, Pairing] = dict.fromkeys(scenario.crew, ())
        self.aboard: dict[str, dict[str, bool]] = {flight: {} for flight in self.legs}
        """flight -> member -> whether they operate it."""
        self.appraisals = dict.fromkeys(scenario.crew, FREE)
        self.starters: dict[tuple[str, str], list[str]] = defaultdict(list)
        """(station, rank) -> the members who are there now."""
        for member in scenario.crew.values():
            self.starters[self.rules.station(member.id), member.rank].append(member.id)
        self.room = dict(enumerate(timing.network.capacity.tolist()))
        for leg in self.legs.values():
            for slot in timing.slots(leg.flight, leg.departure):
                self.room[slot] -= 1
        self._checks = defaultdict(list)
        for check, price in zip(timing.problem.checks, timing.network.checks["cost"].tolist(), strict=True):
            self._checks[check.tail].append((check, price))
        self._missed = {tail: self._missed_checks(tail) for tail in self._checks}
        self._journal: list[tuple[dict[Any, Any], Any, Any]] = []
        self._seats = sum(scenario.crew_rules.complement.values())
        self.score = Score(short=self._seats * len(self.legs))

    def mark(self) -> Mark:
        return Mark(len(self._journal), self.score)

    def undo(self, mark: Mark) -> None:
        while len(self._journal) > mark.entries:
            table, key, value = self._journal.pop()
            if value is _ABSENT:
                del table[key]
            else:
                table[key] = value
        self.score = mark.score

    def operators(self, flight: str, rank: str) -> list[str]:
        crew = self.scenario.crew
        return sorted(
            who for who, operates in self.aboard[flight].items() if operates and crew[who].rank == rank
        )

    def open_seats(self, flight: str, rank: str) -> int:
        return self.scenario.crew_rules.complement.get(rank, 0) - len(self.operators(flight, rank))

    def before(self, crew: str, flight: str) -> Leg | None:
        """Return the leg on which a member comes to a flight."""
        last = None
        for taken, _ in self.pairings[crew]:
            if taken == flight:
                break
            last = taken
        return self.legs[last] if last else self.rules.last_flown(crew)

    def tail_ready(self, flight: str) -> Minute | None:
        """Return when a leg's tail is ready for it, or None if it may not fly it after its last."""
        leg = self.legs[flight]
        route, past = self.routes[leg.tail], self.scenario.flown_routes.get(leg.tail)
        position = route.index(flight)
        before = self.legs[route[position - 1]] if position else past[-1] if past else None
        return self.timing.tail_ready(before, leg)

    def awaited(self, flight: str, time: Minute) -> list[str]:
        """Return the members aboard a leg who could not leave on it at an earlier time."""
        leg, crew, ready = self.legs[flight], self.scenario.crew, self.rules.positioning.ready
        return [
            who
            for who in sorted(self.aboard[flight])
            if ready(crew[who], self.before(who, flight), leg, time) > time
        ]

    def seat(self, pairings: Mapping[str, Pairing], free: bool = False) -> None:
        """Give members pairings that they can follow as the legs stand; if `free`, their first at no cost."""
        self._assign(pairings)
        self._appraise(() if free else pairings)

    def change(self, pairings: Mapping[str, Pairing], retime: Iterable[str] = ()) -> bool:
        """Give members new pairings, and let flights wait for them or roll up. On False, undo."""
        flights = [flight for crew, new in pairings.items() for flight, _ in (*self.pairings[crew], *new)]
        self._assign(pairings)
        return self._settle([*flights, *retime], set(pairings))

    def retime(self, flight: str, floor: Minute) -> bool:
        """Hold a leg until a time, or let it roll up to that time. On False, undo."""
        self._set(self.floor, flight, floor)
        return self.change({}, [flight])

    def cancel(self, flights: Sequence[str]) -> bool:
        """Cancel consecutive legs of one tail. Their crews keep what they can still reach. On False, undo."""
        tail = self.legs[flights[0]].tail
        riders = sorted({crew for flight in flights for crew in self.aboard[flight]})
        wanted = {crew: operated(self.pairings[crew]) for crew in riders}
        left = [flight for crew in riders for flight, _ in self.pairings[crew]]
        self._assign(dict.fromkeys(riders, ()))
        ends_elsewhere = self.routes[tail][-1] == flights[-1]
        imbalance = self._imbalance() if ends_elsewhere else 0
        self._set(self.routes, tail, tuple(flight for flight in self.routes[tail] if flight not in flights))
        for flight in flights:
            leg = self.legs[flight]
            self._take_slots(leg, -1)
            self._add(
                short=-self._seats,
                cost=self.timing.windows[flight].cancel - self.timing.price(leg.flight, leg.departure),
            )
            self._set(self.legs, flight, _ABSENT)
        self._add(cost=self._imbalance() - imbalance if ends_elsewhere else 0)
        self._price_checks(tail)
        pairings = {crew: self.rules.salvaged(crew, wanted[crew]) for crew in riders}
        return self.change(
            pairings, [flight for flight in (*left, *self.routes[tail]) if flight in self.legs]
        )

    def _set(self, table: dict[Any, Any], key: Any, value: Any) -> None:
        self._journal.append((table, key, table.get(key, _ABSENT)))
        if value is _ABSENT:
            del table[key]
        else:
            table[key] = value

    def _add(self, hard: int = 0, short: int = 0, delay: float = 0, soft: float = 0, cost: float = 0) -> None:
        old = self.score
        self.score = Score(
            old.hard + hard, old.short + short, old.delay + delay, old.soft + soft, old.cost + cost
        )

    def _assign(self, pairings: Mapping[str, Pairing]) -> None:
        filled = 0
        for crew, pairing in pairings.items():
            for flight, operates in self.pairings[crew]:
                self._set(self.aboard[flight], crew, _ABSENT)
                filled -= operates
            for flight, operates in pairing:
                self._set(self.aboard[flight], crew, operates)
                filled += operates
            self._set(self.pairings, crew, pairing)
        self._add(short=-filled)

    def _appraise(self, members: Iterable[str]) -> None:
        for crew in sorted(members):
            old, new = self.appraisals[crew], self.rules.appraise(crew, self.pairings[crew])
            self._set(self.appraisals, crew, new)
            self._add(hard=new.hard - old.hard, soft=new.soft - old.soft, cost=new.cost - old.cost)

    def _settle(self, flights: Iterable[str], members: set[str]) -> bool:
        """Retime these legs and all that wait for them, earliest first."""
        waiting = set(flights)
        queue = sorted((self.legs[flight].departure, flight) for flight in waiting)
        while queue:
            flight = heapq.heappop(queue)[1]
            waiting.remove(flight)
            leg, time = self.legs[flight], self._departure(flight)
            if time is None:
                return False
            if time == leg.departure:
                continue
            missed = self._missed.get(leg.tail)
            self._move(leg, time)
            if missed and time > leg.departure and self._missed[leg.tail].mandatory > missed.mandatory:
                return False
            members.update(self.aboard[flight])
            routes = [[taken for taken, _ in self.pairings[crew]] for crew in self.aboard[flight]]
            for route in (*routes, self.routes[leg.tail]):
                for after in route[route.index(flight) + 1 :][:1]:
                    if after not in waiting:
                        waiting.add(after)
                        heapq.heappush(queue, (self.legs[after].departure, after))
        self._appraise(members)
        return True

    def _departure(self, flight: str) -> Minute | None:
        leg, time, ready = self.legs[flight], self.tail_ready(flight), self.rules.positioning.ready
        time = None if time is None else max(time, self.floor[flight])
        riders = [(self.scenario.crew[crew], self.before(crew, flight)) for crew in self.aboard[flight]]
        allowed = None
        while time is not None and time != allowed:
            allowed = time
            for member, before in riders:
                time = ready(member, before, leg, time)
            if time != leg.departure:
                time = self.timing.first_departure(leg, time, self.room)
        return time

    def _move(self, leg: Leg, time: Minute) -> None:
        moved = Leg(
            leg.flight, leg.tail, leg.origin, leg.destination, time, time + leg.arrival - leg.departure
        )
        self._take_slots(leg, -1)
        self._take_slots(moved, 1)
        self._set(self.legs, leg.flight, moved)
        delay = self.timing.price(leg.flight, time) - self.timing.price(leg.flight, leg.departure)
        self._add(delay=delay, cost=delay)
        self._price_checks(leg.tail)

    def _take_slots(self, leg: Leg, count: int) -> None:
        for slot in self.timing.slots(leg.flight, leg.departure):
            self._set(self.room, slot, self.room[slot] - count)

    def _route(self, tail: str) -> list[Leg]:
        return [*self.scenario.flown_routes.get(tail, ()), *map(self.legs.__getitem__, self.routes[tail])]

    def _missed_checks(self, tail: str) -> _Missed:
        plane, route = self.scenario.aircraft[tail], self._route(tail)
        missed = [
            (check, price) for check, price in self._checks[tail] if not keeps_check(plane, route, check)
        ]
        return _Missed(sum(price for _, price in missed), sum(check.mandatory for check, _ in missed))

    def _price_checks(self, tail: str) -> None:
        if tail in self._missed:
            missed = self._missed_checks(tail)
            self._add(cost=missed.cost - self._missed[tail].cost)
            self._set(self._missed, tail, missed)

    def _imbalance(self) -> float:
        planes = self.scenario.aircraft.items()
        ends = {
            tail: route[-1].destination if (route := self._route(tail)) else p.station for tail, p in planes
        }
        return imbalance_cost(self.scenario, ends)
