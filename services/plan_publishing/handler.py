"""The handler: nothing is published or proposed unless it is legal on the newest state."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from pydantic import Field

from plan_publishing.announcement import Announcement, retimings, withdrawals
from plan_publishing.judging import Validator, in_words
from plan_publishing.proposals import Proposals
from plan_publishing.urgency import cannot_wait
from tailswap.messages import Message, topics
from tailswap.messages.changes import FlightEntry, LockEntry, ScheduleChanged
from tailswap.messages.checkpoints import Checkpoint, Settled
from tailswap.messages.decisions import AdoptPlan, ApprovePlan, Decision, RejectPlan, SolveAgain
from tailswap.messages.fields import clipped
from tailswap.messages.plan_parts import WholePlan, differences, in_parts, scheduled_leg, summary_of
from tailswap.messages.plans import Assignment, PlanClosed, PlanCrewed, PlanProposed
from tailswap.model import CrewLeg, Leg, Plan
from tailswap.recovery.changes import changes
from tailswap.recovery.holds import holds_in, with_standing_holds
from tailswap.rules import Fault
from tailswap.state import PlanSlot
from tailswap.state.mending import mended_proposal
from tailswap.streaming import metrics
from tailswap.streaming.durable import Backlog, Memory, Recent
from tailswap.streaming.follower import Follower
from tailswap.streaming.service import Store
from tailswap.streaming.service_settings import ServiceSettings

REFUSALS_BEFORE_MENDING = 2
"""After so many overtaken plans in a row, a mended one goes out whatever it cancels."""
MOST_REFUSALS = 5
"""After so many, no further solve is asked for: the next event or roll of the window brings one."""
MOST_LAPS = 20
FATES_KEPT = 20
WITHDRAWALS_KEPT = 2000
FIGURES = (
    metrics.PLAN_COST,
    metrics.CANCELLED_FLIGHTS,
    metrics.DELAY_MINUTES,
    metrics.SWAPPED_FLIGHTS,
    metrics.CHANGED_FLIGHTS,
)

Outcome = Literal["published", "rejected", "superseded", "overtaken"]


class _Memory(Memory):
    version: int = 0
    saving: float = 0
    refusals: int = 0
    refused_at: int = -1
    """The schedule version on which a new solve was last asked for."""
    locked_at: int = 0
    fates: dict[str, str] = Field(default_factory=dict)
    figures: dict[str, float] = Field(default_factory=dict)
    retimed: dict[str, FlightEntry | None] = Field(
        default_factory=dict, exclude_if=lambda retimed: not retimed
    )
    """Flights that the airline has changed, as crews and stations still know them."""
    withdrawn: list[str] = Field(default_factory=list, exclude_if=lambda keys: not keys)
    """The latest that it has removed. Stations know these as cancelled, and must hear of their return."""


class PlanPublishing(Follower):
    CHECKPOINTS_FROM, CHECKPOINTS_TO = topics.checkpoint_hop("plan_publishing")

    def __init__(self, operation: str, store: Store, settings: ServiceSettings) -> None:
        super().__init__(operation, store)
        self.memory, self.seen, self.decisions = (
            _Memory.load(store),
            Recent(store, "seen"),
            Backlog(store, "decision"),
        )
        self.inbox, self.proposals = PlanSlot(store, "inbox"), Proposals(store)
        self.adopted = PlanSlot(store, "adopted")
        self.rejected = PlanSlot(store, "rejected")
        """The plan last rejected, which is not proposed again."""
        self._retimed_by: Message | None = None
        self.settings, self._held = settings, ("", 0)

    def handle(self, message: Message) -> Sequence[Message]:
        if isinstance(message, ScheduleChanged) and message.version > self.schedule.version:
            for entry in message.entries:
                if isinstance(entry, FlightEntry):
                    known = self.schedule.flights.get(entry.flight.id)
                    moved = known and scheduled_leg(known.flight) != scheduled_leg(entry.flight)
                    if moved or (not known and entry.key in self.memory.withdrawn):
                        self.memory.retimed.setdefault(entry.flight.id, known)
                        self._retimed_by = message
            if message.withdrawn and not self.schedule.lost:
                self.memory.withdrawn = [*self.memory.withdrawn, *message.withdrawn][-WITHDRAWALS_KEPT:]
                return [*withdrawals(self.schedule, message), *super().handle(message)]
        return super().handle(message)

    def closing(self, change: ScheduleChanged) -> Sequence[Message]:
        answers = [
            each.answer("the operation is closed") for each in self.decisions if isinstance(each, Decision)
        ]
        return [*self._close("superseded", "the operation is closed", change.follow_up()), *answers]

    def changed(self, change: ScheduleChanged) -> Sequence[Message]:
        if change.snapshot is None and any(isinstance(entry, LockEntry) for entry in change.entries):
            self.memory.locked_at = change.version
        waiting = self.proposals.newest
        return waiting.parts if waiting and change.snapshot == "first" else ()

    def receive(self, message: Message) -> Sequence[Message]:
        if isinstance(message, SolveAgain):
            self.rejected.clear()
        elif isinstance(message, PlanCrewed) and self.seen.is_new(message):
            self.inbox.add(message)
        elif isinstance(message, ApprovePlan | RejectPlan | AdoptPlan) and self.seen.is_new(message):
            if self.schedule.operation is None:
                return [message.answer(f"operation '{self.operation}' is not open")]
            self.decisions.add(message)
        return ()

    def work(self) -> Sequence[Message]:
        outputs = self._tell_retimings() if self.memory.retimed and self._is_up_to_date() else []
        for decision in self.decisions:
            if self._is_up_to_date():
                assert isinstance(decision, Decision)
                self.decisions.remove(decision)
                outputs += self._decide(decision)
        whole = self.inbox.whole
        if whole and self._is_up_to_date() and whole.summary.schedule_version <= self.schedule.version:
            if self._holds(whole):
                return outputs
            self.inbox.clear()
            outputs += self._consider(whole)
        return outputs

    def idle(self) -> bool:
        whole = self.inbox.whole
        due = whole and self._held != (whole.summary.id, self.schedule.now)
        return not self.schedule.ready or not (due or self.decisions or self.memory.retimed)

    def pass_on(self, checkpoint: Checkpoint) -> Message:
        memory = self.memory
        moved = checkpoint.plan_version < memory.version or checkpoint.schedule_version <= memory.refused_at
        if moved and checkpoint.lap < MOST_LAPS:
            return checkpoint.passed_to(
                topics.PLANS_STATUS, plan_version=memory.version, lap=checkpoint.lap + 1
            )
        versions = {"schedule_version": checkpoint.schedule_version, "plan_version": checkpoint.plan_version}
        return Settled(**self.envelope(checkpoint.id, checkpoint.received_at), **versions)

    def save(self) -> None:
        self.memory.save(self.store)

    def gauges(self) -> Mapping[str, float]:
        return {name: self.memory.figures.get(name, 0) for name in FIGURES} | {
            metrics.PLAN_VERSION: self.memory.version,
            metrics.PLAN_SAVING: self.memory.saving,
            metrics.PLANS_WAITING: float(self.proposals.newest is not None),
        }

    def _is_up_to_date(self) -> bool:
        """A plan is told as its differences from the one before, which must be back in the state."""
        return self.schedule.plan_version >= self.memory.version

    def _tell_retimings(self) -> list[Message]:
        cause, schedule = self._retimed_by, self.schedule
        told = {
            name: entry.flight if entry else None
            for name, entry in self.memory.retimed.items()
            if name in schedule.flights
        }
        self.memory.retimed, self._retimed_by = {}, None
        return retimings(
            schedule, told, self.envelope(cause.id, cause.received_at) if cause else self.envelope()
        )

    def _holds(self, whole: WholePlan) -> bool:
        """A provisional plan stays in the inbox, and is looked at again as the clock moves."""
        schedule, looked_at = self.schedule, (whole.summary.id, self.schedule.now)
        if whole.summary.provisional and self._held != looked_at:
            scenario, minutes = schedule.scenario(), self.settings.freeze_minutes
            current = whole.summary.follows == self.memory.version and not whole.summary.routine
            if not (current and cannot_wait(scenario, schedule.plan(), whole.on(scenario), minutes)):
                self._held = looked_at
        return self._held == looked_at

    def _consider(self, whole: WholePlan) -> list[Message]:
        validator = Validator(self.schedule, self.settings.change_price)
        memory, published, follows = self.memory, self.schedule.published, whole.summary.follows
        envelope = self.envelope(whole.last.id, whole.last.received_at)
        solved = whole.on(validator.scenario)
        outdated = follows not in (None, memory.version)
        if outdated and (back := validator.in_force.cancelled & solved.legs.keys()):
            late = [Fault("announced", name, "was cancelled meanwhile") for name in sorted(back)]
            return self._refuse(whole, late, envelope)
        plan, faults = validator.judge(solved)
        if faults:
            plan, still = validator.judge(validator.mended(solved))
            if still or (plan.cancelled - solved.cancelled and memory.refusals < REFUSALS_BEFORE_MENDING):
                return self._refuse(whole, faults, envelope)
        memory.refusals = 0
        chosen = published is not None and published.adopted and whole.summary.routine
        plan, weighed = with_standing_holds(plan, validator.in_force), whole.summary.weighed
        worthwhile = validator.is_worth_announcing(plan, whole.summary.routine or outdated, weighed)
        if not worthwhile or (chosen and validator.cost_in_force < float("inf")):
            waiting = self.proposals.newest
            needless = waiting and validator.cost_in_force <= validator.cost_if_legal(
                waiting.on(validator.scenario)
            )
            return (
                self._close("superseded", "the plan in force needs no change", envelope) if needless else []
            )
        fields = {"id": whole.summary.id, "routine": whole.summary.routine}
        assert self.schedule.operation is not None
        if self.schedule.operation.publishing == "automatic":
            closed = self._close("superseded", "publishing is now automatic", envelope)
            return closed + self._publish(validator, plan, envelope, **fields)
        return self._propose(validator, plan, envelope, **fields)

    def _refuse(self, whole: WholePlan, faults: list[Fault], envelope: dict[str, Any]) -> list[Message]:
        """A never-cancel lock that two solves in a row could not keep must not stop all publishing."""
        memory = self.memory
        memory.refusals += 1
        cancelled = {each.flight for each in whole.assignments if each.leg is None}
        tried = memory.refusals > 1 and whole.summary.schedule_version >= memory.locked_at
        released = sorted(
            {f.subject for f in faults if tried and f.rule == "lock" and f.subject in cancelled}
        )
        if memory.refusals > MOST_REFUSALS and not released:
            return []
        reason = in_words(faults) + (
            "; no plan was found that keeps the lock, so it is lifted" if released else ""
        )
        memory.refused_at = self.schedule.version
        fields = {"reason": clipped(reason), "released": tuple(released)}
        return [PlanClosed(**envelope, plan=whole.summary.id, outcome="overtaken", **fields)]

    def _propose(
        self, validator: Validator, plan: Plan, envelope: dict[str, Any], **fields: Any
    ) -> list[Message]:
        listed, waiting = differences(validator.scenario, plan), self.proposals.newest
        earlier = waiting and waiting.on(validator.scenario)
        if earlier and holds_in(earlier) == holds_in(plan) and validator.cost_if_legal(earlier) <= plan.cost:
            return []
        reason = "events have brought a newer plan"
        rejected = self.rejected.whole
        if rejected and _answers(listed) == _answers(
            differences(validator.scenario, rejected.on(validator.scenario))
        ):
            return self._close("superseded", reason, envelope)
        plan = validator.at_true_prices(plan)
        saving = self.memory.saving + validator.saving(plan)
        summary = summary_of(
            plan, self.schedule.version, saving=saving, changes=len(validator.changed(plan)), **fields
        )
        parts = in_parts(PlanProposed, summary, listed, **envelope)
        return [*self._close("superseded", reason, envelope, self.proposals.add(WholePlan(parts))), *parts]

    def _publish(
        self, validator: Validator, plan: Plan, envelope: dict[str, Any], **fields: Any
    ) -> list[Message]:
        announcement, memory = Announcement(self.schedule, plan), self.memory
        if not announcement.changes_anything_ahead:
            return []
        plan, changed = validator.at_true_prices(plan), changes(validator.scenario, plan)
        memory.version, memory.saving = memory.version + 1, round(memory.saving + validator.saving(plan), 2)
        memory.figures = {
            metrics.PLAN_COST: plan.cost,
            metrics.CANCELLED_FLIGHTS: len(plan.cancelled),
            metrics.DELAY_MINUTES: sum(change.delay for change in changed),
            metrics.SWAPPED_FLIGHTS: sum(change.swapped for change in changed),
            metrics.CHANGED_FLIGHTS: (count := len(validator.changed(plan))),
        }
        summary = summary_of(
            plan, self.schedule.version, version=memory.version, saving=memory.saving, changes=count, **fields
        )
        return announcement.messages(summary, envelope)

    def _decide(self, decision: Decision) -> list[Message]:
        envelope = self.envelope(decision.id, decision.received_at)
        if isinstance(decision, AdoptPlan):
            whole = self.adopted.add(decision)
            return self._adopt(decision, whole, envelope) if whole else []
        assert isinstance(decision, ApprovePlan | RejectPlan)
        if (chosen := self.proposals.get(decision.plan)) is None:
            fate = self.memory.fates.get(decision.plan, "is not waiting for a decision")
            return [decision.answer(f"this plan {fate}")]
        if isinstance(decision, ApprovePlan):
            return self._approve(decision, chosen, envelope)
        for part in chosen.parts:
            self.rejected.add(part)
        closed = self._close_chosen(decision.plan, "rejected", f"by {decision.controller}", envelope)
        return [*closed, decision.answer()]

    def _approve(self, decision: ApprovePlan, chosen: WholePlan, envelope: dict[str, Any]) -> list[Message]:
        validator, newest = Validator(self.schedule), self.proposals.newest
        scenario, is_newest = validator.scenario, self.proposals.ids[-1] == decision.plan
        plan, faults = validator.judge(chosen.on(scenario))
        reason = f"approved by {decision.controller}"
        if faults:
            mended = mended_proposal(
                scenario, plan, newest.on(scenario) if newest and not is_newest else None
            )
            if mended is None:
                self.memory.refused_at = self.schedule.version
                refusal = decision.answer(f"events have overtaken this plan: {in_words(faults)}")
                return [*self._close_chosen(decision.plan, "overtaken", in_words(faults), envelope), refusal]
            plan, reason = validator.judge(mended)[0], f"{reason}, and mended: {in_words(faults)}"
        published = self._publish(validator, plan, envelope, id=decision.plan, controller=decision.controller)
        closed, other = (
            self._close("published", reason, envelope, [decision.plan]),
            "another plan was approved",
        )
        if not is_newest:
            # What the newest had to offer is searched for again, from what has now been announced.
            self.memory.refused_at = self.schedule.version
            closed += self._close("overtaken", other, envelope, self.proposals.ids[-1:])
        return [*published, *closed, *self._close("superseded", other, envelope), decision.answer()]

    def _adopt(self, decision: AdoptPlan, whole: WholePlan, envelope: dict[str, Any]) -> list[Message]:
        self.adopted.clear()
        validator = Validator(self.schedule)
        plan, faults = validator.judge(whole.on(validator.scenario))
        if faults:
            return [decision.answer(f"this plan is not legal on the newest state: {in_words(faults)}")]
        fields = {"id": whole.summary.id, "controller": decision.controller, "adopted": True}
        closed = self._close("superseded", f"{decision.controller} chose another plan", envelope)
        return [*self._publish(validator, plan, envelope, **fields), *closed, decision.answer()]

    def _close_chosen(
        self, plan: str, outcome: Outcome, reason: str, envelope: dict[str, Any]
    ) -> list[Message]:
        """Earlier proposals wait only beside the newest."""
        closed = self._close(outcome, reason, envelope, [plan])
        if self.proposals.newest is None:
            closed += self._close("superseded", f"a newer plan was {outcome}", envelope)
        return closed

    def _close(
        self, outcome: Outcome, reason: str, envelope: dict[str, Any], plans: list[str] | None = None
    ) -> list[Message]:
        """Close these proposals, or all."""
        plans = self.proposals.ids if plans is None else plans
        for plan in plans:
            self.proposals.remove(plan)
        fates = self.memory.fates | dict.fromkeys(plans, clipped(f"was {outcome}: {reason}", 300))
        self.memory.fates = dict(list(fates.items())[-FATES_KEPT:])
        return [PlanClosed(**envelope, plan=plan, outcome=outcome, reason=clipped(reason)) for plan in plans]


def _answers(listed: Sequence[Assignment]) -> list[tuple[str, Leg | None, tuple[CrewLeg, ...]]]:
    """The same plan may come with other reasons."""
    return [(each.flight, each.leg, each.crew) for each in listed]
