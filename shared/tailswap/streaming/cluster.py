"""Reaching the cluster: the clients' configuration, and where an operation lives."""

import logging
import ssl
import time
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from aiokafka.helpers import create_ssl_context
from aiokafka.partitioner import murmur2
from confluent_kafka import Consumer, KafkaError, KafkaException, TopicPartition

from tailswap.messages.topics import Wiring
from tailswap.model import InputError
from tailswap.streaming.settings import KafkaSettings

MAX_RECORD_BYTES = 4_000_000
"""Above the limit on a message, so that one just too large gets a dead letter that says so."""

PRODUCER_TUNING = {
    "enable.idempotence": True,
    "compression.type": "lz4",
    "linger.ms": 2,
    "message.max.bytes": MAX_RECORD_BYTES,
    "delivery.report.only.error": True,
}
CONSUMER_TUNING = {
    "isolation.level": "read_committed",
    "enable.auto.commit": False,
    "auto.offset.reset": "earliest",
    "enable.partition.eof": True,
    "fetch.queue.backoff.ms": 20,
}
LEADER_POLL_SECONDS = 0.1
SEE_TOPICS = "`tailswap topics` prints what an administrator must set up."

_log = logging.getLogger("librdkafka")
_log.addHandler(logging.NullHandler())


class Connection:
    """One client's configuration. It remembers the last error, which says more than a time-out does."""

    def __init__(self, settings: KafkaSettings) -> None:
        self._settings = settings
        self._last_error = "no answer"

    def config(self, extra: Mapping[str, Any]) -> dict[str, Any]:
        settings = self._settings
        optional = {
            "ssl.ca.location": settings.ca_file and str(settings.ca_file),
            "ssl.certificate.location": settings.certificate_file and str(settings.certificate_file),
            "ssl.key.location": settings.key_file and str(settings.key_file),
            "ssl.key.password": settings.key_password and settings.key_password.get_secret_value(),
            "sasl.mechanism": settings.uses_sasl and settings.sasl_mechanism,
            "sasl.username": settings.username,
            "sasl.password": settings.password and settings.password.get_secret_value(),
        }
        return {
            "bootstrap.servers": settings.servers,
            "security.protocol": settings.security_protocol,
            "client.id": "tailswap",
            "reconnect.backoff.max.ms": 1000,
            "socket.nagle.disable": True,
            "enable.metrics.push": False,
            "allow.auto.create.topics": False,
            "logger": _log,
            "error_cb": self._note,
            **{name: value for name, value in optional.items() if value},
            **extra,
        }

    def _note(self, error: KafkaError) -> None:
        if error.code() != KafkaError._ALL_BROKERS_DOWN:
            self._last_error = error.str()

    def unreachable(self) -> InputError:
        return InputError(
            f"cannot reach Kafka at {self._settings.servers}: {self._last_error}. "
            "Start it with `tailswap up`, or check --kafka and the TAILSWAP_KAFKA_* variables."
        )


def offsets_of(consumer: Consumer, places: list[TopicPartition], seconds: float) -> list[TopicPartition]:
    """Look up offsets. A partition that is new, or is being moved, has no leader for a moment."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            answers = consumer.offsets_for_times(places, seconds)
            if error := next((at.error for at in answers if at.error), None):
                raise KafkaException(error)
            return answers
        except KafkaException as failure:
            if "AUTHORIZATION" in failure.args[0].name() or time.monotonic() > deadline:
                raise
            time.sleep(LEADER_POLL_SECONDS)


def aiokafka_options(settings: KafkaSettings) -> dict[str, Any]:
    """How the other client, which Faust reads with, reaches the cluster."""
    return {
        "bootstrap_servers": settings.servers,
        "security_protocol": settings.security_protocol,
        "ssl_context": _tls_context(settings) if settings.uses_tls else None,
        "sasl_mechanism": settings.sasl_mechanism,
        "sasl_plain_username": settings.username,
        "sasl_plain_password": settings.password and settings.password.get_secret_value(),
    }


def _tls_context(settings: KafkaSettings) -> ssl.SSLContext:
    password: Callable[[], str] = settings.key_password.get_secret_value if settings.key_password else str
    context: ssl.SSLContext = create_ssl_context(
        cafile=settings.ca_file,
        certfile=settings.certificate_file,
        keyfile=settings.key_file,
        password=password,
    )
    return context


def transactional_prefix(settings: KafkaSettings, wiring: Wiring) -> str:
    """A service's transactional ids are this and the number of a partition."""
    return f"{settings.prefix}{wiring.name}-"


@lru_cache(maxsize=1024)
def partition_of(operation: str, partitions: int) -> int:
    """Where Kafka's Java client would put this key."""
    return int(murmur2(operation.encode()) & 0x7FFFFFFF) % partitions
