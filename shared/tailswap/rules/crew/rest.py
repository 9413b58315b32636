"""The rules on rest: before each duty, each week, and after long trips."""

from collections.abc import Iterator, Sequence

from tailswap.model import NEVER, CrewMember, DutyKind, Minute, PastDuty
from tailswap.rules.crew import tables
from tailswap.rules.crew.allowance import counted_minutes, table_limit
from tailswap.rules.crew.duty import Breach, Duty, hours
from tailswap.rules.crew.local_time import (
    end_of_local_nights,
    end_of_nights,
    local_day,
    moment,
    overlaps,
    within,
)
from tailswap.rules.crew.schemes import DAY, HOUR, Scheme

WEEK = 7 * DAY
ZONES_CROSSED = 4 * HOUR
"""CS FTL.1.235(b)(3)."""
DISRUPTIVE_DUTIES, REST_AFTER_DISRUPTIVE_WEEK = 4, 60 * HOUR
"""CS FTL.1.235(a)(2)."""
REST_AFTER_LONG_TRIP, PHYSIOLOGICAL_NIGHT = 56 * HOUR, (HOUR, 7 * HOUR)
"""14 CFR 117.25(d)."""
_AWAY_FROM_WORK = DutyKind.HOME_STANDBY, DutyKind.RESERVE


def rest(duty: Duty) -> Breach | None:
    if not duty.earlier or duty.scheme.rest_away is None:
        return None
    released = duty.earlier[-1].end
    needed, taken = rested_at(duty) - released, duty.begins - released
    if taken >= needed:
        return None
    before = " before standby" if duty.standby else ""
    message = f"rest of {hours(taken)}{before} is {needed - taken} min short of {hours(needed)}"
    return Breach(duty.operated[0].flight, needed - taken, message)


def weekly_rest(duty: Duty) -> Breach | None:
    scheme, flight = duty.scheme, duty.operated[0].flight
    if not scheme.weekly_rest or not duty.earlier:
        return None
    if scheme.week == "between":
        return _recovery_rest(duty)
    if scheme.week == "before":
        span, longest = "168 h", longest_break(duty.earlier, duty.begins - WEEK, duty.begins)
    else:
        worked = [*duty.earlier, PastDuty(duty.begins, duty.release)]
        # In a plan that events have overtaken, a leg still to come may land before one that has left.
        last = max(duty.begins, duty.release - 1)
        days = range(local_day(duty.zone, duty.begins), local_day(duty.zone, last) + 1)
        weeks = ((moment(duty.zone, day - 6, 0), moment(duty.zone, day + 1, 0)) for day in days)
        span, longest = "7 calendar days", min(longest_break(worked, *week) for week in weeks)
    if (short := scheme.weekly_rest - longest) <= 0:
        return None
    message = (
        f"the longest break in {span} is {hours(longest)}, {short} min short of {hours(scheme.weekly_rest)}"
    )
    return Breach(flight, short, message)


def rest_needed(scheme: Scheme, member: CrewMember, station: str, earlier: Sequence[PastDuty]) -> int:
    """Return the least rest at a station after these duties. With no base known, any station may be it."""
    least = (scheme.rest_at_base if member.base in (station, None) else scheme.rest_away) or 0
    if not earlier or earlier[-1].kind in _AWAY_FROM_WORK:
        return least
    last = earlier[-1]
    if last.rest_minutes is not None:
        least = max(least, last.rest_minutes)
    elif last.end - last.start > scheme.long_duty:
        least = max(least, scheme.rest_after_long_duty)
    if not scheme.rest_matches_duty:
        return least
    start = last.start
    for before in reversed(earlier[:-1]):
        if start - before.end >= scheme.layover or before.kind in _AWAY_FROM_WORK:
            break
        start = min(start, before.start)
    return max(least, last.end - start)


def rested_at(duty: Duty) -> Minute:
    """Return when the rest before a duty is complete."""
    scheme, member, station, last = duty.scheme, duty.member, duty.steps[0].leg.origin, duty.earlier[-1]
    time = last.end + rest_needed(scheme, member, station, duty.earlier)
    if scheme.rest_after_zones and last.flew:
        began_at = duty.earlier[-2].station if len(duty.earlier) > 1 else member.acclimated_to or member.base
        if began_at and duty.world.minutes_apart(began_at, station, last.end) >= ZONES_CROSSED:
            time = max(time, last.end + scheme.rest_after_zones)
    if scheme.body_clock and station == member.base:
        time = max(time, _rested_after_trip(duty, station))
    if scheme.disruptive and member.base in (station, None) and last.flew:
        early = within(duty.zone, duty.report, scheme.disruptive.early_start)
        if early and _is_late(scheme, duty.zone, last):
            time = max(time, end_of_local_nights(duty.world.zone(station, duty.zone), last.end, 1))
    return time


