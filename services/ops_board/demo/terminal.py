"""The demo from its first line to its summary."""

import os
from contextlib import suppress

from rich.console import Console

from ops_board.api.controls import Controls
from ops_board.demo.narration import Narration
from ops_board.demo.session import OPERATION, Session
from ops_board.server import with_own_token
from ops_board.settings import BoardSettings
from tailswap.model import Scenario
from tailswap.model.clock import to_datetime
from tailswap.recovery.solver import usual_plan
from tailswap.report.summary import totals
from tailswap.streaming.local.child import free_port
from tailswap.streaming.logs import configure_logs
from tailswap.streaming.settings import BOARD, BOARD_PORT, from_environment

DEFAULTS = {
    "TAILSWAP_PUBLISHING": "approval",
    "TAILSWAP_IMPROVE_SECONDS": "0",
    "TAILSWAP_LOG_LEVEL": "warning",
    "TAILSWAP_LOG_FORMAT": "text",
}
"""Solves hold up the demo's clock, so each plan gets its first search only."""


def play(scenario: Scenario, *, speed: int, finish: bool, port: int | None) -> None:
    for name, value in DEFAULTS.items():
        os.environ.setdefault(name, value)
    if port is None and not os.environ.get("TAILSWAP_BOARD_PORT"):
        port = free_port(BOARD_PORT)
    settings, fragment = with_own_token(from_environment(BoardSettings, port=port))
    configure_logs(BOARD)
    console = Console(highlight=False, markup=False, soft_wrap=True)
    session, narration = Session(scenario, settings, Controls(speed)), Narration(console)
    console.print(
        f"An invented airline with {len(scenario.aircraft)} aircraft, {len(scenario.flights)} flights "
        f"and {len(scenario.crew)} crew teams is about to have a bad day."
    )
    with suppress(KeyboardInterrupt), session.serving():
        with console.status("Preparing the solver. The first time, it takes a few minutes to compile."):
            session.runner.warm_up()
        session.start()
        session.runner.tap(narration.hear)
        address = f"The board is at {session.server.url}{fragment}"
        console.print(address, style="bold")
        advice = "Open it to pause, ground an aircraft or close an airport. Ctrl-C ends the demo."
        console.print("" if finish else advice + "\n")
        with console.status(address) as status:
            while not session.controls.finished:
                session.turn()
                narration.catch_up()
                status.update(f"{_doing(session)} {address}")
        _sum_up(console, session, narration)
        if not finish:
            console.print(f"\n{address} until Ctrl-C.")
        while not finish:
            session.turn()


def _doing(session: Session) -> str:
    controls = session.controls
    state = "paused" if controls.paused else "a proposal waits" if controls.held else f"x{controls.speed}"
    return f"{to_datetime(session.day.now):%H:%M}Z, {state}."


def _sum_up(console: Console, session: Session, narration: Narration) -> None:
    scenario, counts = session.scenario, narration.counts
    plans = session.board.operations[OPERATION].schedule.plan_version
    console.print("\nThe day as flown", style="bold")
    console.print(
        f"{counts['disruption_raised']} disruptions, {plans} plans published, "
        f"{counts['crew_updated']} crew updates, {counts['gates_updated']} gate updates.\n"
    )
    console.print(totals(scenario, session.day.flown(), usual_plan(scenario)))
