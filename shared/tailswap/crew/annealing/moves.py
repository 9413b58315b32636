"""The moves. One trade covers re-linking, standbys, deadheads, tail swaps, cancelling and reinstating.

In a trade, units give up the legs from a chosen one onwards and take their partners' instead. Seats
that nobody holds take part too: trading with nobody opens seats or, for a tail, cancels the legs.
"""

from tailswap.aircraft.core.hidden import hidden_inline_kernel, hidden_kernel
from tailswap.aircraft.core.network import NONE, Network
from tailswap.crew.annealing.arrays import (
    AIRCRAFT,
    DEPARTURES,
    OTHER,
    OWN,
    Crews,
    Journal,
    Roster,
    neighbour,
    open_seats,
    plain,
)
from tailswap.crew.annealing.dice import below, chance
from tailswap.crew.annealing.journal import hold_slots, touch_leg, touch_unit
from tailswap.crew.annealing.partners import (
    AFTER,
    ANYONE,
    BEFORE,
    NOBODY,
    ROSTERED,
    choose_anchor,
    free_operator,
    partner,
)
from tailswap.crew.annealing.settling import full_slot, takes_slot
from tailswap.crew.annealing.splicing import append, leave_cancelled, list_operated, reroute

TO_THE_END, TO_A_MEETING, ANY_LENGTH = range(3)
LONGEST_CHAIN = 6


@hidden_kernel
def trade(network: Network, crews: Crews, roster: Roster, journal: Journal, leg: int) -> bool:
    """Trade at a leg: the tail, the crew, both, one rank or one member. On False, undo."""
    kind, anchor = choose_anchor(network, crews, roster, leg)
    if anchor == NONE or (anchor == leg and kind == BEFORE):
        return False
    ranks, draw = len(crews.complement), chance(roster)
    first, end, most = AIRCRAFT, ranks, crews.rostered.shape[1]
    if draw < (0.7 if kind == NOBODY else 0.25):
        end = AIRCRAFT + 1
    elif roster.legs[leg].tail != NONE and draw > 0.5:
        first = 1
        if draw > 0.78:
            first = 1 + below(roster, ranks - 1)
            end, most = first + 1, 1 if draw > 0.88 else most
    roster.totals[0].trade += 1
    style, share, traded = below(roster, 3), chance(roster), False
    for rank in range(first, end):
        if rank == 1 and traded and chance(roster) < 0.4:
            style, share = below(roster, 3), chance(roster)
        for _ in range(min(most, crews.complement[rank])):
            short = open_seats(crews, roster, leg, rank) > 0
            own = NONE if short else free_operator(crews, roster, leg, rank, kind == ROSTERED)
            other = partner(crews, roster, leg, rank, kind, anchor)
            if (own == NONE and not short) or (other == NONE and (short or kind != NOBODY)):
                break
            if not _exchange(
                network, crews, roster, journal, leg, rank, own, other, kind, anchor, style, share
            ):
                return False
            traded = True
    return traded and (first != AIRCRAFT or leave_cancelled(network, crews, roster, journal))


@hidden_kernel
def hand_over(network: Network, crews: Crews, roster: Roster, journal: Journal, leg: int) -> bool:
    """Give a seat, and some that follow it, to any member of the rank: worth trying where they are few."""
    if roster.legs[leg].tail == NONE:
        return False
    roster.totals[0].trade += 1
    rank = 1 + below(roster, len(crews.complement) - 1)
    short = open_seats(crews, roster, leg, rank) > 0
    own = NONE if short else free_operator(crews, roster, leg, rank, False)
    other = partner(crews, roster, leg, rank, ANYONE, own)
    if other == NONE or (own == NONE and not short):
        return False
    return _exchange(
        network, crews, roster, journal, leg, rank, own, other, ANYONE, leg, ANY_LENGTH, chance(roster)
    )


@hidden_kernel
def take_slot(network: Network, crews: Crews, roster: Roster, journal: Journal, leg: int) -> bool:
    """Turn another leg out of a full slot that this one could leave in. Settle this one first."""
    flight, time = network.legs[leg], roster.legs[leg].time
    if not flight.rated or flight.latest < flight.earliest:
        return False
    slot = full_slot(network, roster, leg, flight.earliest + below(roster, max(1, time - flight.earliest)))
    holder, seen = NONE, 0
    for index in range(len(crews.rated) if slot != NONE else 0):
        other = crews.rated[index]
        state = roster.legs[other]
        if other != leg and state.slotted and takes_slot(network, other, state.time, slot):
            seen += 1
            holder = other if below(roster, seen) == 0 else holder
    if holder == NONE or not (touch_leg(roster, journal, holder) and touch_leg(roster, journal, leg)):
        return False
    return hold_slots(network, roster, journal, holder, False)


