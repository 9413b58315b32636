"""Telling crews and stations of flights that the airline itself has changed or removed."""

from typing import Any

from plan_publishing.announcement import retimings, withdrawals
from plan_publishing.record import Record
from tailswap.messages import Message
from tailswap.messages.changes import FlightEntry, ScheduleChanged
from tailswap.messages.plan_parts import scheduled_leg
from tailswap.state import Schedule

WITHDRAWALS_KEPT = 2000


class Amendments:
    def __init__(self, schedule: Schedule, memory: Record) -> None:
        self.schedule, self.memory = schedule, memory
        self.cause: Message | None = None
        """The latest change with a retiming that is still to be told."""

    def note(self, change: ScheduleChanged) -> list[Message]:
        """Look at a change before it is folded. What it removes is told at once."""
        for entry in change.entries:
            if isinstance(entry, FlightEntry):
                known = self.schedule.flights.get(entry.flight.id)
                moved = known and scheduled_leg(known.flight) != scheduled_leg(entry.flight)
                if moved or (not known and entry.key in self.memory.withdrawn):
                    self.memory.retimed.setdefault(entry.flight.id, known)
                    self.cause = change
        if not change.withdrawn or self.schedule.lost:
            return []
        self.memory.withdrawn = [*self.memory.withdrawn, *change.withdrawn][-WITHDRAWALS_KEPT:]
        return withdrawals(self.schedule, change)

    def tell(self, envelope: dict[str, Any]) -> list[Message]:
        told = {
            name: entry.flight if entry else None
            for name, entry in self.memory.retimed.items()
            if name in self.schedule.flights
        }
        self.memory.retimed, self.cause = {}, None
        return retimings(self.schedule, told, envelope)
