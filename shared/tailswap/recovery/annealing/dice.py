"""The random numbers of the moves."""

import numpy as np

from tailswap.aircraft.core.hidden import hidden_inline_kernel
from tailswap.recovery.annealing.arrays import Day

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
"""Knuth's linear congruential generator. Only its upper bits are used."""


@hidden_inline_kernel
def chance(day: Day) -> float:
    """Return a number from 0 up to, but not including, 1."""
    state = day.state[0]
    state.dice = state.dice * _MULTIPLIER + _INCREMENT
    return np.int64(state.dice >> np.uint64(24)) * 2.0**-40


@hidden_inline_kernel
def below(day: Day, count: int) -> int:
    return int(chance(day) * count)


@hidden_inline_kernel
def mostly_small(day: Day, limit: int) -> int:
    """Return a number below `limit` that is under an eighth of it half of the time."""
    return int(chance(day) ** 3 * limit)
