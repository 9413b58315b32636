"""The usual practice: keep every tail on its route, let delays run on, and cancel what cannot fly.

It needs no compiled code, so it is every method's first legal plan and the services' fallback.
"""

import heapq
from collections.abc import Iterator
from dataclasses import replace

from tailswap.aircraft.core.assignment_costs import assign_cost
from tailswap.aircraft.core.network import BARRED, NONE, START, Assignment, Network, all_cancelled
from tailswap.aircraft.core.problem import Problem
from tailswap.aircraft.core.timing import first_departure, turn_before
from tailswap.aircraft.variants.clearing import cleared
from tailswap.aircraft.variants.through import as_split
from tailswap.model import Flight, Plan, Scenario
from tailswap.rules import check_aircraft
from tailswap.rules.ferries import FerryTimes, added_price
from tailswap.rules.locks import locked_tail


def usual_practice(scenario: Scenario, start: Plan | None = None) -> Plan:
    """Return the aircraft plan that follows `start`, or the schedule, as far as it still can.

    It obeys every rule except never-cancel locks and mandatory checks, which may take a search to keep.
    """
    plan = usual_course(scenario, start)
    return replace(plan, cost=check_aircraft(scenario, plan).cost)


def usual_course(scenario: Scenario, start: Plan | None = None) -> Plan:
    """Return the same without its cost, which takes a third of the time to work out."""
    problem = Problem(as_split(scenario, start), ferries=ferries_in(scenario, start))
    return cleared(scenario, problem.unpriced_plan(follow(problem, start)))


def ferries_in(scenario: Scenario, plan: Plan | None) -> list[Flight]:
    """Return a plan's added legs that have yet to leave, as legs for a network."""
    if plan is None or not scenario.costs.adds_flights:
        return []
    times = FerryTimes(scenario)
    return [
        Flight(
            leg.flight, leg.origin, leg.destination, leg.departure, leg.departure + block, leg.tail, 0, 0, 0
        )
        for leg in plan.legs.values()
        if leg.flight not in scenario.flights and leg.flight not in scenario.flown
        if leg.tail in scenario.aircraft and added_price(scenario, leg.flight) is not None
        if (block := times.between(leg.origin, leg.destination))
    ]


def follow(problem: Problem, start: Plan | None = None) -> Assignment:
    """Fly each tail's intended legs in order, handing out airport slots first come, first served.

    A leg of `start` is held to its time there, which may have been chosen for a slot or a check.
    """
    network = problem.network
    assignment, room = all_cancelled(network), network.capacity.tolist()
    tails = [
        _fly(network, tail, sorted(intended), room, assignment)
        for tail, intended in enumerate(_intentions(problem, start))
    ]
    queue = [(0, tail) for tail in range(len(tails))]
    while queue:
        _, tail = heapq.heappop(queue)
        if (time := next(tails[tail], None)) is not None:
            heapq.heappush(queue, (time, tail))
    return assignment


def _intentions(problem: Problem, start: Plan | None) -> list[list[tuple[int, int]]]:
    """Return each tail's pairs (intended departure, leg)."""
    intended: list[list[tuple[int, int]]] = [[] for _ in problem.tails]
    for number, flight in enumerate(problem.flights):
        tail, time = flight.tail, flight.departure
        if start and (leg := start.legs.get(flight.id)):
            tail, time = leg.tail, leg.departure
        elif (start and flight.id in start.cancelled) or flight.id not in problem.scenario.flights:
            continue
        for lock in problem.locks.get(flight.id, ()):
            tail = locked_tail(problem.scenario, lock) or tail
        if tail in problem.tail_number:
            intended[problem.tail_number[tail]].append((time, number))
    return intended


def _fly(
    network: Network, tail: int, intended: list[tuple[int, int]], room: list[int], result: Assignment
) -> Iterator[int]:
    """Fly a tail's legs one by one. Before taking a slot, yield its time so that earlier claims go first."""
    station, arrived = network.tails[tail].item()[:2]
    last, turn = START - tail, network.tails[tail].item()[2]
    for wish, leg in intended:
        record = network.legs[leg].item()
        origin, destination, earliest, latest, block, cell, _, _, _, link, broken = record[:11]
        rated = record[-1]
        if (
            origin != station
            or assign_cost(network, tail, leg) >= BARRED
            or (link != last and broken >= BARRED)
        ):
            continue
        time = min(wish, latest)
        if time < arrived + turn:
            time = max(time, arrived + int(turn_before(network, tail, last, leg)))
        while (time := int(first_departure(network, tail, leg, time, room))) != NONE:
            slots = [s for s in network.slots[cell + time - earliest].tolist() if s != NONE] if rated else []
            if slots:
                yield time
            if all(room[slot] for slot in slots):
                for slot in slots:
                    room[slot] -= 1
                result.tail[leg], result.departure[leg] = tail, time
                station, arrived, last = destination, time + block, leg
                break
