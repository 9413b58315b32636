"""The cost and violation of legs and units.

Costs equal those of `rules/`, but the way home is an estimate.
"""

from tailswap.aircraft.core.compiled import inner_kernel
from tailswap.aircraft.core.hidden import hidden_inline_kernel, hidden_kernel
from tailswap.aircraft.core.network import BARRED, NONE, Network
from tailswap.aircraft.core.references import by_reference, by_value
from tailswap.aircraft.core.routes import route_cost
from tailswap.crew.annealing.arrays import HOPS, TIMES, Crews, Journal, Roster, neighbour, open_seats, plain
from tailswap.crew.annealing.duties import judge_duties


@hidden_inline_kernel
def price_leg(network: Network, crews: Crews, roster: Roster, leg: int) -> bool:
    """Price a cancellation or count the open seats. Return False if somebody too many is aboard."""
    state, totals = roster.legs[leg], roster.totals[0]
    cost = violation = 0.0
    if state.tail == NONE:
        cost, legal = network.legs[leg].cancel, state.riders == 0
    else:
        legal = True
        for rank in range(len(crews.complement)):
            missing = open_seats(crews, roster, leg, rank)
            violation += missing * crews.seat_weights[leg]
            legal &= missing >= 0
    totals.cost += cost - state.cost
    totals.violation += violation - state.violation
    state.cost, state.violation = cost, violation
    return legal


@hidden_kernel
def price_unit(network: Network, crews: Crews, roster: Roster, journal: Journal, unit: int) -> bool:
    """Price a unit's route. Return False if it may not fly it at all."""
    state, totals = roster.units[unit], roster.totals[0]
    totals.cost -= state.cost
    totals.violation -= state.violation
    state.soft = state.violation = 0.0
    if unit < len(network.tails):
        for step in range(state.length):
            journal.scratch[TIMES, step] = roster.legs[roster.routes[unit, step]].time
        cost = route_cost(by_value(network), unit, roster.routes[unit], journal.scratch[TIMES], state.length)
    else:
        judge_duties(network, crews, roster, unit)
        state.violation *= crews.member_weights[unit]
        cost = state.soft + pairing_cost(network, crews, roster, unit)
    state.cost = cost
    totals.cost += cost
    totals.violation += state.violation
    return cost < BARRED


@inner_kernel
def price_all(network: Network, crews: Crews, roster: Roster, journal: Journal) -> None:
    """Work out the ways home for the present times, and sum everything afresh."""
    reprice(by_reference(network), by_reference(crews), by_reference(roster), by_reference(journal))


@hidden_kernel
def reprice(network: Network, crews: Crews, roster: Roster, journal: Journal) -> None:
    _find_ways_home(network, crews, roster)
    cost = violation = 0.0
    for leg in range(len(network.legs)):
        price_leg(network, crews, roster, leg)
        cost += roster.legs[leg].cost
        violation += roster.legs[leg].violation
    for unit in range(len(crews.units)):
        price_unit(network, crews, roster, journal, unit)
        cost += roster.units[unit].cost
        violation += roster.units[unit].violation
    for index in range(len(network.capacity), len(roster.counts)):
        cost += network.imbalance * max(0, roster.counts[index])
    roster.totals[0].cost, roster.totals[0].violation = cost, violation


@hidden_kernel
def pairing_cost(network: Network, crews: Crews, roster: Roster, unit: int) -> float:
    """Return what a member's route costs with the way home, soft rules aside."""
    member, prices, length = crews.units[unit], crews.prices[0], roster.units[unit].length
    cost = member.callout if length else 0.0
    for step in range(length):
        leg = roster.routes[unit, step]
        if leg < 0:
            cost += prices.deadhead
            continue
        if not member.fleets >> min(62, network.tails[roster.legs[leg].tail].fleet) & 1:
            return BARRED
        rostered = False
        for seat in range(crews.rostered.shape[1]):
            rostered |= crews.rostered[leg, seat] == unit
        cost += 0.0 if rostered else prices.change
        told = False
        for seat in range(crews.announced.shape[1]):
            told |= crews.announced[leg, seat] == unit
        cost += prices.revision if crews.announced.shape[1] and not told else 0.0
    station, arrived, tail, last = member.station, member.arrived, member.tail, NONE
    if length:
        last = plain(roster.routes[unit, length - 1])
        station, tail = network.legs[last].destination, roster.legs[last].tail
        arrived = roster.legs[last].time + network.legs[last].block
    if station == member.home:
        return cost
    hops = _hops(roster, station, member.home, max(member.available, arrived + member.connection))
    if hops > 1 and tail != NONE and roster.units[tail].length:
        # Staying aboard takes no connection time.
        onward = neighbour(roster, tail, last, 1) if length else roster.routes[tail, 0]
        if onward != NONE and network.legs[onward].origin == station:
            ready = roster.legs[onward].time + network.legs[onward].block + member.connection
            hops = min(hops, 1 + _hops(roster, network.legs[onward].destination, member.home, ready))
    way = hops * prices.deadhead + (0.0 if length else member.callout)
    return cost + (min(way, member.stranded) if hops <= HOPS else member.stranded)


@hidden_inline_kernel
def _hops(roster: Roster, station: int, home: int, ready: int) -> int:
    if station == home:
        return 0
    for hops in range(HOPS):
        if ready <= roster.homeward[hops, station, home]:
            return hops + 1
    return HOPS + 1


@hidden_inline_kernel
def _find_ways_home(network: Network, crews: Crews, roster: Roster) -> None:
    last, stations = roster.homeward, roster.homeward.shape[1]
    for hops in range(HOPS):
        for station in range(stations):
            for home in range(stations):
                last[hops, station, home] = last[hops - 1, station, home] if hops else NONE
        for leg in range(len(network.legs)):
            flight, time = network.legs[leg], roster.legs[leg].time
            if roster.legs[leg].tail == NONE:
                continue
            origin, stop, ready = (
                flight.origin,
                flight.destination,
                time + flight.block + crews.prices[0].connection,
            )
            last[hops, origin, stop] = max(last[hops, origin, stop], time)
            for home in range(stations if hops else 0):
                reached = time if ready <= last[hops - 1, stop, home] else NONE
                last[hops, origin, home] = max(last[hops, origin, home], reached)
