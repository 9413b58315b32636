"""Holding flights for connections. It comes after crewing, since only then are a plan's times final."""

from dataclasses import replace
from threading import Event

from crew_resolution.crewing import Crewed, Request, crew, crew_without_search, still_flyable
from tailswap.aircraft.method import Search
from tailswap.messages.plan_parts import WholePlan
from tailswap.model import Plan
from tailswap.recovery import joint
from tailswap.rules import priced
from tailswap.state import Schedule
from tailswap.state.passengers import Passengers
from tailswap.state.situation import preferred
from tailswap.streaming.service_settings import ServiceSettings


def is_to_be_held(schedule: Schedule, waiting: WholePlan, settings: ServiceSettings) -> bool:
    """Not if a better plan follows, nor if this one answers an event by changing tails alone."""
    if not (schedule.bookings and settings.hold_seconds) or waiting.summary.provisional:
        return False
    if schedule.crew or waiting.summary.routine:
        return True
    plan = waiting.on(schedule.scenario())
    return _times(plan) != _times(schedule.plan()) or any(schedule.booked().short_connections(plan.legs))


def passengers_of(schedule: Schedule) -> Passengers:
    """With the flights at the prices that the controller prefers, and no flat ones for passengers."""
    passengers = schedule.passengers()
    assert passengers is not None and schedule.operation is not None
    flights = preferred(replace(passengers.flights, loads={}), schedule.operation.preferences)
    return replace(passengers, flights=flights)


def crew_and_hold(request: Request, hurry: Event | None = None) -> Crewed:
    """A plan that another round will replace is not held."""
    crewed = crew(request, hurry) if request.scenario.crew else _without_crews(request)
    passengers, settings = request.passengers, request.settings
    if passengers is None or crewed.advice or (hurry and hurry.is_set()):
        return crewed
    from tailswap.recovery.connections.holding import hold_connections

    scenario, told = passengers.scenario, passengers.told
    search = Search(settings.hold_seconds, stop=hurry or Event(), workers=1)
    plan, saving = hold_connections(
        scenario, crewed.plan, request.announced, told, search, settings.freeze_minutes, settings.change_price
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


def _times(plan: Plan) -> dict[str, int]:
    return {name: leg.departure for name, leg in plan.legs.items()}