@hidden_kernel
def hold(network: Network, roster: Roster, journal: Journal, leg: int) -> bool:
    """Hold the first leg of a duty that somebody aboard this one has too long, or else let this one go."""
    for seat in range(roster.legs[leg].riders):
        member = roster.units[plain(roster.riders[leg, seat])]
        if member.excess > 0 and roster.legs[member.opening].tail != NONE:
            time = roster.legs[member.opening].time + member.excess
            if time <= network.legs[member.opening].latest and touch_leg(roster, journal, member.opening):
                roster.legs[member.opening].hold = time
                return touch_unit(roster, journal, plain(roster.riders[leg, seat]))
    if not touch_leg(roster, journal, leg):
        return False
    roster.legs[leg].hold = 0
    return True


@hidden_kernel
def _exchange(
    network: Network,
    crews: Crews,
    roster: Roster,
    journal: Journal,
    leg: int,
    rank: int,
    own: int,
    other: int,
    kind: int,
    anchor: int,
    style: int,
    share: float,
) -> bool:
    """Exchange legs between two units; either may be NONE. One `share` cuts like routes alike."""
    rows = journal.scratch
    if own == NONE:
        count = _open_chain(network, crews, roster, journal, leg, rank)
    else:
        count = list_operated(roster, journal, own, OWN)
    start = 0
    while rows[OWN, start] != leg:
        start += 1
    other_count = 0 if other == NONE else list_operated(roster, journal, other, OTHER)
    other_start, station = 0, network.legs[leg].origin if other == NONE else crews.units[other].station
    while other_start < other_count:
        passed = rows[OTHER, other_start]
        lands = network.legs[passed].earliest + network.legs[passed].block
        if (kind == BEFORE and passed == anchor) or (kind == ROSTERED and lands > roster.legs[leg].time):
            break
        if kind == ANYONE and roster.legs[passed].time >= roster.legs[leg].time:
            break
        other_start, station = other_start + 1, network.legs[passed].destination
        if kind == AFTER and passed == anchor:
            break
    end, other_end = count, other_count
    if style == ANY_LENGTH and rank != AIRCRAFT:
        # The lower digits of `share` serve as a second draw.
        end = start + 1 + int(share * (count - start))
        other_end = other_start + int(share * 64 % 1 * (other_count - other_start + 1))
    elif style != TO_THE_END:
        end, other_end = _meeting(network, journal, start, count, other_start, other_count, station, share)
    if other != NONE:
        joined = append(journal, append(journal, 0, OTHER, 0, other_start), OWN, start, end)
        joined = append(journal, joined, OTHER, other_end, other_count)
        if not (
            reroute(network, crews, roster, journal, other, joined, False) and _mark(roster, journal, other)
        ):
            return False
    if own == NONE:
        return True
    joined = append(journal, append(journal, 0, OWN, 0, start), OTHER, other_start, other_end)
    joined = append(journal, joined, OWN, end, count)
    return reroute(network, crews, roster, journal, own, joined, False) and _mark(roster, journal, own)


@hidden_inline_kernel
def _meeting(
    network: Network,
    journal: Journal,
    start: int,
    count: int,
    other_start: int,
    other_count: int,
    station: int,
    share: float,
) -> tuple[int, int]:
    """Return places in the OWN and OTHER rows after which both units are at one station, or the ends."""
    legs, rows, meetings = network.legs, journal.scratch, 0
    for counting in (True, False):
        skip = int(share * share * meetings)
        for end in range(start + 1, count + 1):
            for other_end in range(other_start, other_count + 1):
                there = legs[rows[OTHER, other_end - 1]].destination if other_end > other_start else station
                if there == legs[rows[OWN, end - 1]].destination:
                    if not counting and skip == 0:
                        return end, other_end
                    meetings, skip = meetings + 1, skip - 1
    return count, other_count


@hidden_inline_kernel
def _mark(roster: Roster, journal: Journal, unit: int) -> bool:
    roster.units[unit].traded = roster.totals[0].trade
    return touch_unit(roster, journal, unit)


@hidden_inline_kernel
def _open_chain(network: Network, crews: Crews, roster: Roster, journal: Journal, leg: int, rank: int) -> int:
    """Write a leg and later ones that lack a unit of this rank into the OWN row, and return their number."""
    count = 0
    while leg != NONE and count < min(LONGEST_CHAIN, roster.routes.shape[1]):
        journal.scratch[OWN, count] = last = leg
        count += 1
        leg = NONE if rank == AIRCRAFT else neighbour(roster, roster.legs[last].tail, last, 1)
        if leg != NONE and open_seats(crews, roster, leg, rank) > 0:
            continue
        leg, flight = NONE, network.legs[last]
        for index in range(
            crews.starts[flight.destination, DEPARTURES], crews.starts[flight.destination, DEPARTURES + 1]
        ):
            after = crews.lists[index]
            state = roster.legs[after]
            maybe = state.tail == NONE if rank == AIRCRAFT else state.violation > 0 and state.tail != NONE
            if maybe and after > last and open_seats(crews, roster, after, rank) > 0:
                leg = after if leg == NONE or network.legs[after].before == last else leg
                if chance(roster) < 0.2:
                    leg = NONE
    return count
