"""`tailswap up`: the whole system on this machine."""

import os
import secrets
import signal
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tailswap.model import InputError

if TYPE_CHECKING:
    from tailswap.streaming.local.child import Child
    from tailswap.streaming.local.stack import Stack

STOP_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]
RESTART_SECONDS = 5
"""A process that keeps failing is started no more often than this."""


def command(
    kafka: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Use this cluster, and start no broker.")
    ] = None,
    data: Annotated[Path, typer.Option(help="Where data and logs are kept between runs.")] = Path(
        ".tailswap"
    ),
    broker_port: Annotated[int, typer.Option(min=1, max=65535, help="The local broker's port.")] = 9092,
    board: Annotated[bool, typer.Option(help="Start the operations board.")] = True,
    prometheus: Annotated[bool, typer.Option(help="Start Prometheus, if it is installed.")] = True,
) -> None:
    """Start Kafka, the six services, the board and Prometheus, and keep them running until Ctrl-C."""
    from tailswap.streaming.local.broker import jar_folder, local_broker
    from tailswap.streaming.local.child import LOOPBACK
    from tailswap.streaming.local.stack import Stack
    from tailswap.streaming.settings import SERVICE_PORTS, kafka_settings

    servers = kafka or os.environ.get("TAILSWAP_KAFKA_SERVERS")
    stack = Stack(data, kafka_settings(servers or f"{LOOPBACK}:{broker_port}"))
    for number in STOP_SIGNALS:
        signal.signal(number, _interrupt)
    with suppress(KeyboardInterrupt), ExitStack() as running:
        _make_folder(data)
        brokers = []
        if not servers:
            typer.echo("Starting Kafka." if jar_folder().is_dir() else "Fetching Kafka with Maven, once.")
            brokers.append(broker := local_broker(data, broker_port))
            running.callback(broker.stop)
            broker.start()
            broker.wait_until_ready()
        for service in SERVICE_PORTS:
            stack.add_service(service)
        fragment = _add_board(stack) if board else ""
        if prometheus and not stack.add_prometheus():
            typer.echo("Prometheus is not installed, so nothing collects the metrics.")
        typer.echo("Starting the services. The first time, the solver takes a few minutes to compile.")
        running.callback(stack.stop)
        stack.start()
        _show_addresses(stack, fragment, data)
        _keep_running([*brokers, *stack.children.values()])
    typer.echo("Stopped.")


def _interrupt(number: int, frame: object) -> None:
    """Only the first signal interrupts, so that a second Ctrl-C cannot cut the clearing up short."""
    for each in STOP_SIGNALS:
        signal.signal(each, signal.SIG_IGN)
    raise KeyboardInterrupt


def _make_folder(data: Path) -> None:
    try:
        (data / "logs").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {data} ({error.strerror}): choose another --data") from None


def _add_board(stack: "Stack") -> str:
    """Return what to add to the board's address: a token, unless the user has named controllers."""
    port = os.environ.get("TAILSWAP_BOARD_PORT", "")
    token = "" if os.environ.get("TAILSWAP_BOARD_CONTROLLERS") else secrets.token_urlsafe(16)
    if port and not port.isdecimal():
        raise InputError("TAILSWAP_BOARD_PORT: give a port number")
    stack.add_board({"TAILSWAP_BOARD_CONTROLLERS": f"controller:{token}"} if token else {}, int(port or 0))
    return f"/#token={token}" if token else "/"


def _show_addresses(stack: "Stack", fragment: str, data: Path) -> None:
    endings = {"ops_board": fragment, "prometheus": "/"}
    lines = {
        "kafka": stack.kafka.servers,
        **{name: stack.url(name) + endings.get(name, "/metrics") for name in stack.children},
        "logs": data / "logs",
    }
    for name, address in lines.items():
        typer.echo(f"  {name:22}{address}")
    typer.echo(
        f"Ready. Play a day with `tailswap replay SCENARIO --kafka {stack.kafka.servers}`. Ctrl-C stops all."
    )


def _keep_running(children: Sequence["Child"]) -> None:
    restarted: dict[str, float] = {}
    while True:
        for child in children:
            if not child.running and time.monotonic() >= restarted.get(child.name, 0) + RESTART_SECONDS:
                typer.echo(f"{child.name} stopped, and is being started again. See {child.log}", err=True)
                restarted[child.name] = time.monotonic()
                child.start()
        time.sleep(0.5)
