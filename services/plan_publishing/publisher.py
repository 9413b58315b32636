"""Sending a judged plan out, as published or as a proposal, and closing proposals."""

from collections.abc import Sequence
from typing import Any, Literal

from plan_publishing.announcement import Announcement
from plan_publishing.judging import Validator
from plan_publishing.proposals import Proposals
from plan_publishing.record import Record
from tailswap.messages import Message
from tailswap.messages.fields import clipped
from tailswap.messages.plan_parts import WholePlan, differences, in_parts, summary_of
from tailswap.messages.plans import Assignment, PlanClosed, PlanProposed
from tailswap.model import CrewLeg, Leg, Plan
from tailswap.recovery.changes import changes
from tailswap.recovery.holds import holds_in
from tailswap.state import PlanSlot, Schedule
from tailswap.streaming import metrics
from tailswap.streaming.service import Store

FATES_KEPT = 20

Outcome = Literal["published", "rejected", "superseded", "overtaken"]


class Publisher:
    def __init__(self, schedule: Schedule, memory: Record, store: Store) -> None:
        self.schedule, self.memory, self.proposals = schedule, memory, Proposals(store)
        self.rejected = PlanSlot(store, "rejected")
        """The plan last rejected, which is not proposed again."""

    def propose(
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
            return self.close("superseded", reason, envelope)
        plan = validator.at_true_prices(plan)
        saving = self.memory.saving + validator.saving(plan)
        summary = summary_of(
            plan, self.schedule.version, saving=saving, changes=len(validator.changed(plan)), **fields
        )
        parts = in_parts(PlanProposed, summary, listed, **envelope)
        return [*self.close("superseded", reason, envelope, self.proposals.add(WholePlan(parts))), *parts]

    def publish(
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

    def close_chosen(
        self, plan: str, outcome: Outcome, reason: str, envelope: dict[str, Any]
    ) -> list[Message]:
        """Earlier proposals wait only beside the newest."""
        closed = self.close(outcome, reason, envelope, [plan])
        if self.proposals.newest is None:
            closed += self.close("superseded", f"a newer plan was {outcome}", envelope)
        return closed

    def close(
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
