"""The search that goes on between events. After a crash it is rebuilt from the plan in force."""

import math
from dataclasses import dataclass, field, replace

from aircraft_recovery.effort import MARKED_GAIN
from aircraft_recovery.solving import Learnt, Solved
from tailswap.aircraft.core.bounds import checked_bound
from tailswap.model import Plan
from tailswap.recovery.holds import holds_in
from tailswap.recovery.steadiness import Announced

SMALL_GAP, WORTHWHILE_GAIN = 0.002, 0.001
"""The search rests within this share of the bound, or after a round that saves less than this share."""
GOOD_GAP = 0.01
"""Within this share of the bound, a plan is good enough to be announced."""


@dataclass(slots=True)
class Background:
    """Plans are compared by their cost and the price of their revisions together."""

    learnt: Learnt = field(default_factory=Learnt)
    best: Plan | None = None
    """None while the search rests."""
    total: float = math.inf
    sent_total: float = math.inf
    """That of the plan last sent."""
    announced: Announced | None = None
    """Once a plan has been sent to be announced, the later rounds go from there."""
    good: bool = False
    rounds: int = 0
    harm: float = 0
    """How far events have moved the cost since the search last rested."""

    def wake(self, solved: Solved, harm: float) -> None:
        """Search on from a plan that has just been sent, unless it is as good as optimal."""
        self.harm = harm + (self.harm if self.best else 0)
        self.resume(solved.plan)
        self.best = None if _is_within(solved.plan, SMALL_GAP) else solved.plan
        self.total = self.sent_total = solved.total

    def resume(self, start: Plan) -> None:
        """After a crash or further events, when nothing is known of what a plan costs."""
        self.best, self.announced, self.good, self.rounds = replace(start, bound=None), None, False, 0
        self.total = self.sent_total = math.inf

    def rest(self) -> None:
        self.best = self.announced = None

    def take(self, solved: Solved, cut_short: bool, announced: Plan) -> Plan | None:
        """Take a round's plan, and return the best so far unless the round was cut short."""
        if (before := self.best) is None:
            return None
        total, best = self.total, solved.plan if solved.total < self.total else before
        # A bound is on the plans that keep its round's holds, and rounds may differ in those.
        proofs = [solved.plan, before]
        if holds_in(announced) or holds_in(before):
            proofs = [solved.plan] if holds_in(solved.plan) == holds_in(best) else []
        bounds = [plan.bound for plan in proofs if plan.bound is not None]
        self.best = best = replace(best, bound=checked_bound(max(bounds, default=None), best.cost))
        self.total = min(total, solved.total)
        if cut_short:
            return None
        self.rounds += 1
        # A first dive can end a cancellation short of the best, and a cancellation is for good.
        searched = self.rounds > 1 or best.cancelled <= announced.cancelled
        self.good = _is_within(best, GOOD_GAP) or (searched and self.total >= (1 - MARKED_GAIN) * total)
        if _is_within(best, SMALL_GAP) or (searched and self.total >= (1 - WORTHWHILE_GAIN) * total):
            self.rest()
        return best

    def announce(self, announced: Announced) -> None:
        if self.best:
            self.announced, self.total = announced, self.best.cost
            self.sent_total = self.total


def _is_within(plan: Plan, gap: float) -> bool:
    return plan.gap is not None and plan.gap <= gap
