"""People who are about to miss a connection are not rebooked while their flight may still be held."""

from collections import deque
from collections.abc import Callable
from typing import Any

from tailswap.messages.checkpoints import Checkpoint, Settled
from tailswap.messages.plans import PlanSummary
from tailswap.model import Minute
from tailswap.state import Schedule

LONGEST_WAIT_MINUTES = 2
"""On the operation's clock, for when a stream of events keeps the other services from settling."""
PLANS_REMEMBERED = 20


class Patience:
    """A checkpoint tells it when the other services have had their say. None of this outlives a crash."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._provisional: deque[str] = deque(maxlen=PLANS_REMEMBERED)
        self._asked: tuple[str, Minute] | None = None
        self._answered = False

    @property
    def waiting(self) -> bool:
        return self._asked is not None and not self._answered

    def crewed(self, plan: PlanSummary) -> None:
        if plan.provisional:
            self._provisional.append(plan.id)

    def published(self, plan: PlanSummary) -> None:
        """Holds have been looked for in any plan but a provisional one."""
        self._answered |= plan.id not in self._provisional

    def settled(self, message: Settled) -> None:
        self._answered |= self._asked is not None and message.cause == self._asked[0]

    def review(self, envelope: Callable[[], dict[str, Any]]) -> list[Checkpoint]:
        """While a rebooking is due: begin to wait, go on, or stop."""
        schedule = self._schedule
        if self._answered:
            return []
        if not any(schedule.booked().short_connections(schedule.plan().legs)):
            self._asked = None
        elif self._asked is None:
            checkpoint = Checkpoint(**envelope())
            self._asked = checkpoint.id, schedule.now
            return [checkpoint]
        else:
            self._answered = schedule.now >= self._asked[1] + LONGEST_WAIT_MINUTES
        return []

    def rebooked(self) -> None:
        self._asked, self._answered = None, False
