"""The prices by which plans are compared."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Costs:
    """The `[costs]` table of a scenario, in any one currency."""

    cancellation: float = 0
    delay_per_minute: float = 0
    swap: float = 0
    spilled_passenger: float = 0
    imbalance: float = 0
    missed_maintenance: float = 0
    spare_callout: float = 0
    crew_change: float = 0
    deadhead: float = 0
    standby_callout: float = 0
    crew_stranded: float = 0
    ferry: float | None = None
    """The price of one empty flight. Without it there are no ferries."""
    broken_through: float | None = None
    """The price of splitting a through flight. Without it, both legs fly only in a row on one tail."""
    delay_steps: tuple[tuple[int, float], ...] = ()
    """Pairs (minutes, factor), ascending: each minute of delay past `minutes` counts `factor` times."""
    passenger_delay_per_minute: float = 0
    passenger_rebooking: float = 0
    passenger_not_carried: float = 0
    passenger_downgrade: float = 0
    """For each flight, and each cabin below the one booked."""
    passenger_meal: float = 0
    """Owed from the time that a regulation sets."""
    passenger_hotel: float = 0
    extra_flight: float | None = None
    """The price of an added flight that may carry passengers. Without it there are none."""
    billing_minutes: int = 1
    """A tail's `hourly_cost` is paid for block time rounded up to a multiple of this."""
    imbalance_model: float = 0
    """In place of `imbalance`, if an aircraft of the fleet is there, but of another model."""
    imbalance_seating: float = 0
    """Likewise, if it is of the model but has other cabins."""
    excess_aircraft: float | None = None
    """For each aircraft above a limit on the ground that is there already, or on its way."""

    @property
    def adds_flights(self) -> bool:
        return self.ferry is not None or self.extra_flight is not None

    def weighted_minutes(self, delay: int) -> float:
        """Return a delay's length with the minutes of each step counted at its factor."""
        total, factor = float(delay), 1.0
        for after, next_factor in self.delay_steps:
            total += max(0, delay - after) * (next_factor - factor)
            factor = next_factor
        return total
