"""Rules of an airport: closures, curfews, rates and capacities."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable

from tailswap.model import DisruptionKind, Leg, Minute, Scenario
from tailswap.model.clock import spoken
from tailswap.rules.rates import Period, periods
from tailswap.rules.verdict import Verdict

Movements = list[tuple[Minute, str]]


def judge_airports(scenario: Scenario, legs: Iterable[Leg], verdict: Verdict) -> None:
    departures: dict[str, Movements] = defaultdict(list)
    arrivals: dict[str, Movements] = defaultdict(list)
    for leg in legs:
        if not scenario.aircraft[leg.tail].surface:
            departures[leg.origin].append((leg.departure, leg.flight))
            arrivals[leg.destination].append((leg.arrival, leg.flight))
    every = [*departures.values(), *arrivals.values()]
    for movements in every:
        movements.sort()
    first, last = min((m[0][0] for m in every), default=0), max((m[-1][0] for m in every), default=0)
    for period in periods(scenario, first, last) if every else ():
        _judge_period(scenario, period, (arrivals if period.landing else departures)[period.airport], verdict)
    for report in scenario.disruptions:
        if report.kind == DisruptionKind.AIRPORT_CLOSED:
            movements = departures[report.target] + arrivals[report.target]
            for flight in _caught(scenario, movements, report.start, report.end):
                verdict.fault("airport_closed", flight, str(report))
    for curfew in scenario.curfews:
        if movements := departures[curfew.airport] + arrivals[curfew.airport]:
            message = f"{curfew.airport} has a curfew from {curfew.start:%H:%M} to {curfew.end:%H:%M} local"
            for start, end in curfew.nights(min(movements)[0], max(movements)[0]):
                for flight in _caught(scenario, movements, start, end):
                    verdict.fault("curfew", flight, message)


def _caught(scenario: Scenario, movements: Movements, start: Minute, end: Minute) -> list[str]:
    return [flight for time, flight in movements if start <= time < end and flight not in scenario.flown]


def _judge_period(scenario: Scenario, period: Period, movements: Movements, verdict: Verdict) -> None:
    """Legs that have left take their slots first; the latest of the others are the ones too many."""
    within = movements[bisect_left(movements, (period.start,)) : bisect_left(movements, (period.end,))]
    if len(within) > period.limit:
        length = period.source.period_minutes
        when = f"the {'hour' if length == 60 else f'{length} min'} from {spoken(period.start)}"
        for _, flight in sorted(within, key=lambda movement: movement[1] not in scenario.flown)[
            period.limit :
        ]:
            if flight not in scenario.flown:
                verdict.fault("airport_rate", flight, f"has no slot in {when}: {period.source}")
