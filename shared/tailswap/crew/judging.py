"""Keeps the cheapest of the drafts that a search passes, at the cost that the rules give each."""

import time
from collections.abc import Callable, Sequence

from tailswap.aircraft.method import Progress, Search
from tailswap.crew.boarding import finished
from tailswap.crew.draft import Draft
from tailswap.model import CrewLeg, LockKind, Plan
from tailswap.rules.judge import unkept_checks

JUDGING_SHARE = 0.05
"""The most of a search's time that goes to judging drafts on the way."""


class Judge:
    """Searches only estimate the ways home, so a draft that they prefer may be the dearer plan."""

    def __init__(self, draft: Draft, intended: Sequence[CrewLeg], search: Search) -> None:
        self.intended, self.search, self.began = intended, search, time.monotonic()
        self.scenario = draft.scenario
        self.must_fly = {lock.flight for lock in draft.scenario.locks if lock.kind == LockKind.NEVER_CANCEL}
        self.best = finished(draft, intended)
        self.seconds = self.spent = time.monotonic() - self.began
        """What judging one draft takes, and what it has taken in all."""

    def has_time(self) -> bool:
        return self.spent + self.seconds <= JUDGING_SHARE * (time.monotonic() - self.began)

    def consider(self, draft: Callable[[], Draft]) -> None:
        began = time.monotonic()
        plan = finished(draft(), self.intended)
        if self._rank(plan) <= self._rank(self.best):
            self.best = plan
            self.search.progress(Progress(plan.cost))
        self.seconds = time.monotonic() - began
        self.spent += self.seconds

    def _rank(self, plan: Plan) -> tuple[int, float]:
        broken = len(self.must_fly & plan.cancelled) + len(unkept_checks(self.scenario, plan))
        return broken, plan.cost + self.search.steering.price_of_revisions(plan)
