"""Which changes of the state may lift the cause of a cancellation or a delay."""

import math

from tailswap.messages import changes
from tailswap.model import Disruption
from tailswap.recovery.steadiness import EVERYTHING


def eased_by(before: changes.Entry | None, after: changes.Entry | None) -> set[str]:
    """Return the flight, tail, airport or crew member that an entry's change may help, if any."""
    match after or before:
        case changes.OutageEntry(report=report):
            kept = isinstance(before, changes.OutageEntry) and after and _covers(report, before.report)
            return set() if before is None or kept else {report.target}
        case changes.CheckEntry(check=check):
            return {check.tail} if before else set()
        case changes.OperationEntry():
            return {EVERYTHING}
        case entry:
            return {entry.key.partition("/")[2]} if entry else set()


def _covers(new: Disruption, old: Disruption) -> bool:
    rates = (new.departures_per_hour, old.departures_per_hour), (new.arrivals_per_hour, old.arrivals_per_hour)
    tighter = all(_limit(now) <= _limit(then) for now, then in (*rates, (new.stands, old.stands)))
    return tighter and new.start <= old.start and new.end >= old.end


def _limit(rate: int | None) -> float:
    return math.inf if rate is None else rate
