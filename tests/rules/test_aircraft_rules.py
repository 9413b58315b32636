"""On random days, each rule rejects a plan that breaks it alone, and accepts the plan that just keeps it."""

import random
from dataclasses import replace

import pytest

from tailswap.aircraft.usual import usual_practice
from tailswap.model import (
    NEVER,
    Aircraft,
    Capacity,
    Curfew,
    Disruption,
    DisruptionKind,
    FlightTime,
    Leg,
    Lock,
    LockKind,
    Maintenance,
    Plan,
)
from tailswap.model.clock import to_datetime
from tailswap.rules import check
from tests.scenarios import midday, random_scenario


class Day:
    """An undisrupted day flown as scheduled, and the last two legs of one tail."""

    def __init__(self, seed):
        self.scenario = replace(random_scenario(seed, tails=4, legs=4), disruptions=())
        self.plan = usual_practice(self.scenario)
        self.tail = random.Random(seed).choice(list(self.scenario.aircraft))
        self.before, self.leg = (
            self.plan.legs[flight.id] for flight in self.scenario.rotations[self.tail][-2:]
        )

    def given(self, **changes):
        self.scenario = replace(self.scenario, **changes)

    def report(self, kind, target, *span, **details):
        self.given(disruptions=(Disruption(kind, target, *span, **details),))

    def plane(self, **changes):
        changed = replace(self.scenario.aircraft[self.tail], **changes)
        self.given(aircraft={**self.scenario.aircraft, self.tail: changed})

    def fly(self, leg, late=0, **changes):
        leg = replace(leg, **{"departure": leg.departure + late, "arrival": leg.arrival + late, **changes})
        self.plan = replace(self.plan, legs={**self.plan.legs, leg.flight: leg})

    def hand_over(self, **changes):
        """Let a new tail, waiting at its origin, fly the last leg."""
        new = replace(
            Aircraft("NEW", self.scenario.aircraft[self.tail].fleet, self.leg.origin, 30), **changes
        )
        self.given(aircraft={**self.scenario.aircraft, "NEW": new})
        self.fly(self.leg, tail="NEW")


# Each case breaks its rule when `over` is 1, and keeps it as narrowly as may be when it is 0.
def coverage(day, over):
    legs = {name: leg for name, leg in day.plan.legs.items() if leg is not day.leg}
    day.plan = Plan(legs, frozenset() if over else frozenset({day.leg.flight}))


def reported_cancelled(day, over):
    day.report(DisruptionKind.FLIGHT_CANCELLED, day.leg.flight)
    if not over:
        coverage(day, 0)


def too_early(day, over):
    day.report(DisruptionKind.FLIGHT_DELAY, day.leg.flight, minutes=200)
    day.fly(day.leg, 200 - over)


def too_late(day, over):
    day.fly(day.leg, day.scenario.max_delay_minutes + over)


def block_time(day, over):
    day.fly(day.leg, arrival=day.leg.arrival - over)


def stations(day, over):
    day.fly(day.leg, destination="XXX" if over else day.leg.destination)


def tail(day, over):
    day.fly(day.leg, tail="GHOST" if over else day.tail)


def fleet(day, over):
    day.hand_over(fleet="other")
    day.given(substitutions={} if over else {(day.scenario.aircraft[day.tail].fleet, "other"): 50})


def continuity(day, over):
    day.hand_over(station=day.leg.destination if over else day.leg.origin)


def turn(day, over):
    ground = day.leg.departure - day.before.arrival
    day.given(max_delay_minutes=180)
    day.fly(day.before, ground - min(ground, day.scenario.aircraft[day.tail].turn_minutes) + over)


def availability_from(day, over):
    day.hand_over(available_from=day.leg.departure + over)


def availability_until(day, over):
    day.plane(available_until=day.leg.arrival - over)


def aircraft_out(day, over):
    day.report(DisruptionKind.AIRCRAFT_OUT, day.tail, day.leg.departure + 1 - over)


def barred(day, over):
    day.hand_over(barred=frozenset({day.leg.destination if over else "XXX"}))


