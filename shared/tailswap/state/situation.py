"""From an operation's state to the recovery problem that it poses now."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from tailswap.messages.decisions import Preferences
from tailswap.messages.plan_parts import scheduled_leg
from tailswap.model import (
    Aircraft,
    CrewLeg,
    Disruption,
    DisruptionKind,
    Leg,
    Lock,
    LockKind,
    Minute,
    Scenario,
    routes_of,
)
from tailswap.rules.passengers.loads import at_flat_prices
from tailswap.state.movement_feed import MovementFeed

if TYPE_CHECKING:
    from tailswap.state.schedule import Schedule


def scenario_of(state: "Schedule") -> Scenario:
    assert state.operation is not None
    rules = state.operation.rules
    flights = {name: entry.flight for name, entry in state.flights.items()}
    rosters = frozenset(
        (name, flight) for name, entry in state.crew.items() for flight in entry.roster if flight in flights
    )
    flown = {name: progress.leg for name, progress in state.progress.items() if progress.leg}
    crew = [seat for name in flown for seat in state.progress[name].crew]
    if presumed := _presumed_flown(state, flown):
        flown |= presumed
        crew += [
            CrewLeg(*pair) for pair in rosters if pair[1] in presumed and pair[1] not in state.assignments
        ]
        crew += [
            seat for name in presumed.keys() & state.assignments for seat in state.assignments[name].crew
        ]
    return Scenario(
        now=state.now,
        flights=flights,
        aircraft=_aircraft(state),
        max_delay_minutes=rules.max_delay_minutes,
        costs=rules.costs,
        maintenance=tuple(entry.check for entry in state.checks.values()),
        disruptions=(*(entry.report for entry in state.outages.values()), *_flight_reports(state)),
        curfews=rules.curfews,
        locks=tuple(_locks(state, flown)),
        substitutions={(pair.fleet, pair.by): pair.price for pair in rules.substitutions},
        crew={name: entry.member for name, entry in state.crew.items()},
        rosters=rosters,
        crew_rules=rules.crew_rules,
        zones=rules.zones,
        flown=flown,
        flown_crew=tuple(seat for seat in crew if _counts(state, seat, flown[seat.flight])),
        amended=dict(state.amended),
        passenger_rules=rules.passenger_rules,
        ground_links=rules.ground_links,
        capacities=tuple(each for entry in state.airports.values() for each in entry.capacities),
        flight_times=tuple(each for entry in state.airports.values() for each in entry.flight_times),
        end_positions=rules.end_positions,
        strict_turns=rules.strict_turns,
        loads=state.booked().loads() if state.bookings else {},
    )


def preferred(scenario: Scenario, preferences: Preferences) -> Scenario:
    """Return the scenario at the prices by which a controller wants plans chosen, and those of passengers."""
    scenario = at_flat_prices(scenario)
    if preferences == Preferences():
        return scenario
    costs, cancel, delay = scenario.costs, preferences.cancel, preferences.delay
    flights = {
        name: replace(
            flight,
            cancel_cost=flight.cancel_cost and flight.cancel_cost * cancel,
            delay_cost=flight.delay_cost and flight.delay_cost * delay,
        )
        for name, flight in scenario.flights.items()
    }
    costs = replace(
        costs,
        cancellation=costs.cancellation * cancel,
        delay_per_minute=costs.delay_per_minute * delay,
        swap=costs.swap * preferences.swap,
    )
    return replace(scenario, flights=flights, costs=costs)


def planned_leg(state: "Schedule", flight: str) -> Leg | None:
    """Return a flight or ferry as the plan in force has it; None if that cancels it."""
    if assignment := state.assignments.get(flight):
        return assignment.leg
    return scheduled_leg(state.flights[flight].flight) if flight in state.flights else None


def last_departure(state: "Schedule", flight: str) -> Minute:
    """Return the last minute in which a flight may be planned to leave."""
    assert state.operation is not None
    entry, news = state.flights[flight], state.progress.get(flight)
    own, usual = entry.flight.max_delay_minutes, state.operation.rules.max_delay_minutes
    latest = entry.flight.departure + (usual if own is None else own)
    if news and news.slot:
        latest = max(latest, news.slot.latest)
    return max(latest, entry.since, (news and news.earliest) or 0)


def _aircraft(state: "Schedule") -> dict[str, Aircraft]:
    busy = {entry.flight.tail for entry in state.flights.values()}
    return {
        tail: entry.aircraft
        if tail in busy or entry.aircraft.end_station or not entry.planned_end
        else replace(entry.aircraft, end_station=entry.planned_end)
        for tail, entry in state.aircraft.items()
    }


def _counts(state: "Schedule", seat: CrewLeg, leg: Leg) -> bool:
    """A member registered anew, for a later duty, leaves the legs before it behind."""
    entry = state.crew.get(seat.crew)
    return entry is not None and leg.departure >= min(entry.since, entry.member.available_from)


def _flight_reports(state: "Schedule") -> Iterator[Disruption]:
    for name, news in state.progress.items():
        if name not in state.flights:
            continue
        if news.cancelled and not news.leg:
            yield Disruption(DisruptionKind.FLIGHT_CANCELLED, name, reported_at=news.reported_at)
        if slot := news.slot:
            window = slot.earliest, slot.latest + 1, slot.new_slot_minutes or 0
            yield Disruption(DisruptionKind.FLIGHT_SLOT, name, *window, reported_at=news.reported_at)
            if news.earliest == slot.earliest:
                continue
        if news.earliest is not None and (late := news.earliest - state.flights[name].flight.departure) > 0:
            yield Disruption(DisruptionKind.FLIGHT_DELAY, name, minutes=late, reported_at=news.reported_at)


def _locks(state: "Schedule", flown: Mapping[str, Leg]) -> Iterator[Lock]:
    """The rules let any flight leave `now`; but the clock alone must not stretch the longest delay."""
    for name, entry in state.flights.items():
        if name in flown:
            continue
        news = state.progress.get(name)
        if state.now > last_departure(state, name):
            yield Lock(LockKind.MUST_CANCEL, name)
        elif name in state.locks:
            locks = state.locks[name].locks
            lapsed = any(_has_passed(lock, entry.flight.departure, state.now) for lock in locks)
            impossible = lapsed or (news is not None and news.cancelled)
            yield from (lock for lock in locks if not (impossible and lock.kind == LockKind.NEVER_CANCEL))


def _has_passed(lock: Lock, scheduled: Minute, now: Minute) -> bool:
    return lock.kind in (LockKind.KEEP_TIME, LockKind.NOT_AFTER) and (lock.time or scheduled) < now


def _presumed_flown(state: "Schedule", flown: Mapping[str, Leg]) -> dict[str, Leg]:
    """Return the legs with no news that count as flown as planned.

    Only a live feed's silence says that a leg has not left; and even then, a tail that has since left
    from its destination has flown it.
    """
    silent = [
        leg
        for name in (state.flights.keys() | state.assignments.keys()) - flown.keys()
        if (name in state.assignments or state.flights[name].flight.departure < state.now)
        and (leg := planned_leg(state, name))
        and leg.departure < state.now
        and _could_leave(state, leg)
    ]
    if not silent:
        return {}
    facts, outs, feed = routes_of(flown.values()), _spans(state), MovementFeed(state)
    absences = [each.report for each in state.outages.values() if each.report.kind == DisruptionKind.CREW_OUT]
    presumed: dict[str, Leg] = {}
    for tail, legs in routes_of(silent).items():
        station, arrived = state.aircraft[tail].aircraft.station, 0
        unproven: list[Leg] = []
        for leg in sorted((*facts.get(tail, ()), *legs), key=lambda leg: leg.departure):
            if leg.flight in flown:
                if leg.origin == station and leg.departure >= arrived:
                    presumed |= {before.flight: before for before in unproven}
                unproven = []
            elif leg.origin == station and leg.departure >= arrived and not _barred(leg, outs):
                unproven.append(leg)
            else:
                continue
            station, arrived = leg.destination, leg.arrival
        for leg in unproven:
            if feed.has_missed(leg.departure) or (absences and not _has_its_crew(state, leg, absences)):
                break
            presumed[leg.flight] = leg
    return presumed


def _has_its_crew(state: "Schedule", leg: Leg, absences: Sequence[Disruption]) -> bool:
    out = {each.target for each in absences if each.covers(leg.departure)}
    if assignment := state.assignments.get(leg.flight):
        return not any(seat.crew in out for seat in assignment.crew)
    return not any(leg.flight in state.crew[name].roster for name in out if name in state.crew)


def _could_leave(state: "Schedule", leg: Leg) -> bool:
    news = state.progress.get(leg.flight)
    if (entry := state.aircraft.get(leg.tail)) is None:
        return False
    if entry.removed and leg.arrival > (entry.aircraft.available_until or 0):
        return False
    return news is None or not (news.cancelled or leg.departure < (news.earliest or 0))


def _spans(state: "Schedule") -> Mapping[str, list[Disruption]]:
    spans = defaultdict(list)
    for entry in state.outages.values():
        if entry.report.kind in (DisruptionKind.AIRCRAFT_OUT, DisruptionKind.AIRPORT_CLOSED):
            spans[entry.report.target].append(entry.report)
    return spans


def _barred(leg: Leg, spans: Mapping[str, list[Disruption]]) -> bool:
    return any(report.covers(leg.departure) for report in (*spans[leg.tail], *spans[leg.origin]))
