"""Looking up offsets while a partition has no leader, as just after its topic is made."""

from types import SimpleNamespace

import pytest
from confluent_kafka import KafkaError, KafkaException

from tailswap.streaming.cluster import offsets_of

FOUND = [SimpleNamespace(error=None, offset=7)]


def consumer(*answers):
    left = list(answers)

    def offsets_for_times(places, seconds):
        answer = left.pop(0) if len(left) > 1 else left[0]
        if isinstance(answer, int):
            raise KafkaException(KafkaError(answer))
        return answer

    return SimpleNamespace(offsets_for_times=offsets_for_times)


def test_a_partition_without_a_leader_is_asked_again():
    in_the_answer = [SimpleNamespace(error=KafkaError(KafkaError.LEADER_NOT_AVAILABLE))]
    assert offsets_of(consumer(KafkaError.NOT_LEADER_FOR_PARTITION, in_the_answer, FOUND), [], 60) == FOUND


def test_it_gives_up_in_the_end_with_the_cause():
    with pytest.raises(KafkaException, match="NOT_LEADER_FOR_PARTITION"):
        offsets_of(consumer(KafkaError.NOT_LEADER_FOR_PARTITION), [], 0)


def test_a_refusal_is_not_asked_again():
    with pytest.raises(KafkaException, match="AUTHORIZATION"):
        offsets_of(consumer(KafkaError.TOPIC_AUTHORIZATION_FAILED, FOUND), [], 60)
