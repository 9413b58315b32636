"""A party's cheapest trip at the seats' present prices, and moving its people onto it.

The search is a connection scan (Dibbelt, Pajor, Strasser and Wagner 2013) with a price beside the time: one
pass over the departures in order, in which each station keeps the cheapest label that is ready.
"""

from typing import Any

from tailswap.aircraft.core.hidden import hidden_inline_kernel, hidden_kernel
from tailswap.aircraft.core.network import BARRED, NONE
from tailswap.model import NEVER
from tailswap.recovery.annealing.arrays import LEG_BITS, MOST_FLIGHTS, STATION_BITS, TIME_SHIFT, Day
from tailswap.recovery.annealing.seats import (
    dearest_group,
    journal_is_full,
    open_group,
    seat_price,
    shift_while_it_pays,
)


@hidden_inline_kernel
def unpack(day: Day, entry: int) -> tuple[int, int, int, int]:
    """Return the time, origin, destination and leg of an entry of `departures`."""
    stations = (1 << STATION_BITS) - 1
    origin, destination = entry >> (LEG_BITS + STATION_BITS) & stations, entry >> LEG_BITS & stations
    return (entry >> TIME_SHIFT) + day.state[0].first, origin, destination, entry & ((1 << LEG_BITS) - 1)


@hidden_kernel
def place_of(day: Day, entry: int) -> int:
    low, high = 0, day.state[0].listed
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if day.departures[middle] < entry else (low, middle)
    return low


@hidden_inline_kernel
def first_from(day: Day, time: int) -> int:
    """Return the place in `departures` of the first at this time or later."""
    state = day.state[0]
    return place_of(day, (min(max(time, state.first), state.last) - state.first) << TIME_SHIFT)


@hidden_inline_kernel
def lateness(day: Day, party: Any, arrival: int) -> float:
    cost = party.rate * max(0, arrival - party.due)
    for step in range(party.first_step, party.end_step):
        if arrival >= day.steps[step].time:
            cost += day.steps[step].amount
    return cost


@hidden_inline_kernel
def _downgrade(day: Day, party: Any, leg: int, row: int, rank: int) -> float:
    return (
        day.downgrades[day.legs[leg].haul, party.rank, rank] if row == NONE else day.booked_prices[row, rank]
    )


@hidden_inline_kernel
def cheapest_seat(day: Day, party: Any, leg: int, row: int) -> tuple[int, float]:
    """Of cabins that cost the same, the one that is due is taken, and then the lowest."""
    ranks = day.state[0].ranks
    best, lowest = leg * ranks, BARRED
    for rank in range(ranks):
        price = seat_price(day.seats[leg * ranks + rank], 1) + _downgrade(day, party, leg, row, rank)
        if price <= lowest:
            best, lowest = leg * ranks + rank, price
    return best, lowest


@hidden_kernel
def _link(day: Day, origin: int, destination: int) -> tuple[int, float]:
    """Return the minutes and fare by ground from one station to another."""
    for link in range(day.link_starts[origin], day.link_starts[origin + 1]):
        if day.links[link].destination == destination:
            return int(day.links[link].minutes), day.links[link].fare
    return 0, 0.0 if origin == destination else BARRED


@hidden_kernel
def trip_cost(day: Day, number: int) -> float:
    """Return what a passenger costs in the seats of `day.trip`, as the judge has it, or BARRED."""
    party, size, ranks = day.parties[number], day.state[0].trip, day.state[0].ranks
    as_booked = size > 0 and size == party.end_booked - party.first_booked
    for step in range(size if as_booked else 0):
        as_booked &= day.trip[step] // ranks == day.booked[party.first_booked + step].leg
    cost, station, time = 0.0 if as_booked else party.fee, party.station, party.since
    for step in range(size):
        leg, row = day.trip[step] // ranks, NONE
        flight = day.legs[leg]
        if as_booked:
            ready = time + day.booked[party.first_booked + step].gap if step else party.booked_earliest
        elif step == 0 and flight.origin == station:
            ready = party.ready
        else:
            minutes, fare = _link(day, station, flight.origin)
            cost, ready = cost + fare, time + minutes + day.connection[flight.origin]
        if flight.on == NONE or flight.departure < ready:
            return BARRED
        for booked in range(party.first_booked, party.end_booked):
            row = booked if day.booked[booked].leg == leg else row
        cost += _downgrade(day, party, leg, row, day.trip[step] - leg * ranks)
        station, time = flight.destination, flight.departure + flight.block
    minutes, fare = (int(party.booked_trail), 0.0) if as_booked else _link(day, station, party.destination)
    if time + minutes > party.latest:
        return BARRED
    return min(BARRED, cost + fare + lateness(day, party, time + minutes))


@hidden_inline_kernel
def trip_of(day: Day, group: int) -> None:
    day.state[0].trip = day.groups[group].size
    for step in range(day.groups[group].size):
        day.trip[step] = day.rides[group * MOST_FLIGHTS + step].seat


@hidden_kernel
def booked_price(day: Day, number: int) -> float:
    """Put the booking in `day.trip`, and return what one more passenger costs on it with the seats."""
    party, price = day.parties[number], 0.0
    day.state[0].trip = party.end_booked - party.first_booked
    for row in range(party.first_booked, party.end_booked):
        if day.legs[day.booked[row].leg].on == NONE:
            return BARRED
        seat, _ = cheapest_seat(day, party, day.booked[row].leg, row)
        day.trip[row - party.first_booked] = seat
        price += seat_price(day.seats[seat], 1)
    return price + trip_cost(day, number) if day.state[0].trip else BARRED


