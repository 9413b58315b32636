"""How long each solve may take."""

from statistics import fmean
from typing import NamedTuple

from tailswap.model import Scenario
from tailswap.rules.flights import cancel_cost
from tailswap.streaming.service_settings import ServiceSettings

QUICKLY_BOUNDED_FLIGHTS, LARGE_QUICK_SHARE = 1000, 0.7
"""With more flights ahead, the first plan gets less time and no bound: the rest of its way is long, and
only the background search can make it good. With crews that has no bound either, since they wait for it."""
PATIENCE_GROWTH = 4
"""Each round waits so many times as long for a better plan as the one before."""
MARKED_GAIN = 0.005
"""A round that saves less than this share of the cost has found its plan good enough to be announced."""


class Effort(NamedTuple):
    """As in a `Request`."""

    seconds: float
    patience: float
    with_bound: bool
    thorough: bool
    only_if_broken: bool = False


def quick_effort(scenario: Scenario, settings: ServiceSettings, news: bool) -> Effort:
    """Only a solve that answers `news` is bounded, since the search may then rest at once."""
    seconds, last = _quick_seconds(scenario, settings), not settings.improve_seconds
    small = _is_small(scenario)
    for_crews = news and bool(scenario.crew) and not (small or last)
    return Effort(
        seconds, settings.solve_seconds / 2, news and small, thorough=last, only_if_broken=for_crews
    )


def round_effort(scenario: Scenario, settings: ServiceSettings, rounds: int) -> Effort:
    """After so many `rounds`. The first ends with its dive and the master; later ones wait ever longer."""
    patience = _quick_seconds(scenario, settings) * PATIENCE_GROWTH ** (rounds - 1) if rounds else 0.0
    with_bound = _is_small(scenario) or not scenario.crew
    return Effort(settings.improve_seconds, patience, with_bound, thorough=True)


def crew_seconds(scenario: Scenario, settings: ServiceSettings, harm: float) -> float:
    """Three quick solves, and as much again for each cancellation's worth of harm."""
    cancellation = fmean([cancel_cost(scenario, each) for each in scenario.flights.values()] or [0])
    return min(settings.improve_seconds, 3 * settings.solve_seconds * (1 + harm / max(1.0, cancellation)))


def _is_small(scenario: Scenario) -> bool:
    return len(scenario.flights) - len(scenario.flown) <= QUICKLY_BOUNDED_FLIGHTS


def _quick_seconds(scenario: Scenario, settings: ServiceSettings) -> float:
    shortened = settings.improve_seconds and not _is_small(scenario)
    return settings.solve_seconds * (LARGE_QUICK_SHARE if shortened else 1)
