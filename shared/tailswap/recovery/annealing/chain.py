"""One run of the annealing: a day's arrays, and the steps that the schedule takes on them."""

from copy import copy
from dataclasses import replace

import numpy as np

from tailswap.aircraft.core.network import BARRED, NONE
from tailswap.model import Plan
from tailswap.recovery.annealing import episode
from tailswap.recovery.annealing.arrays import STATE, Day
from tailswap.recovery.annealing.fleet import Fleet
from tailswap.recovery.annealing.travellers import Travellers, empty_legs

HARD = 100
"""Overbooking is ruled out by a stiffness of so many times the dearest passenger."""
HARDENING_ROUNDS, MOST_HARDENING_SWEEPS = 12, 1000
"""How often a party may split in a sweep at that stiffness. Staying behind is cheaper, so a few sweeps do."""
PLAN_FIELDS = "legs", "tails", "missing", "seats", "parties", "groups", "rides"


class Chain:
    def __init__(self, fleet: Fleet, travellers: Travellers, seed: int) -> None:
        self.fleet, self.travellers, plan = fleet, travellers, fleet.start
        self.rng, costs = np.random.default_rng(seed), fleet.scenario.costs
        flying, state = fleet.arrays(), np.zeros(1, STATE)
        hard = HARD * (1e3 + float(travellers.records["not_carried"].max(initial=0)))
        added = sum(
            name not in fleet.scenario.flights for name in plan.legs.keys() - fleet.scenario.flown.keys()
        )
        for name, value in {
            "dice": self.rng.integers(2**63),
            "first": fleet.first,
            "last": fleet.last,
            "ranks": travellers.ranks,
            "scheduled": len(fleet.problem.flights),
            "longest": fleet.longest,
            "ferry": BARRED if costs.ferry is None else costs.ferry,
            "extra": BARRED if costs.extra_flight is None else costs.extra_flight,
            "hard": hard,
            "stiffness": hard,
            "spare": len(flying["spare"]) - added,
        }.items():
            state[name] = value
        self.day = Day(state=state, **flying, **travellers.arrays(len(flying["legs"]), hard))
        self.state, self.tally = state[0], np.zeros((len(episode.MOVES), 4))
        episode.set_up(self.day)

    def anneal(self, moves: int, temperature: float, kinds: np.ndarray) -> None:
        """While the plan breaks a lock or a mandatory check, many moves go to one such fault."""
        legs, must = self.day.legs, self.fleet.problem.must
        cancelled = np.flatnonzero((legs["on"] == NONE) & (legs["cancel"] >= must)).tolist()
        faults = [(int(legs["favoured"][leg]), leg) for leg in cancelled]
        faults += [(tail, NONE) for tail in np.flatnonzero(self.day.tails["cost"] >= must).tolist()]
        urgent = faults[self.rng.integers(len(faults))] if faults else (NONE, NONE)
        self.state["urgent_tail"], self.state["urgent_leg"] = urgent
        episode.anneal(self.day, moves, temperature, kinds, self.tally)

    def sweep(self, rounds: int = 2) -> None:
        episode.sweep(self.day, self.rng.permutation(len(self.day.parties)), rounds)

    def set_stiffness(self, stiffness: float) -> None:
        self.state["stiffness"] = stiffness
        self.day.seats["stiffness"][self.day.seats["seats"] > 0] = stiffness

    def update_duals(self, step: float) -> None:
        seats = self.day.seats
        seats["dual"] = np.maximum(0, seats["dual"] - step * seats["stiffness"] * seats["free"])

    def harden(self) -> None:
        """End all overbooking."""
        self.day.seats["dual"] = 0
        self.set_stiffness(self.state["hard"])
        for _ in range(MOST_HARDENING_SWEEPS):
            self.sweep(HARDENING_ROUNDS)
            if not self.overbooked:
                return
        raise RuntimeError("the annealing could not end its overbooking, which is a bug")

    @property
    def overbooked(self) -> int:
        return int(np.maximum(0, -self.day.seats["free"]).sum())

    @property
    def flying_cost(self) -> float:
        """As the network counts it: with the steering, and without the past."""
        day = self.day
        imbalance = np.maximum.accumulate(day.missing).sum(axis=(1, 2)) @ day.stand_ins
        return float(day.tails["cost"].sum() + day.legs["cancel"][day.legs["on"] == NONE].sum() + imbalance)

    @property
    def cost(self) -> float:
        """With the passengers who have yet to fly, and without the price of their seats."""
        groups, parties = self.day.groups, self.day.parties
        return self.flying_cost + float(
            groups["count"] @ groups["cost"] + parties["waiting"] @ parties["not_carried"]
        )

    @property
    def sunk_cost(self) -> float:
        return self.fleet.problem.sunk_cost + self.travellers.settled_cost

    def copy(self) -> "Chain":
        """Return the present state, to make a plan of later."""
        other = copy(self)
        other.day = self.day._replace(**{name: getattr(self.day, name).copy() for name in PLAN_FIELDS})
        return other

    def plan(self) -> Plan:
        """Return the flights and journeys as they stand, unpriced. Nobody may be overbooked."""
        scenario, numbered = self.fleet.scenario, self.fleet.flown(self.day, empty_legs(self.day))
        legs = {**scenario.flown, **{leg.flight: leg for leg in numbered.values()}}
        journeys = self.travellers.journeys(self.day, numbered)
        return replace(
            self.fleet.start,
            legs=legs,
            cancelled=frozenset(scenario.flights.keys() - legs.keys()),
            passengers=journeys,
            reasons={},
            bound=None,
        )
