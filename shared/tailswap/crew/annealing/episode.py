"""An episode: anneal the legs around one costly spot, and keep the best roster seen."""

import numpy as np

from tailswap.aircraft.core.compiled import inner_kernel, kernel
from tailswap.aircraft.core.hidden import hidden_inline_kernel, hidden_kernel
from tailswap.aircraft.core.network import NONE, Array, Network
from tailswap.aircraft.core.references import by_reference, by_value
from tailswap.aircraft.core.routes import assign_cost
from tailswap.crew.annealing.arrays import ROUTE, SAVED_LEG, Crews, Journal, Roster, plain
from tailswap.crew.annealing.dice import below, chance
from tailswap.crew.annealing.journal import begin, place, touch_leg, undo
from tailswap.crew.annealing.moves import hand_over, hold, take_slot, trade
from tailswap.crew.annealing.pricing import reprice
from tailswap.crew.annealing.schedule import SMALL_LEGS
from tailswap.crew.annealing.settling import settle
from tailswap.crew.annealing.splicing import ride_home

GAIN = 1e-4
"""Less than this is rounding."""


@inner_kernel
def share_cost(network: Network, crews: Crews, roster: Roster, weights: Array) -> None:
    """Write each leg's share of the cost that a better plan might avoid."""
    for leg in range(len(network.legs)):
        flight, state = network.legs[leg], roster.legs[leg]
        weights[leg] = state.cost if flight.latest >= flight.earliest else 0.0
        if state.tail != NONE:
            delay = network.price[flight.cell + state.time - flight.earliest] - network.price[flight.cell]
            weights[leg] += delay + assign_cost(network, state.tail, leg)
        for seat in range(state.riders):
            unit = plain(roster.riders[leg, seat])
            if unit != state.tail:
                weights[leg] += roster.units[unit].cost / roster.units[unit].length
        for seat in range(crews.rostered.shape[1]):
            # A member who is stranded with nothing to fly shows on no leg but those of the roster.
            unit = crews.rostered[leg, seat]
            if unit >= len(network.tails) and roster.units[unit].length == 0:
                weights[leg] += roster.units[unit].cost / 2


@kernel
def run_episode(
    network: Network,
    crews: Crews,
    roster: Roster,
    best: Roster,
    journal: Journal,
    weights: Array,
    seed: int,
    centre: int,
    size: int,
    moves: int,
    first_temperature: float,
    last_temperature: float,
    first_penalty: float,
    last_penalty: float,
) -> bool:
    """Anneal `roster` around the leg `centre`. Return whether a better one was written to `best`.

    The temperature falls and the penalty on violation rises. Moves start at up to `size` legs: those tied
    to the centre, and those changed since.
    If there are no more legs than that, they start at any. A better roster has no more violation.
    """
    focus, chosen = np.zeros(size, np.int32), np.zeros(len(network.legs), np.bool_)
    filled = _gather(roster, weights, focus, chosen, centre)
    whole = len(network.legs) <= size
    for leg in range(len(network.legs) if whole else 0):
        filled = _add(focus, chosen, filled, leg)
    net, team, state, log = (
        by_reference(network),
        by_reference(crews),
        by_reference(roster),
        by_reference(journal),
    )
    totals, marks = roster.totals[0], journal.marks[0]
    record, allowed = totals.cost + last_penalty * totals.violation - GAIN, totals.violation + GAIN
    found, totals.dice = False, seed
    temperature, penalty = first_temperature, first_penalty
    cooling = (last_temperature / first_temperature) ** (1 / moves)
    growth = (last_penalty / first_penalty) ** (1 / moves)
    for _ in range(moves):
        temperature, penalty = temperature * cooling, penalty * growth
        if not _try_move(net, team, state, log, focus[below(state, filled)], temperature, penalty):
            continue
        mattered = abs(totals.cost - marks.cost) + abs(totals.violation - marks.violation) > GAIN
        for entry in range(marks.legs if mattered else 0):
            filled = _add(focus, chosen, filled, journal.logs[SAVED_LEG, entry])
        if whole and totals.cost + last_penalty * totals.violation < record and totals.violation < allowed:
            # A gain may rest on a way home that these times no longer offer.
            reprice(net, team, state, log)
        if totals.cost + last_penalty * totals.violation < record and totals.violation < allowed:
            record, found = totals.cost + last_penalty * totals.violation - GAIN, True
            overwrite(best, roster)
    return found


@inner_kernel
def run_moves(
    network: Network,
    crews: Crews,
    roster: Roster,
    journal: Journal,
    focus: Array,
    seeds: Array,
    temperature: float,
    penalty: float,
) -> int:
    """Try one move for each seed, at a leg of the focus. Return how many were taken; their seeds come first.

    On another roster, a seed repeats its move if all that the move looks at is the same.
    """
    net, team, state, log = (
        by_reference(network),
        by_reference(crews),
        by_reference(roster),
        by_reference(journal),
    )
    taken = 0
    for index in range(len(seeds)):
        roster.totals[0].dice = seeds[index]
        if _try_move(net, team, state, log, focus[below(state, len(focus))], temperature, penalty):
            seeds[taken] = seeds[index]
            taken += 1
    return taken


