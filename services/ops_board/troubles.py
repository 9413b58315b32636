"""The page's list of disruptions: those that are open, and those that the plan in force has in hand."""

from collections.abc import Iterator

from ops_board.operation import Picture
from tailswap.messages.alerts import Alert
from tailswap.model import NEVER, Disruption, Scenario
from tailswap.model.clock import spoken
from tailswap.report.view import SPAN_ROWS, View, harm_words


def troubles(picture: Picture) -> View:
    """An outage goes with the alert about it, if there is one, so that each is listed once."""
    alerts = [_alert(alert) for alert in picture.alerts]
    least_first = list(zip(picture.alerts, alerts, strict=True))[::-1]
    # Of several members out on one flight, an alert has the first as its subject, and describes them all.
    about = {text: view for alert, view in least_first for text in alert.description.split("; ")}
    about |= {name: view for alert, view in least_first for name in (*alert.flights, alert.subject)}
    in_hand = []
    for report in _current(picture.scenario):
        outage = _outage(report) if report.kind in SPAN_ROWS else None
        if (alert := about.get(str(report)) or about.get(report.target)) is None:
            in_hand += [] if report.standing else [{"text": str(report), "outage": outage}]
        elif outage:
            alert["outages"].append(outage)
    return {"disruptions": alerts, "absorbed": in_hand}


def _current(scenario: Scenario) -> Iterator[Disruption]:
    """Outages come first, airports before the rest."""
    outages = [each for each in scenario.disruptions if each.kind in SPAN_ROWS and each.end > scenario.now]
    yield from sorted(outages, key=lambda each: SPAN_ROWS[each.kind] != "station")
    for report in scenario.disruptions:
        flight = None if report.kind in SPAN_ROWS else scenario.flights.get(report.target)
        if flight and flight.id not in scenario.flown and flight.arrival + report.minutes > scenario.now:
            yield report


def _alert(alert: Alert) -> View:
    harm = harm_words(alert.cancellations, alert.delay_minutes)
    return {
        "id": alert.id,
        "severity": alert.severity,
        "cause": alert.description,
        "detail": f"First flight {spoken(alert.bites_at)}. {harm}",
        "flights": alert.flights,
        "outages": [],
    }


def _outage(report: Disruption) -> View:
    return {
        "kind": report.kind,
        "target": report.target,
        "start": report.start,
        "end": report.end if report.end < NEVER else None,
        "departures": report.departures_per_hour,
        "arrivals": report.arrivals_per_hour,
        "period": report.period_minutes,
        "stands": report.stands,
        "text": str(report),
    }
