"""A scheduled flight, and the time that an added one takes."""

from dataclasses import dataclass
from operator import attrgetter

from tailswap.model.clock import Minute


@dataclass(frozen=True, slots=True)
class Flight:
    """One scheduled take-off and landing, with the tail that is planned to fly it."""

    id: str
    origin: str
    destination: str
    departure: Minute
    arrival: Minute
    tail: str
    passengers: int = 0
    cancel_cost: float | None = None
    delay_cost: float | None = None
    through_from: str | None = None
    """The flight that this one continues: passengers stay aboard, so both want one tail."""
    max_delay_minutes: int | None = None
    """In place of the scenario's."""

    @property
    def block(self) -> int:
        return self.arrival - self.departure

    def __reduce__(self) -> tuple[object, ...]:
        """Several times quicker than a dataclass's own way, and a day's flights go with every job."""
        return Flight, _values(self)


_values = attrgetter(*Flight.__slots__)


@dataclass(frozen=True, slots=True)
class FlightTime:
    """A route on which a plan may add a flight, one way."""

    origin: str
    destination: str
    minutes: int
    haul: str | None = None
    """Any name for its kind, such as domestic, by which downgrades are priced."""
