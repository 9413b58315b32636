"""What crews cost at the least, as a price on each flight: the crews' part of a bound on every legal plan.

The relaxation forgets time and limits. The members of a rank are one flow between stations, from where
they are to where they should end. A flight that flies carries its complement, and pays `crew_change` for
each seat that no rostered member could take at any minute of its window. Deadheads and strandings
balance the rest. The duals of that linear program value a member at each station, and for every plan

    cost of crews  >=  floor - the prices of the flights that it cancels.

So `floor` can be added to any bound on the aircraft whose cancellations are cheaper by those prices.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ortools.linear_solver import pywraplp

from tailswap.model import CrewMember, DisruptionKind, Flight, Minute, Scenario
from tailswap.rules.crew.rulebook import Rulebook, rulebook_of
from tailswap.rules.flights import cancel_cost, departure_window
from tailswap.rules.ground import excess_price

CANCELLATION_SHARE = 0.25
"""The most of a cancellation's cost that a price may take from the aircraft's bound."""


class CrewPrices(NamedTuple):
    floor: float
    flights: Mapping[str, float]

    def passed_on(self, scenario: Scenario) -> Scenario:
        """Return the scenario in which each cancellation is cheaper by what it may save the crews."""
        flights = dict(scenario.flights)
        for name, price in self.flights.items():
            flights[name] = replace(flights[name], cancel_cost=cancel_cost(scenario, flights[name]) - price)
        # Its default follows the cancellation costs.
        costs = replace(scenario.costs, excess_aircraft=excess_price(scenario))
        return replace(scenario, flights=flights, costs=costs)


class _Kind(NamedTuple):
    """Flights that are alike in the relaxation."""

    origin: str
    destination: str
    changes: int
    limit: float


def crew_prices(scenario: Scenario) -> CrewPrices:
    """They hold for plans without ferries."""
    book, costs = rulebook_of(scenario), scenario.costs
    kinds: dict[_Kind, list[str]] = defaultdict(list)
    for flight, changes in _unrostered_seats(book):
        limit = CANCELLATION_SHARE * cancel_cost(scenario, flight)
        kinds[_Kind(flight.origin, flight.destination, changes, limit)].append(flight.id)
    flow = _Flow(book)
    for origin, destination in sorted({kind[:2] for kind in kinds}):
        for rank in book.schemes:
            flow.arc(origin, destination, {rank: 1}, costs.deadhead)
    complement, forgone = scenario.crew_rules.complement, 0.0
    for kind, flights in kinds.items():
        flow.arc(*kind[:2], complement, kind.changes * costs.crew_change - kind.limit, len(flights))
        forgone += kind.limit * len(flights)
    if (least := flow.solve()) is None:
        return CrewPrices(0, {})
    prices: dict[str, float] = {}
    for kind, flights in kinds.items():
        price = min(kind.limit, kind.changes * costs.crew_change - flow.worth(*kind[:2], complement))
        prices |= dict.fromkeys(flights if abs(price) > 1e-9 else (), price)
    return CrewPrices(flow.sunk + least + forgone, prices)


class _Flow:
    """A row for each rank and station. A stranded member goes home through the station named ""."""

    def __init__(self, book: Rulebook) -> None:
        scenario, self.solver, self.sunk = book.scenario, pywraplp.Solver.CreateSolver("GLOP"), 0.0
        self.rows: dict[tuple[str, str], Any] = defaultdict(lambda: self.solver.Constraint(0, 0))
        wanted: Counter[tuple[str, str]] = Counter()
        strandings: Counter[tuple[str, str, float]] = Counter()
        stations = {at for flight in scenario.flights.values() for at in (flight.origin, flight.destination)}
        last = max((departure_window(scenario, flight)[1] for flight in scenario.flights.values()), default=0)
        for crew, past in book.pairings(scenario.flown, scenario.flown_crew).items():
            member = scenario.crew[crew]
            spent, station = book.costs(member, past), past[-1].leg.destination if past else member.station
            self.sunk += sum(spent.values()) - spent["crew_stranded"]
            if not _is_out(scenario, member, scenario.now, last):
                wanted[member.rank, station] -= 1
                wanted[member.rank, member.end_station] += 1
                strandings[member.rank, member.end_station, book.stranding_cost(member)] += 1
                stations.add(station)
        for place, count in wanted.items():
            self.rows[place].SetBounds(count, count)
        for (rank, home, cost), count in strandings.items():
            self.arc("", home, {rank: 1}, cost, count)
        for station in sorted(stations):
            for rank in book.schemes:
                self.arc(station, "", {rank: 1}, 0)

    def arc(
        self,
        origin: str,
        destination: str,
        members: Mapping[str, int],
        cost: float,
        most: float = float("inf"),
    ) -> None:
        used = self.solver.NumVar(0, most, "")
        self.solver.Objective().SetCoefficient(used, cost)
        for rank, count in members.items() if origin != destination else ():
            self.rows[rank, origin].SetCoefficient(used, -count)
            self.rows[rank, destination].SetCoefficient(used, count)

    def solve(self) -> float | None:
        solved = self.solver.Solve() == self.solver.OPTIMAL
        self.values = {place: row.dual_value() for place, row in self.rows.items()} if solved else {}
        return float(self.solver.Objective().Value()) if solved else None

    def worth(self, origin: str, destination: str, members: Mapping[str, int]) -> float:
        """Return what it is worth to have these members carried from one station to another."""
        return float(
            sum(
                count * (self.values.get((rank, destination), 0) - self.values.get((rank, origin), 0))
                for rank, count in members.items()
            )
        )


def _unrostered_seats(book: Rulebook) -> Iterator[tuple[Flight, int]]:
    """Yield each flight that may still fly, with the seats that its rostered members cannot fill."""
    scenario, rostered = book.scenario, defaultdict(list)
    for crew, name in scenario.rosters:
        if crew in scenario.crew:
            rostered[name].append(scenario.crew[crew])
    for name, flight in scenario.flights.items():
        if name not in scenario.flown and not scenario.reported(DisruptionKind.FLIGHT_CANCELLED, name):
            window = departure_window(scenario, flight)
            able = [member.rank for member in rostered[name] if _might_operate(book, member, flight, *window)]
            needed = scenario.crew_rules.complement.items()
            yield flight, sum(max(0, count - able.count(rank)) for rank, count in needed)


def _might_operate(
    book: Rulebook, member: CrewMember, flight: Flight, earliest: Minute, latest: Minute
) -> bool:
    scheme, leaves = book.schemes[member.rank], max(earliest, member.available_from)
    if leaves > latest or _is_out(book.scenario, member, leaves, latest):
        return False
    # Only a single duty from a firm report has an end that no plan can move.
    one_duty = scheme.rest_away is None and not (member.duties or member.history or "duty_time" in book.soft)
    if not one_duty or member.duty_start is None:
        return True
    return leaves + flight.block - member.duty_start <= scheme.max_duty(0, 1, True) + member.extension_minutes


def _is_out(scenario: Scenario, member: CrewMember, first: Minute, last: Minute) -> bool:
    outs = scenario.reported(DisruptionKind.CREW_OUT, member.id)
    return any(out.covers(first) and out.covers(last) for out in outs)
