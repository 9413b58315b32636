"""The handler: crews the latest aircraft plan on the newest state. Older ones that still wait are dropped."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from crew_resolution.crewing import Request
from crew_resolution.holding import crew_and_hold, holding_for, is_to_be_held, without_search
from tailswap.messages import Message, topics
from tailswap.messages.plan_parts import WholePlan, differences, in_parts, summary_of
from tailswap.messages.plans import AircraftPlanned, CrewFeedback, PlanCrewed, Weighed
from tailswap.state import PlanSlot
from tailswap.state.situation import preferred
from tailswap.streaming import metrics
from tailswap.streaming.durable import Memory, Recent
from tailswap.streaming.follower import Follower
from tailswap.streaming.service import Job, Store
from tailswap.streaming.service_settings import ServiceSettings

OVERRUN_SECONDS = 30
"""How long past its limit a solve may run before its worker is killed."""
LONGER_SHARE = 0.85
"""Of a round of the background search. The aircraft have had the rest."""
FEEDBACK_SHARE = 0.5
"""Of the round that it answers. With only a quick solve's time, it could not improve on a long one."""


class _Memory(Memory):
    conflicts: int = 0
    uncrewed: int = 0
    longer: float = 0
    """The seconds of the last round, if it was more than a quick solve."""


class CrewResolution(Follower):
    CHECKPOINTS_FROM, CHECKPOINTS_TO = topics.checkpoint_hop("crew_resolution")

    def __init__(self, operation: str, store: Store, settings: ServiceSettings) -> None:
        super().__init__(operation, store)
        self.settings, self.memory, self.seen = settings, _Memory.load(store), Recent(store, "seen")
        self.inbox, self.last_round = PlanSlot(store, "inbox"), PlanSlot(store, "round")
        self._running: tuple[WholePlan, int, int] | None = None
        self._outdated = threading.Event()

    def receive(self, message: Message) -> Sequence[Message]:
        if isinstance(message, AircraftPlanned) and self.seen.is_new(message):
            self.inbox.add(message)
            self._outdated.set()
        return ()

    def work(self) -> Sequence[Message]:
        """An operation without crews needs no worker, unless flights may be held for passengers."""
        if (waiting := self._due()) is None or self._running or self._needs_worker(waiting):
            return ()
        self.inbox.clear()
        envelope = self.envelope(waiting.last.id, waiting.last.received_at)
        # Recovery may have planned for crews that have since been retired, and would wait for an answer.
        done = CrewFeedback(**envelope, plan=waiting.summary, aircraft_plan=waiting.summary.id)
        return [*in_parts(PlanCrewed, waiting.summary, waiting.assignments, **envelope), done]

    def idle(self) -> bool:
        return self._running is None and (self.inbox.whole is None or not self.schedule.ready)

    def save(self) -> None:
        self.memory.save(self.store)

    def next_job(self) -> Job | None:
        schedule = self.schedule
        if (waiting := self._due()) is None or not self._needs_worker(waiting):
            return None
        assert schedule.operation is not None and isinstance(waiting.last, AircraftPlanned)
        scenario = preferred(schedule.scenario(), schedule.operation.preferences)
        advice = best = None
        before = self.last_round.whole
        if (
            before
            and isinstance(before.last, CrewFeedback)
            and before.last.aircraft_plan == waiting.last.answers
        ):
            advice, best = before.last.advice, before.on(scenario)
        longer = FEEDBACK_SHARE * self.memory.longer if advice else LONGER_SHARE * (waiting.last.seconds or 0)
        self.memory.longer, seconds = longer, max(longer, self.settings.solve_seconds)
        request = Request(
            scenario,
            replace(waiting.on(scenario), crew=()),
            schedule.announced(),
            advice,
            best,
            seconds,
            self.settings,
            waiting.summary.provisional,
            holding_for(schedule, waiting) if is_to_be_held(schedule, waiting, self.settings) else None,
        )
        self._running = waiting, schedule.version, schedule.plan_version
        self._outdated = threading.Event()
        limit = seconds + self.settings.hold_seconds + OVERRUN_SECONDS
        return Job(crew_and_hold, request, limit, self._outdated if longer and schedule.crew else None)

    def finish(self, job: Job, result: Any | None) -> Sequence[Message]:
        assert self._running is not None
        (waiting, version, in_force), self._running = self._running, None
        crewed = result or without_search(job.argument)
        self.memory.conflicts, self.memory.uncrewed = crewed.conflicts, crewed.uncrewed
        if (latest := self.inbox.whole) and latest.summary.id == waiting.summary.id:
            self.inbox.clear()
        envelope = self.envelope(waiting.last.id, waiting.last.received_at)
        given, request = waiting.summary, job.argument
        cut_short = job.cut_short is not None and job.cut_short.is_set()
        # No longer search follows a roll of the window, so it may cancel nothing.
        rolled = given.routine and not job.cut_short and bool(request.scenario.crew)
        hasty = rolled and crewed.plan.cancelled - request.in_force.cancelled
        provisional = (
            given.provisional or crewed.advice or cut_short or (hasty and self.settings.improve_seconds)
        )
        fields = {"routine": given.routine, "follows": given.follows, "provisional": bool(provisional)}
        weighed = None if crewed.weighed is None else Weighed(against=in_force, saving=crewed.weighed)
        summary = summary_of(crewed.plan, version, weighed=weighed, **fields)
        listed = differences(job.argument.scenario, crewed.plan)
        feedback = in_parts(
            CrewFeedback, summary, listed, **envelope, aircraft_plan=waiting.summary.id, advice=crewed.advice
        )
        for part in feedback:
            self.last_round.add(part)
        return [*in_parts(PlanCrewed, summary, listed, **envelope), *feedback]

    def gauges(self) -> Mapping[str, float]:
        return {metrics.CREW_CONFLICTS: self.memory.conflicts, metrics.UNCREWED_FLIGHTS: self.memory.uncrewed}

    def _needs_worker(self, waiting: WholePlan) -> bool:
        return bool(self.schedule.crew) or is_to_be_held(self.schedule, waiting, self.settings)

    def _due(self) -> WholePlan | None:
        waiting = self.inbox.whole
        known = waiting and self.schedule.ready and waiting.summary.schedule_version <= self.schedule.version
        return waiting if known else None