@hidden_inline_kernel
def _offer(day: Day, station: int, time: int, cost: float, seat: int, parent: int) -> None:
    """Add a label to a station, unless one that is no later is no dearer."""
    stop, before, state = day.stops[station], NONE, day.state[0]
    after = stop.pending
    while after != NONE and day.labels[after].time <= time:
        if day.labels[after].cost <= cost:
            return
        before, after = after, day.labels[after].next
    if cost >= stop.cost or state.labels == len(day.labels):
        return
    label = day.labels[state.labels]
    label.cost, label.time, label.seat, label.parent, label.next = cost, time, seat, parent, after
    label.flights = 0 if parent == NONE else day.labels[parent].flights + 1
    if before == NONE:
        stop.pending, stop.due = state.labels, time
    else:
        day.labels[before].next = state.labels
    state.labels += 1


@hidden_inline_kernel
def _ripen(day: Day, stop: Any, time: int) -> None:
    while stop.due <= time:
        label = day.labels[stop.pending]
        if label.cost < stop.cost:
            stop.cost, stop.label = label.cost, stop.pending
        stop.pending = label.next
        stop.due = NEVER if label.next == NONE else day.labels[label.next].time


@hidden_inline_kernel
def _trace(day: Day, label: int, seat: int) -> None:
    day.state[0].trip = day.labels[label].flights + 1
    for step in range(day.labels[label].flights, -1, -1):
        day.trip[step], seat, label = seat, day.labels[label].seat, day.labels[label].parent


@hidden_inline_kernel
def _horizon(party: Any, best: float) -> int:
    """No flight that leaves from this time on leads to a trip below `best`."""
    return min(party.latest, party.due + 1 + int(min((best - party.fee) / (party.rate + 1e-9), NEVER)))


@hidden_kernel
def _scan(day: Day, number: int, best: float) -> float:
    """Return the price of the cheapest trip below `best`, and put it in `day.trip`. Else return `best`."""
    party, state, stops = day.parties[number], day.state[0], day.stops
    for station in range(len(stops)):
        stops[station].cost, stops[station].due, stops[station].pending = BARRED, NEVER, NONE
    state.labels, target, hop = 0, party.destination, state.hop
    _offer(day, party.station, party.ready, party.fee, NONE, NONE)
    for row in range(
        day.link_starts[party.station], day.link_starts[party.station + 1] * (party.since < NEVER)
    ):
        link = day.links[row]
        there, cost = party.since + link.minutes, party.fee + link.fare
        if link.destination != target:
            _offer(day, link.destination, there + day.connection[link.destination], cost, NONE, NONE)
        elif there <= party.latest and cost + lateness(day, party, there) < best:
            best, state.trip = cost + lateness(day, party, there), 0
    horizon = _horizon(party, best)
    for place in range(first_from(day, min(party.ready, party.since)), state.listed):
        time, origin, destination, leg = unpack(day, day.departures[place])
        if time >= horizon:
            break
        stop = stops[origin]
        _ripen(day, stop, time)
        if stop.cost + hop >= (best if destination == target else min(best, stops[destination].cost)):
            continue
        seat, cost = cheapest_seat(day, party, leg, day.legs[leg].booked_row)
        cost, arrival = cost + stop.cost + hop, time + day.legs[leg].block
        total = cost + lateness(day, party, arrival)
        if total >= best or arrival > party.latest:
            continue
        if destination == target:
            best, horizon = total, _horizon(party, total)
            _trace(day, stop.label, seat)
            continue
        onward = day.labels[stop.label].flights + 1 < party.most_flights
        if onward:
            _offer(day, destination, arrival + day.connection[destination], cost, seat, stop.label)
        for row in range(day.link_starts[destination], day.link_starts[destination + 1]):
            link = day.links[row]
            there, paid = arrival + link.minutes, cost + link.fare
            if link.destination != target and onward:
                _offer(
                    day, link.destination, there + day.connection[link.destination], paid, seat, stop.label
                )
            elif link.destination == target and there <= party.latest:
                total = paid + lateness(day, party, there)
                if total < best:
                    best = total
                    _trace(day, stop.label, seat)
    return best


@hidden_kernel
def _find_trip(day: Day, number: int, bound: float) -> bool:
    party = day.parties[number]
    booked = booked_price(day, number)
    best = min(bound, booked)
    if booked < party.not_carried:
        last = day.legs[day.booked[party.end_booked - 1].leg]
        if last.departure + last.block + party.booked_trail < party.stays_before:
            return booked < bound
    if best > party.fee + day.state[0].hop:
        for row in range(party.first_booked, party.end_booked):
            day.legs[day.booked[row].leg].booked_row = row
        best = _scan(day, number, best)
        for row in range(party.first_booked, party.end_booked):
            day.legs[day.booked[row].leg].booked_row = NONE
    return best < bound


@hidden_inline_kernel
def _vacate(day: Day, group: int, count: int) -> None:
    for step in range(day.groups[group].size if group != NONE else 0):
        day.seats[day.rides[group * MOST_FLIGHTS + step].seat].free += count


@hidden_kernel
def rebook_party(day: Day, number: int, rounds: int) -> None:
    """Up to `rounds` times, find a better trip for the dearest passenger, and move all who gain by it."""
    party = day.parties[number]
    for _ in range(rounds):
        dearest, price = dearest_group(day, number)
        if price <= 1e-6 or journal_is_full(day):
            return
        _vacate(day, dearest, 1)
        found = _find_trip(day, number, min(price, party.not_carried) - 1e-6)
        _vacate(day, dearest, -1)
        cost = trip_cost(day, number) if found else BARRED
        target = open_group(day, number, cost) if cost < BARRED else NONE
        moved = shift_while_it_pays(day, number, dearest, target) if dearest != target else 0
        if not moved:
            return
        source = party.group
        while source != NONE:
            if source != target and source != dearest:
                shift_while_it_pays(day, number, source, target)
            source = day.groups[source].next
