"""The handler: whenever the plan in force or a booking has changed, rebook, and send the differences.

An event's plan is rebooked as soon as it is crewed, so that its journeys are at hand if it is published.
The journeys in force are in the schedule state, so each rebooking waits until the one before is back there.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from pydantic import Field

from passenger_recovery.narrowing import narrowed
from passenger_recovery.patience import Patience
from passenger_recovery.rebooking import Rebooked, Request, solve
from tailswap.messages import Message
from tailswap.messages.changes import ScheduleChanged
from tailswap.messages.checkpoints import Settled
from tailswap.messages.codec import batches
from tailswap.messages.passengers import (
    PassengersRebooked,
    PassengersUpdated,
    RebookingPrepared,
    RebookingSummary,
    Travel,
)
from tailswap.messages.plan_parts import WholePlan
from tailswap.messages.plans import PlanCrewed, PlanSummary
from tailswap.model import Plan
from tailswap.state import PlanSlot
from tailswap.streaming import metrics
from tailswap.streaming.durable import Memory
from tailswap.streaming.follower import Follower
from tailswap.streaming.service import Job, Store
from tailswap.streaming.service_settings import ServiceSettings

OVERRUN_SECONDS = 30
"""How long past its limit a rebooking may run before its worker is killed."""
FIGURES = (
    metrics.MISSED_CONNECTIONS,
    metrics.REBOOKED_PASSENGERS,
    metrics.UNCARRIED_PASSENGERS,
    metrics.PASSENGER_COST,
)


class _Memory(Memory):
    version: int = 0
    figures: dict[str, float] = Field(default_factory=dict)


class _Question(NamedTuple):
    """What a rebooking is solved on."""

    request: Request
    basis: str
    plan_version: int
    schedule_version: int
    crewed: WholePlan | None
    """The plan, unless it is the one in force."""


class PassengerRecovery(Follower):
    CHECKPOINTS_FROM = CHECKPOINTS_TO = ""

    def __init__(self, operation: str, store: Store, settings: ServiceSettings) -> None:
        super().__init__(operation, store)
        self.settings, self.memory = settings, _Memory.load(store)
        self.patience, self.inbox = Patience(self.schedule), PlanSlot()
        self._cause: ScheduleChanged | None = None
        self._running: _Question | None = None
        self._prepared: tuple[_Question, Rebooked] | None = None

    def changed(self, change: ScheduleChanged) -> Sequence[Message]:
        """A new plan outranks any other change as the cause of a rebooking."""
        plan = next((each for each in change.entries if isinstance(each, PlanSummary)), None)
        if plan and change.snapshot is None:
            self._cause = change
            self.patience.published(plan)
        self._cause = self._cause or change
        return ()

    def receive(self, message: Message) -> Sequence[Message]:
        if isinstance(message, PlanCrewed) and self.schedule.bookings:
            self.patience.crewed(message.plan)
            # Few routine plans are published and none is urgent, so they must not keep the worker busy.
            if not message.plan.routine:
                self.inbox.add(message)
        elif isinstance(message, Settled):
            self.patience.settled(message)
        return ()

    def work(self) -> Sequence[Message]:
        if not self._is_up_to_date() or (self._running and not self._running.crewed):
            return ()
        if self.schedule.is_rebooked():
            self._cause = None
            self.patience.rebooked()
            return ()
        asking = self.patience.review(self.envelope) if self.settings.hold_seconds else []
        prepared = self._prepared
        if not self.patience.waiting and prepared and self._answers(*prepared, self.schedule.basis()):
            return self._tell(*prepared)
        return asking

    def save(self) -> None:
        self.memory.save(self.store)

    def next_job(self) -> Job | None:
        schedule, crewed = self.schedule, self.inbox.whole
        if not (schedule.bookings and self._is_up_to_date()):
            return None
        if not (schedule.is_rebooked() or self.patience.waiting):
            return self._job(schedule.plan(), schedule.basis(), None)
        if crewed is None or crewed.summary.schedule_version > schedule.version:
            return None
        self.inbox.clear()
        if schedule.published and schedule.published.id == crewed.summary.id:
            return None
        plan = crewed.on(schedule.scenario())
        basis = schedule.booked().basis(plan)
        if basis == schedule.basis() or (self._prepared and self._answers(*self._prepared, basis)):
            return None
        return self._job(plan, basis, crewed)

    def finish(self, job: Job, result: Any | None) -> Sequence[Message]:
        question, schedule = self._running, self.schedule
        assert question is not None
        self._running = None
        if crewed := question.crewed:
            if result is None:
                return ()
            self._prepared = question, result
            envelope = self.envelope(crewed.last.id, crewed.last.received_at)
            fields = {"plan": crewed.summary.id, "cost": result.cost, "changes": len(result.changes)}
            return [RebookingPrepared(**envelope, **fields)]
        found: Rebooked = result or solve(replace(question.request, seconds=0))
        stale = not schedule.ready or schedule.plan_version != question.plan_version
        if stale or any(self._is_overtaken(question.request, travel) for travel in found.changes):
            return ()
        return self._tell(question, found)

    def gauges(self) -> Mapping[str, float]:
        bookings = self.schedule.bookings
        figures = self.memory.figures if bookings else {}
        return {metrics.BOOKINGS: len(bookings)} | {name: figures.get(name, 0) for name in FIGURES}

    def _is_up_to_date(self) -> bool:
        """Tell whether the state is whole, and has the last rebooking that was told."""
        return self.schedule.ready and self._version_in_force() >= self.memory.version

    def _version_in_force(self) -> int:
        return self.schedule.rebooking.version if self.schedule.rebooking else 0

    def _job(self, plan: Plan, basis: str, crewed: WholePlan | None) -> Job:
        schedule, seconds = self.schedule, self.settings.rebook_seconds
        request = Request(*narrowed(schedule, plan), plan, seconds, self.settings.rebooking_change_price)
        self._running = _Question(request, basis, schedule.plan_version, schedule.version, crewed)
        return Job(solve, request, seconds + OVERRUN_SECONDS)

    def _answers(self, question: _Question, found: Rebooked, basis: str) -> bool:
        """Tell whether a prepared rebooking is what a solve on this basis would start from and find."""
        then, schedule = question.request.passengers, self.schedule
        same = question.basis == basis and then.flights.now == schedule.now and then.travel == schedule.travel
        return same and not any(self._is_overtaken(question.request, travel) for travel in found.changes)

    def _is_overtaken(self, request: Request, travel: Travel) -> bool:
        """Tell whether a booking has changed since the solve began, or one of its flights has left."""
        schedule, then, name = self.schedule, request.passengers, travel.itinerary
        entry, before = schedule.bookings.get(name), then.travel.get(name)
        booked = then.itineraries[name]
        if not entry or (entry.itinerary.flights, entry.itinerary.passengers) != (
            booked.flights,
            booked.passengers,
        ):
            return True
        old = [group.flights for group in before.groups] if before else [booked.flights]
        flights = {step for steps in (*old, *(group.flights for group in travel.groups)) for step in steps}
        left = schedule.scenario().flown
        return any(flight in left and flight not in then.flights.flown for flight in flights)

    def _tell(self, question: _Question, found: Rebooked) -> list[Message]:
        cause, self._cause, plan_version = self._cause, None, self.schedule.plan_version
        self.patience.rebooked()
        self.memory.version = version = max(self.memory.version, self._version_in_force()) + 1
        counted = found.figures.missed_connections, found.figures.rebooked, found.figures.not_carried
        self.memory.figures = dict(zip(FIGURES, (*counted, found.cost), strict=True))
        envelope = self.envelope(cause.id, cause.received_at) if cause else self.envelope()
        summary = RebookingSummary(
            version=version,
            plan_version=plan_version,
            schedule_version=question.schedule_version,
            basis=question.basis,
            cost=found.cost,
            bound=found.bound,
        )
        messages: list[Message] = []
        split = list(batches(found.changes))
        for part, bookings in enumerate(split, 1):
            fields = {**envelope, "part": part, "parts": len(split), "bookings": bookings}
            if bookings:
                messages.append(PassengersUpdated(**fields, plan_version=plan_version, version=version))
            messages.append(PassengersRebooked(**fields, rebooking=summary))
        return messages
