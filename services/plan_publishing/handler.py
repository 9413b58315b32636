"""The handler: nothing is published or proposed unless it is legal on the newest state."""

from collections.abc import Mapping, Sequence
from typing import Any

from plan_publishing.amendments import Amendments
from plan_publishing.approval import Approval
from plan_publishing.judging import Validator, in_words
from plan_publishing.publisher import Publisher
from plan_publishing.record import Record
from plan_publishing.urgency import cannot_wait
from tailswap.messages import Message, topics
from tailswap.messages.changes import CheckEntry, LockEntry, ScheduleChanged
from tailswap.messages.checkpoints import Checkpoint, Settled
from tailswap.messages.decisions import AdoptPlan, ApprovePlan, Decision, RejectPlan, SolveAgain
from tailswap.messages.fields import clipped
from tailswap.messages.plan_parts import WholePlan
from tailswap.messages.plans import PlanClosed, PlanCrewed
from tailswap.recovery.holds import with_standing_holds
from tailswap.rules import Fault
from tailswap.rules.judge import unkept_checks
from tailswap.state import PlanSlot
from tailswap.streaming import metrics
from tailswap.streaming.durable import Backlog, Recent
from tailswap.streaming.follower import Follower
from tailswap.streaming.service import Store
from tailswap.streaming.service_settings import ServiceSettings

REFUSALS_BEFORE_MENDING = 2
"""After so many overtaken plans in a row, a mended one goes out whatever it cancels."""
MOST_REFUSALS = 5
"""After so many, no further solve is asked for: the next event or roll of the window brings one."""
MOST_LAPS = 20
FIGURES = (
    metrics.PLAN_COST,
    metrics.CANCELLED_FLIGHTS,
    metrics.DELAY_MINUTES,
    metrics.SWAPPED_FLIGHTS,
    metrics.CHANGED_FLIGHTS,
)


class PlanPublishing(Follower):
    CHECKPOINTS_FROM, CHECKPOINTS_TO = topics.checkpoint_hop("plan_publishing")

    def __init__(self, operation: str, store: Store, settings: ServiceSettings) -> None:
        super().__init__(operation, store)
        self.memory, self.seen = Record.load(store), Recent(store, "seen")
        self.inbox, self.decisions = PlanSlot(store, "inbox"), Backlog(store, "decision")
        self.publisher = Publisher(self.schedule, self.memory, store)
        self.approval = Approval(self.publisher, store)
        self.amendments = Amendments(self.schedule, self.memory)
        self.settings, self._held = settings, ("", 0)

    def handle(self, message: Message) -> Sequence[Message]:
        if isinstance(message, ScheduleChanged) and message.version > self.schedule.version:
            return [*self.amendments.note(message), *super().handle(message)]
        return super().handle(message)

    def closing(self, change: ScheduleChanged) -> Sequence[Message]:
        answers = [
            each.answer("the operation is closed") for each in self.decisions if isinstance(each, Decision)
        ]
        return [*self.publisher.close("superseded", "the operation is closed", change.follow_up()), *answers]

    def changed(self, change: ScheduleChanged) -> Sequence[Message]:
        if change.snapshot is None and any(
            isinstance(entry, LockEntry | CheckEntry) for entry in change.entries
        ):
            self.memory.locked_at = change.version
        waiting = self.publisher.proposals.newest
        return waiting.parts if waiting and change.snapshot == "first" else ()

    def receive(self, message: Message) -> Sequence[Message]:
        if isinstance(message, SolveAgain):
            self.publisher.rejected.clear()
        elif isinstance(message, PlanCrewed) and self.seen.is_new(message):
            self.inbox.add(message)
        elif isinstance(message, ApprovePlan | RejectPlan | AdoptPlan) and self.seen.is_new(message):
            if self.schedule.operation is None:
                return [message.answer(f"operation '{self.operation}' is not open")]
            self.decisions.add(message)
        return ()

    def work(self) -> Sequence[Message]:
        outputs: list[Message] = []
        if self.memory.retimed and self._is_up_to_date():
            cause = self.amendments.cause
            outputs += self.amendments.tell(
                self.envelope(cause.id, cause.received_at) if cause else self.envelope()
            )
        for decision in self.decisions:
            if self._is_up_to_date():
                assert isinstance(decision, Decision)
                self.decisions.remove(decision)
                outputs += self.approval.decide(decision, self.envelope(decision.id, decision.received_at))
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
            metrics.PLANS_WAITING: float(self.publisher.proposals.newest is not None),
        }

    def _is_up_to_date(self) -> bool:
        """A plan is told as its differences from the one before, which must be back in the state."""
        return self.schedule.plan_version >= self.memory.version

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
            waiting = self.publisher.proposals.newest
            needless = waiting and validator.cost_in_force <= validator.cost_if_legal(
                waiting.on(validator.scenario)
            )
            return (
                self.publisher.close("superseded", "the plan in force needs no change", envelope)
                if needless
                else []
            )
        fields = {"id": whole.summary.id, "routine": whole.summary.routine}
        assert self.schedule.operation is not None
        if self.schedule.operation.publishing == "automatic":
            closed = self.publisher.close("superseded", "publishing is now automatic", envelope)
            return closed + self.publisher.publish(validator, plan, envelope, **fields)
        return self.publisher.propose(validator, plan, envelope, **fields)

    def _refuse(self, whole: WholePlan, faults: list[Fault], envelope: dict[str, Any]) -> list[Message]:
        """A never-cancel lock or a check that two solves in a row could not keep must not stop publishing."""
        memory = self.memory
        memory.refusals += 1
        cancelled = {each.flight for each in whole.assignments if each.leg is None}
        tried = memory.refusals > 1 and whole.summary.schedule_version >= memory.locked_at
        released = sorted(
            {f.subject for f in faults if tried and f.rule == "lock" and f.subject in cancelled}
        )
        scenario = self.schedule.scenario()
        checks = [(c.tail, c.start) for c in unkept_checks(scenario, whole.on(scenario))] if tried else []
        if memory.refusals > MOST_REFUSALS and not (released or checks):
            return []
        reason = in_words(faults) + (
            "; no plan was found that keeps the lock, so it is lifted" if released else ""
        )
        reason += "; no plan was found that keeps the check, so it is no longer mandatory" * bool(checks)
        memory.refused_at = self.schedule.version
        fields = {"reason": clipped(reason), "released": tuple(released), "released_checks": tuple(checks)}
        return [PlanClosed(**envelope, plan=whole.summary.id, outcome="overtaken", **fields)]
