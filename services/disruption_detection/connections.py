"""Connections at risk: those of the journeys in force that would be missed if nothing were done."""

from collections import defaultdict
from collections.abc import Iterator

from tailswap.messages.alerts import MAX_FLIGHTS_NAMED, Alert, AlertKind
from tailswap.messages.fields import clipped
from tailswap.model import Plan
from tailswap.state import Schedule

MEDIUM_PASSENGERS = 20
FEEDERS_NAMED = 3


def connections_at_risk(state: Schedule, outcome: Plan) -> Iterator[Alert]:
    """Yield one alert for each flight that has not left, and that some would reach too late."""
    legs = outcome.legs
    late: dict[str, dict[str, tuple[int, int]]] = defaultdict(dict)
    for inbound, outbound, people, short in state.booked().short_connections(legs):
        known = late[outbound].get(inbound, (0, 0))
        late[outbound][inbound] = known[0] + people, max(known[1], short)
    for outbound, feeders in late.items():
        ranked = sorted(feeders, key=lambda inbound: (-feeders[inbound][0], inbound))
        words = (
            f"{people} passenger{'s' * (people > 1)} from {inbound} would miss {outbound} by {short} min"
            for inbound in ranked[:FEEDERS_NAMED]
            for people, short in [feeders[inbound]]
        )
        yield Alert(
            id=f"{AlertKind.CONNECTION_AT_RISK}/{outbound}",
            kind=AlertKind.CONNECTION_AT_RISK,
            subject=outbound,
            severity="medium"
            if sum(people for people, _ in feeders.values()) >= MEDIUM_PASSENGERS
            else "low",
            description=clipped("; ".join(words)),
            flights=(*ranked[: MAX_FLIGHTS_NAMED - 1], outbound),
            bites_at=legs[outbound].departure,
        )
