"""How soon a grounding has its plan and its rebookings: `python -m benchmarks.live.rebooking SCENARIO`."""

import argparse
import math
import random
import statistics
import time
from contextlib import closing
from pathlib import Path

from benchmarks.live.response import GIVE_UP_SECONDS, disruption
from benchmarks.live.rig import own_broker
from benchmarks.tables import markdown_table, publish
from tailswap.formats.tables.scenario_reader import read_scenario
from tailswap.messages import topics
from tailswap.messages.passengers import PassengersRebooked, RebookingPrepared
from tailswap.messages.plans import PlanCrewed, PlanPublished
from tailswap.simulation.replay import SimulatedDay
from tailswap.simulation.replay_links import KafkaLink
from tailswap.streaming.kafka_client import Follower

OPERATION = "rebooking"
HEARD = topics.PLANS_CREWED, topics.PLANS_PUBLISHED, topics.PLANS_STATUS
PLANNED, READY, PUBLISHED, TOLD = STAGES = (
    "ready: a first legal plan",
    "ready: that plan's rebookings",
    "announced: the published plan",
    "announced: its rebookings",
)


def seconds_to_stages(day: SimulatedDay, answers: Follower, rng: random.Random) -> dict[str, float]:
    """Ground a tail, and time each stage. A rebooking that is told without being prepared is ready then."""
    sent, version, seconds = time.time(), math.inf, dict[str, float]()
    day.link.send([disruption(day, rng, closure=False)])
    while TOLD not in seconds:
        if time.time() - sent > GIVE_UP_SECONDS:
            raise SystemExit(f"no plan with its rebooking within {GIVE_UP_SECONDS} s")
        for message in answers.poll(0.05):
            answering, waited = (message.received_at or 0) > sent - 0.002, time.time() - sent
            match message:
                case PlanCrewed() if answering and message.part == message.parts:
                    seconds.setdefault(PLANNED, waited)
                case RebookingPrepared() if answering:
                    seconds.setdefault(READY, waited)
                case PlanPublished() if answering and message.part == message.parts:
                    seconds.setdefault(PUBLISHED, waited)
                    version = min(version, message.plan.version)
                case PassengersRebooked() if message.part == message.parts:
                    if message.rebooking.plan_version >= version:
                        seconds.setdefault(TOLD, waited)
                        seconds.setdefault(READY, waited)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", type=Path, help="a scenario with itineraries")
    parser.add_argument("--events", type=int, default=20, help="groundings to time")
    options = parser.parse_args()
    scenario, rng, waits = read_scenario(options.scenario), random.Random(0), []
    with (
        own_broker() as rig,
        rig.services() as stack,
        closing(KafkaLink(stack.kafka, OPERATION)) as link,
        Follower(stack.kafka, HEARD, OPERATION) as answers,
    ):
        day = SimulatedDay(scenario, link, OPERATION)
        day.start()
        for _ in range(options.events):
            waits.append(seconds_to_stages(day, answers, rng))
            day.advance(0)
    rows = []
    for stage in STAGES:
        times = sorted(seconds[stage] for seconds in waits)
        rows.append(
            (stage, f"{statistics.median(times):.2f}", f"{times[math.ceil(0.95 * len(times)) - 1]:.2f}")
        )
    header = f"From each of {len(waits)} groundings on `{options.scenario.name}` to", "median s", "p95 s"
    publish("rebooking", markdown_table(header, rows))


if __name__ == "__main__":
    main()
