"""The locks that events have made impossible. Whoever set one believes that it holds."""

from tailswap.messages.changes import ScheduleChanged
from tailswap.messages.plans import PlanClosed
from tailswap.model import LockKind, Minute
from tailswap.model.clock import spoken
from tailswap.state import Schedule

SHOWN_MINUTES = 60


class BrokenLocks:
    def __init__(self) -> None:
        self._lifted: dict[str, tuple[Minute, str]] = {}
        self._cancelled: dict[str, str] = {}

    def closed(self, message: PlanClosed) -> list[str]:
        """Return what is news."""
        for flight in message.released:
            self._lifted[flight] = message.minute, f"The lock on {flight} cannot be kept, and is lifted."
        checks = {f"check/{tail}/{start}": (tail, start) for tail, start in message.released_checks}
        for key, (tail, start) in checks.items():
            text = f"The mandatory check of {tail} from {spoken(start)} cannot be kept: move it."
            self._lifted[key] = message.minute, text
        return [self._lifted[name][1] for name in (*message.released, *checks)]

    def changed(self, change: ScheduleChanged, schedule: Schedule) -> list[str]:
        """Return what is news."""
        self._lifted = {
            flight: told for flight, told in self._lifted.items() if change.minute < told[0] + SHOWN_MINUTES
        }
        known, self._cancelled = self._cancelled, {}
        for flight, entry in schedule.locks.items():
            planned = schedule.assignments.get(flight)
            if not planned or planned.leg or any(lock.kind == LockKind.MUST_CANCEL for lock in entry.locks):
                continue
            if flight in known or planned in change.entries:
                why = f": {planned.reason}" if planned.reason else ""
                self._cancelled[flight] = f"{flight} is locked, but the plan cancels it{why}."
        return [text for flight, text in self._cancelled.items() if flight not in known]

    def warnings(self) -> list[str]:
        return [*(text for _, text in self._lifted.values()), *self._cancelled.values()]
