"""What directly keeps a flight from leaving at a given time, or on a given tail."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

from tailswap.model import NEVER, DisruptionKind, Flight, Leg, LockKind, Maintenance, Minute, Plan, Scenario
from tailswap.model.clock import spoken
from tailswap.rules.ground import ground_limits, stays_at
from tailswap.rules.judge import whole_routes
from tailswap.rules.locks import locked_tail, locked_window, open_locks
from tailswap.rules.rates import Period, periods
from tailswap.rules.routes import block_minutes
from tailswap.rules.slots import slot_of


def check_due(check: Maintenance) -> str:
    return f"{check.tail} due for maintenance at {check.station} from {spoken(check.start)}"


class Obstacles:
    """Each question yields its answers in words, the most telling first."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.legs, self.locks = scenario, plan.legs, open_locks(scenario)
        self.checks: dict[str, list[Maintenance]] = defaultdict(list)
        for check in scenario.maintenance:
            self.checks[check.tail].append(check)
        self.rostered: dict[str, list[str]] = defaultdict(list)
        for crew, flight in sorted(scenario.rosters):
            self.rostered[flight].append(crew)
        self.routes = whole_routes(scenario, list(plan.legs.values()))
        self.full = _full_periods(scenario, plan)
        self.stays = {
            limit: stays_at(scenario, self.routes, limit.target) for limit in ground_limits(scenario)
        }

    def to_flying(self, flight: Flight) -> Iterator[str]:
        yield from map(str, self.scenario.reported(DisruptionKind.FLIGHT_CANCELLED, flight.id))
        for lock in self.locks.get(flight.id, ()):
            if lock.kind == LockKind.MUST_CANCEL:
                yield f"the lock '{lock}'"

    def to_time(self, flight: Flight, time: Minute) -> Iterator[str]:
        """What stops the flight from leaving at `time` on any tail."""
        for report in self.scenario.reported(DisruptionKind.FLIGHT_DELAY, flight.id):
            if time < flight.departure + report.minutes:
                yield str(report)
        if (slot := slot_of(self.scenario, flight.id)) and time < slot.start:
            yield str(slot)
        for lock in self.locks.get(flight.id, ()):
            first, last = locked_window(self.scenario, lock)
            if not first <= time <= last:
                yield f"the lock '{lock}'"
        if not self.scenario.aircraft[flight.tail].surface:
            yield from self._at_airport(flight, time, landing=False)
            yield from self._at_airport(flight, time + flight.block, landing=True)
            yield from self._to_parking(flight, time + flight.block)
        if time < self.scenario.now and flight.id not in self.scenario.flown:
            yield f"{flight.id} had not left by {spoken(self.scenario.now)}"

    def to_tail(self, flight: Flight, tail: str, time: Minute) -> Iterator[str]:
        """What stops this tail from flying it at `time`."""
        plane = self.scenario.aircraft[tail]
        for report in self.scenario.reported(DisruptionKind.AIRCRAFT_OUT, tail):
            if report.covers(time):
                yield str(report)
        if plane.available_from is not None and time < plane.available_from:
            yield f"{tail} not available before {spoken(plane.available_from)}"
        if plane.available_until is not None and time + flight.block > plane.available_until:
            yield f"{tail} not available after {spoken(plane.available_until)}"
        for station in sorted(plane.barred & {flight.origin, flight.destination}):
            yield f"{tail} barred from {station}"
        if (flight.origin, flight.destination) in plane.barred_routes:
            yield f"{tail} barred from {flight.origin}-{flight.destination}"
        if plane.range_minutes is not None and flight.block > plane.range_minutes:
            yield f"beyond {tail}'s range of {plane.range_minutes} min"
        for check in self.checks[tail]:
            if time < check.end and time + flight.block > check.start:
                yield check_due(check)
            elif time < check.end and check.flying_minutes is not None:
                others = [
                    leg for leg in self.routes[tail] if leg.departure < check.end and leg.flight != flight.id
                ]
                if block_minutes(others) + flight.block > check.flying_minutes:
                    yield f"{tail} has only {check.flying_minutes} min of flying left before its check"
        for lock in self.locks.get(flight.id, ()):
            if locked_tail(self.scenario, lock) not in (None, tail):
                yield f"the lock '{lock}'"

    def to_crew(self, flight: Flight) -> Iterator[str]:
        for crew in self.rostered[flight.id]:
            for report in self.scenario.reported(DisruptionKind.CREW_OUT, crew):
                if report.covers(flight.departure):
                    yield f"crew {report}"

    def _at_airport(self, flight: Flight, time: Minute, landing: bool) -> Iterator[str]:
        """A full period does not keep out a flight that has one of its slots."""
        station, leg = flight.destination if landing else flight.origin, self.legs.get(flight.id)
        own = NEVER if leg is None else leg.arrival if landing else leg.departure
        for report in self.scenario.reported(DisruptionKind.AIRPORT_CLOSED, station):
            if report.covers(time):
                yield str(report)
        for curfew in self.scenario.curfews:
            if curfew.airport == station and curfew.nights(time, time):
                yield f"{station} curfew from {curfew.start:%H:%M} to {curfew.end:%H:%M} local"
        for period in self.full.get((station, landing), ()):
            if period.start <= time < period.end and not period.start <= own < period.end:
                yield str(period.source)

    def _to_parking(self, flight: Flight, arrival: Minute) -> Iterator[str]:
        """The flight's aircraft would stay until it is wanted again, as far as the schedule tells."""
        limits = [limit for limit in self.stays if limit.target == flight.destination]
        rotation = self.scenario.rotations[flight.tail] if limits else ()
        onward, leaves = next((each for each in rotation if each.departure > flight.departure), None), NEVER
        if onward and not any(self._at_airport(onward, max(onward.departure, arrival), landing=False)):
            leaves = onward.departure
        for limit in limits:
            first = max(arrival, limit.start)
            others = [s for s in self.stays[limit] if not (s.inbound and s.inbound.flight == flight.id)]
            end = min(limit.end, max(leaves, arrival + 1))
            for time in {first, *(stay.start for stay in others if stay.start > first)}:
                if time < end and sum(s.start <= time < s.end for s in others) >= (limit.stands or 0):
                    yield str(limit)
                    break


def _full_periods(scenario: Scenario, plan: Plan) -> dict[tuple[str, bool], list[Period]]:
    """Return the periods of each airport and direction in which the plan leaves no room."""
    times: dict[tuple[str, bool], list[Minute]] = defaultdict(list)
    for leg in plan.legs.values():
        if not scenario.aircraft[leg.tail].surface:
            times[leg.origin, False].append(leg.departure)
            times[leg.destination, True].append(leg.arrival)
    for taken in times.values():
        taken.sort()
    every: list[Flight | Leg] = [*scenario.flights.values(), *plan.legs.values()]
    first = min((each.departure for each in every), default=0)
    last = max((each.arrival for each in every), default=0)
    full = defaultdict(list)
    for period in periods(scenario, first, last):
        taken = times[period.airport, period.landing]
        if bisect_left(taken, period.end) - bisect_left(taken, period.start) >= period.limit:
            full[period.airport, period.landing].append(period)
    return full
