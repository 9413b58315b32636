"""The board's whole state, fed by a bus: Kafka, or the demo's embedded runner."""

import asyncio
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol

import structlog
from fastapi import HTTPException

from ops_board import studies
from ops_board.operation import Comparison, Operation, Picture
from ops_board.settings import BoardSettings
from tailswap.aircraft.knowledge import Knowledge
from tailswap.messages import Message, topics
from tailswap.messages.changes import ScheduleChanged
from tailswap.messages.checkpoints import Checkpoint, Settled
from tailswap.messages.decisions import Decision
from tailswap.model import InputError
from tailswap.recovery.solver import compile_all
from tailswap.recovery.steadiness import Announced
from tailswap.streaming import metrics
from tailswap.streaming.runner.monitor import Monitor
from tailswap.streaming.runner.solvers import Solvers
from tailswap.streaming.service import Job
from tailswap.streaming.settings import BOARD

MOST_STUDIES = 4
OVERRUN_SECONDS = 30
"""How long past its time a study may run before its process is killed."""
QUEUE_SECONDS = 300
"""How long a study waits for the worker, whose very first start compiles the solver."""

log = structlog.get_logger(__name__)


class Bus(Protocol):
    """The board's way to the services. Whoever makes one also feeds all that it reads to `Board.fold`."""

    def send(self, messages: Sequence[Message]) -> None:
        """Return once the messages are safely on their way, or raise ConnectionError."""

    def trouble(self) -> str | None:
        """Say why what has been read may not be current."""


class Board:
    def __init__(self, bus: Bus, settings: BoardSettings) -> None:
        self.bus, self.settings = bus, settings
        self.operations: dict[str, Operation] = {}
        self.monitor = Monitor(BOARD, bus.trouble)
        self.solvers = Solvers(compile_all, limit=1)
        self.ailing: dict[tuple[str, str], str] = {}
        """What is wrong with each watched service that is not healthy."""
        self.viewers = 0
        self._opening = threading.Lock()
        self.closing = False
        self._studies = 0
        self._knowledge: dict[str, Knowledge] = {}
        self.seeking: dict[str, asyncio.Task[None]] = {}
        """The operations for whose proposal the board is looking for alternatives."""
        self._compared: dict[str, str] = {}

    def fold(self, message: Message, at: float) -> None:
        """Take in one message, sent at a time on the wall clock."""
        if message.topic not in topics.BOARD_READS or isinstance(message, Checkpoint | Settled):
            return
        self.monitor.sample(metrics.MESSAGES_IN, message.topic).inc()
        if message.operation not in self.operations:
            # Replaced, never changed, so that other threads can go through it.
            with self._opening:
                self.operations = {message.operation: Operation(message.operation), **self.operations}
        self.operations[message.operation].fold(message, at)
        if isinstance(message, ScheduleChanged) and message.closed:
            self._knowledge.pop(message.operation, None)

    def known(self) -> list[Operation]:
        """The operations that have a state: an event for a misspelt one does not make it exist."""
        return [each for _, each in sorted(self.operations.items()) if each.is_open]

    def warnings(self) -> list[str]:
        return [text for text in (self.bus.trouble(), *self.ailing.values()) if text]

    def operation_warnings(self, operation: Operation) -> list[str]:
        schedule, found = operation.schedule, []
        if schedule.lost:
            found.append("Some changes to the schedule were missed. Waiting for a fresh copy of it.")
        elif schedule.more:
            found.append("A schedule is being loaded. The chart follows when it is whole.")
        silence = time.time() - (operation.fed_at or time.time())
        if silence > self.settings.stale_seconds:
            length = f"{silence / 60:,.0f} min" if silence >= 120 else f"{silence:.0f} s"
            found.append(
                f"The feed is stale: no event for {length}. The chart may not show what is happening."
            )
        if no_movements := operation.silence:
            found.append(no_movements)
        if unused := operation.unused_banner:
            found.append(unused)
        return found + operation.broken_locks

    async def send(self, *messages: Message) -> None:
        try:
            await asyncio.to_thread(self.bus.send, messages)
        except ConnectionError as error:
            raise HTTPException(503, f"This may not have been sent: {error}") from None
        for message in messages:
            self.monitor.sample(metrics.MESSAGES_OUT, message.topic).inc()

    async def decide(self, *decisions: Decision, answered: Sequence[Decision] = ()) -> None:
        """Send decisions and wait until each, or each of `answered`, has been carried out."""
        await self.send(*decisions)
        answers = self.operations[decisions[0].operation].history.answers
        deadline = time.monotonic() + self.settings.answer_seconds
        for decision in answered or decisions:
            while (answer := answers.get(decision.id)) is None:
                if time.monotonic() > deadline:
                    raise HTTPException(
                        504, "The decision was sent, but no service has answered yet. Watch the history."
                    )
                await asyncio.sleep(0.02)
            log.info("decision", type=decision.type, controller=decision.controller, accepted=answer.accepted)
            if not answer.accepted:
                raise HTTPException(409, f"Refused: {answer.reason}")

    async def study(self, function: Callable[[studies.Study], Any], picture: Picture) -> Any:
        """Have the worker process answer a question, starting from the picture's plan."""
        if self._studies >= MOST_STUDIES:
            raise HTTPException(429, "Other what-ifs are still being worked out. Try again in a moment.")
        self.solvers.grow_to(1)
        self._studies += 1
        try:
            seconds, knowledge = (
                self.settings.solve_seconds,
                self._knowledge.get(picture.operation, Knowledge()),
            )
            study = studies.Study(
                picture.scenario,
                Announced(picture.in_force, picture.told),
                picture.current,
                seconds,
                knowledge,
                picture.passengers,
            )
            job = Job(
                partial(studies.run, function),
                study,
                (8 if study.passengers else 4) * study.seconds + OVERRUN_SECONDS,
            )
            outcome = await asyncio.wait_for(self.solvers.submit(job), QUEUE_SECONDS + job.seconds)
        except TimeoutError:
            raise HTTPException(503, "The board's solver has not started: see its log.") from None
        finally:
            self._studies -= 1
        if outcome.failure:
            log.error("study failed", failure=outcome.failure)
            raise HTTPException(503, "The board's solver failed: see its log.")
        assert outcome.result is not None
        answer, self._knowledge[picture.operation] = outcome.result
        if isinstance(answer, InputError):
            raise HTTPException(409, str(answer))
        return answer

    async def compare(self, picture: Picture) -> Comparison:
        """Find the alternatives to the current plan, and put them on the board."""
        self._compared[picture.operation] = picture.current_id
        search = partial(studies.compare, start_id=picture.current_id, version=picture.version)
        comparison = await self.study(search, picture)
        self.operations[picture.operation].compare(comparison)
        return comparison

    def offer_alternatives(self, operation: Operation) -> None:
        """Start looking for a new proposal's alternatives, unless an older one's are still being sought."""
        name, proposal = operation.name, operation.awaiting
        if proposal is None or self._compared.get(name) == proposal or name in self.seeking:
            return
        if self.bus.trouble():
            return  # The proposal may be long gone.

        async def look() -> None:
            try:
                if picture := await asyncio.to_thread(operation.picture):
                    await self.compare(picture)
            except HTTPException as refusal:
                log.warning("no alternatives", operation=name, reason=refusal.detail)
            finally:
                del self.seeking[name]

        self.seeking[name] = asyncio.create_task(look())
