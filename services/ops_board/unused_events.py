"""The events that have changed nothing, with the reasons. Whoever sent one believes that it has."""

import json
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ops_board.history import remember
from tailswap.messages.dead_letter import DeadLetter
from tailswap.messages.fields import clipped
from tailswap.messages.held import EventsHeld
from tailswap.model import DisruptionKind, Minute
from tailswap.state import Schedule

RECENT_MINUTES = 60
"""For so long on the operation's clock, a refused event is also in the banner."""
FRESH_SECONDS = 60
"""A letter older than this is being read again, by a board that has just started."""
EXCERPT_BYTES = 2000
AT_AIRPORTS = DisruptionKind.AIRPORT_CLOSED, DisruptionKind.AIRPORT_RATE, DisruptionKind.GROUND_LIMIT


@dataclass(frozen=True, slots=True)
class Unused:
    state: Literal["held", "unmatched", "refused"]
    clock: Minute
    what: str
    reason: str


class UnusedEvents:
    def __init__(self) -> None:
        self._held: EventsHeld | None = None
        self._refused: dict[str, tuple[float, Unused]] = {}
        self._since = 0.0

    def fold(self, message: EventsHeld | DeadLetter, now: Minute, at: float) -> None:
        if isinstance(message, EventsHeld):
            self._held = message
        else:
            # A letter bears its event's date, which may be the very thing that is wrong.
            fresh = now and time.time() - at < FRESH_SECONDS
            clock = now if fresh else min(message.minute, int(at // 60))
            refused = Unused("refused", clock, _excerpt(message), message.reason)
            remember(self._refused, message.id, (at, refused))

    def forget_before(self, at: float) -> None:
        self._since = at

    def listed(self, schedule: Schedule) -> list[Unused]:
        """Return what is held, what matches nothing and what was refused, the newest of each first."""
        held = self._held.latest if self._held else ()
        return [
            *(Unused("held", each.since, f"{each.type} {each.id}", each.reason) for each in held),
            *_unmatched(schedule),
            *(each for at, each in reversed(self._refused.values()) if at > self._since),
        ]

    def banner(self, schedule: Schedule) -> str | None:
        now, listed = schedule.now, self.listed(schedule)
        recent = [each for each in listed if each.state == "held" or now - RECENT_MINUTES < each.clock <= now]
        if not recent:
            return None
        count = len(recent) + (self._held.count - len(self._held.latest) if self._held else 0)
        events = "An event was" if count == 1 else f"{count:,} events were"
        latest = clipped(max(recent, key=lambda each: each.clock).reason, 200)
        return f"{events} not used: {latest}. See Unused."


def _unmatched(schedule: Schedule) -> Iterator[Unused]:
    """The state keeps such a report, since a flight that it does hit may yet be scheduled."""
    for entry in reversed(schedule.outages.values()):
        report, flights = entry.report, (each.flight for each in schedule.flights.values())
        if report.kind not in AT_AIRPORTS or report.end <= schedule.now:
            continue
        if not any(report.target in (flight.origin, flight.destination) for flight in flights):
            clock = report.reported_at or schedule.now
            yield Unused("unmatched", clock, str(report), f"no flight serves '{report.target}'")


def _excerpt(letter: DeadLetter) -> str:
    text = letter.original_bytes[:EXCERPT_BYTES].decode(errors="replace")
    try:
        event = json.loads(text)
        return clipped(f"{event['type']} {event['id']}", 120)
    except (ValueError, TypeError, KeyError, RecursionError):
        return clipped(" ".join(text.split()), 120)
