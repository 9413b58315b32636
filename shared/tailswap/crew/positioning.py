"""Getting a member from one leg to the next, and home: connections and deadheads."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from tailswap.model import NEVER, CrewMember, Leg, Minute
from tailswap.rules.crew.rulebook import Rulebook

LONGEST_WAY_HOME = 4
LONGEST_POSITIONING = 2


class Positioning:
    """Finds deadheads among `legs`, which it reads as they stand at each call."""

    def __init__(self, book: Rulebook, legs: Mapping[str, Leg]) -> None:
        self.book, self.legs = book, legs
        self.flights: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        self.arrivals: dict[str, list[str]] = defaultdict(list)
        for leg in sorted(legs.values(), key=lambda leg: leg.departure):
            if leg.flight not in book.scenario.flown:
                self.flights[leg.origin][leg.destination].append(leg.flight)
                self.arrivals[leg.destination].append(leg.flight)

    def ready(self, member: CrewMember, before: Leg | None, leg: Leg, time: Minute = 0) -> Minute:
        """Return the first minute from `time` at which a member can leave on `leg`."""
        time = max(time, member.available_from)
        if before is not None:
            time = max(time, before.arrival + self.book.connection(member, before, leg))
        for out in self.book.absences.get(member.id, ()):
            time = out.end if out.covers(time) else time
        return time

    def catches(self, member: CrewMember, before: Leg | None, leg: Leg) -> bool:
        return self.ready(member, before, leg, leg.departure) == leg.departure

    def way_to(self, member: CrewMember, before: Leg | None, leg: Leg, by: Minute) -> Sequence[Leg] | None:
        """Return the fewest deadheads that make `leg` in time, or else those that land first, `by` a time."""
        late = None
        for way in self._ways(member, before, leg.origin, LONGEST_POSITIONING, by):
            if all(step.flight != leg.flight for step in way):
                if self.catches(member, way[-1], leg):
                    return self._leaving_late(member, before, way, leg)
                late = way if late is None or way[-1].arrival < late[-1].arrival else late
        return late

    def way_home(self, member: CrewMember, before: Leg | None, most: int = LONGEST_WAY_HOME) -> Sequence[Leg]:
        """Return the deadheads to a member's end station, or none if being stranded costs less."""
        costs, stranded = self.book.scenario.costs, self.book.stranding_cost(member)
        if (before.destination if before else member.station) == member.end_station or not stranded:
            return ()
        callout = costs.standby_callout if member.standby and before is None else 0
        way = next(self._ways(member, before, member.end_station, most), ())
        return way if callout + costs.deadhead * len(way) < stranded else ()

    def _ways(
        self, member: CrewMember, before: Leg | None, goal: str, most: int, by: Minute = NEVER
    ) -> Iterator[tuple[Leg, ...]]:
        """Yield the way that lands first with one leg, then with two, and so on."""
        reached: dict[str, tuple[Leg, ...]] = {before.destination if before else member.station: ()}
        frontier = dict(reached)
        for left in reversed(range(most if member.available_from < by else 0)):
            landings = [
                way for at, start in frontier.items() for way in self._onward(member, before, start, at, goal)
            ]
            if landings:
                yield min(landings, key=lambda way: way[-1].arrival)
            if not left:
                return
            starts, frontier = frontier, {}
            for at, start in starts.items():
                for station in list(self.flights[at]):
                    if station == goal or (left == 1 and goal not in self.flights[station]):
                        continue
                    for way in self._onward(member, before, start, at, station):
                        known = reached.get(station)
                        if way[-1].arrival < by and (
                            known is None or (known and way[-1].arrival < known[-1].arrival)
                        ):
                            reached[station] = frontier[station] = way

    def _onward(
        self, member: CrewMember, before: Leg | None, way: tuple[Leg, ...], at: str, station: str
    ) -> list[tuple[Leg, ...]]:
        """Return `way` with the first flight to `station` that the member can catch, if there is one."""
        last = way[-1] if way else before
        landed = max(last.arrival if last else 0, member.available_from)
        for flight in self.flights[at].get(station, ()):
            leg = self.legs.get(flight)
            if leg and leg.departure >= landed and self.catches(member, last, leg):
                return [(*way, leg)]
        return []

    def _leaving_late(
        self, member: CrewMember, before: Leg | None, way: Sequence[Leg], leg: Leg
    ) -> Sequence[Leg]:
        """A duty that begins with a deadhead is shortest on the last flight that still connects."""
        first, after = way[0], (*way, leg)[1]
        for flight in reversed(self.flights[first.origin][first.destination]):
            later = self.legs.get(flight)
            if later and self.catches(member, later, after) and self.catches(member, before, later):
                return (later, *way[1:])
        return way
