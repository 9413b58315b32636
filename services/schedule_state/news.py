"""The latest event of each kind about each subject. State derived from these does not depend on order."""

import json
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from pydantic_core import to_json

from tailswap.messages import Message, decode
from tailswap.streaming.service import Store

PREFIX = "news/"
IDS_KEPT = 20


class Item(NamedTuple):
    time: float
    arrival: int
    """Orders a subject's events of the very same time."""
    ids: list[str]
    """The events seen with this time, to know a second delivery."""
    event: Message | None

    @property
    def order(self) -> tuple[float, int]:
        return self.time, self.arrival


class News:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._items: dict[str, dict[str, Item]] = defaultdict(dict)
        for key, text in store.items():
            if key.startswith(PREFIX):
                aspect, _, subject = key.removeprefix(PREFIX).partition("/")
                stamp, _, event = text.partition("\n")
                time, arrival, ids = json.loads(stamp)
                self._items[subject][aspect] = Item(
                    time, arrival, ids, decode(event.encode()) if event else None
                )

    def last_write_wins(self, subject: str, aspect: str, event: Message, *, keep: bool = True) -> bool:
        """Record an event if it is its aspect's latest, and tell if so. Without `keep`, only its stamp."""
        items = self._items[subject]
        ids = [event.id]
        if known := items.get(aspect):
            if event.time < known.time or event.id in known.ids:
                return False
            if event.time == known.time:
                ids += known.ids[: IDS_KEPT - 1]
        arrival = 1 + max((item.arrival for item in items.values()), default=0)
        items[aspect] = Item(event.time, arrival, ids, event if keep else None)
        text = event.model_dump_json() if keep else ""
        self._store[f"{PREFIX}{aspect}/{subject}"] = f"{to_json((event.time, arrival, ids)).decode()}\n{text}"
        return True

    def as_latest(self, subject: str, event: Message) -> Message:
        """A controller's amendment is dated to the minute, and must not lose to news of that very minute."""
        times = [item.time for item in self.about(subject).values() if int(item.time) == event.minute]
        return event.model_copy(update={"time": max([event.time, *times])})

    def about(self, subject: str) -> Mapping[str, Item]:
        return self._items.get(subject, {})

    def subjects(self, prefix: str) -> list[str]:
        return [subject for subject in self._items if subject.startswith(prefix)]

    def events(self, subject: str) -> list[Message]:
        """Return the kept events about a subject, earliest first."""
        items = sorted(self.about(subject).values(), key=lambda item: item.order)
        return [item.event for item in items if item.event]

    def forget(self, subject: str, *aspects: str) -> None:
        """Drop these aspects of a subject, or all of them."""
        items = self._items[subject]
        for aspect in aspects or list(items):
            del items[aspect], self._store[f"{PREFIX}{aspect}/{subject}"]
        if not items:
            del self._items[subject]
