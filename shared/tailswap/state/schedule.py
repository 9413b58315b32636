"""The reducer: an operation's state, folded from schedule.changes."""

import json
from collections import defaultdict
from collections.abc import Mapping, MutableMapping
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from tailswap.messages import changes
from tailswap.messages.changes import Entry, OperationEntry, ScheduleChanged
from tailswap.messages.passengers import RebookingSummary, Travel
from tailswap.messages.plan_parts import plan_of
from tailswap.messages.plans import Assignment, PlanSummary
from tailswap.model import Flight, InputError, Minute, Plan, Scenario
from tailswap.recovery.steadiness import Announced
from tailswap.state import situation
from tailswap.state.announcements import Announcements
from tailswap.state.booked import Booked
from tailswap.state.passengers import Passengers

STORE_FORMAT = 1
_HEAD, _ENTRY, _CLOSED = "schedule", "entry/", "closed"


@cache
def _entries() -> TypeAdapter[Entry]:
    return TypeAdapter(Entry)


def is_closed(store: Mapping[str, str]) -> bool:
    """Tell whether a service's store is that of an operation that was closed and not opened again."""
    return _CLOSED in store and int(store[_CLOSED]) == json.loads(store[_HEAD])["version"]


class Schedule:
    """One operation's state, entry by entry, written through to a store if it must outlive a crash.

    A reader that misses a version is `lost` until the next snapshot.
    """

    def __init__(self, store: MutableMapping[str, str] | None = None) -> None:
        self._store = store
        self._kinds: dict[str, dict[str, Any]] = defaultdict(dict)
        self._scenario: Scenario | None = None
        self._plan: Plan | None = None
        self.amended: dict[str, Flight | None] = {}
        """Kept as entries come and go, so that no event has to look through the flights for these."""
        self.flights: dict[str, changes.FlightEntry] = self._kinds["flight"]
        self.progress: dict[str, changes.ProgressEntry] = self._kinds["progress"]
        self.aircraft: dict[str, changes.AircraftEntry] = self._kinds["aircraft"]
        self.airports: dict[str, changes.AirportEntry] = self._kinds["airport"]
        self.checks: dict[str, changes.CheckEntry] = self._kinds["check"]
        self.crew: dict[str, changes.CrewEntry] = self._kinds["crew"]
        self.outages: dict[str, changes.OutageEntry] = self._kinds["outage"]
        self.locks: dict[str, changes.LockEntry] = self._kinds["locks"]
        self.assignments: dict[str, Assignment] = self._kinds["assignment"]
        self._announcements = Announcements(store)
        self.bookings: dict[str, changes.BookingEntry] = self._kinds["booking"]
        self.travel: dict[str, Travel] = self._kinds["travel"]
        self._booked: Booked | None = None
        self._basis: tuple[Plan, str] | None = None
        head = json.loads(store.get(_HEAD, "{}")) if store is not None else {}
        if head.get("format", STORE_FORMAT) > STORE_FORMAT:
            raise InputError(f"the stored state has format {head['format']}, of a newer release: upgrade")
        self.version: int = head.get("version", 0)
        self.now: Minute = head.get("now", 0)
        self.more: bool = head.get("more", False)
        self.lost: bool = head.get("lost", False)
        self.closed_at = int(store.get(_CLOSED, 0)) if store is not None else 0
        """The version at which the operation was last closed. What names no later one is of a past life."""
        self._restoring: bool = head.get("restoring", False)
        for key, text in (store or {}).items():
            if key.startswith(_ENTRY):
                kind, _, name = key.removeprefix(_ENTRY).partition("/")
                self._kinds[kind][name] = _entries().validate_json(text, extra="ignore")
        self.amended |= {name: entry.loaded for name, entry in self.flights.items() if entry.amended}

    @property
    def operation(self) -> OperationEntry | None:
        return self._kinds["operation"].get("")

    @property
    def published(self) -> PlanSummary | None:
        """The summary of the plan in force, unless that is still the schedule."""
        return self._kinds["plan"].get("")

    @property
    def rebooking(self) -> RebookingSummary | None:
        return self._kinds["rebooking"].get("")

    @property
    def plan_version(self) -> int:
        return self.published.version if self.published else 0

    @property
    def closed(self) -> bool:
        return 0 < self.closed_at == self.version

    @property
    def ready(self) -> bool:
        """Whether the state is whole, so that it can be shown and planned on."""
        return self.operation is not None and not (self.more or self.lost)

    def apply(self, change: ScheduleChanged) -> bool:
        """Fold one message. Return False for one that was seen before, or cannot be used while lost."""
        if change.version <= self.version:
            return False
        if change.closed:
            self.close(change.version, change.minute)
            return True
        self.lost |= change.version != self.version + 1
        if change.snapshot != "next":
            self._restoring = self.lost and change.snapshot == "first"
            if self._restoring:
                self.lost = False
                for entry in self.entries():
                    self.remove(entry.key)
        if not self.lost and (self._restoring or not change.snapshot):
            if not change.snapshot:
                self._announcements.count(self, change)
            for key in change.removed:
                self.remove(key)
            for entry in change.entries:
                self.put(entry)
        self.stamp(change.version, change.minute, change.more)
        return not self.lost

    def close(self, version: int, now: Minute) -> None:
        """Empty the whole store. Only the version stays, so that the name can be opened again."""
        for entry in self.entries():
            self.remove(entry.key)
        self.closed_at, self.lost, self._restoring = version, False, False
        if self._store is not None:
            for key in list(self._store):
                del self._store[key]
            self._store[_CLOSED] = str(version)
        self.stamp(version, now, False)

    def stamp(self, version: int, now: Minute, more: bool) -> None:
        if now != self.now:
            self._scenario = self._plan = None
        self.version, self.now, self.more = version, now, more
        if self._store is not None:
            head = {"version": version, "now": now, "more": more, "lost": self.lost}
            self._store[_HEAD] = json.dumps({"format": STORE_FORMAT, "restoring": self._restoring, **head})

    def entries(self) -> list[Entry]:
        return [entry for kind in self._kinds.values() for entry in kind.values()]

    def get(self, key: str) -> Entry | None:
        kind, _, name = key.partition("/")
        return self._kinds[kind].get(name)

    def put(self, entry: Entry) -> None:
        key = entry.key
        name = key.partition("/")[2]
        self._kinds[entry.kind][name] = entry
        if entry.kind == "flight":
            self.amended.pop(entry.flight.id, None)
            if entry.amended:
                self.amended[entry.flight.id] = entry.loaded
        self._outdate(entry.kind, name)
        if self._store is not None:
            self._store[_ENTRY + key] = entry.model_dump_json()

    def remove(self, key: str) -> None:
        kind, _, name = key.partition("/")
        if self._kinds[kind].pop(name, None) is not None:
            if kind == "flight":
                self.amended.pop(name, None)
                self._announcements.forget(name)
            self._outdate(kind, name)
            if self._store is not None:
                del self._store[_ENTRY + key]

    def scenario(self) -> Scenario:
        """Return the recovery problem as it stands now. The state must be `ready`."""
        if self._scenario is None:
            self._scenario = situation.scenario_of(self)
        return self._scenario

    def plan(self) -> Plan:
        """Return the plan in force under the facts. Its cost is the one that it was published with."""
        if self._plan is None:
            self._plan = plan_of(self.scenario(), self.assignments.values(), self.published)
        return self._plan

    def announced(self) -> Announced:
        """Return the plan in force, with how often each of its flights has changed."""
        return Announced(self.plan(), self._announcements.told(self))

    def booked(self) -> Booked:
        if self._booked is None:
            self._booked = Booked(self)
        return self._booked

    def passengers(self) -> Passengers | None:
        """Return the bookings and their journeys as they stand now, if there are any."""
        if not self.bookings:
            return None
        return Passengers(self.scenario(), self.booked().itineraries(), dict(self.travel))

    def basis(self) -> str:
        """Return a digest of all that a rebooking on the plan in force rests on."""
        plan = self.plan()
        if self._basis is None or self._basis[0] is not plan:
            self._basis = plan, self.booked().basis(plan)
        return self._basis[1]

    def is_rebooked(self) -> bool:
        """Tell whether the journeys in force were made for the plan and the bookings as they are."""
        return not self.bookings or (self.rebooking is not None and self.rebooking.basis == self.basis())

    def _outdate(self, kind: str, name: str) -> None:
        """Drop what was worked out from this entry."""
        if kind == "operation":
            self._booked = None
        elif self._booked:
            self._booked.outdate(kind, name)
        if kind not in ("travel", "rebooking"):
            self._scenario = self._plan = None
