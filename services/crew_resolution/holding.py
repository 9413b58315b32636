"""Holding flights for connections. It comes after crewing, since only then are a plan's times final."""

from dataclasses import replace
from itertools import dropwhile
from threading import Event

from crew_resolution.crewing import Crewed, Holding, Request, crew, crew_without_search, still_flyable
from tailswap.aircraft.method import Search
from tailswap.messages.plan_parts import WholePlan
from tailswap.model import Plan, routes_of
from tailswap.recovery import joint
from tailswap.recovery.holds import holds_in
from tailswap.recovery.steadiness import revised
from tailswap.rules import priced
from tailswap.state import Schedule
from tailswap.state.situation import preferred
from tailswap.streaming.service_settings import ServiceSettings

WHOLLY_SEARCHED_FLIGHTS = 1000
"""With more flights ahead, an event's plan is searched only where it changes. Routine plans do the rest."""


def is_to_be_held(schedule: Schedule, waiting: WholePlan, settings: ServiceSettings) -> bool:
    """Not if a better plan follows, nor if this one answers an event by changing tails alone."""
    if not (schedule.bookings and settings.hold_seconds) or waiting.summary.provisional:
        return False
    return _may_change_anywhere(schedule, waiting) or bool(
        _stirred(schedule, waiting.on(schedule.scenario()))
    )


def holding_for(schedule: Schedule, waiting: WholePlan) -> Holding:
    """The flights are at the prices that the controller prefers, with no flat ones for passengers."""
    passengers, scenario = schedule.passengers(), schedule.scenario()
    assert passengers is not None and schedule.operation is not None
    flights = preferred(replace(scenario, loads={}), schedule.operation.preferences)
    passengers, ahead = replace(passengers, flights=flights), scenario.flights.keys() - scenario.flown.keys()
    if len(ahead) <= WHOLLY_SEARCHED_FLIGHTS or _may_change_anywhere(schedule, waiting):
        return Holding(passengers, frozenset())
    plan = waiting.on(scenario)
    stirred, movable = _stirred(schedule, plan), set[str]()
    for route in routes_of(plan.legs.values()).values():
        movable.update(dropwhile(lambda name: name not in stirred, (leg.flight for leg in route)))
    changed = revised(scenario, schedule.plan(), plan)
    return Holding(passengers.aboard({*movable, *changed}, plan), frozenset(ahead - movable))


def crew_and_hold(request: Request, hurry: Event | None = None) -> Crewed:
    """A plan that another round will replace is not held."""
    crewed = crew(request, hurry) if request.scenario.crew else _without_crews(request)
    holding, settings = request.holding, request.settings
    if holding is None or crewed.advice or (hurry and hurry.is_set()):
        return crewed
    from tailswap.recovery.connections.holding import hold_connections

    scenario = holding.passengers.scenario
    announced = replace(request.announced, plan=replace(request.in_force, passengers=holding.passengers.told))
    search = Search(settings.hold_seconds, stop=hurry or Event(), workers=1)
    plan, saving = hold_connections(
        scenario,
        crewed.plan,
        announced,
        search,
        settings.freeze_minutes,
        settings.change_price,
        holding.fixed,
    )
    return crewed._replace(plan=priced(request.scenario, plan), weighed=saving)


def without_search(request: Request) -> Crewed:
    return crew_without_search(request) if request.scenario.crew else _without_crews(request)


def warm_up() -> None:
    from tailswap.recovery.connections import holding

    joint.warm_up()
    holding.warm_up()


def _without_crews(request: Request) -> Crewed:
    """Whether an overtaken plan may cancel more is for publishing to say."""
    given, mended = request.aircraft_plan, still_flyable(request)
    return Crewed(mended if mended.cancelled <= given.cancelled else given, None, 0, 0)


def _may_change_anywhere(schedule: Schedule, waiting: WholePlan) -> bool:
    """Crewing has yet to move flights."""
    return bool(schedule.crew) or waiting.summary.routine


def _stirred(schedule: Schedule, plan: Plan) -> set[str]:
    """Return the flights with a new time or status, those that wait where these land, and those missed."""
    in_force, retimed, stations = schedule.plan(), set(), set()
    for name in revised(schedule.scenario(), in_force, plan):
        before, after = in_force.legs.get(name), plan.legs.get(name)
        if not (before and after and before.departure == after.departure):
            retimed.add(name)
            stations |= {leg.destination for leg in (before, after) if leg}
    waiting = {name for name in holds_in(in_force) if in_force.legs[name].origin in stations}
    return retimed | waiting | {flight for _, flight, _, _ in schedule.booked().short_connections(plan.legs)}
