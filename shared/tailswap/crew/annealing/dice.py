"""The random numbers of the moves. A roster carries their state, so a move can be repeated from its seed."""

import numpy as np

from tailswap.aircraft.core.hidden import hidden_inline_kernel
from tailswap.crew.annealing.arrays import Roster

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
"""Knuth's linear congruential generator. Only its upper bits are used."""


@hidden_inline_kernel
def chance(roster: Roster) -> float:
    """Return a number from 0 up to, but not including, 1."""
    totals = roster.totals[0]
    totals.dice = totals.dice * _MULTIPLIER + _INCREMENT
    return np.int64(totals.dice >> np.uint64(24)) * 2.0**-40


@hidden_inline_kernel
def below(roster: Roster, count: int) -> int:
    return int(chance(roster) * count)
