"""What holding for connections saves on a replayed day: `python -m benchmarks.holds REPORTS SCENARIO...`."""

import argparse
import os
from dataclasses import replace
from pathlib import Path

from benchmarks.replay import Listener
from benchmarks.tables import markdown_table, publish
from tailswap.formats.tables.scenario_reader import read_scenario
from tailswap.messages import Message
from tailswap.messages.passengers import PassengersUpdated
from tailswap.messages.plans import PlanPublished
from tailswap.model import Minute, Scenario
from tailswap.recovery.holds import minutes_held
from tailswap.recovery.passenger_figures import passenger_figures
from tailswap.rules import check
from tailswap.simulation.replay import SimulatedDay
from tailswap.simulation.replay_links import EmbeddedLink

HEADER = (
    "case",
    "holding",
    "cost as flown",
    "missed connections",
    "not carried",
    "flights held",
    "holds taken back",
    "announcements (most for a flight)",
    "journeys told",
)


class HoldListener(Listener):
    """A hold is taken back if its flight is later told to leave earlier."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.held: dict[str, Minute] = {}
        self.taken_back = self.journeys = 0

    def hear(self, message: Message) -> None:
        super().hear(message)
        self.journeys += len(message.bookings) if isinstance(message, PassengersUpdated) else 0
        for each in message.assignments if isinstance(message, PlanPublished) else ():
            if each.leg and each.leg.departure < self.held.get(each.flight, 0):
                self.taken_back += 1
                self.held[each.flight] = 0
            if each.leg and minutes_held(each.reason):
                self.held[each.flight] = each.leg.departure


def row(name: str, scenario: Scenario, holding: bool) -> list[object]:
    os.environ["TAILSWAP_HOLD_SECONDS"] = "" if holding else "0"
    link, listener = EmbeddedLink(), HoldListener(scenario)
    link.runner.warm_up()
    link.runner.tap(listener.hear)
    day = SimulatedDay(scenario, link)
    verdict = check(scenario, plan := day.play())
    if not verdict.legal or day.improvised:
        raise SystemExit(f"{name}: what was published could not be flown: {verdict.faults[:3]}")
    figures, told = passenger_figures(scenario, plan), listener.announcements
    return [
        name,
        "on" if holding else "off",
        f"{verdict.cost:,.0f}",
        figures.missed_connections,
        figures.not_carried,
        len(listener.held),
        listener.taken_back,
        f"{told.total():,} ({max(told.values(), default=0)})",
        listener.journeys,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reports", type=Path, help="a scenario of the same flights, whose reports are played")
    parser.add_argument("scenarios", type=Path, nargs="+", help="scenarios with itineraries")
    options = parser.parse_args()
    reports = read_scenario(options.reports).disruptions
    table = [
        row(folder.name, replace(read_scenario(folder), disruptions=reports), holding)
        for folder in options.scenarios
        for holding in (False, True)
    ]
    publish("holds", markdown_table(HEADER, table))


if __name__ == "__main__":
    main()
