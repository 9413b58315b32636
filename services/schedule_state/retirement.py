"""Forget what is long past, and keep only its effect: where tails and crews are, and the duty worked."""

from collections.abc import Sequence
from dataclasses import replace

from schedule_state import bookings, checks, crew_records
from schedule_state.admission import FURTHEST_ESTIMATE
from schedule_state.ledger import Ledger
from schedule_state.news import News
from schedule_state.removal import forget_removed
from tailswap.messages import events
from tailswap.messages.changes import CrewEntry, OutageEntry
from tailswap.model import CrewMember, CrewRules, Leg, Minute, Scenario
from tailswap.state.situation import last_departure


def retire(ledger: Ledger, news: News, horizon: Minute) -> None:
    """Retire all that was over before `horizon`."""
    state = ledger.state
    scenario = state.scenario()
    horizon = bookings.retire(ledger, news, _flights_over(ledger, scenario, horizon), horizon)
    legs, gone = _finished_legs(scenario, horizon), _flights_over(ledger, scenario, horizon)
    gone |= {
        name
        for name, assignment in state.assignments.items()
        if name not in scenario.flights and name not in scenario.flown
        if assignment.leg is None or assignment.leg.arrival < horizon
    }
    _move_tails(ledger, scenario, legs, gone)
    checks.count_retired(ledger, legs)
    _move_crews(ledger, news, scenario, legs, gone, horizon)
    for name in gone:
        for kind in "flight", "progress", "assignment", "locks":
            ledger.remove(f"{kind}/{name}")
        news.forget(f"flight/{name}")
    for check in [entry for entry in state.checks.values() if entry.check.last_end < horizon]:
        ledger.remove(check.key)
    for subject in news.subjects("check/"):
        if state.get(subject) is None and int(subject.rpartition("/")[2]) < horizon:
            news.forget(subject)
    _retire_outages(ledger, news, horizon)
    forget_removed(ledger, news, horizon)


def _flights_over(ledger: Ledger, scenario: Scenario, horizon: Minute) -> set[str]:
    return {leg.flight for leg in _finished_legs(scenario, horizon)} | {
        name
        for name, flight in scenario.flights.items()
        if name not in scenario.flown and last_departure(ledger.state, name) + flight.block < horizon
    }


def _finished_legs(scenario: Scenario, horizon: Minute) -> list[Leg]:
    """A tail's legs retire in the order flown, since the last of them says where it stands."""
    legs = []
    for route in scenario.flown_routes.values():
        for leg in route:
            if leg.arrival >= horizon:
                break
            legs.append(leg)
    return sorted(legs, key=lambda leg: leg.departure)


def _move_tails(ledger: Ledger, scenario: Scenario, legs: Sequence[Leg], gone: set[str]) -> None:
    stations = {leg.tail: leg.destination for leg in legs}
    for tail, entry in list(ledger.state.aircraft.items()):
        ends = [flight.destination for flight in scenario.rotations[tail] if flight.id in gone]
        if ends or tail in stations:
            plane = replace(entry.aircraft, station=stations.get(tail, entry.aircraft.station))
            update = {"aircraft": plane, "planned_end": ends[-1] if ends else entry.planned_end}
            ledger.put(entry.model_copy(update=update))


def _move_crews(
    ledger: Ledger, news: News, scenario: Scenario, legs: Sequence[Leg], gone: set[str], horizon: Minute
) -> None:
    finished, rules = {leg.flight: leg for leg in legs}, scenario.crew_rules
    members = crew_records.retired(scenario, finished, gone, horizon)
    busy = {
        seat.crew
        for assignment in ledger.state.assignments.values()
        if assignment.flight not in gone
        for seat in assignment.crew
    }
    busy |= {seat.crew for seat in scenario.flown_crew if seat.flight not in finished}
    for name, entry in list(ledger.state.crew.items()):
        member, roster = members[name], tuple(flight for flight in entry.roster if flight not in gone)
        stated = [aspect for aspect in news.about(entry.key) if aspect.startswith("duty ")]
        if stale := [aspect for aspect in stated if int(aspect.split()[1]) < horizon - FURTHEST_ESTIMATE]:
            news.forget(entry.key, *stale)
        idle = name not in busy and not any(flight in scenario.flights for flight in roster)
        if idle and _has_one_duty(member, rules) and max(member.available_from, entry.since) < horizon:
            ledger.remove(entry.key)
            news.forget(entry.key)
        else:
            ledger.put(CrewEntry(member=member, roster=roster, since=entry.since))


def _has_one_duty(member: CrewMember, rules: CrewRules) -> bool:
    rank = rules.ranks.get(member.rank)
    scheme = (rank and rank.rules) or rules.rules
    return scheme == "custom" and not ((rank and rank.min_rest_minutes) or rules.min_rest_minutes)


def _retire_outages(ledger: Ledger, news: News, horizon: Minute) -> None:
    state = ledger.state
    for entry in list(state.outages.values()):
        report = entry.report
        if report.end < horizon or (report.kind == "crew_out" and report.target not in state.crew):
            ledger.remove(entry.key)
    for subject in news.subjects("outage/"):
        items = news.about(subject)
        live = {
            aspect: item.order
            for aspect, item in items.items()
            if isinstance(item.event, events.Outage)
            and state.get(OutageEntry(report=item.event.disruption()).key)
        }
        # An ending must outlast the reports that it cuts short.
        first = min([(horizon, 0), *live.values()])
        if stale := [aspect for aspect, item in items.items() if aspect not in live and item.order < first]:
            news.forget(subject, *stale)
