"""The handler: admit, fold, and hand on each batch as one version."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import Field

from schedule_state import admission, bookings, checks, crew_records, decisions, plausibility
from schedule_state.corrections import is_repeat
from schedule_state.folding import Folder
from schedule_state.ledger import Ledger
from schedule_state.news import News
from schedule_state.removal import was_removed
from schedule_state.retirement import retire
from schedule_state.spelling import MAY_INTRODUCE_NAMES, Spelling
from schedule_state.undoing import UndoLog
from schedule_state.waiting_room import CLOCK, WaitingRoom
from tailswap.messages import Message, UnusableMessageError, encode, events, topics
from tailswap.messages.checkpoints import Checkpoint
from tailswap.messages.dead_letter import dead_letter
from tailswap.messages.held import EventsHeld
from tailswap.messages.passengers import PassengersRebooked
from tailswap.messages.plan_parts import WholePlan, scheduled_leg
from tailswap.messages.plans import PlanClosed, PlanPublished
from tailswap.state import PlanSlot
from tailswap.streaming import metrics
from tailswap.streaming.durable import Backlog, Memory, Recent
from tailswap.streaming.service import Job, Store
from tailswap.streaming.service_settings import ServiceSettings

NAME = "schedule_state"
CLOSED_BY = "closed_by"
SNAPSHOT_MINUTES = 360
RETIRE_EVERY_MINUTES = 60
LONGEST_LOAD_MINUTES = 30
"""A load that is never declared done must not stop the planning for good."""
REGISTRATIONS = events.FlightScheduled, events.AircraftRegistered, events.CrewRegistered


class _Memory(Memory):
    loading_since: int | None = None
    snapshot_at: int | None = None
    retired_at: int = 0
    last_event: float | None = None
    leap: tuple[str, int] | None = Field(None, exclude_if=lambda leap: leap is None)
    """The id and the time of the latest event, if that was held for being hours ahead."""


class ScheduleState:
    def __init__(self, operation: str, store: Store, settings: ServiceSettings) -> None:
        self.operation, self.store, self.settings = operation, store, settings
        self._open()

    def _open(self) -> None:
        store = self.store
        self.undo_log = UndoLog(store)
        self.ledger, self.news, self.memory = Ledger(store), News(store), _Memory.load(store)
        self.state = self.ledger.state
        self.folder = Folder(self.ledger, self.news, self.settings)
        self.spelling = Spelling(self.state)
        self.early, self.decided = WaitingRoom(store), Recent(store, "decided")
        self.publication, self.checkpoints = PlanSlot(store, "published"), Backlog(store, "checkpoint")
        self._cause: Message | None = None
        self._snapshot_wanted = False

    def handle(self, message: Message) -> Sequence[Message]:
        match message:
            case events.SnapshotRequested():
                self._snapshot_wanted = True
            case events.ClockTicked(wall=True) if not self._follows_wall_clock():
                pass
            case events.OperationClosed() if message.id == self.store.get(CLOSED_BY):
                pass
            case events.OperationClosed() if self.state.operation:
                return self._close(message)
            case events.Event():
                return self._event(message)
            case Checkpoint():
                self.checkpoints.add(message)
                if message.stage == topics.OPS_EVENTS:
                    return self._bear_out(message)
            case PlanPublished() if 0 < self.state.closed_at >= message.plan.schedule_version:
                pass
            case PassengersRebooked():
                bookings.put_in_force(message, self.ledger)
            case PlanClosed() if self.state.operation is None:
                pass
            case PlanPublished() if message.plan.version > self.state.plan_version:
                if whole := self.publication.add(message):
                    self._put_in_force(whole)
            case PlanClosed(outcome="overtaken") if self.decided.is_new(message):
                for flight in message.released:
                    decisions.release(self.ledger, flight)
                for tail, start in message.released_checks:
                    checks.release(self.ledger, tail, start)
                self.ledger.replan = message.reason or "a plan was overtaken"
                self._cause = self._cause or message
            case _ if isinstance(message, decisions.MINE) and self.decided.is_new(message):
                self._cause = self._cause or message
                return [message.answer(decisions.carry_out(message, self.ledger, self.undo_log))]
        return ()

    def settle(self) -> Sequence[Message]:
        outputs: list[Message] = []
        if self.state.operation is not None:
            if self.ledger.now != self.state.now:
                outputs += self._time_has_passed()
            outputs += self._commit()
            outputs += self._held()
            self.memory.save(self.store)
        elif self._snapshot_wanted and self.state.closed:
            outputs += self._close(None)
        self._cause, self._snapshot_wanted = None, False
        return outputs + self._pass_checkpoints()

    def next_job(self) -> Job | None:
        return None

    def finish(self, job: Job, result: Any | None) -> Sequence[Message]:
        return ()

    def gauges(self) -> Mapping[str, float]:
        heard = {} if self.memory.last_event is None else {metrics.LAST_EVENT: self.memory.last_event}
        return {
            metrics.SCHEDULE_VERSION: self.state.version,
            metrics.FLIGHTS: len(self.state.flights),
            metrics.WALL_CLOCK: float(self._follows_wall_clock()),
            **heard,
        }

    def _follows_wall_clock(self) -> bool:
        return self.state.operation is not None and self.state.operation.rules.clock == "wall"

    def _event(self, event: events.Event) -> list[Message]:
        awaited, loading = admission.awaited(event, self.state), self.memory.loading_since is not None
        # A load states its own names: two that differ only in their spelling are two things.
        if (awaited or type(event) in MAY_INTRODUCE_NAMES) and not (
            loading and isinstance(event, (*REGISTRATIONS, events.AirportConfigured))
        ):
            event = self.spelling.respelt(event)
            awaited = admission.awaited(event, self.state)
        admission.check(event, self.state, self.ledger.now, self.settings)
        if event.received_at and not (isinstance(event, events.ClockTicked) and event.wall):
            self.memory.last_event = max(event.received_at, self.memory.last_event or 0)
        if awaited and is_repeat(event, self.news):
            return []
        if awaited:
            self.early.add(awaited, event, min(max(self.ledger.now, event.minute), self._horizon()))
            return []
        if event.minute > self._horizon() and plausibility.leaps(event, self.state, self.ledger.now):
            return self._leap(event)
        return self._fold(event, loading)

    def _horizon(self) -> int:
        return self.ledger.now + plausibility.LONGEST_STEP_MINUTES

    def _leap(self, event: events.Event) -> list[Message]:
        """Hold an event that is hours ahead, unless the one just before it was too."""
        before = self.ledger.now
        refusals = self._bear_out(event)
        if self.ledger.now > before:
            return refusals + self._again([event])
        self.early.add(CLOCK, event, before)
        self.memory.leap = event.id, event.minute
        return refusals

    def _bear_out(self, witness: Message) -> list[Message]:
        leap = self.memory.leap
        if leap is None or leap[0] == witness.id or witness.minute <= self._horizon():
            return []
        self.memory.leap, self.ledger.now = None, min(leap[1], witness.minute)
        return self._again(self.early.due(self.ledger.now))

    def _again(self, held: Sequence[Message]) -> list[Message]:
        refusals = []
        for event in held:
            assert isinstance(event, events.Event)
            try:
                refusals += self._event(event)
            except UnusableMessageError as error:
                refusals.append(self._dead_letter(event, str(error)))
        return refusals

    def _fold(self, event: events.Event, loading: bool) -> list[Message]:
        now, registered, outputs = max(self.ledger.now, event.minute), None, []
        if self.ledger.withdrawn and isinstance(event, REGISTRATIONS):
            outputs = list(self._commit())  # Or a removal would pass for a mere change.
        if isinstance(event, events.ScheduleLoading):
            if self.news.last_write_wins("operation", "loading", event, keep=False):
                self.memory.loading_since = None if event.done else now
        else:
            registered = self.folder.fold(event, loading=loading)
        self.ledger.now = now
        if self.memory.leap:
            self.memory.leap = None
        if self._cause is None or isinstance(self._cause, events.ClockTicked):
            self._cause = event
        if not registered:
            return outputs
        self.spelling.learn(registered)
        return outputs + self._again(self.early.release(registered))

    def _close(self, event: events.OperationClosed | None) -> list[Message]:
        """With no event, say so again for a reader that has missed it."""
        outputs = [self._dead_letter(held, "the operation was closed") for held in self.early.empty()]
        outputs += self._held()
        waiting, closed_by = list(self.checkpoints), event.id if event else self.store[CLOSED_BY]
        now = max(self.ledger.now, self.state.now)
        outputs.append(self.ledger.close({"operation": self.operation, "time": now, "cause": closed_by}))
        self.store[CLOSED_BY] = closed_by
        self._open()
        for checkpoint in waiting:
            self.checkpoints.add(checkpoint)
        return outputs

    def _put_in_force(self, whole: WholePlan) -> None:
        """The state holds only what differs from the schedule."""
        horizon = self.ledger.now - self.settings.retire_minutes
        for assignment in whole.assignments:
            leg, entry = assignment.leg, self.state.flights.get(assignment.flight)
            if entry:
                rostered = self.ledger.rostered(assignment.flight)
                differs = (leg, assignment.crew) != (scheduled_leg(entry.flight), rostered)
            else:
                removed = was_removed(assignment.flight, self.state, self.news)
                differs = leg is not None and leg.arrival >= horizon and not removed
            if differs:
                self.ledger.put(assignment)
            else:
                self.ledger.remove(assignment.key)
        self.ledger.put(whole.summary)
        crew_records.record_calls(self.ledger)
        self.publication.clear()
        self._cause = self._cause or whole.last

    def _time_has_passed(self) -> list[Message]:
        refusals = self._again(self.early.due(self.ledger.now))
        now, memory = self.ledger.now, self.memory
        checks.fix_begun(self.ledger)
        if memory.loading_since is not None and now >= memory.loading_since + LONGEST_LOAD_MINUTES:
            memory.loading_since = None
        if now >= memory.retired_at + RETIRE_EVERY_MINUTES:
            memory.retired_at = now
            retire(self.ledger, self.news, now - self.settings.retire_minutes)
            self.spelling = Spelling(self.state)
        return refusals + [self._dead_letter(event, reason) for event, reason in self.early.expire(now)]

    def _held(self) -> list[Message]:
        early = self.early
        if not (early.changed or (self._snapshot_wanted and early.size)):
            return []
        early.changed = False
        envelope: dict[str, Any] = {"operation": self.operation, "time": self.ledger.now}
        return [EventsHeld(**envelope, count=early.size, latest=early.latest())]

    def _commit(self) -> Sequence[Message]:
        now, memory = self.ledger.now, self.memory
        envelope = (self._cause.follow_up() if self._cause else {"operation": self.operation}) | {"time": now}
        loading = memory.loading_since is not None
        changes = self.ledger.commit(envelope, loading=loading)
        memory.snapshot_at = memory.snapshot_at or now
        if self._snapshot_wanted or now >= memory.snapshot_at + SNAPSHOT_MINUTES:
            memory.snapshot_at = now
            changes += self.ledger.snapshot(envelope, loading=loading)
        return changes

    def _pass_checkpoints(self) -> list[Message]:
        passed: list[Message] = []
        for checkpoint in self.checkpoints:
            assert isinstance(checkpoint, Checkpoint)
            # One that goes round again follows a plan, which comes on another topic.
            first_lap = checkpoint.stage == topics.OPS_EVENTS
            past = checkpoint.schedule_version < self.state.closed_at
            if first_lap or past or checkpoint.plan_version <= self.state.plan_version:
                self.checkpoints.remove(checkpoint)
                versions = {"schedule_version": self.state.version, "plan_version": self.state.plan_version}
                passed.append(checkpoint.passed_to(topics.SCHEDULE_CHANGES, **versions))
        return passed

    def _dead_letter(self, event: Message, reason: str) -> Message:
        return dead_letter(
            encode(event),
            reason,
            service=NAME,
            source=event.topic,
            operation=self.operation,
            time=self.ledger.now,
            cause=event.id,
        )
