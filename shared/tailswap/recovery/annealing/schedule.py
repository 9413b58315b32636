"""The annealing's parameters, and its course from a legal plan to a cheaper one."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from statistics import median

import numpy as np

from tailswap.aircraft.core.program import Clock
from tailswap.recovery.annealing.chain import Chain
from tailswap.recovery.annealing.episode import MOVES
from tailswap.rules.flights import cancel_cost, delay_rate, operating_cost


def _move_weights() -> dict[str, int]:
    return dict(zip(MOVES, (7, 6, 7, 4, 1, 9, 7, 3, 10, 4), strict=True))


@dataclass(frozen=True, slots=True)
class Parameters:
    first_share: float = 0.35
    """Of the time, at most, for the aircraft's own search, which packs slots far better than any move."""
    exact_first_share: float = 0.75
    """Likewise without passengers, where its prices are the true ones."""
    moves_per_pair: int = 1500
    """A run is fitted to so many moves for each leg and tail, if they take less time than there is."""
    reheating: tuple[float, ...] = (1, 8, 30)
    """While there is time for as much again, it is followed by runs that begin so many times hotter."""
    weights: Mapping[str, int] = field(default_factory=_move_weights)
    stake_share: float = 0.12
    delay_minutes: int = 20
    """The first temperature is a swap, this share of a flight's operating cost, or so long a delay."""
    cooling: float = 15
    """The last temperature is so many times lower."""
    notable: float = 0.1
    hop: float = 0.003
    tie: float = 0.001
    """In first temperatures; see `arrays.STATE`."""
    faith: float = 0.6
    trend: float = 1
    stiffness: tuple[float, float] = (0.04, 0.2)
    """At the start and the end, as shares of the mean price of not carrying a passenger."""
    settling_stiffness: tuple[float, float] = (0.02, 0.2)
    settling_sweeps: int = 20
    """On the last flights, passengers alone are swept so often while the stiffness rises between these."""
    least_moves: int = 300
    moves_per_party: float = 1 / 6
    """So many moves are followed by a sweep, and then the seats' duals move."""
    dual_step: float = 0.7
    descent_share: float = 0.03
    """The last moves of a run are kept only if they cost nothing."""


class Schedule:
    def __init__(self, chain: Chain, clock: Clock, parameters: Parameters) -> None:
        self.chain, self.clock, self.parameters = chain, clock, parameters
        parties = chain.travellers.records
        self.passenger = _mean_loss(chain)
        self.temperature = _first_temperature(chain, parameters)
        chain.state["notable"] = parameters.notable * self.temperature
        chain.state["tie"] = 0 if chain.fleet.scenario.costs.swap else parameters.tie * self.temperature
        chain.state["faith"], chain.state["trend"] = parameters.faith, parameters.trend
        # Overbooking stands for moving others, which a scenario may not allow.
        self.soft = bool(len(parties)) and chain.fleet.scenario.passenger_rules.move_anyone
        self.sweep_seconds = 0.0

    def run(self, report: Callable[[], None]) -> Chain:
        """Return the best state that any run has ended in."""
        ends = []
        for factor in self.parameters.reheating:
            began = time.monotonic()
            self._cool(factor * self.temperature, report)
            ends.append(self.chain.copy())
            if self.clock() < time.monotonic() - began:
                break
        return min(ends, key=lambda chain: chain.cost)

    def _cool(self, first: float, report: Callable[[], None]) -> None:
        """Anneal until the time or the moves are spent, and leave nobody overbooked."""
        chain, parameters = self.chain, self.parameters
        kinds = np.repeat(np.arange(len(MOVES)), [parameters.weights[name] for name in MOVES])
        most = (
            parameters.moves_per_pair
            * max(len(chain.fleet.problem.flights), bool(len(chain.day.legs)))
            * len(chain.day.tails)
        )
        temperatures = first, self.temperature / parameters.cooling
        chain.state["hop"] = parameters.hop * self.temperature
        self._settle(parameters.settling_sweeps // 2, lambda: self.clock() > 0)
        step = max(parameters.least_moves, int(parameters.moves_per_party * len(chain.day.parties)))
        began, moves = time.monotonic(), 0
        while (left := self.clock() - self._settling_seconds()) > 0 and moves < most:
            spent = time.monotonic() - began
            done = max(moves / most, spent / (spent + left))
            if self.soft:
                chain.set_stiffness(self.passenger * _between(parameters.stiffness, done))
            chain.anneal(step, _between(temperatures, done) * (done < 1 - parameters.descent_share), kinds)
            moves += step
            self._sweep(parameters.dual_step)
            report()
        chain.state["hop"] /= parameters.cooling
        self._settle(parameters.settling_sweeps, lambda: self.clock() > 3 * self.sweep_seconds)
        chain.harden()

    def _sweep(self, dual_step: float) -> None:
        began = time.monotonic()
        self.chain.sweep()
        if self.soft:
            self.chain.update_duals(dual_step)
        self.sweep_seconds = time.monotonic() - began

    def _settle(self, sweeps: int, in_time: Callable[[], bool]) -> None:
        """The method of multipliers, on the flights as they are."""
        self.chain.sweep(12)
        for count in range(sweeps * self.soft):
            if not in_time():
                return
            self.chain.set_stiffness(
                self.passenger * _between(self.parameters.settling_stiffness, count / sweeps)
            )
            self._sweep(1)

    def _settling_seconds(self) -> float:
        return self.sweep_seconds * (5 + 1.2 * self.parameters.settling_sweeps * self.soft)


def _between(ends: tuple[float, float], share: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** share)


def _mean_loss(chain: Chain) -> float:
    parties = chain.travellers.records
    return max(1.0, float(parties["not_carried"] @ parties["waiting"]) / max(1, parties["waiting"].sum()))


def _first_temperature(chain: Chain, parameters: Parameters) -> float:
    scenario, parties = chain.fleet.scenario, chain.travellers.records
    flights = [flight for flight in chain.fleet.problem.flights if not scenario.aircraft[flight.tail].surface]
    if not flights:
        return 1.0
    minute = median(delay_rate(scenario, flight) for flight in flights) + parties["rate"] @ parties[
        "waiting"
    ] / len(flights)
    operating = median(operating_cost(scenario, scenario.aircraft[f.tail], f.block) for f in flights)
    least = median(cancel_cost(scenario, flight) for flight in flights) / 100
    return float(
        max(
            scenario.costs.swap,
            parameters.stake_share * operating,
            parameters.delay_minutes * minute,
            least,
            1e-3,
        )
    )
