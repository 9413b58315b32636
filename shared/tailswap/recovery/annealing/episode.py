"""The kernels that Python calls: setting a day up, a run of moves, and a sweep over the passengers."""

import math

from tailswap.aircraft.core.compiled import inner_kernel
from tailswap.aircraft.core.hidden import hidden_kernel
from tailswap.aircraft.core.network import BARRED, NONE, Array
from tailswap.aircraft.core.references import by_reference
from tailswap.recovery.annealing import moves
from tailswap.recovery.annealing.arrays import Day
from tailswap.recovery.annealing.boarding import board, refit
from tailswap.recovery.annealing.claims import list_seekers
from tailswap.recovery.annealing.dice import below, chance
from tailswap.recovery.annealing.flying import fly, route_cost
from tailswap.recovery.annealing.journal import begin, count_end, end_of, keep, occupy, relist, take_back
from tailswap.recovery.annealing.seats import end_shifts, open_group, shift_while_it_pays
from tailswap.recovery.annealing.trips import booked_price, rebook_party, trip_cost

MOVES = "shorten", "reroute", "serve", "reinstate", "position", "swap", "cross", "uncross", "retime", "hold"
TRIED, KEPT, GAINED, SEARCHED = range(4)
"""The columns of a tally of the moves."""
PATIENCES = 15, 60, 180, 420, 1440
EVICTING, HEEDING = 0.35, 0.95
"""The shares of moves that may take slots from other legs, and that wait for checks."""
MOVES_PER_LIST = 400
"""Seekers are listed again after so many moves."""


@inner_kernel
def set_up(whole: Day) -> None:
    """Work out all that follows from the routes and their times, and seat those whose booking works."""
    day = by_reference(whole)
    for tail in range(len(day.tails)):
        plane = day.tails[tail]
        for step in range(plane.length):
            leg = day.routes[tail, step]
            occupy(day, leg, tail, day.legs[leg].departure)
            relist(day, leg)
            refit(day, leg)
        plane.cost = route_cost(day, tail, day.routes[tail], plane.length)
        count_end(day, tail, end_of(day, tail, day.routes[tail], plane.length), 1)
    for number in range(len(day.parties)):
        for _ in range(day.state[0].ranks):
            if day.parties[number].waiting and booked_price(day, number) < BARRED:
                shift_while_it_pays(day, number, NONE, open_group(day, number, trip_cost(day, number)))
        end_shifts(day, 1)


@inner_kernel
def sweep(whole: Day, order: Array, rounds: int) -> None:
    """Give these parties, one after another, better trips."""
    day = by_reference(whole)
    for number in order:
        rebook_party(day, number, rounds)
        end_shifts(day, 1)


@hidden_kernel
def _propose(day: Day, kind: int) -> bool:
    if kind == 0:
        return moves.shorten(day)
    if kind == 1:
        return moves.reroute(day)
    if kind == 2:
        return moves.serve(day)
    if kind == 3:
        return moves.reinstate(day)
    if kind == 4:
        return moves.position(day)
    if kind == 5:
        return moves.swap(day)
    if kind == 6:
        return moves.cross(day)
    if kind == 7:
        return moves.uncross(day)
    return moves.retime(day) if kind == 8 else moves.hold(day)


@inner_kernel
def anneal(whole: Day, count: int, temperature: float, kinds: Array, tally: Array) -> None:
    """Try so many moves, each of a kind drawn from `kinds`, and keep them by the Metropolis rule."""
    day = by_reference(whole)
    state = day.state[0]
    for number in range(count):
        if number % max(MOVES_PER_LIST, len(day.parties) // 10) == 0:
            list_seekers(day)
        begin(day)
        kind, state.patience = kinds[below(day, len(kinds))], PATIENCES[below(day, len(PATIENCES))]
        state.evictions = (chance(day) < EVICTING) * (1 + below(day, 3))
        state.heeding = chance(day) < HEEDING
        tally[kind, TRIED] += 1
        if not _propose(day, kind):
            continue
        fly(day)
        good = board(day, -temperature * math.log(1 - chance(day)))
        tally[kind, SEARCHED] += state.shifts
        if good:
            tally[kind, KEPT] += state.cost != 0
            tally[kind, GAINED] += max(0.0, -state.cost)
            keep(day)
        else:
            take_back(day)
