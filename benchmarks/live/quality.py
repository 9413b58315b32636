"""How near to the optimum the published plans come, and how soon: in a storm, and after each more event."""

import math
import random
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from benchmarks.live.response import disruption
from benchmarks.live.rig import Rig, Row
from tailswap.aircraft.core.problem import Problem
from tailswap.aircraft.core.routes import total_cost
from tailswap.aircraft.method import Search
from tailswap.aircraft.methods import recover_aircraft
from tailswap.aircraft.usual import follow
from tailswap.messages import Message, topics
from tailswap.messages.plans import PlanCrewed
from tailswap.messages.scenario_events import report_events
from tailswap.model import Plan, Scenario
from tailswap.recovery.horizon import held_and_steered
from tailswap.recovery.steadiness import Announced
from tailswap.rules import check
from tailswap.simulation.replay import SimulatedDay
from tailswap.simulation.replay_links import KafkaLink
from tailswap.state import PlanSlot
from tailswap.streaming.kafka_client import Follower
from tailswap.streaming.service_settings import ServiceSettings

OPERATION = "quality"
REFERENCE_SECONDS, REFERENCE_GAP = 20, 0.0015
"""The optimum is the best plan of a search that has so long, or ends with a proof that it is so near."""


class Answer(NamedTuple):
    scenario: Scenario
    before: Announced
    """The plan in force when the events were sent."""
    plans: list[tuple[float, Plan]]
    """Each legal plan that reached publishing, and how many seconds after that."""


def measure_quality(rig: Rig, scenario: Scenario, events: int) -> Iterator[Row]:
    """Optima are sought once the services have stopped."""
    storm, singles = storm_and_singles(rig, scenario, events, _event)
    best = recover_aircraft(storm.scenario, Search(REFERENCE_SECONDS, gap=REFERENCE_GAP)).cost
    seconds, near = next((each for each in storm.plans if each[1].cost <= 1.01 * best), (math.inf, Plan({})))
    gap = "none" if near.gap is None else f"{near.gap:.1%}"
    result = f"{seconds:.1f} s, at {near.cost / best - 1:+.2%} with a stated gap of {gap}"
    yield (
        f"All {len(scenario.disruptions)} disruptions at once to a plan within 1% of the optimum",
        result,
        "under 10 s",
    )
    yield (
        f"One more event to a legal plan, p95 of {events}",
        spread([each.plans[0][0] for each in singles]),
        "under 1 s",
    )
    excesses = [_excesses(each) for each in singles]
    waits = [min((at for at, excess in each if excess <= 0.005), default=math.inf) for each in excesses]
    yield "The same to a plan within 0.5% of the optimum", spread(waits), "under 3 s"
    last = [each[-1][1] for each in excesses]
    yield (
        "Above the optimum when the search rests",
        f"{statistics.fmean(last):.2%} (at most {max(last):.2%})",
        "",
    )


def storm_and_singles(
    rig: Rig, scenario: Scenario, events: int, event: Callable[[SimulatedDay, random.Random, int], Message]
) -> tuple[Answer, list[Answer]]:
    """Send all the day's disruptions at once, then single events. The clock stays at the start of the day."""
    calm, rng = replace(scenario, disruptions=()), random.Random(0)
    at_once = replace(
        scenario, disruptions=tuple(replace(each, reported_at=None) for each in scenario.disruptions)
    )
    with rig.services() as stack, closing(KafkaLink(stack.kafka, OPERATION)) as link:
        day = SimulatedDay(calm, link, OPERATION)
        day.start()
        with Follower(stack.kafka, [topics.PLANS_CREWED], OPERATION) as plans:
            storm = _answer(day, plans, list(report_events(at_once, OPERATION)))
            return storm, [_answer(day, plans, [event(day, rng, number)]) for number in range(events)]


def _event(day: SimulatedDay, rng: random.Random, number: int) -> Message:
    return disruption(day, rng, closure=number % 5 == 4)


def _answer(day: SimulatedDay, follower: Follower, events: Sequence[Message]) -> Answer:
    before, sent = day.state.announced(), time.time()
    with ThreadPoolExecutor(1) as pool:
        day.link.send(list(events))
        settled, slot, wholes = pool.submit(day.advance, 0), PlanSlot({}, "plan"), []
        while (messages := follower.poll(0.2)) or not settled.done():
            parts = [message for message in messages if isinstance(message, PlanCrewed)]
            wholes += [(time.time() - sent, whole) for part in parts if (whole := slot.add(part))]
        settled.result()
    scenario = day.state.scenario()
    plans = [(seconds, whole.on(scenario)) for seconds, whole in wholes]
    verdicts = [check(scenario, plan) for _, plan in plans]
    legal = [each for each, verdict in zip(plans, verdicts, strict=True) if verdict.legal]
    if not legal or not check(scenario, day.state.plan()).legal:
        raise SystemExit(f"no legal plan after {events[-1]!r}")
    return Answer(scenario, before, legal)


def _excesses(answer: Answer) -> list[tuple[float, float]]:
    """Plans are compared as the services do it: under the freeze, and with the price of each change."""
    settings = ServiceSettings()
    held, steering = held_and_steered(
        answer.scenario, answer.before, settings.freeze_minutes, settings.change_price
    )
    problem, search = Problem(held, steering), Search(REFERENCE_SECONDS, steering=steering, gap=REFERENCE_GAP)
    plans = [*(plan for _, plan in answer.plans), recover_aircraft(held, search)]
    costs = [total_cost(problem.network, *follow(problem, plan)) for plan in plans]
    return [(seconds, cost / min(costs) - 1) for (seconds, _), cost in zip(answer.plans, costs, strict=False)]


def spread(waits: list[float]) -> str:
    p95 = sorted(waits)[math.ceil(0.95 * len(waits)) - 1]
    return f"{p95:.2f} s (median {statistics.median(waits):.2f} s, longest {max(waits):.2f} s)"
