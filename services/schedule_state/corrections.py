"""A correction stands for two plain events: one calls off what was there, and one states what is."""

from dataclasses import replace

from schedule_state.news import News
from tailswap.messages import UnusableMessageError, events
from tailswap.messages.changes import CheckEntry, OutageEntry
from tailswap.messages.scenario_events import outage_event
from tailswap.model.clock import spoken
from tailswap.state import Schedule


def plain_events(event: events.Correction, state: Schedule, news: News) -> list[events.Event]:
    """Return none for a correction that a later report has overtaken."""
    subject, aspect = _place(event)
    time, known = news.as_latest(subject, event).time, news.about(subject).get(aspect)
    if known and time < known.time:
        return []
    entry, envelope = state.get(event.key), {"id": event.id, "operation": event.operation, "time": time}
    if isinstance(event, events.MaintenanceMoved):
        assert isinstance(entry, CheckEntry)
        old = entry.check
        start = old.start if event.new_start is None else event.new_start
        end = start + old.end - old.start if event.new_end is None else event.new_end
        _check_order(start, end)
        new = replace(old, start=start, end=end, station=event.station or old.station)
        if old.starts != (old.start, old.start):
            new = replace(
                new, earliest_start=min(start, old.starts[0]), latest_start=max(start, old.starts[1])
            )
        else:
            new = replace(new, earliest_start=None, latest_start=None)
        steps = [(old, True)] * (start != old.start) + [(new, False)]
        return [
            events.MaintenanceScheduled.model_validate(envelope | {"check": check, "cancelled": cancelled})
            for check, cancelled in steps
        ]
    assert isinstance(event, events.OutageCorrected) and isinstance(entry, OutageEntry)
    before, after = entry.report, event.applied_to(entry.report)
    _check_order(after.start, after.end)
    reports = [replace(before, end=before.start)] * (after.start != before.start) + [after]
    return [outage_event(report, envelope) for report in reports]


def is_repeat(event: events.Event, news: News) -> bool:
    """A second delivery would not find what the first has moved or removed, and must not wait for it."""
    if not isinstance(event, events.Amendment):
        return False
    subject, aspect = _place(event)
    return (known := news.about(subject).get(aspect)) is not None and event.id in known.ids


def _place(event: events.Amendment) -> tuple[str, str]:
    if isinstance(event, events.OutageCorrected):
        return (
            f"outage/{event.kind}/{event.target}",
            f"from {events.outage_name(event.start, event.period_minutes)}",
        )
    return event.key, "registered"


def _check_order(start: int, end: int) -> None:
    if end < start:
        raise UnusableMessageError(f"it would end at {spoken(end)}, before its start at {spoken(start)}")