def at_a_quiet_minute(day):
    """Move the last leg off the quarter hours, where nothing else moves, and return its arrival."""
    day.fly(day.leg, 7)
    return day.leg.arrival + 7


def airport_closed(day, over):
    arrival = at_a_quiet_minute(day)
    day.report(DisruptionKind.AIRPORT_CLOSED, day.leg.destination, arrival - 3, arrival + over)


def curfew(day, over):
    arrival, zone = at_a_quiet_minute(day), "America/Phoenix"
    start, end = (to_datetime(minute, zone).time() for minute in (arrival + 1 - over, arrival + 3))
    day.given(curfews=(Curfew(day.leg.destination, start, end, zone),))


def airport_rate(day, over):
    start, origin = day.leg.departure - 20, day.leg.origin
    count = sum(
        leg.origin == origin and start <= leg.departure < start + 60 for leg in day.plan.legs.values()
    )
    day.report(DisruptionKind.AIRPORT_RATE, origin, start, start + 60, departures_per_hour=count - over)


def through(day, over):
    flight = replace(day.scenario.flights[day.leg.flight], through_from=day.before.flight)
    day.given(flights={**day.scenario.flights, flight.id: flight})
    day.given(costs=replace(day.scenario.costs, broken_through=None if over else 100))
    day.hand_over()


def ferry(day, over):
    day.given(costs=replace(day.scenario.costs, ferry=None if over else 900))
    pair = {day.leg.origin, day.leg.destination}
    block = min(leg.block for leg in day.scenario.flights.values() if {leg.origin, leg.destination} == pair)
    time = day.leg.arrival + 60
    day.fly(Leg("ferry-1", day.tail, day.leg.destination, day.leg.origin, time, time + block))


def past(day, over):
    day.scenario = midday(day.scenario, day.plan, day.leg.departure + 1)
    day.fly(day.leg, over)


def lock_tail(day, over):
    day.hand_over()
    day.given(locks=(Lock(LockKind.KEEP_TAIL, day.leg.flight, None if over else "NEW"),))


def lock_time(day, over):
    day.given(locks=(Lock(LockKind.KEEP_TIME, day.leg.flight),))
    day.fly(day.leg, over)


def lock_never_cancel(day, over):
    day.given(locks=(Lock(LockKind.NEVER_CANCEL if over else LockKind.MUST_CANCEL, day.leg.flight),))
    coverage(day, 0)


def lock_must_cancel(day, over):
    day.given(locks=(Lock(LockKind.MUST_CANCEL if over else LockKind.NEVER_CANCEL, day.leg.flight),))


def flying_range(day, over):
    day.hand_over(range_minutes=day.leg.arrival - day.leg.departure - over)


def barred_route(day, over):
    route = day.leg.origin, day.leg.destination
    day.hand_over(barred_routes=frozenset({route if over else route[::-1]}))


def own_delay_limit(day, over):
    flight = replace(day.scenario.flights[day.leg.flight], max_delay_minutes=200)
    day.given(flights={**day.scenario.flights, flight.id: flight})
    day.fly(day.leg, 200 + over)


def strict_turn(day, over):
    day.plane(turn_minutes=day.leg.departure - day.before.arrival + 1)
    day.given(strict_turns=bool(over))


def transit(day, over):
    flight = replace(day.scenario.flights[day.leg.flight], through_from=day.before.flight)
    day.given(flights={**day.scenario.flights, flight.id: flight}, max_delay_minutes=180)
    day.plane(transit_minutes=10)
    day.fly(day.before, day.leg.departure - day.before.arrival - 10 + over)


def surface(day, over):
    day.hand_over(surface=bool(over))


def surface_at_a_closed_airport(day, over):
    airport_closed(day, 1)
    day.plane(surface=not over)


def dated_curfew(day, over):
    curfew(day, 1)
    begins = day.leg.arrival + 7
    day.given(curfews=(replace(day.scenario.curfews[0], since=begins + 1 - over, until=begins + 2),))


def short_period(day, over):
    arrival = at_a_quiet_minute(day)
    span = arrival - 3, arrival + 2
    day.report(
        DisruptionKind.AIRPORT_RATE, day.leg.destination, *span, arrivals_per_hour=1 - over, period_minutes=5
    )


