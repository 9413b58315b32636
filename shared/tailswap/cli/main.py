"""The `tailswap` command. Each subcommand is the function `command` of its own module."""

import atexit
import gc
import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from tailswap.cli.help_page import PlainCommand, PlainGroup
from tailswap.model import InputError
from tailswap.streaming.runner.garbage import collect_seldom

COMMANDS = (
    "demo",
    "compile",
    "example",
    "solve",
    "check",
    "tradeoff",
    "import",
    "up",
    "run",
    "replay",
    "feed",
    "aidx",
    "remove",
    "move-check",
    "outage",
    "close",
    "dead-letters",
    "topics",
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"tailswap {version('tailswap')}")
        raise typer.Exit


def overview(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Real-time disruption recovery for airlines."""


def build_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        cls=PlainGroup,
        context_settings={"help_option_names": ["-h", "--help"]},
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    app.callback()(overview)
    for name in names:
        module = import_module(f"tailswap.cli.{name.replace('-', '_')}_command")
        app.command(name, cls=PlainCommand)(module.command)
    return app


def main() -> None:
    # A name from the user's tables may have letters that the terminal lacks.
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")
    # Only the command asked for is imported, so that `solve` never waits for Kafka's libraries.
    asked = tuple(name for name in sys.argv[1:2] if name in COMMANDS)
    app = build_app(asked or COMMANDS)
    collect_seldom()
    # Or Python would walk a large scenario several times on its way out.
    atexit.register(gc.freeze)
    try:
        app(prog_name="tailswap")
    except InputError as error:
        for problem in error.problems:
            print(f"error: {problem}", file=sys.stderr)
        sys.exit(2)
