"""How large, long and hot coolings and episodes are.

A cooling moves all that costs something at once. Short episodes then find what it left, one spot at a
time. Temperatures and penalties are in units of `seat`: one seat's share of a cancellation.
"""

import math
import random
from typing import NamedTuple

SMALL_LEGS, WHOLE_MOVES = 40, 40_000
"""A problem of so few legs is annealed whole and hot, in so many moves at a time."""

FIRST_PENALTY, LAST_PENALTY = 0.2, 0.3
"""For an open seat: about what a standby costs, so that passing one along is an easy way between rosters."""
STAGES = 100
"""How often in a cooling the penalty weights and the odds of the legs are set anew."""
UNHURRIED_MOVES, LEAST_GROWTH = 25, 0.4
"""A stage with fewer moves for each costly leg gets a lower power of `Regime.growth`, down to this."""
CEILING = 3
"""The most that a weighted penalty may rise to, in cancellations."""
STUBBORN, SPREAD = 3, 6
"""An open seat whose price has risen further than this is a shortage at its station. So many earlier
departures get the same price, which drives it on to the later ones, when somebody can have flown in."""
CANCEL_SURCHARGE = 12
"""Cancelling is hard to take back, so early in a cooling it costs so many times as much."""
VIOLATED_ODDS, COSTLY_ODDS, NEAR_ODDS = 60, 10, 1
"""Of a move starting at a leg with a violation, at one that costs something, and at their units' others."""
MOST_URGENCY = 20
"""The odds of an open seat rise with its price, up to this factor."""
COOLING_SHARE, MENDING_EPISODES, CURES = 0.9, 200, 3
"""The rest of the time, and at most so many episodes, go to the violations that are left. Of so many cures
for each, the cheapest is taken."""
MENDING_GROWTH = 1.2
"""The factor on the penalty whenever they find none."""
JUDGING_SHARE = 0.15
"""Of a cooling's time, for learning what the rulebook refuses."""
MOST_REPLICAS, BATCH = 4, (1000, 6000)
"""With more threads, or more moves before they compare, what they find would too often collide."""
FIRST_MOVES, LONGER, MOST_MOVES = 4000, 3, 30_000
"""For each costly leg: the first cooling soon gives a plan, and each next one is so many times as long."""
LONG_DAYS, MOST_SPOTS = 1.5, 800
"""Over more days, an open seat is a long chain and slow to fill. With more costly legs than this as well,
a cooling leaves a roster worse than ICAR would, and so there is none."""
MOVES_PER_SECOND = 400_000
"""Roughly, on one core. It only decides whether a cooling is worth beginning."""


class Regime(NamedTuple):
    """How a cooling goes. The defaults suit a problem that is not small."""

    first_temperature: float = 0.04
    """Much hotter, and a cooling loses what the aircraft plan had found."""
    last_temperature: float = 0.004
    growth: float = 2
    """The factor on a penalty weight after a stage that ends with its violation."""
    decay: float = 0.99
    decay_until: float = 0.7
    """The factor after any other stage, until this share of the cooling."""
    surcharge_until: float = 0.5

    def at(self, seat: float, done: float) -> tuple[float, float]:
        """Return the temperature and the penalty after a share of the cooling."""
        return (
            seat * self.first_temperature * (self.last_temperature / self.first_temperature) ** done,
            seat * FIRST_PENALTY * (LAST_PENALTY / FIRST_PENALTY) ** done,
        )

    def growth_after(self, moves_per_spot: float) -> float:
        """Less after a hurried stage, or a seat would be filled at any price before a cheap cure is tried."""
        return float(self.growth ** min(1, max(LEAST_GROWTH, moves_per_spot / UNHURRIED_MOVES)))


def small_regime(rng: random.Random) -> Regime:
    """Hot, and with prices that swing, so that the roster wanders among quite different plans."""
    first_temperature, growth = _between(rng, 0.15, 0.9), _between(rng, 1.3, 2)
    return Regime(first_temperature, 0.04, growth, growth**-0.17, 0.9, rng.choice([0, 0, 0.6]))


class Episode(NamedTuple):
    """The settings of `run_episode`."""

    size: int
    moves: int
    first_temperature: float
    last_temperature: float
    first_penalty: float
    last_penalty: float


def short_episode(rng: random.Random, seat: float) -> Episode:
    size = _between(rng, 8, 60)
    first_temperature, penalty = _between(rng, 0.015, 0.25), _between(rng, 0.12, 1.5)
    return Episode(
        int(size),
        int(size * _between(rng, 50, 160)),
        seat * first_temperature,
        seat * 0.005,
        seat * penalty,
        seat * 3,
    )


def reheating(seat: float, penalty: float) -> Episode:
    """Few legs and five times a cooling's temperature: the cure of a shortage takes several dear steps."""
    return Episode(16, 6000, seat * 0.2, seat * 0.02, penalty, penalty)


def whole_episode(rng: random.Random, seat: float, seats: int) -> Episode:
    """Hot enough to let a flight wait for hours, since nothing else is there to be spoilt.

    Every other one prices an open seat near a cancellation, and so tries which flights to give up.
    """
    if rng.random() < 0.5:
        first_temperature, penalty = seat * _between(rng, 0.1, 0.5), seat * _between(rng, 0.1, 0.8)
    else:
        first_temperature, penalty = (
            seat * seats * _between(rng, 0.15, 1),
            seat * seats * _between(rng, 0.3, 1),
        )
    return Episode(
        SMALL_LEGS,
        WHOLE_MOVES,
        first_temperature,
        first_temperature / _between(rng, 2, 20),
        penalty,
        max(2 * seat, 1.5 * penalty),
    )


def _between(rng: random.Random, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))
