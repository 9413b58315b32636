"""The one table of topics, and of the services that read and write them.

On every topic the key is the operation, so an operation's messages stay in order. A new service is a
package under services/ that offers `SERVICE`, and an entry in `SERVICES`. `tailswap up` and `run`, the
path of checkpoints and the access rights follow from it; `python -m deploy.from_table` writes the rest.
"""

from dataclasses import dataclass

OPS_EVENTS = "ops.events"
OPS_DECISIONS = "ops.decisions"
SCHEDULE_CHANGES = "schedule.changes"
DISRUPTIONS = "disruptions"
PLANS_AIRCRAFT = "plans.aircraft"
CREW_FEEDBACK = "crew.feedback"
PLANS_CREWED = "plans.crewed"
PLANS_PROPOSED = "plans.proposed"
PLANS_PUBLISHED = "plans.published"
PLANS_STATUS = "plans.status"
CREW_UPDATES = "crew.updates"
GATE_UPDATES = "gate.updates"
PASSENGER_UPDATES = "passenger.updates"
DEAD_LETTERS = "dead.letters"


@dataclass(frozen=True, slots=True)
class Topic:
    """A topic and how long it is kept. None may be compacted, since messages are deltas under one key."""

    name: str
    purpose: str
    retention_days: int = 7
    from_outside: bool = False
    """Others than Tailswap write to it, so an unknown field is a mistake, not news from a later release."""


TOPICS = {
    topic.name: topic
    for topic in (
        Topic(OPS_EVENTS, "What the airline's systems report", from_outside=True),
        Topic(OPS_DECISIONS, "What controllers decide", 30, from_outside=True),
        Topic(SCHEDULE_CHANGES, "The versioned state as deltas, with a snapshot now and then"),
        Topic(DISRUPTIONS, "Disruptions as they are raised and cleared"),
        Topic(PLANS_AIRCRAFT, "Plans for the aircraft, on their way to crew resolution", 2),
        Topic(CREW_FEEDBACK, "What crew resolution sends back to aircraft recovery", 2),
        Topic(PLANS_CREWED, "Plans with crews, on their way to publishing", 2),
        Topic(PLANS_PROPOSED, "Plans that wait for a controller's approval"),
        Topic(PLANS_PUBLISHED, "Each version of the plan in force, as a delta", 30),
        Topic(PLANS_STATUS, "What became of decisions, proposals and checkpoints", 30),
        Topic(CREW_UPDATES, "What changes for each crew member"),
        Topic(GATE_UPDATES, "What changes at each station"),
        Topic(PASSENGER_UPDATES, "The new journeys of each booking"),
        Topic(DEAD_LETTERS, "Messages that could not be used, with the reason", 30),
    )
}


@dataclass(frozen=True, slots=True)
class Wiring:
    """A service's place among the topics."""

    name: str
    port: int
    """Where it answers /metrics and /healthz, unless TAILSWAP_HTTP_PORT says otherwise."""
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    """Checkpoints go on by the first. Any service may also send dead letters."""
    optional: bool = False
    """No plan waits for it, so checkpoints pass it by, and an installation may leave it out."""

    @property
    def changelog(self) -> str:
        """The compacted topic that holds its state."""
        return f"{self.name}.changelog"

    @property
    def writes(self) -> tuple[str, ...]:
        return (*self.outputs, DEAD_LETTERS, self.changelog)

    @property
    def topics(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.inputs, *self.writes)))


SERVICES = {
    wiring.name: wiring
    for wiring in (
        Wiring(
            "schedule_state",
            9101,
            inputs=(OPS_EVENTS, OPS_DECISIONS, PLANS_PUBLISHED, PLANS_STATUS),
            # It copies what a sender put on the wrong partition to the right one.
            outputs=(SCHEDULE_CHANGES, PLANS_STATUS, OPS_EVENTS, OPS_DECISIONS),
        ),
        # Each of the others asks for a snapshot on ops.events when it has missed a change.
        Wiring("disruption_detection", 9102, inputs=(SCHEDULE_CHANGES,), outputs=(DISRUPTIONS, OPS_EVENTS)),
        Wiring(
            "aircraft_recovery",
            9103,
            inputs=(SCHEDULE_CHANGES, DISRUPTIONS, CREW_FEEDBACK),
            outputs=(PLANS_AIRCRAFT, OPS_EVENTS),
        ),
        Wiring(
            "crew_resolution",
            9104,
            inputs=(SCHEDULE_CHANGES, PLANS_AIRCRAFT),
            outputs=(PLANS_CREWED, CREW_FEEDBACK, OPS_EVENTS),
        ),
        Wiring(
            "plan_publishing",
            9105,
            inputs=(SCHEDULE_CHANGES, PLANS_CREWED, OPS_DECISIONS),
            outputs=(PLANS_STATUS, PLANS_PUBLISHED, PLANS_PROPOSED, CREW_UPDATES, GATE_UPDATES, OPS_EVENTS),
        ),
        Wiring(
            "passenger_recovery",
            9106,
            inputs=(SCHEDULE_CHANGES, PLANS_CREWED, PLANS_STATUS),
            outputs=(PASSENGER_UPDATES, PLANS_STATUS, OPS_EVENTS),
            optional=True,
        ),
    )
}
"""In the order in which an event becomes a plan."""

_ON_THE_PATH = [name for name, wiring in SERVICES.items() if not wiring.optional]
CHECKPOINT_PATH = (OPS_EVENTS, *(SERVICES[name].outputs[0] for name in _ON_THE_PATH))

BOARD_READS = (
    OPS_EVENTS,
    OPS_DECISIONS,
    SCHEDULE_CHANGES,
    DISRUPTIONS,
    PLANS_PROPOSED,
    PLANS_PUBLISHED,
    PLANS_STATUS,
    CREW_UPDATES,
    GATE_UPDATES,
    DEAD_LETTERS,
)
BOARD_WRITES = (OPS_EVENTS, OPS_DECISIONS)
REPLAY_READS = (SCHEDULE_CHANGES, PLANS_STATUS, DEAD_LETTERS)


def checkpoint_hop(service: str) -> tuple[str, str]:
    """The topic from which a service takes checkpoints, and the one on which it passes them on."""
    place = _ON_THE_PATH.index(service)
    return CHECKPOINT_PATH[place], CHECKPOINT_PATH[place + 1]
