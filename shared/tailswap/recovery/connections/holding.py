"""The joint search's last step alone, for the rolling horizon: hold the flights of a finished plan."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from tailswap.aircraft.method import Search
from tailswap.model import Aircraft, Costs, Flight, Itinerary, Leg, Lock, LockKind, Plan, Scenario
from tailswap.passengers.rebooking import rebook
from tailswap.recovery.connections.search import Parameters, recover_with_passengers
from tailswap.recovery.holds import minutes_held, with_minutes, with_standing_holds
from tailswap.recovery.horizon import Holds, held_and_steered
from tailswap.recovery.reasons import explain
from tailswap.recovery.steadiness import Announced
from tailswap.rules import check

COMPARING_SHARE = 0.5
"""Of the search's limit, and beside it: for rebooking on the plan in force, to compare with."""


class Held(NamedTuple):
    plan: Plan
    """Without its passengers. Its cost is left as it was."""
    saving: float | None
    """Against the plan in force, passengers included; None if that is not legal."""


def hold_connections(
    scenario: Scenario,
    plan: Plan,
    announced: Announced,
    search: Search,
    freeze_minutes: int,
    change_price: float | None,
    fixed: Collection[str] = (),
) -> Held:
    """Set, move and lift holds wherever that saves more than the price of announcing it.

    `scenario` has the itineraries, and the announced plan the journeys in force. Tails and crews stay as they
    are, and so do the `fixed` flights. A plan that is not legal is returned as it is.
    """
    in_force = announced.plan
    frozen, steering = held_and_steered(
        scenario, announced, freeze_minutes, change_price, plan, holds=Holds.NONE
    )
    if not _is_legal(frozen, plan):
        frozen = scenario
        if not _is_legal(scenario, plan):
            return Held(plan, None)
    stay = (
        Lock(LockKind.KEEP_TIME, name, time=leg.departure) for name, leg in plan.legs.items() if name in fixed
    )
    frozen = replace(frozen, locks=(*frozen.locks, *stay))
    search = replace(search, start=in_force, steering=steering)
    # The search keeps any reason that it is given, also that of a hold which it lifts.
    given = replace(plan, reasons={name: why for name, why in plan.reasons.items() if name in plan.cancelled})
    found = recover_with_passengers(frozen, search, lambda *_: given, steerable=False)
    saving = None
    if _is_legal(scenario, in_force):
        seconds, gap = COMPARING_SHARE * search.time_limit, Parameters().rebooking_gap
        # No rule reads what the freeze has added, and the bookings of this scenario are worked out already.
        rebooked = rebook(frozen, in_force, seconds, announced=in_force.passengers, gap=gap).onto(in_force)
        saving = round(check(frozen, rebooked).cost - found.cost, 2)
    reasons = {
        name: why
        for name, why in plan.reasons.items()
        if found.legs.get(name) == plan.legs.get(name) and not minutes_held(why)
    }
    reasons |= _hold_reasons(frozen, found, in_force)
    held = replace(found, passengers=(), cost=plan.cost, bound=None, reasons=reasons)
    return Held(explain(scenario, with_standing_holds(held, in_force)), saving)


def warm_up() -> None:
    """Load OR-Tools and the kernels, by holding one flight for another."""
    flights = Flight("1", "A", "B", 60, 120, "T"), Flight("2", "B", "C", 150, 210, "U")
    scenario = Scenario(
        now=0,
        flights={flight.id: flight for flight in flights},
        aircraft={flight.tail: Aircraft(flight.tail, "jet", flight.origin, 30) for flight in flights},
        costs=Costs(cancellation=1000, delay_per_minute=1, passenger_not_carried=100),
        itineraries={"I": Itinerary("I", ("1", "2"), 10)},
    )
    plan = Plan({"1": Leg("1", "T", "A", "B", 70, 130), "2": Leg("2", "U", "B", "C", 150, 210)})
    hold_connections(scenario, plan, Announced(plan), Search(600), 0, 0)


def _is_legal(scenario: Scenario, plan: Plan) -> bool:
    return check(scenario.without_passengers(), replace(plan, passengers=())).legal


def _hold_reasons(frozen: Scenario, found: Plan, in_force: Plan) -> dict[str, str]:
    """Near its departure a flight is never brought forward, so the search sees only what a hold adds."""
    floors = {(lock.flight, lock.time) for lock in frozen.locks if lock.kind == LockKind.NOT_BEFORE}
    reasons = {}
    for name, reason in found.reasons.items():
        if minutes := minutes_held(reason):
            floor = found.legs[name].departure - minutes
            if (name, floor) in floors and (before := minutes_held(in_force.reasons.get(name))):
                minutes += max(0, floor - (in_force.legs[name].departure - before))
            reasons[name] = with_minutes(reason, minutes)
    return reasons
