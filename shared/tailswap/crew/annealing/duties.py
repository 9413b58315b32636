"""A member's route against their envelope: the limits on a day's duty, standby and rest.

Every figure comes from `rules/crew/envelope.py`. The other rules, an airline's own among them, reach the
search through what the rulebook has refused.
"""

from tailswap.aircraft.core.hidden import hidden_inline_kernel
from tailswap.aircraft.core.network import NONE, Network
from tailswap.crew.annealing.arrays import (
    BLOCK,
    DUTY,
    LEGS,
    REST,
    STANDBY,
    TABLE_LEGS,
    TABLE_STEP,
    TABU_LENGTH,
    Crews,
    Roster,
    plain,
)
from tailswap.model import NEVER


@hidden_inline_kernel
def judge_duties(network: Network, crews: Crews, roster: Roster, unit: int) -> None:
    """Add to a member's violation and soft cost. `row` is the report that they have for the duty in hand."""
    member, length = crews.units[unit], roster.units[unit].length
    report, briefed, landed, legs, block = (
        member.report,
        member.briefed,
        member.ended,
        member.legs,
        member.block,
    )
    row = NONE if report == NONE else _report_for(crews, unit, report, -NEVER)
    finish, opening, first, operated = NONE, NONE, True, 0
    clock = crews.clocks[member.station] if member.clock == NONE else member.clock
    roster.units[unit].excess = 0
    for step in range(length):
        leg = plain(roster.routes[unit, step])
        flight, time = network.legs[leg], roster.legs[leg].time
        briefing, released, rested = time - member.briefing, landed + member.post_flight, member.rested
        begins = report == NONE
        if not begins and briefing - released >= member.layover:
            rest = member.rest_at_base if flight.origin == member.base else member.rest
            rested = released + max(rest, (released - report) * member.rest_matches_duty)
            longest = _limit(crews, member.table, report + clock, legs + 1)
            begins = briefing >= rested or time + flight.block - report > longest
            if begins:
                _judge(crews, roster, unit, row, report, briefed, finish, legs, block, clock, first, opening)
                first = False
        if begins:
            row = _report_for(crews, unit, briefing, released)
            report, briefed, opening, finish, legs, block = briefing, briefing, leg, NONE, 0, 0
            clock = crews.clocks[flight.origin] if member.clock == NONE else member.clock
            if row != NONE and crews.reports[row].holds:
                given, longest = crews.reports[row], _limit(crews, member.table, briefing + clock, 1)
                if briefing - given.free >= member.layover and time + flight.block - given.time > longest:
                    rested = max(rested, given.lapses)
                elif given.time < briefing or member.rest == NEVER:
                    report, opening = given.time, NONE
            start = min(report, member.standby) if first and member.standby != NONE else report
            _charge(crews, roster, unit, REST, rested - start)
            if rested > start == briefing:
                roster.units[unit].opening, roster.units[unit].excess = leg, rested - start
        landed = time + flight.block
        if roster.routes[unit, step] >= 0:
            for entry in range(TABU_LENGTH):
                if crews.refused[unit, entry, 0] == leg and operated >= crews.refused[unit, entry, 1]:
                    roster.units[unit].violation += 1
            legs, block, finish, operated = legs + 1, block + flight.block, landed, operated + 1
    _judge(crews, roster, unit, row, report, briefed, finish, legs, block, clock, first, opening)


@hidden_inline_kernel
def _report_for(crews: Crews, unit: int, briefing: int, released: int) -> int:
    """Return the row of the report that bears on a duty, or NONE. One that holds comes first."""
    member, found = crews.units[unit], NONE
    for row in range(member.first_report, member.end_report):
        given = crews.reports[row]
        if released <= given.time < briefing + member.layover and briefing < given.lapses:
            if given.holds:
                return row
            found = row if found == NONE else found
    return found


@hidden_inline_kernel
def _judge(
    crews: Crews,
    roster: Roster,
    unit: int,
    row: int,
    report: int,
    briefed: int,
    finish: int,
    legs: int,
    block: int,
    clock: int,
    first: bool,
    opening: int,
) -> None:
    """Charge one duty, if the search has it operate a leg."""
    if finish == NONE:
        return
    member = crews.units[unit]
    credit, read, also, late = member.credit if first else 0, report, report, report
    if row != NONE:
        given = crews.reports[row]
        credit, also = max(credit, given.credit), min(report, given.scheduled)
        if briefed - also < member.keeps_limit:
            read = late = also
        elif given.assumed:
            late = max(report, briefed)
    longest = min(
        _limit(crews, member.table, read + clock, legs), _limit(crews, member.table, also + clock, legs)
    )
    longest = min(longest, _limit(crews, member.table, late + clock, legs) + max(0, late - report))
    excess = finish - report - longest - credit
    _charge(crews, roster, unit, DUTY, excess)
    if excess > 0 and opening != NONE:
        roster.units[unit].opening, roster.units[unit].excess = opening, excess
    if first and member.standby != NONE:
        together = _limit(crews, member.standby_table, read + clock, legs)
        if together - (report - member.standby) < longest:
            _charge(crews, roster, unit, STANDBY, finish - member.standby - together - credit)
    most = min(_limit(crews, member.table, read + clock, 0), _limit(crews, member.table, also + clock, 0))
    _charge(crews, roster, unit, BLOCK, block - most)
    _charge(crews, roster, unit, LEGS, legs - member.max_legs)


@hidden_inline_kernel
def _limit(crews: Crews, table: int, local: int, legs: int) -> int:
    return crews.limits[table, local % 1440 // TABLE_STEP, min(legs, TABLE_LEGS)]


@hidden_inline_kernel
def _charge(crews: Crews, roster: Roster, unit: int, rule: int, excess: int) -> None:
    if excess > 0:
        price = crews.prices[0].soft[rule]
        if price >= 0:
            roster.units[unit].soft += price * excess
        else:
            roster.units[unit].violation += excess if rule == LEGS else 0.5 + excess / 64
