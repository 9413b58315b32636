"""A plan: which tail flies which flight when, and with whom aboard."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from operator import attrgetter

from tailswap.model.clock import Minute, to_datetime
from tailswap.model.passengers import Journey

FERRY_PREFIX = "ferry-"
"""Of the ferries that the solver makes."""
EXTRA_PREFIX = "extra:"
"""An added leg with such an id is an extra flight, and may carry passengers. Any other is a ferry."""


@dataclass(frozen=True, slots=True)
class Leg:
    """A flight as it is flown. A leg whose `flight` is not in the scenario is added by the plan."""

    flight: str
    tail: str
    origin: str
    destination: str
    departure: Minute
    arrival: Minute

    def __reduce__(self) -> tuple[object, ...]:
        """As for a flight: whole plans go to and from every job."""
        return Leg, _values(self)


_values = attrgetter(*Leg.__slots__)


class Role(StrEnum):
    OPERATE = "operate"
    DEADHEAD = "deadhead"


@dataclass(frozen=True, slots=True)
class CrewLeg:
    """One crew member aboard one leg."""

    crew: str
    flight: str
    role: Role = Role.OPERATE


@dataclass(frozen=True, slots=True)
class Plan:
    """An answer for every flight of a scenario."""

    legs: Mapping[str, Leg]
    cancelled: frozenset[str] = frozenset()
    crew: tuple[CrewLeg, ...] = ()
    cost: float = 0
    bound: float | None = None
    """A proven lower bound on the cost of every legal plan, if one is known."""
    reasons: Mapping[str, str] = field(default_factory=dict)
    """Why a flight differs from the schedule, by flight id."""
    crew_notes: tuple[str, ...] = ()
    """Each crew conflict with its remedy, in a crew controller's words."""
    passengers: tuple[Journey, ...] = ()
    """Every passenger once, if the scenario has itineraries."""

    @property
    def gap(self) -> float | None:
        """The share of the cost by which a better plan might still exist."""
        if self.bound is None:
            return None
        return max(0.0, self.cost - self.bound) / (max(self.cost, -self.bound) or 1)


def added_id(origin: str, destination: str, departure: Minute, ferried: str | None) -> str:
    """Name the ferry of the tail that is `ferried`, or with None an extra flight."""
    stem = EXTRA_PREFIX if ferried is None else f"{FERRY_PREFIX}{ferried}-"
    return f"{stem}{origin}-{destination}-{to_datetime(departure):%d%H%M}"


def is_extra(flight: str) -> bool:
    return flight.startswith(EXTRA_PREFIX)


def routes_of(legs: Iterable[Leg]) -> dict[str, list[Leg]]:
    """Group legs by tail, each route in the order flown. A tail that flies nothing has no entry."""
    routes: dict[str, list[Leg]] = defaultdict(list)
    for leg in sorted(legs, key=attrgetter("departure")):
        routes[leg.tail].append(leg)
    return dict(routes)
