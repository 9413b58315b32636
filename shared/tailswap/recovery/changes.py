"""How a plan differs from the schedule, flight by flight."""

from dataclasses import dataclass

from tailswap.model import Flight, Leg, Maintenance, Minute, Plan, Scenario
from tailswap.model.clock import spoken
from tailswap.model.plan import is_extra
from tailswap.rules.checks import placement
from tailswap.rules.judge import whole_routes


@dataclass(frozen=True, slots=True)
class Change:
    """A flight that is cancelled (no `leg`), delayed, swapped or diverted, or an added one (no `flight`)."""

    id: str
    flight: Flight | None
    leg: Leg | None

    @property
    def delay(self) -> int:
        return max(0, self.leg.departure - self.flight.departure) if self.flight and self.leg else 0

    @property
    def swapped(self) -> bool:
        return bool(self.flight and self.leg and self.leg.tail != self.flight.tail)

    @property
    def diverted(self) -> bool:
        return bool(self.flight and self.leg and self.leg.destination != self.flight.destination)

    @property
    def extra(self) -> bool:
        """Whether it is an added flight that may carry passengers, and so no ferry."""
        return self.flight is None and is_extra(self.id)

    @property
    def scheduled(self) -> Flight | Leg:
        """The flight as scheduled; for an added one, its leg."""
        scheduled = self.flight or self.leg
        assert scheduled is not None
        return scheduled

    def __str__(self) -> str:
        if self.leg is None:
            return "cancelled"
        if self.flight is None:
            return f"{'extra flight' if self.extra else 'ferry'} on {self.leg.tail}"
        delayed = [f"+{self.delay} min"] if self.delay else []
        swapped = [f"{self.leg.tail} for {self.flight.tail}"] * self.swapped
        return ", ".join([f"diverted to {self.leg.destination}"] * self.diverted + delayed + swapped)


@dataclass(frozen=True, slots=True)
class MovedCheck:
    check: Maintenance
    placed: Maintenance

    def __str__(self) -> str:
        was, now = (f"{each.station} from {spoken(each.start)}" for each in (self.check, self.placed))
        return f"{self.check.tail} has its check at {now}, instead of at {was}"


def moved_checks(scenario: Scenario, plan: Plan) -> list[MovedCheck]:
    """Return the checks that a plan keeps at another time or station than planned."""
    movable = [check for check in scenario.maintenance if check.movable]
    routes = whole_routes(scenario, list(plan.legs.values())) if movable else {}
    return [
        MovedCheck(check, placed)
        for check in movable
        if (placed := placement(scenario, routes[check.tail], check))
        if (placed.station, placed.start) != (check.station, check.start)
    ]


def changes(scenario: Scenario, plan: Plan) -> list[Change]:
    """Return every change, in the order of scheduled departure."""
    found = [Change(name, None, leg) for name, leg in plan.legs.items() if name not in scenario.flights]
    for name, flight in scenario.flights.items():
        leg = plan.legs.get(name)
        if (
            leg is None
            or leg.departure > flight.departure
            or (leg.tail, leg.destination) != (flight.tail, flight.destination)
        ):
            found.append(Change(name, flight, leg))
    return sorted(found, key=_order)


def _order(change: Change) -> tuple[Minute, str]:
    return change.scheduled.departure, change.id
