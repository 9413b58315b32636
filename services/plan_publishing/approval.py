"""A controller's decisions on plans: to approve or reject a proposal, or to adopt a plan of their own."""

from typing import Any

from plan_publishing.judging import Validator, in_words
from plan_publishing.publisher import Publisher
from tailswap.messages import Message
from tailswap.messages.decisions import AdoptPlan, ApprovePlan, Decision, RejectPlan
from tailswap.messages.plan_parts import WholePlan
from tailswap.state import PlanSlot
from tailswap.state.mending import mended_proposal
from tailswap.streaming.service import Store


class Approval:
    def __init__(self, publisher: Publisher, store: Store) -> None:
        self.publisher, self.adopted = publisher, PlanSlot(store, "adopted")
        self.schedule, self.memory, self.proposals = publisher.schedule, publisher.memory, publisher.proposals

    def decide(self, decision: Decision, envelope: dict[str, Any]) -> list[Message]:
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
            self.publisher.rejected.add(part)
        closed = self.publisher.close_chosen(decision.plan, "rejected", f"by {decision.controller}", envelope)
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
                return [
                    *self.publisher.close_chosen(decision.plan, "overtaken", in_words(faults), envelope),
                    refusal,
                ]
            plan, reason = validator.judge(mended)[0], f"{reason}, and mended: {in_words(faults)}"
        published = self.publisher.publish(
            validator, plan, envelope, id=decision.plan, controller=decision.controller
        )
        closed, other = (
            self.publisher.close("published", reason, envelope, [decision.plan]),
            "another plan was approved",
        )
        if not is_newest:
            # What the newest had to offer is searched for again, from what has now been announced.
            self.memory.refused_at = self.schedule.version
            closed += self.publisher.close("overtaken", other, envelope, self.proposals.ids[-1:])
        return [*published, *closed, *self.publisher.close("superseded", other, envelope), decision.answer()]

    def _adopt(self, decision: AdoptPlan, whole: WholePlan, envelope: dict[str, Any]) -> list[Message]:
        self.adopted.clear()
        validator = Validator(self.schedule)
        plan, faults = validator.judge(whole.on(validator.scenario))
        if faults:
            return [decision.answer(f"this plan is not legal on the newest state: {in_words(faults)}")]
        fields = {"id": whole.summary.id, "controller": decision.controller, "adopted": True}
        closed = self.publisher.close("superseded", f"{decision.controller} chose another plan", envelope)
        return [*self.publisher.publish(validator, plan, envelope, **fields), *closed, decision.answer()]
