"""How soon a crewed plan answers an event, and how good it is soon after a whole day's disruptions."""

import math
import random
from collections.abc import Iterator

from benchmarks.live.quality import spread, storm_and_singles
from benchmarks.live.response import disruption
from benchmarks.live.rig import Rig, Row
from tailswap.messages import Message
from tailswap.messages.events import CrewReportedOut
from tailswap.model import Scenario
from tailswap.rules import check
from tailswap.simulation.replay import SimulatedDay

NEAR = 0.05


def measure_crews(rig: Rig, scenario: Scenario, best: float, events: int) -> Iterator[Row]:
    storm, singles = storm_and_singles(rig, scenario, events, _event)
    waits = [each.plans[0][0] for each in singles]
    excesses = [(seconds, check(storm.scenario, plan).cost / best - 1) for seconds, plan in storm.plans]
    seconds, excess = next((each for each in excesses if each[1] <= NEAR), (math.inf, excesses[-1][1]))
    yield (
        f"With crews, {len(scenario.disruptions)} disruptions at once to within {NEAR:.0%} of the best known",
        f"{seconds:.1f} s, at {excess:+.1%}" if excess <= NEAR else f"not reached: it rests at {excess:+.1%}",
        "under 15 s",
    )
    yield f"With crews, one more event to a legal plan, p95 of {events}", spread(waits), "under 2 s"


def _event(day: SimulatedDay, rng: random.Random, number: int) -> Message:
    """Groundings and sick members by turns, and every fifth time a closure."""
    if number % 2 == 0 or number % 5 == 4:
        return disruption(day, rng, closure=number % 5 == 4)
    flying = sorted({seat.crew for seat in day.state.plan().crew})
    return CrewReportedOut(operation=day.operation, time=day.now, crew=rng.choice(flying), start=day.now)
