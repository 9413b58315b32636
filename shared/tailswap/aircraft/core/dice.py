"""Random numbers for kernels. A record carries their state, so a move can be repeated from its seed."""

from typing import Any

import numpy as np

from tailswap.aircraft.core.hidden import hidden_inline_kernel

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
"""Knuth's linear congruential generator. Only its upper bits are used."""


@hidden_inline_kernel
def roll(record: Any) -> float:
    """Advance a record's `dice`, and return a number from 0 up to, but not including, 1."""
    record.dice = record.dice * _MULTIPLIER + _INCREMENT
    return np.int64(record.dice >> np.uint64(24)) * 2.0**-40
