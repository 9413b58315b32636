"""Running a search from a terminal: progress is shown, and Ctrl-C asks for the best so far."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Annotated, TypeVar

import typer
from rich.console import Console
from rich.text import Text

from tailswap.model import InputError

Result = TypeVar("Result")
Workers = Annotated[
    int | None,
    typer.Option(
        min=1, envvar="TAILSWAP_SOLVER_THREADS", help="Threads to use; by default, one for each usable core."
    ),
]
STARTING = "Starting; the first run after installing compiles the solver, which takes a few minutes"


def attended(work: Callable[[], Result], stop: threading.Event, status: Callable[[], str]) -> Result:
    """Return what `work` returns. Ctrl-C sets `stop`; a second one ends the process at once.

    Python handles signals in the main thread only, so the work, which may be in compiled code, goes
    to another.
    """

    def interrupted(number: int, frame: object) -> None:
        if stop.is_set():
            console.show_cursor()
            os._exit(130)
        stop.set()

    console = Console(stderr=True, quiet=not sys.stderr.isatty())
    before = signal.signal(signal.SIGINT, interrupted)
    try:
        with ThreadPoolExecutor(1) as pool, console.status("", refresh_per_second=4) as spinner:
            result = pool.submit(work)
            while not result.done():
                spinner.update(
                    Text("Stopping; Ctrl-C again quits with nothing" if stop.is_set() else status())
                )
                wait([result], timeout=0.25)
    finally:
        signal.signal(signal.SIGINT, before)
    return result.result()


def check_writable(option: str, path: Path, *suffixes: str) -> None:
    """Refuse a file that could not be written, before any time is spent on what goes in it."""
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{option} {path}: the name must end in {' or '.join(suffixes)}")
    if path.is_dir():
        raise InputError(f"{option} {path}: that is a folder; name a file")
    if not path.parent.is_dir():
        raise InputError(f"{option} {path}: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{option} {path}: no permission to write it")