@hidden_kernel
def _try_move(
    network: Network,
    crews: Crews,
    roster: Roster,
    journal: Journal,
    leg: int,
    temperature: float,
    penalty: float,
) -> bool:
    """Make a move, and take it back unless the Metropolis rule accepts it."""
    totals, marks, allowed = roster.totals[0], journal.marks[0], -temperature * np.log(1 - chance(roster))
    begin(roster, journal)
    if (
        _move(network, crews, roster, journal, leg, allowed, penalty)
        and totals.cost - marks.cost + penalty * (totals.violation - marks.violation) <= allowed
    ):
        return True
    undo(roster, journal)
    return False


@inner_kernel
def overwrite(target: Roster, source: Roster) -> None:
    for leg in range(len(source.legs)):
        target.legs[leg] = source.legs[leg]
        for seat in range(source.legs[leg].riders):
            target.riders[leg, seat] = source.riders[leg, seat]
    for unit in range(len(source.units)):
        target.units[unit] = source.units[unit]
        for step in range(source.units[unit].length):
            target.routes[unit, step] = source.routes[unit, step]
    for index in range(len(source.counts)):
        target.counts[index] = source.counts[index]
    for index in range(source.homeward.size):
        target.homeward.flat[index] = source.homeward.flat[index]
    target.totals[0] = source.totals[0]


@inner_kernel
def graft(network: Network, crews: Crews, target: Roster, journal: Journal, old: Roster, new: Roster) -> bool:
    """Repeat on `target` what turned `old` into `new`. On False, `target` is spoilt."""
    return _graft(
        by_reference(network), by_reference(crews), by_reference(target), by_reference(journal), old, new
    )


@hidden_inline_kernel
def _graft(
    network: Network, crews: Crews, target: Roster, journal: Journal, old: Roster, new: Roster
) -> bool:
    begin(target, journal)
    for unit in range(len(crews.units)):
        if _same_route(old, new, unit):
            continue
        for step in range(new.units[unit].length):
            journal.scratch[ROUTE, step] = new.routes[unit, step]
        if not (
            _same_route(old, by_value(target), unit)
            and place(network, target, journal, unit, new.units[unit].length)
        ):
            return False
    for leg in range(len(network.legs)):
        if old.legs[leg].time != new.legs[leg].time:
            if not touch_leg(target, journal, leg):
                return False
            target.legs[leg].hold = new.legs[leg].hold
    if not settle(network, crews, target, journal, NONE, np.inf, 0.0):
        return False
    reprice(network, crews, target, journal)
    return True


@hidden_inline_kernel
def _same_route(one: Roster, other: Roster, unit: int) -> bool:
    same = one.units[unit].length == other.units[unit].length
    for step in range(one.units[unit].length if same else 0):
        same &= one.routes[unit, step] == other.routes[unit, step]
    return same


@hidden_kernel
def _move(
    network: Network, crews: Crews, roster: Roster, journal: Journal, leg: int, allowed: float, penalty: float
) -> bool:
    """Make one move, or two that are judged together: the second often mends what the first breaks."""
    first = NONE
    for _ in range(1 if chance(roster) < 0.75 else 2):
        draw = chance(roster)
        if draw < 0.03:
            made = hold(network, roster, journal, leg)
        elif draw < 0.06:
            made = ride_home(network, crews, roster, journal, leg)
        elif draw < 0.2 and network.legs[leg].rated:
            made, first = take_slot(network, crews, roster, journal, leg), leg
        elif draw > 0.65 and len(network.legs) <= SMALL_LEGS:
            made = hand_over(network, crews, roster, journal, leg)
        else:
            made = trade(network, crews, roster, journal, leg)
        if not made:
            return False
        if chance(roster) < 0.7:
            leg = journal.logs[SAVED_LEG, below(roster, journal.marks[0].legs)]
    return settle(
        network, crews, roster, journal, first, allowed if len(network.legs) > SMALL_LEGS else np.inf, penalty
    )


@hidden_inline_kernel
def _gather(roster: Roster, weights: Array, focus: Array, chosen: Array, centre: int) -> int:
    """Fill half the focus with the routes through the centre, and on through the legs that cost something."""
    filled, done = _add(focus, chosen, 0, centre), 0
    while done < filled < len(focus) // 2:
        leg, done = focus[done], done + 1
        for seat in range(roster.legs[leg].riders if weights[leg] > 0 else 0):
            unit = plain(roster.riders[leg, seat])
            for step in range(roster.units[unit].length):
                filled = _add(focus, chosen, filled, plain(roster.routes[unit, step]))
    return filled


@hidden_inline_kernel
def _add(focus: Array, chosen: Array, filled: int, leg: int) -> int:
    if chosen[leg] or filled == len(focus):
        return filled
    chosen[leg], focus[filled] = True, leg
    return filled + 1