def capacity(day, over):
    arrival, zone = at_a_quiet_minute(day), "Asia/Kolkata"
    start, end = (to_datetime(minute, zone).time() for minute in (arrival - 3, arrival + 2))
    day.given(capacities=(Capacity(day.leg.destination, start, end, zone, arrivals=1 - over),))


def checked(day, late=0, **details):
    """A mandatory check where the tail ends, `late` minutes after it gets there."""
    start = day.leg.arrival + late
    check = Maintenance(day.tail, day.leg.destination, start, start + 60, mandatory=True)
    day.given(maintenance=(replace(check, **details),))


def mandatory_check(day, over):
    checked(day, -over)


def flying_time(day, over):
    checked(day, flying_minutes=sum(flight.block for flight in day.scenario.rotations[day.tail]) - over)


def check_window(day, over):
    checked(day, -20, latest_start=day.leg.arrival - over)


def check_station(day, over):
    checked(day, station="XXX", other_stations=frozenset({"YYY" if over else day.leg.destination}))


def ground_limit(day, over):
    station = day.leg.destination
    there = sum(day.scenario.end_station(tail) == station for tail in day.scenario.aircraft)
    evening = max(leg.arrival for leg in day.plan.legs.values())
    day.report(DisruptionKind.GROUND_LIMIT, station, evening, NEVER, stands=there - over)


def through_without_its_first_leg(day, over):
    through(day, 1)
    if not over:
        legs = {name: leg for name, leg in day.plan.legs.items() if name != day.before.flight}
        day.plan = Plan(legs, frozenset({day.before.flight}))


def added(day, name, minutes=50):
    time = day.leg.arrival + 60
    day.given(flight_times=(FlightTime(day.leg.destination, "XXX", 50),))
    day.fly(Leg(name, day.tail, day.leg.destination, "XXX", time, time + minutes))


def extra_flight(day, over):
    day.given(costs=replace(day.scenario.costs, ferry=900, extra_flight=None if over else 0))
    added(day, "extra:1")


def flight_time(day, over):
    day.given(costs=replace(day.scenario.costs, ferry=900))
    added(day, "ferry-1", 50 - over)


NAMED_FOR_THEIR_RULE = (
    *(coverage, reported_cancelled, too_early, too_late, block_time, stations, tail, fleet, continuity),
    *(turn, aircraft_out, barred, airport_closed, curfew, airport_rate, through, ferry, past, ground_limit),
)
CASES = [
    *((case.__name__, case) for case in NAMED_FOR_THEIR_RULE),
    *(("availability", case) for case in (availability_from, availability_until)),
    *(("lock", case) for case in (lock_tail, lock_time, lock_never_cancel, lock_must_cancel)),
    *(("turn", case) for case in (strict_turn, transit)),
    *(("airport_rate", case) for case in (short_period, capacity)),
    *(("check", case) for case in (mandatory_check, flying_time, check_window, check_station)),
    *(("ferry", case) for case in (extra_flight, flight_time)),
    ("range", flying_range),
    ("barred", barred_route),
    ("too_late", own_delay_limit),
    ("fleet", surface),
    ("airport_closed", surface_at_a_closed_airport),
    ("curfew", dated_curfew),
    ("through", through_without_its_first_leg),
]


@pytest.mark.parametrize(("rule", "case"), CASES, ids=[case.__name__ for _, case in CASES])
def test_a_rule_rejects_what_breaks_only_it(rule, case):
    for seed in range(25):
        for over, expected in (0, set()), (1, {rule}):
            day = Day(seed)
            case(day, over)
            faults = check(day.scenario, day.plan).faults
            assert {fault.rule for fault in faults} == expected, (seed, faults)


@pytest.mark.parametrize("seed", range(20))
def test_no_rule_faults_what_has_already_happened(seed):
    scenario = random_scenario(seed, tails=4, legs=4, extras=True)
    flown = {
        flight.id: Leg(flight.id, "T0", flight.origin, "XXX", flight.departure - 5, flight.arrival + 300)
        for flight in scenario.flights.values()
    }
    assert check(replace(scenario, flown=flown), Plan(flown)).faults == []
