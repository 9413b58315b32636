"""What all events have in common."""

from pydantic import ConfigDict

from tailswap.messages.envelope import Message
from tailswap.messages.topics import OPS_EVENTS


class Event(Message):
    model_config = ConfigDict(extra="forbid")

    TOPIC = OPS_EVENTS
