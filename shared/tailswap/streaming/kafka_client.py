"""Sending messages to Kafka and following its topics, for programs that are not Faust services."""

import time
from collections.abc import Collection
from typing import Self

import structlog
from confluent_kafka import (
    OFFSET_BEGINNING,
    OFFSET_END,
    Consumer,
    KafkaError,
    KafkaException,
    Producer,
    TopicPartition,
)
from confluent_kafka import Message as Record

from tailswap.messages import Message, UnusableMessageError, decode, encode
from tailswap.messages.topics import OPS_EVENTS
from tailswap.model import InputError
from tailswap.streaming.cluster import (
    CONSUMER_TUNING,
    PRODUCER_TUNING,
    SEE_TOPICS,
    Connection,
    offsets_of,
    partition_of,
)
from tailswap.streaming.provisioning import ensure_topics
from tailswap.streaming.settings import KafkaSettings

log = structlog.get_logger(__name__)


class Sender:
    """An idempotent producer: retries neither repeat nor reorder. Leaving a `with` block flushes it."""

    def __init__(self, settings: KafkaSettings, topics: Collection[str] = (OPS_EVENTS,)) -> None:
        """`topics` are seen to at once, and any other when it is first sent to."""
        self._settings, self._topics = settings, set(topics)
        self._partitions = ensure_topics(settings, topics)
        self._connection = Connection(settings)
        self._refusal: str | None = None
        tuning = {
            **PRODUCER_TUNING,
            # `flush` gives up on all waiting records at once, which leaves no gap among those delivered.
            "message.timeout.ms": 0,
            "on_delivery": self._note_refusal,
        }
        self._producer = Producer(self._connection.config(tuning))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        if failure is None:
            self.flush()
        else:
            self.abandon()

    def send(self, *messages: Message) -> None:
        for message in messages:
            self.send_bytes(message.topic, encode(message), message.operation)

    def send_bytes(self, topic: str, value: bytes, operation: str) -> None:
        if topic not in self._topics:
            ensure_topics(self._settings, [topic])
            self._topics.add(topic)
        self.send_record(topic, partition_of(operation, self._partitions), operation.encode(), value)

    def send_record(self, topic: str, partition: int, key: bytes, value: bytes) -> None:
        try:
            self._producer.produce(self._settings.prefix + topic, value, key, partition)
        except BufferError:
            self.flush()
            self.send_record(topic, partition, key, value)
        except KafkaException as failure:
            raise InputError(f"Kafka refused a record for {topic}: {failure.args[0].str()}") from None

    def delivered_within(self, seconds: float) -> bool:
        """Wait for Kafka to take all that was sent. Raise InputError if it refused any of it."""
        waiting = self._producer.flush(seconds)
        if refusal := self._refusal:
            self.abandon()
            raise InputError(refusal)
        return not waiting

    def flush(self) -> None:
        """Return once Kafka has all that was sent, or give it up and raise InputError."""
        if not self.delivered_within(self._settings.timeout_seconds):
            self.abandon()
            raise self._connection.unreachable()

    def abandon(self) -> None:
        """Give up what Kafka has not confirmed."""
        self._producer.purge()
        self._producer.flush(1)
        self._refusal = None

    def _note_refusal(self, error: KafkaError | None, record: Record) -> None:
        if error is not None:
            self._refusal = self._refusal or f"Kafka refused a record for {record.topic()}: {error.str()}"


class Follower:
    """Reads committed records outside any consumer group. It passes over those that are not usable."""

    def __init__(
        self,
        settings: KafkaSettings,
        topics: Collection[str],
        operation: str | None = None,
        *,
        from_start: bool = True,
    ) -> None:
        """With `from_start` false, it reads exactly what is written after this returns."""
        count = ensure_topics(settings, topics)
        self._operation = operation
        self._prefix, self._probe = settings.prefix, settings.prefix + next(iter(topics))
        connection = Connection(settings)
        tuning = {**CONSUMER_TUNING, "group.id": f"{settings.prefix}follower", "fetch.wait.max.ms": 100}
        self._consumer = Consumer(connection.config(tuning))
        numbers = range(count) if operation is None else [partition_of(operation, count)]
        places = [
            TopicPartition(self._prefix + name, n, OFFSET_BEGINNING) for name in topics for n in numbers
        ]
        if not from_start:
            try:
                ends = [TopicPartition(at.topic, at.partition, OFFSET_END) for at in places]
                places = offsets_of(self._consumer, ends, settings.timeout_seconds)
            except KafkaException:
                self.close()
                raise connection.unreachable() from None
        self._unread: set[tuple[str | None, int | None]] = {(at.topic, at.partition) for at in places}
        self._consumer.assign(places)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    @property
    def caught_up(self) -> bool:
        """Whether it has once reached the end of every topic."""
        return not self._unread

    def poll(self, seconds: float = 1) -> list[Message]:
        """Return what has arrived, waiting up to `seconds` for the first record. It may be nothing."""
        return [message for message, _ in self.poll_stamped(seconds)]

    def poll_stamped(self, seconds: float = 1) -> list[tuple[Message, float]]:
        """As `poll`, each with the Unix time at which it reached Kafka."""
        first = self._consumer.poll(seconds)
        stamped = []
        for record in [] if first is None else [first, *self._consumer.consume(2000, 0)]:
            if (error := record.error()) is None:
                if (message := self._open(record)) and self._operation in (None, message.operation):
                    stamped.append((message, record.timestamp()[1] / 1000))
            elif error.code() == KafkaError._PARTITION_EOF:
                self._unread.discard((record.topic(), record.partition()))
            elif error.code() == KafkaError.TOPIC_AUTHORIZATION_FAILED:
                raise InputError(f"Kafka refuses this user Read on {record.topic()}. {SEE_TOPICS}")
            # The client insists on a group and looks for its coordinator, but needs no right on it.
            elif error.code() != KafkaError.GROUP_AUTHORIZATION_FAILED:
                log.warning("cannot read", topic=record.topic(), error=error.str())
        return stamped

    def _open(self, record: Record) -> Message | None:
        try:
            return decode(record.value() or b"", str(record.topic()).removeprefix(self._prefix))
        except UnusableMessageError:
            return None  # The service that reads the topic writes the dead letter.

    def reachable(self, seconds: float) -> bool:
        try:
            self._consumer.list_topics(self._probe, timeout=seconds)
        except KafkaException:
            return False
        return True

    def close(self) -> None:
        self._consumer.close()


def read_all(settings: KafkaSettings, topics: Collection[str], operation: str | None = None) -> list[Message]:
    """Return all that the topics hold now."""
    messages: list[Message] = []
    with Follower(settings, topics, operation=operation) as follower:
        deadline = time.monotonic() + settings.timeout_seconds
        while not follower.caught_up:
            if arrived := follower.poll():
                messages += arrived
                deadline = time.monotonic() + settings.timeout_seconds
            elif time.monotonic() > deadline:
                raise Connection(settings).unreachable()
    return messages
