"""The random numbers of the moves."""

from tailswap.aircraft.core.dice import roll
from tailswap.aircraft.core.hidden import hidden_inline_kernel
from tailswap.crew.annealing.arrays import Roster


@hidden_inline_kernel
def chance(roster: Roster) -> float:
    return roll(roster.totals[0])


@hidden_inline_kernel
def below(roster: Roster, count: int) -> int:
    return int(chance(roster) * count)