def rest_earned(duty: Duty) -> int | None:
    """Return `PastDuty.rest_minutes` for a duty of the plan."""
    scheme = duty.scheme
    if scheme.as_scheduled and duty.release - duty.report > scheme.long_duty:
        long = duty.operated and counted_minutes(duty) > scheme.long_duty
        return scheme.rest_after_long_duty if long else 0
    if scheme.rest_matches_deadhead and not duty.steps[-1].operates:
        start = duty.operated[-1].arrival if duty.operated else duty.report
        landed = duty.steps[-1].leg.arrival
        return landed - start if landed - duty.report > table_limit(duty) else None
    if duty.facility and scheme.augmentation and scheme.augmentation.rest_after:
        needed_it = duty.minutes > scheme.max_duty(duty.local_report, duty.legs, duty.acclimated)
        return scheme.augmentation.rest_after if needed_it else None
    return None


def longest_break(duties: Sequence[PastDuty], since: Minute, until: Minute) -> int:
    """Return the longest time off duty between two times."""
    longest = 0
    for duty in duties:
        if duty.end > since:
            longest, since = max(longest, min(duty.start, until) - since), duty.end
    return max(longest, until - since)


def _is_late(scheme: Scheme, zone: str, duty: PastDuty) -> bool:
    """Tell a late finish or a night duty."""
    assert scheme.disruptive and scheme.nights
    late = within(zone, duty.end, scheme.disruptive.late_finish)
    return late or any(overlaps(zone, duty.start, duty.end, scheme.nights.hours))


def _recovery_rest(duty: Duty) -> Breach | None:
    """ORO.FTL.235(d): the next recovery rest begins at most 168 h after the last one ended."""
    scheme, ended, disruptive = duty.scheme, duty.earlier[0].start, 0
    assert scheme.disruptive
    for past, free_from, free_until in _breaks(duty):
        if past.flew:
            early = within(duty.zone, past.start, scheme.disruptive.early_start)
            disruptive += early or _is_late(scheme, duty.zone, past)
        needed = REST_AFTER_DISRUPTIVE_WEEK if disruptive >= DISRUPTIVE_DUTIES else scheme.weekly_rest
        if free_until - free_from >= needed:
            zone = duty.world.zone(past.station or "", duty.zone)
            if end_of_local_nights(zone, free_from, 2) <= free_until:
                ended, disruptive = free_until, 0
    late = next((leg for leg in duty.operated if leg.arrival + scheme.post_flight > ended + WEEK), None)
    if late is None:
        return None
    total = duty.operated[-1].arrival + scheme.post_flight - ended
    message = f"would be released {hours(total)} after the last recovery rest, {total - WEEK} min over 168 h"
    return Breach(late.flight, total - WEEK, message)


def _breaks(duty: Duty) -> Iterator[tuple[PastDuty, Minute, Minute]]:
    """Yield each earlier duty with the start and end of the time off after it."""
    free_from = -NEVER
    starts = [*(past.start for past in duty.earlier[1:]), duty.begins]
    for past, until in zip(duty.earlier, starts, strict=True):
        free_from = max(free_from, past.end)
        yield past, free_from, until


def _rested_after_trip(duty: Duty, base: str) -> Minute:
    """Return when a member who has come home from far away has had the nights that they are owed."""
    world, last, stops = duty.world, duty.earlier[-1], []
    left = last.start
    for past in reversed(duty.earlier[:-1]):
        if past.station in (base, None):
            break
        left = past.start
        stops.append(past.station or base)
    if not stops:
        return 0
    away, zone = last.end - left, world.zone(base, duty.zone)
    if duty.scheme.body_clock == "zones":
        apart = max(world.minutes_apart(base, stop, last.end) for stop in stops)
        if apart < ZONES_CROSSED:
            return 0
        return end_of_local_nights(zone, last.end, tables.easa_nights_at_base(apart, away))
    places = {base, *stops}
    if away <= WEEK or not any(world.far(one, other, last.end) for one in places for other in places):
        return 0
    nights = end_of_nights(zone, last.end, 3, PHYSIOLOGICAL_NIGHT, DAY)
    return max(last.end + REST_AFTER_LONG_TRIP, nights)
