"""The handler: decides when to solve, merges the triggers, and sends the plans on.

An event gets a quick solve, sent at once. The background search then goes on in rounds, which the next
event cuts short, until the gap is small or a round brings nothing. Plans are marked provisional until
one is good enough to be announced.
"""

import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

from aircraft_recovery.background import Background
from aircraft_recovery.effort import crew_seconds, quick_effort, round_effort
from aircraft_recovery.solving import Request, Solved, solve
from aircraft_recovery.triggers import Call, Triggers
from tailswap.aircraft.usual import usual_practice
from tailswap.messages import Message, topics
from tailswap.messages.alerts import AlertKind, DisruptionCleared, DisruptionRaised, RetimingNeeded
from tailswap.messages.changes import BookingEntry, OutageEntry, ProgressEntry, ScheduleChanged
from tailswap.messages.plan_parts import differences, in_parts, summary_of
from tailswap.messages.plans import AircraftPlanned, CrewFeedback, PlanSummary
from tailswap.model import DisruptionKind, Plan, Scenario
from tailswap.recovery.reasons import explain
from tailswap.recovery.steadiness import EVERYTHING, revised, within_reach
from tailswap.rules import check_aircraft
from tailswap.state import PlanSlot
from tailswap.state.situation import preferred
from tailswap.streaming import metrics
from tailswap.streaming.follower import Follower
from tailswap.streaming.service import Job, Store
from tailswap.streaming.service_settings import ServiceSettings

OVERRUN_SECONDS = 20
"""How long past its limit a solve may run before its worker is killed."""


class Step(Enum):
    """What there is to do, the most urgent first."""

    ANSWER_EVENTS = auto()
    ANSWER_CREWS = auto()
    AWAIT_CREWS = auto()
    SEARCH_ON = auto()
    REST = auto()


@dataclass(frozen=True, slots=True)
class _Running:
    step: Step
    version: int
    call: Call
    """For a solve that answers events."""
    answers: str | None
    follows: int
    cut_short: threading.Event = field(default_factory=threading.Event)


