"""The random numbers of the moves."""

from tailswap.aircraft.core.dice import roll
from tailswap.aircraft.core.hidden import hidden_inline_kernel
from tailswap.recovery.annealing.arrays import Day


@hidden_inline_kernel
def chance(day: Day) -> float:
    return roll(day.state[0])


@hidden_inline_kernel
def below(day: Day, count: int) -> int:
    return int(chance(day) * count)


@hidden_inline_kernel
def mostly_small(day: Day, limit: int) -> int:
    """Return a number below `limit` that is under an eighth of it half of the time."""
    return int(chance(day) ** 3 * limit)
