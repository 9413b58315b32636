"""What a worker asks the cluster about its service's topics. Every call here blocks."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import closing, suppress
from typing import Any

from confluent_kafka import (
    OFFSET_BEGINNING,
    OFFSET_END,
    Consumer,
    KafkaError,
    KafkaException,
    TopicCollection,
    TopicPartition,
)
from confluent_kafka.admin import AclOperation, AdminClient

from tailswap.messages.topics import Wiring
from tailswap.streaming.cluster import CONSUMER_TUNING, Connection, offsets_of
from tailswap.streaming.provisioning import check_settings, common_size
from tailswap.streaming.runner.setbacks import DoubtError
from tailswap.streaming.settings import KafkaSettings

Place = tuple[str, int]
"""A topic, without the prefix, and a partition."""


class OwnTopics:
    def __init__(self, kafka: KafkaSettings, wiring: Wiring) -> None:
        self._kafka, self._wiring = kafka, wiring
        self._admin = AdminClient(Connection(kafka).config({}))
        self._checked: dict[str, str] = {}
        self.ids: dict[str, str] = {}
        """Each topic's id at the last survey."""

    def survey(self) -> int:
        """Note and check the topics as they are now. Return how many partitions each has."""
        found = self._describe(self._wiring.topics)
        self.ids = {topic: str(each.topic_id) for topic, each in found.items()}
        count = common_size({each.name: len(each.partitions) for each in found.values()})
        if self.ids != self._checked:
            check_settings(self._admin, self._kafka, self._wiring.topics)
            self._checked = self.ids
        assert count
        return count

    def confirm(self) -> None:
        """Raise if a topic is not the one surveyed. Offsets in the old one mean nothing in the new."""
        for topic, found in self._describe(self._wiring.topics).items():
            if str(found.topic_id) != self.ids[topic]:
                raise DoubtError(f"the topic {found.name} was deleted and made again")

    def unwritable(self, topics: Collection[str]) -> list[str]:
        """Those on which this user lacks Write, if Kafka will say. Its refusal of a transaction does not."""
        with suppress(KafkaException, DoubtError):
            found = self._describe(topics, include_authorized_operations=True).values()
            return [each.name for each in found if AclOperation.WRITE not in each.authorized_operations]
        return []

    def _describe(self, topics: Iterable[str], **options: Any) -> dict[str, Any]:
        prefix, found = self._kafka.prefix, {}
        self._admin.poll(0)
        answers = self._admin.describe_topics(
            TopicCollection([prefix + topic for topic in topics]),
            request_timeout=self._kafka.session_seconds,
            **options,
        )
        for name, answer in answers.items():
            try:
                found[name.removeprefix(prefix)] = answer.result()
            except KafkaException as failure:
                if (code := failure.args[0].code()) == KafkaError.UNKNOWN_TOPIC_OR_PART:
                    raise DoubtError(f"the topic {name} is missing") from None
                if code == KafkaError.TOPIC_AUTHORIZATION_FAILED:
                    raise KafkaException(KafkaError(code, f"this user has no right on {name}")) from None
                raise
        return found

    def extents(self, places: Collection[Place]) -> dict[Place, tuple[int, int]]:
        """The first offset that each holds, and the one after its last, committed or not."""
        with self._reader({"isolation.level": "read_uncommitted"}) as reader:
            starts, ends = (
                self._by_place(offsets_of(reader, self._named(places, end), self._kafka.patience_seconds))
                for end in (OFFSET_BEGINNING, OFFSET_END)
            )
        return {place: (starts[place].offset, ends[place].offset) for place in places}

    def _reader(self, tuning: Mapping[str, Any] | None = None) -> closing[Consumer]:
        """It names the service's group, and never joins it."""
        own = {"group.id": self._kafka.prefix + self._wiring.name, "fetch.wait.max.ms": 20}
        return closing(Consumer(Connection(self._kafka).config({**CONSUMER_TUNING, **own, **(tuning or {})})))

    def _named(self, places: Iterable[Place], offset: int) -> list[TopicPartition]:
        return [TopicPartition(self._kafka.prefix + topic, number, offset) for topic, number in places]

    def _by_place(self, answers: Collection[TopicPartition]) -> dict[Place, TopicPartition]:
        return {(at.topic.removeprefix(self._kafka.prefix), at.partition): at for at in answers}

    def read_changelog(self, ends: dict[int, int]) -> dict[int, dict[bytes, bytes]]:
        """The last committed value of each key, by partition, read at least as far as `ends`."""
        topic = self._kafka.prefix + self._wiring.changelog
        tables: dict[int, dict[bytes, bytes]] = {number: {} for number in ends}
        if not (unread := {number for number, end in ends.items() if end}):
            return tables
        with self._reader() as reader:
            reader.assign([TopicPartition(topic, number, OFFSET_BEGINNING) for number in unread])
            while unread:
                if (first := reader.poll(self._kafka.patience_seconds)) is None:
                    raise DoubtError(f"Kafka has stopped sending {topic}")
                record: Any
                for record in (first, *reader.consume(5000, 0)):
                    number, error = record.partition(), record.error()
                    if error and error.code() != KafkaError._PARTITION_EOF:
                        raise KafkaException(KafkaError(error.code(), f"reading {topic}: {error.str()}"))
                    if number not in unread:
                        continue
                    if error:
                        unread -= {number} if record.offset() >= ends[number] else set()
                    elif record.value() is None:
                        tables[number].pop(record.key(), None)
                    else:
                        tables[number][record.key()] = record.value()
        return tables
