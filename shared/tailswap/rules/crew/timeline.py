"""From a member's legs to their duties: where each begins, what it takes in, and when rest starts.

Time that has passed is fact. A member whose report is past, or too near to put off, is on duty from it,
and stays so until `now` unless the duty was due to end sooner or a release is stated.
"""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from itertools import pairwise

from tailswap.model import NEVER, CrewMember, DutyKind, Flight, Leg, Minute, PastDuty, Scenario, StandbyPlace
from tailswap.rules.crew.allowance import (
    credited_break,
    has_in_flight_rest,
    latest_arrival,
    standby_rule,
    table_limit,
)
from tailswap.rules.crew.body_clock import BodyClock, Geography
from tailswap.rules.crew.duty import Breach, Duty, Reading, Step
from tailswap.rules.crew.local_time import time_of_day
from tailswap.rules.crew.reports import Told, told_duties
from tailswap.rules.crew.rest import rest_earned, rest_needed
from tailswap.rules.crew.schemes import LAYOVER

_STANDBY = {StandbyPlace.HOME: DutyKind.HOME_STANDBY, StandbyPlace.AIRPORT: DutyKind.AIRPORT_STANDBY}


class Timeline:
    """One member's history and reports, on which any pairing can be laid.

    It may outlive its scenario: whatever it reads there, `carry_over.py` must compare.
    """

    def __init__(
        self, scenario: Scenario, member: CrewMember, world: Geography, roster: Sequence[Flight]
    ) -> None:
        self.scenario, self.member, self.world, self.scheme = scenario, member, world, world.scheme
        self.history = sorted(member.history, key=lambda duty: duty.start)
        self.told = told_duties(scenario, member, self.scheme, roster)
        self._rostered = {flight.id: flight.arrival for flight in roster}
        self._clocks: list[tuple[PastDuty, BodyClock]] = []
        self._last: tuple[Sequence[Step], Sequence[Duty]] = [], []
        self.judged: tuple[Sequence[Step], Sequence[Breach]] = [], ()
        """The pairing last judged, with its breaches. From one plan to the next, most are the same."""

    def moved_to(self, scenario: Scenario, member: CrewMember, changed: Set[str]) -> "Timeline":
        """Return a copy for a scenario that differs, for this member, only in flights off their roster."""
        timeline = object.__new__(Timeline)
        vars(timeline).update(vars(self), scenario=scenario, member=member)
        if changed and any(leg.flight in changed for leg, _ in (*timeline._last[0], *timeline.judged[0])):
            timeline._last, timeline.judged = ([], []), ([], ())
        return timeline

    def reads_the_clock(self, now: Minute) -> bool:
        """Tell whether the time of day may matter by `now`. It does not while all reports are far off."""
        notice = max(self.scheme.notice, self.scheme.second_notice)
        return bool(self.told) and self.told[0].report < now + notice

    def periods(self, steps: Sequence[Step]) -> Sequence[Duty]:
        """Split a pairing at its rests. A period may consist of deadheads alone."""
        known, periods = self._last
        if known != steps:
            known, periods = self._last = list(steps), list(self._split(list(steps)))
        return periods

    def _split(self, steps: Sequence[Step]) -> Iterator[Duty]:
        if not steps:
            return
        scheme = self.scheme
        layover = scheme.layover + scheme.briefing + scheme.post_flight
        cuts = [
            n for n in range(1, len(steps)) if steps[n].leg.departure - steps[n - 1].leg.arrival >= layover
        ]
        (_, end), *runs = pairwise([0, *cuts, len(steps)])
        before = self.history
        duty = self._period(steps[:end], before, first=True)
        for start, end in runs:
            after = self.closed(duty)
            following = self._period(steps[start:end], after, first=False)
            if self._lacks_rest(following):
                joined = self._period([*duty.steps, *following.steps], before, duty.first)
                if not following.operated or _fits(joined):
                    duty = joined
                    continue
            yield duty
            duty, before = following, after
        yield duty

    def closed(self, duty: Duty) -> list[PastDuty]:
        """Return the history as it is once a duty has ended."""
        scheme, flew = self.scheme, duty.legs > 0
        overrun = duty.minutes - table_limit(duty) if duty.operated else 0
        if duty.standby and duty.operated:
            overrun = max(overrun, duty.operated[-1].arrival - latest_arrival(replace(duty, consent=0)))
        own = PastDuty(
            duty.report,
            duty.release,
            duty.block_minutes,
            extended=scheme.repeated_extension < min(scheme.extension, max(overrun, duty.consent)),
            kind=DutyKind.FLIGHT if flew else DutyKind.OTHER,
            station=duty.steps[-1].leg.destination,
            legs=duty.legs,
            arrival=duty.operated[-1].arrival if duty.operated else None,
            rest_minutes=rest_earned(duty),
            break_minutes=duty.break_minutes,
        )
        return [*duty.earlier, duty.standby, own] if duty.standby else [*duty.earlier, own]

    def waited(
        self, earlier: Sequence[PastDuty], until: Minute, leg: Leg | None = None
    ) -> Sequence[PastDuty]:
        """Return these duties with the time spent waiting before `until`, the briefing for the next leg."""
        last, first = earlier[-1] if earlier else None, earlier is self.history
        for told in self.told:
            if told.report > until:
                break
            if not self.holds(told, first):
                continue
            fixed = told.fixed and not told.called_off
            if last is None or told.report >= last.end or (told.firm and last.legs is None):
                end = self.end_of_wait(told, until, leg)
                if fixed or until - end < self.least_rest():
                    last = PastDuty(told.report, end, kind=DutyKind.OTHER, legs=0)
                    earlier = [*earlier, last]
            elif fixed and told.report >= last.start and last.legs is not None:
                end = self.end_of_wait(told, until, leg)
                if end > last.end:
                    last = replace(last, end=end)
                    earlier = [*earlier[:-1], last]
        return earlier

    def holds(self, told: Told, first: bool) -> bool:
        """Tell whether a report stays where it is when the first leg leaves later."""
        if told.called_off:
            return told.firm and first and told.release is None
        return told.fixed or (told.firm and first)

    def standby(self, until: Minute) -> PastDuty | None:
        """Return the standby that the member's first duty follows."""
        member = self.member
        if not member.standby or member.available_from >= until or self.scheme.rest_away is None:
            return None
        kind = _STANDBY[member.standby_at] if member.standby_at else self.scheme.usual_standby
        return PastDuty(member.available_from, until, kind=kind)

    def may_continue(self, past: PastDuty) -> bool:
        """Tell whether a leg may follow without a rest. The legs of a flight duty must be known for that."""
        return past.kind != DutyKind.RESERVE and not (past.flew and past.legs is None)

    def is_rostered(self, leg: Leg) -> bool:
        return leg.flight in self._rostered

    def least_rest(self) -> int:
        return rest_needed(self.scheme, self.member, self.member.station, ())

    def end_of_wait(self, told: Told, until: Minute, leg: Leg | None) -> Minute:
        """Return until when a member who has reported was kept, at most `until`, the briefing for `leg`."""
        if told.release is not None:
            return told.release
        end, flight = told.end, self.scenario.flights.get(leg.flight) if leg else None
        sent_home = any(other.stated and told.report < other.report <= until for other in self.told)
        if flight and flight.departure < end and not sent_home:
            # The member is still waiting for a leg of this duty.
            end = NEVER
        return max(told.report, min(self.scenario.now, end, until))

    def _period(self, steps: Sequence[Step], earlier: Sequence[PastDuty], first: bool) -> Duty:
        leg = steps[0].leg
        briefing = leg.departure - self.scheme.briefing
        if self.scheme.rest_away is None:
            return self._only_duty(steps, briefing)
        kept = 0 if first else len(earlier)
        earlier = self.waited(earlier, briefing, leg)
        if first and self.member.standby:
            earlier = self._after_standby(earlier, briefing)
        duty = self._taking_in(steps, earlier, first, kept, self.scheme.layover)
        if len(duty.earlier) > kept and self._lacks_rest(duty):
            longer = self._taking_in(steps, earlier, first, kept, duty.begins - duty.earlier[-1].end + 1)
            if not longer.operated or _fits(longer):
                return longer
        return duty

    def _only_duty(self, steps: Sequence[Step], briefing: Minute) -> Duty:
        """With one duty each, a stated report holds as stated, and the history is not looked at."""
        told = next((each for each in self.told if each.firm or each.report > briefing - 3 * LAYOVER), None)
        last = self.history[-1] if self.history else None
        begun = [last] if last and last.legs and briefing - last.end < LAYOVER else []
        report = begun[0].start if begun else told.report if told else briefing
        return self._duty(steps, self.history[: len(self.history) - len(begun)], True, report, begun, None)

    def _after_standby(self, earlier: Sequence[PastDuty], briefing: Minute) -> Sequence[PastDuty]:
        """Standby lasts until the member reports. One who then waits is not resting either."""
        past, waits = earlier[: len(self.history)], list(earlier[len(self.history) :])
        told = next((each for each in self.told if self.holds(each, True) and each.report <= briefing), None)
        if told and told.firm and not waits:
            waits = [PastDuty(told.report, briefing, kind=DutyKind.OTHER, legs=0)]
        if waits and not any(each.release == waits[-1].end for each in self.told):
            waits = [replace(waits[0], end=briefing)]
        standby = self.standby(waits[0].start if waits else briefing)
        return [*past, standby, *waits] if standby else [*past, *waits]

    def _taking_in(
        self, steps: Sequence[Step], earlier: Sequence[PastDuty], first: bool, kept: int, gap: int
    ) -> Duty:
        """Return the duty that takes in what ended less than `gap` before it, but not the first `kept`."""
        report, count = steps[0].leg.departure - self.scheme.briefing, len(earlier)
        standby = None
        while count > kept and report - (last := earlier[count - 1]).end < gap:
            if not self.may_continue(last):
                break
            count -= 1
            if last.kind in _STANDBY.values() and not standby_rule(self.scheme, last).is_flight_duty:
                standby = replace(last, end=max(report, last.start))
                break
            report = min(report, last.start)
        return self._duty(steps, earlier[:count], first, report, earlier[count:], standby)

    def _duty(
        self,
        steps: Sequence[Step],
        earlier: Sequence[PastDuty],
        first: bool,
        report: Minute,
        begun: Sequence[PastDuty],
        standby: PastDuty | None,
    ) -> Duty:
        scheme, member = self.scheme, self.member
        zone, acclimated = self.clock(earlier, steps[0].leg.origin, report)
        told = self._told_for(report, steps[-1].leg.arrival, earlier)
        stated = told.stated if told else None
        duty = Duty(
            member,
            scheme,
            report,
            time_of_day(zone, report),
            steps,
            [leg for leg, operates in steps if operates],
            earlier,
            first,
            world=self.world,
            acclimated=acclimated and member.acclimated,
            zone=zone,
            standby=standby,
            consent=max(member.extension_minutes if first else 0, stated.extension_minutes if stated else 0),
            told=told,
        )
        for part in begun:
            duty.earlier_legs += part.legs or 0
            duty.earlier_block += part.block_minutes
            duty.break_minutes = max(duty.break_minutes, part.break_minutes)
        if told and scheme.by_local_time:
            duty.readings = self._readings(duty, told)
        if duty.operated:
            put_off = max(0, report - told.scheduled) if told else 0
            ends = (
                min(leg.arrival, self._rostered.get(leg.flight, NEVER) + put_off) for leg in duty.operated
            )
            duty.scheduled_end = max(ends)
            if stated:
                duty.break_minutes = max(duty.break_minutes, credited_break(duty, stated))
            if scheme.augmentation and has_in_flight_rest(duty):
                duty.facility = self._facility(duty.operated)
        return duty

    def _told_for(self, report: Minute, end: Minute, earlier: Sequence[PastDuty]) -> Told | None:
        """A report that a whole rest separates from the duty has lapsed."""
        since = max(earlier[-1].end if earlier else -NEVER, report - (self.scheme.rest_away or NEVER) + 1)
        found = None
        for told in self.told:
            if since <= told.report < end and (found is None or _fit(told, report) < _fit(found, report)):
                found = told
        return found

    def _readings(self, duty: Duty, told: Told) -> list[Reading]:
        """A delay never raises a limit. Nor does a report that is only assumed."""
        scheme, leg, zone = self.scheme, duty.steps[0].leg, duty.zone
        briefing, readings = leg.departure - scheme.briefing, [Reading(duty.local_report)]
        if 0 < duty.report - told.scheduled < (scheme.rest_away or 0):
            readings.append(Reading(time_of_day(zone, told.scheduled)))
        flight = self.scenario.flights.get(leg.flight)
        as_rostered = (
            flight is not None and flight.departure - scheme.briefing == told.scheduled <= duty.report
        )
        if as_rostered and briefing - told.scheduled < scheme.delay_keeps_limit:
            return readings[-1:]
        if not told.confirmed and told.report == duty.report < briefing and not duty.earlier_legs:
            readings.append(Reading(time_of_day(zone, briefing), briefing - duty.report))
        return readings

    def _facility(self, legs: Sequence[Leg]) -> int:
        """The poorest facility of a duty counts."""
        aircraft, classes = self.scenario.aircraft, self.scenario.crew_rules.rest_facilities
        found = [classes.get(aircraft[leg.tail].fleet, 0) if leg.tail in aircraft else 0 for leg in legs]
        return max(found) if all(found) else 0

    def clock(self, earlier: Sequence[PastDuty], station: str, report: Minute) -> tuple[str, bool]:
        """Return the zone that a duty's tables are read by, and whether the member is acclimated."""
        member, world = self.member, self.world
        home = member.acclimated_to or member.base
        if self.scheme.body_clock is None:
            return world.zone(home or station), True
        clock, acclimated = self._body(earlier).found_at(station, report, world).at_report(report, world)
        # With no base, Part 117 is read by the local time while the member is acclimated.
        local = acclimated and not home and self.scheme.body_clock == "theater"
        return world.zone(clock.place if local else clock.anchor), acclimated

    def _body(self, earlier: Sequence[PastDuty]) -> BodyClock:
        """Follow the member through these duties, going on from the longest start already followed."""
        member, world, clocks = self.member, self.world, self._clocks
        same = min(len(clocks), len(earlier))
        while same and clocks[same - 1][0] is not earlier[same - 1]:
            same -= 1
        clocks = clocks[:same]
        home = member.acclimated_to or member.base or member.station
        clock = clocks[-1][1] if clocks else BodyClock(home, home)
        for number in range(same, len(earlier)):
            past = earlier[number]
            if number == len(self.history):
                clock = clock.found_at(member.station, past.start, world)
            clock = clock.at_report(past.start, world)[0].after(past.station or clock.place, past.end, world)
            clocks.append((past, clock))
        # Replaced whole, since threads share a timeline.
        self._clocks = clocks
        return clock

    def _lacks_rest(self, duty: Duty) -> bool:
        needed = rest_needed(self.scheme, self.member, duty.steps[0].leg.origin, duty.earlier)
        return duty.begins - duty.earlier[-1].end < needed


def _fits(duty: Duty) -> bool:
    return duty.operated[-1].arrival <= latest_arrival(duty)


def _fit(told: Told, report: Minute) -> tuple[bool, int]:
    return told.called_off, abs(told.report - report)
