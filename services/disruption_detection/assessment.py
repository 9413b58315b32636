"""From findings to one alert for each cause."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

from disruption_detection.connections import connections_at_risk
from disruption_detection.findings import Finding, findings
from disruption_detection.projection import Projection
from tailswap.messages.alerts import MAX_FLIGHTS_NAMED, Alert, AlertKind
from tailswap.messages.fields import clipped
from tailswap.state import Schedule

HIGH_DELAY_MINUTES, MEDIUM_DELAY_MINUTES = 240, 45
CAUSES_NAMED = 3
STOPS_A_FLIGHT = (
    AlertKind.CREW_LIMIT,
    AlertKind.CREW_MISSING,
    AlertKind.MAINTENANCE_AT_RISK,
    AlertKind.GROUND_LIMIT,
)


class Assessment(NamedTuple):
    alerts: dict[str, Alert]
    absorbed: dict[str, str]
    """The flights whose delay hurts no other, each with the words that say how late it is."""


def assess(state: Schedule) -> Assessment:
    projection = Projection(state.scenario(), state.plan())
    causes: dict[tuple[AlertKind, str], list[Finding]] = defaultdict(list)
    absorbed = {}
    for finding in findings(state, projection):
        if finding.kind is None:
            absorbed[finding.subject] = finding.description
        else:
            causes[finding.kind, finding.subject].append(finding)
    alerts = [_alert(projection, *cause, found) for cause, found in causes.items()]
    if state.bookings:
        alerts += connections_at_risk(state, projection.outcome)
    return Assessment(
        {alert.id: alert for alert in alerts}, dict(sorted(absorbed.items())[:MAX_FLIGHTS_NAMED])
    )


def _alert(projection: Projection, kind: AlertKind, subject: str, found: Sequence[Finding]) -> Alert:
    legs = projection.with_knock_on(finding.flight for finding in found if finding.flight)
    outcomes = [(leg, projection.outcome.legs.get(leg.flight)) for leg in legs]
    delay = sum(max(0, outcome.departure - leg.departure) for leg, outcome in outcomes if outcome)
    cancellations = sum(outcome is None for _, outcome in outcomes)
    descriptions = list(dict.fromkeys(finding.description for finding in found))
    return Alert(
        id=f"{kind}/{subject}",
        kind=kind,
        subject=subject,
        severity=_severity(kind, delay, cancellations),
        description=clipped("; ".join(descriptions[:CAUSES_NAMED])),
        flights=tuple(leg.flight for leg in legs[:MAX_FLIGHTS_NAMED]),
        delay_minutes=delay,
        cancellations=cancellations,
        bites_at=legs[0].departure if legs else projection.scenario.now,
    )


def _severity(kind: AlertKind, delay: int, cancellations: int) -> Literal["low", "medium", "high"]:
    if cancellations or delay >= HIGH_DELAY_MINUTES or kind in STOPS_A_FLIGHT:
        return "high"
    minor = kind in (AlertKind.SHORT_TURN, AlertKind.AIRPORT_RATE) and delay < MEDIUM_DELAY_MINUTES
    return "low" if minor else "medium"