class AircraftRecovery(Follower):
    CHECKPOINTS_FROM, CHECKPOINTS_TO = topics.checkpoint_hop("aircraft_recovery")

    def __init__(self, operation: str, store: Store, settings: ServiceSettings) -> None:
        super().__init__(operation, store)
        self.settings, self.memory = settings, Triggers.load(store)
        self.feedback, self.background = PlanSlot(store, "feedback"), Background()
        self._running: _Running | None = None
        self._gap: float | None = None
        self._report: ScheduleChanged | None = None
        self._at_risk: DisruptionRaised | None = None
        self._moved_at = 0
        """The last version with news of a flight or a booking."""
        self._waiting_since = time.monotonic()
        if self.memory.searching and not settings.improve_seconds:
            self.memory.solved = 0  # The plan last sent was provisional, and no search will follow it.

    @property
    def step(self) -> Step:
        memory = self.memory
        searching = memory.searching and self.settings.improve_seconds > 0
        pressed = memory.pressed and (searching or memory.advice or memory.with_crews)
        due = {
            Step.ANSWER_EVENTS: memory.wanted > memory.solved and not pressed,
            Step.ANSWER_CREWS: memory.advice is not None,
            Step.AWAIT_CREWS: memory.with_crews is not None,
            Step.SEARCH_ON: searching,
            Step.REST: True,
        }
        return next(step for step in Step if due[step])

    def changed(self, change: ScheduleChanged) -> Sequence[Message]:
        if change.replan:
            eased = (EVERYTHING,) if change.eased is None else change.eased
            self.memory.good_news |= dict.fromkeys(eased, change.version)
            self._want(change.version, change)
        if change.snapshot is None and any(map(_is_trouble, change.entries)):
            self._report = self._report or change
        if self.schedule.bookings and any(
            isinstance(e, ProgressEntry | BookingEntry) for e in change.entries
        ):
            self._moved_at = change.version
        if any(isinstance(entry, PlanSummary) and entry.adopted for entry in change.entries):
            self.memory.searching = False
            self.memory.have_answered()
            self.background.rest()
            self._interrupt()
        return ()

    def receive(self, message: Message) -> Sequence[Message]:
        memory = self.memory
        match message:
            case DisruptionRaised() if message.alert.kind == AlertKind.CONNECTION_AT_RISK:
                self._at_risk = self._at_risk if message.routine else message
            case DisruptionRaised():
                memory.open_alerts.add(message.alert.id)
                if message.routine:
                    memory.want_routinely(message.schedule_version)
                else:
                    self._want(message.schedule_version, message)
            case DisruptionCleared():
                memory.open_alerts.discard(message.alert)
            case RetimingNeeded():
                self._want(message.schedule_version, message)
            case CrewFeedback() if message.aircraft_plan == memory.with_crews and self.feedback.add(message):
                memory.with_crews, memory.advice, memory.answers = None, message.advice, message.aircraft_plan
                if not (message.advice or memory.searching or self._running):
                    memory.have_answered()
        return ()

    def work(self) -> Sequence[Message]:
        """Roll the window with the clock, for as long as anything ahead differs from the schedule."""
        schedule, memory = self.schedule, self.memory
        self._get_ahead_of_detection()
        self._answer_connections()
        if (period := schedule.now // self.settings.roll_minutes) != memory.rolled:
            memory.rolled = period
            if memory.open_alerts or schedule.assignments.keys() - schedule.scenario().flown.keys():
                memory.want_routinely(schedule.version)
        return ()

    def idle(self) -> bool:
        due = self.step != Step.REST and self.schedule.ready
        return not (self._running or self.memory.with_crews or due)

    def save(self) -> None:
        self.memory.save(self.store)

    def next_job(self) -> Job | None:
        schedule, memory, step = self.schedule, self.memory, self.step
        if not schedule.ready or memory.wanted > schedule.version or step in (Step.AWAIT_CREWS, Step.REST):
            return None
        if step == Step.SEARCH_ON and (self.background.best is None or memory.wanted > memory.solved):
            self.background.resume(self.background.best or schedule.plan())
        call = Call(routine=memory.routine, cause=memory.cause, received_at=memory.received_at)
        answers = None if step == Step.ANSWER_EVENTS else memory.answers
        self._running = running = _Running(step, schedule.version, call, answers, schedule.plan_version)
        request = self._request(running)
        cut_short = running.cut_short if step == Step.SEARCH_ON else None
        if cut_short and memory.pressed:
            memory.have_solved(schedule.version)
        return Job(solve, request, request.seconds + OVERRUN_SECONDS, cut_short)

    def finish(self, job: Job, result: Any | None) -> Sequence[Message]:
        running, memory, request = self._running, self.memory, job.argument
        assert running is not None
        self._running = None
        memory.solves += 1
        if result:
            self.background.learnt = result.learnt
        if running.step == Step.SEARCH_ON:
            return self._searched_on(running, request, result)
        scenario = request.scenario
        plan = result.plan if result else explain(scenario, usual_practice(scenario, request.announced.plan))
        memory.advice = None
        if running.step == Step.ANSWER_EVENTS:
            memory.have_solved(running.version)
            if memory.unanswered is None:
                self._waiting_since = time.monotonic()
            memory.owe(running.call)
            self._wake(running, request, result)
            memory.pressed = memory.searching and self._has_waited()
        return self._send(running, request, plan, provisional=memory.searching)

    def gauges(self) -> Mapping[str, float]:
        return {} if self._gap is None else {metrics.SOLVE_GAP: self._gap}

    def _has_waited(self) -> bool:
        return time.monotonic() - self._waiting_since >= self.settings.wait_seconds

    def _request(self, running: _Running) -> Request:
        schedule, settings, background = self.schedule, self.settings, self.background
        assert schedule.operation is not None
        scenario = preferred(schedule.scenario(), schedule.operation.preferences)
        start = schedule.plan()
        announced = replace(
            schedule.announced(), reopened=within_reach(scenario, start, self.memory.good_news)
        )
        if crewed := self.feedback.whole if running.step == Step.ANSWER_CREWS else None:
            start = crewed.on(scenario)
        elif background.best and not scenario.crew:
            start = background.best
        elif background.best and running.step == Step.SEARCH_ON:
            start = replace(background.best, crew=start.crew)
        if running.step == Step.SEARCH_ON:
            announced = background.announced or announced
            effort = round_effort(scenario, settings, background.rounds)
        else:
            news = running.step == Step.ANSWER_EVENTS and not running.call.routine
            effort = quick_effort(scenario, settings, news)
        advice = self.memory.advice if running.step == Step.ANSWER_CREWS else None
        seed = self.memory.solves
        return Request(scenario, announced, start, advice, *effort, seed, settings, background.learnt)

    def _get_ahead_of_detection(self) -> None:
        """A report that makes the plan in force illegal will be raised, so its solve need not wait."""
        report, self._report, schedule = self._report, None, self.schedule
        if report and schedule.version > self.memory.solved:
            scenario, plan = schedule.scenario(), schedule.plan()
            if _lacks_a_member(scenario, plan) or not check_aircraft(scenario, plan).legal:
                self._want(schedule.version, report)

    def _answer_connections(self) -> None:
        """News that puts a connection at risk may call for a hold. A plan that does so has weighed it."""
        if (raised := self._at_risk) and raised.schedule_version <= self.schedule.version:
            self._at_risk = None
            if self.settings.hold_seconds:
                self._want(min(self._moved_at, raised.schedule_version), raised)

    def _want(self, version: int, cause: Message) -> None:
        memory, running = self.memory, self._running
        if version <= memory.solved:
            return
        if running and running.step == Step.ANSWER_EVENTS and version <= running.version:
            # A roll of the window may start the solve before the disruption on its version is heard of.
            if running.call.routine:
                call = Call(routine=False, cause=cause.id, received_at=cause.received_at)
                self._running = replace(running, call=call)
            return
        memory.want(version, cause, running.version if running else memory.solved)
        self._interrupt()

    def _interrupt(self) -> None:
        if self._running and not self.memory.pressed:
            self._running.cut_short.set()

    def _wake(self, running: _Running, request: Request, result: Solved | None) -> None:
        """A mere roll of the window wakes the search only if it has changed the plan."""
        memory, crewed = self.memory, bool(request.scenario.crew)
        moved = result and not crewed and revised(request.scenario, request.announced.plan, result.plan)
        if (
            result
            and self.settings.improve_seconds
            and (moved or memory.searching or not running.call.routine)
        ):
            # The aircraft's gap says nothing of what an event has done to the crews.
            solved = result._replace(plan=replace(result.plan, bound=None)) if crewed else result
            self.background.wake(solved, abs(result.plan.cost - memory.cost))
        else:
            self.background.rest()
        memory.searching = self.background.best is not None

    def _searched_on(self, running: _Running, request: Request, result: Solved | None) -> Sequence[Message]:
        """What an interrupted round has found is not sent: the next solve starts from it."""
        memory, background, cut_short = self.memory, self.background, running.cut_short.is_set()
        best = None
        if result and not request.scenario.crew:
            best = background.take(result, cut_short, request.announced.plan)
            self._gap = result.plan.gap if result.plan.gap is not None else self._gap
        elif not cut_short and background.best:
            # Crews are judged in crew resolution, so there is one round. After a failure there is no more.
            best = result.plan if result else background.best
            background.rest()
        memory.searching &= background.best is not None
        if best is None:
            return ()
        owed = memory.unanswered is not None
        provisional = owed and memory.searching and not (background.good or self._has_waited())
        if (provisional or not owed) and result and background.total >= background.sent_total:
            return ()
        background.sent_total = background.total
        if not provisional:
            background.announce(request.announced.after(request.scenario, best))
        return self._send(running, request, best, provisional)

    def _send(self, running: _Running, request: Request, plan: Plan, provisional: bool) -> Sequence[Message]:
        memory, crewed = self.memory, bool(request.scenario.crew)
        self._gap = self._gap if plan.gap is None else plan.gap
        call = memory.unanswered or Call(cause=running.call.cause)
        fields = {"routine": call.routine, "provisional": provisional, "follows": running.follows}
        summary = summary_of(plan, running.version, **fields)
        memory.with_crews, memory.cost = summary.id if crewed else None, plan.cost
        if not (provisional or crewed):
            memory.have_answered()
        self.feedback.clear()
        longer = running.step == Step.SEARCH_ON
        return in_parts(
            AircraftPlanned,
            summary,
            differences(request.scenario, plan, crews=False),
            **self.envelope(call.cause, call.received_at),
            answers=running.answers,
            seconds=crew_seconds(request.scenario, self.settings, self.background.harm) if longer else None,
        )


def _lacks_a_member(scenario: Scenario, plan: Plan) -> bool:
    return any(
        report.covers(leg.departure)
        for seat in plan.crew
        if seat.crew in scenario.targets
        and seat.flight not in scenario.flown
        and (leg := plan.legs.get(seat.flight))
        for report in scenario.reported(DisruptionKind.CREW_OUT, seat.crew)
    )


def _is_trouble(entry: object) -> bool:
    """Movements come by the thousand, and are left to detection."""
    return isinstance(entry, OutageEntry) or (isinstance(entry, ProgressEntry) and entry.leg is None)
