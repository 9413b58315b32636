"""What each station takes, for the station view: movements by time of day, and aircraft on the ground."""

from collections import defaultdict
from typing import Any

from tailswap.model import NEVER, Capacity, DisruptionKind, Scenario
from tailswap.model.clock import spoken
from tailswap.rules.ground import ground_limits


def limits_view(scenario: Scenario) -> dict[str, Any]:
    view: dict[str, dict[str, list[Any]]] = defaultdict(lambda: {"texts": [], "ground": []})
    for limit in ground_limits(scenario):
        end = limit.end if limit.end < NEVER else None
        view[limit.target]["ground"].append({"start": limit.start, "end": end, "stands": limit.stands})
        view[limit.target]["texts"].append(str(limit))
    for report in scenario.disruptions:
        if report.kind == DisruptionKind.AIRPORT_RATE and report.end > scenario.now:
            view[report.target]["texts"].append(str(report))
    for capacity in scenario.capacities:
        if capacity.until > scenario.now:
            view[capacity.airport]["texts"].append(_in_words(capacity))
    return dict(view)


def _in_words(capacity: Capacity) -> str:
    since = f", since {spoken(capacity.since)}" if capacity.since else ""
    return f"{capacity}{since}" + (f", until {spoken(capacity.until)}" if capacity.until < NEVER else "")
