"""Rebooking on a fixed plan of flights: first come first served, and then by column generation."""

import math
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from tailswap.aircraft.core.bounds import checked_bound
from tailswap.aircraft.core.program import Clock, share
from tailswap.model import Journey, Plan, Scenario
from tailswap.passengers.groups import TIE_BREAK, Allocation, Demand, Group, Option, Room
from tailswap.passengers.program import RebookingProgram, Relaxed
from tailswap.passengers.seating import journeys_of
from tailswap.passengers.trips import TripSearch
from tailswap.rules import Verdict
from tailswap.rules.passengers.judge import judge_passengers

RELAXATION_SHARE = 0.8
"""Of the time; the rest is for making the passengers whole numbers."""
DESK_ROUNDS = 6
"""How often those who are still waiting at the desk are offered further trips."""
CHANGE_PRICE = 50
"""By default, an announced rebooking that works is changed only to save this much for each passenger."""

Options = dict[Group, list[Option]]


@dataclass(frozen=True, slots=True)
class Rebooking:
    journeys: tuple[Journey, ...]
    cost: float
    """What the passengers cost."""
    bound: float | None
    """On these flights, no rebooking within the settings costs less, unless it moves more who should stay."""
    seat_prices: Mapping[str, float]
    """By flight, what one more seat would save, where that is anything."""

    def onto(self, plan: Plan) -> Plan:
        """Return a plan of these flights with the passengers aboard. Its cost is left as it was."""
        return replace(plan, passengers=self.journeys)


def rebook(
    scenario: Scenario,
    plan: Plan,
    time_limit: float | Clock = 10,
    *,
    announced: Sequence[Journey] = (),
    change_price: float = CHANGE_PRICE,
    gap: float = 0,
) -> Rebooking:
    """Return the cheapest journeys found on a plan's legs, and within `gap` of the bound if there is time.

    With no time at all, they are those of the usual practice: whoever was to leave first is served first.
    """
    clock = time_limit if callable(time_limit) else _countdown(time_limit)
    demand = Demand(scenario, plan, announced, change_price)
    search = TripSearch(demand)
    options = {group: demand.plain_options(group) for group in demand.groups}
    best, bound, prices = _at_the_desk(demand, search, options, []), None, {}
    if demand.groups and clock():
        program = RebookingProgram(demand)
        for group, known in options.items():
            for option in known:
                program.add(group, option)
        slack = gap * _cost(demand, best)
        relaxed, bound = _generate(program, search, share(clock, RELAXATION_SHARE), slack)
        if relaxed:
            options = {group: list(known.values()) for group, known in program.options.items()}
            found = [best, _at_the_desk(demand, search, options, program.rounded_down(relaxed.values))]
            if _price(demand, found[-1]) > (bound or 0) + slack + 0.005:
                found += filter(None, [program.whole(relaxed.values, clock)])
            best = min(reversed(found), key=lambda allocation: round(_price(demand, allocation), 6))
            prices = {
                flight: price for (flight, rank), price in relaxed.prices.items() if rank == demand.whole
            }
    settled = sum(option.cost * count for _, option, count in demand.settled)
    cost = round(settled + _cost(demand, best), 2)
    if bound is not None:
        penalties = sum(option.penalty * count for _, option, count in best)
        bound = checked_bound(round(max(0, settled + bound - penalties), 2), cost)
    journeys = journeys_of(demand, demand.settled + best)
    if not demand.downgrades_add_up:
        judge_passengers(scenario, replace(plan, passengers=journeys), verdict := Verdict())
        return Rebooking(journeys, verdict.cost, None, prices)
    return Rebooking(journeys, cost, bound if demand.groups else cost, prices)


def _countdown(seconds: float) -> Clock:
    end = time.monotonic() + seconds
    return lambda: max(0.0, end - time.monotonic())


def _left(demand: Demand, allocation: Allocation) -> dict[Room, int]:
    left = dict(demand.room)
    for _, option, count in allocation:
        for room in option.rooms:
            left[room] -= count
    return left


def _cost(demand: Demand, allocation: Allocation) -> float:
    """Return what the open groups cost, with everybody's downgrades."""
    rooms = _left(demand, allocation).items() if demand.whole else ()
    downgrades = sum(-left * demand.downgrade(room) for room, left in rooms if left < 0)
    return downgrades + sum(option.cost * count for _, option, count in allocation)


def _price(demand: Demand, allocation: Allocation) -> float:
    return _cost(demand, allocation) + sum(option.penalty * count for _, option, count in allocation)


def _at_the_desk(demand: Demand, search: TripSearch, options: Options, start: Allocation) -> Allocation:
    """Complete an allocation: each group in turn takes its cheapest trips with room. `options` grows."""
    allocation, left = list(start), _left(demand, start)
    waiting = Counter({group: group.count for group in sorted(demand.groups, key=lambda g: g.party.since)})
    for group, _, count in start:
        waiting[group] -= count

    def board(group: Group, option: Option) -> None:
        seats = (left[room] for room in option.rooms if room[1] == demand.whole)
        if count := min([waiting[group], *seats]):
            allocation.append((group, option, count))
            waiting[group] -= count
            for room in option.rooms:
                left[room] -= count

    for group in waiting:
        booked = demand.bookings.booked[group.party]
        if group.penalty or (booked and options[group][0].trip is booked):
            board(group, options[group][0])
    for rounds_left in range(DESK_ROUNDS, 0, -1):
        if not (queue := list(+waiting)):
            break
        full = {room: math.inf for room, seats in left.items() if room[1] == demand.whole and seats <= 0}
        limits = [min(option.price for option in options[group] if not option.rooms) for group in queue]
        found = search.cheapest(queue, full, [limit + TIE_BREAK for limit in limits])
        for group, (_, trips) in zip(queue, found, strict=True):
            options[group] += trips
            for option in sorted(options[group], key=lambda option: option.rank):
                # Others have taken the seats that were found, but there may be more than those.
                if not waiting[group] or (not option.rooms and trips and rounds_left > 1):
                    break
                board(group, option)
    return allocation


def _generate(
    program: RebookingProgram, search: TripSearch, clock: Clock, slack: float
) -> tuple[Relaxed | None, float | None]:
    """Add trips until none pays. Return the last relaxation and the best Lagrangian bound on the price."""
    demand, last, bound = program.demand, None, None
    # Seats never have a negative price, so a group that pays no more than its floor has nothing to find.
    floors = {
        group: group.party.terms.rebooking + group.penalty * (not group.better_before)
        for group in demand.groups
    }
    prices: dict[Room, float] = {}
    while clock():
        known = {
            group: min(
                option.price + sum(prices.get(room, 0) for room in option.rooms)
                for option in options.values()
            )
            for group, options in program.options.items()
        }
        seeking = [group for group, price in known.items() if price > floors[group]]
        found = search.cheapest(seeking, prices, [known[group] - 10 * TIE_BREAK for group in seeking])
        grown, promised = False, 0.0
        for group, (least, options) in zip(seeking, found, strict=True):
            floors[group] = floors[group] if prices else least
            promised += group.count * max(0, known[group] - least)
            for option in options:
                grown |= program.add(group, option)
        value = sum(group.count * price for group, price in known.items()) - promised
        value -= sum(price * demand.room[room] for room, price in prices.items())
        bound = value if bound is None else max(bound, value)
        if (last and (not grown or promised < slack)) or (relaxed := program.relax(clock)) is None:
            break
        last, prices = relaxed, relaxed.prices
    return last, bound
