"""One solve of the rolling horizon, as it runs in a worker process."""

import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field, replace
from threading import Event
from typing import NamedTuple

from aircraft_recovery.effort import MARKED_GAIN
from tailswap.aircraft.core.bounds import checked_bound
from tailswap.aircraft.knowledge import Knowledge
from tailswap.aircraft.method import Search, Steering
from tailswap.aircraft.methods import recover_aircraft
from tailswap.aircraft.usual import usual_practice
from tailswap.messages.plans import CrewAdvice
from tailswap.model import LockConflictError, LockKind, Plan, Scenario, UnsupportedRuleError
from tailswap.recovery.holds import holds_in, with_standing_holds
from tailswap.recovery.horizon import Holds, Window, held_and_steered, window_end
from tailswap.recovery.joint import Feedback, plan_aircraft
from tailswap.recovery.reasons import explain
from tailswap.recovery.steadiness import Announced, without_small_advances
from tailswap.rules import check_aircraft
from tailswap.rules.judge import unkept_checks
from tailswap.rules.locks import lock_conflicts
from tailswap.streaming.service_settings import ServiceSettings, service_settings

BOUND_GRACE, LEAST_BOUND_SECONDS = 1.0, 0.1
"""When the search has ended, its bound may take this many times as long again, and at least so long."""
HURRIED_GRACE = 0.25
"""Less if a first round has made a marked gain, and an earlier bound is there to go on from: its plan is
wanted at once, and the next round bounds it."""
NARROW_SHARE = 0.5
"""Of the time, for a window that may have to be widened to a check beyond it."""


@dataclass(frozen=True, slots=True)
class Learnt:
    """It travels with each job, so that any worker can take the next, and one that dies loses nothing."""

    search: Knowledge = field(default_factory=Knowledge)
    bound: Knowledge = field(default_factory=Knowledge)
    """Of the network with no freeze, window or steering."""


@dataclass(frozen=True, slots=True)
class Request:
    scenario: Scenario
    announced: Announced
    start: Plan
    advice: CrewAdvice | None
    seconds: float
    patience: float
    with_bound: bool
    thorough: bool
    """Whether its plan may be the one that is announced."""
    only_if_broken: bool
    """Whether a start that the aircraft can still fly goes to the crews as it is. A longer search follows."""
    seed: int
    settings: ServiceSettings
    learnt: Learnt


class Solved(NamedTuple):
    plan: Plan
    """Legal for the aircraft. Its cost is by the request's prices."""
    learnt: Learnt
    revisions: float = 0
    """The price of what it changes in the plan that has been announced."""

    @property
    def total(self) -> float:
        return self.plan.cost + self.revisions


def solve(request: Request, hurry: Event | None = None) -> Solved:
    scenario, settings, learnt = request.scenario, request.settings, request.learnt
    if request.only_if_broken and (verdict := check_aircraft(scenario, request.start)).legal:
        return Solved(replace(request.start, crew=(), cost=verdict.cost, bound=None), learnt)
    learnt, in_force = learnt if settings.warm_start else Learnt(), request.announced.plan
    search = Search(
        request.seconds,
        request.seed,
        request.start if settings.warm_start else None,
        patience=request.patience,
        workers=settings.threads,
        stop=hurry or Event(),
        prove=False,
        knowledge=learnt.search,
    )
    # A hold must not cost a cancellation. If the quick plan has a new one, the search may do without holds.
    flown_in_full = settings.improve_seconds and request.start.cancelled <= in_force.cancelled
    holds = Holds.ALL if flown_in_full else Holds.ON_SOUND_TAILS
    held, steering = held_and_steered(
        scenario, request.announced, settings.freeze_minutes, settings.change_price, holds=holds
    )
    search = replace(search, steering=steering)
    if not request.with_bound or lock_conflicts(scenario):
        plan = _plan(request, held, search)
    else:
        warm = learnt.bound.lessons is not None
        learnt.bound.lessons = learnt.bound.lessons or learnt.search.lessons
        plan = _plan_with_bound(request, held, search, learnt.bound, warm)
    if holds == Holds.ALL and plan.cancelled - in_force.cancelled and holds_in(in_force):
        plan = replace(plan, bound=None)  # The search must not rest before it has tried that.
    plan = with_standing_holds(plan, in_force)
    return Solved(
        plan if scenario.crew else explain(scenario, plan), learnt, steering.price_of_revisions(plan)
    )


def warm_up() -> None:
    from tailswap.aircraft.warming import warm_up_method

    for method in "auto", service_settings().method:
        warm_up_method(method)


def _plan(request: Request, held: Scenario, search: Search) -> Plan:
    scenario = request.scenario
    try:
        plan = without_small_advances(held, search.steering, _in_window(held, search, request))
    except LockConflictError:
        # A controller's lock outranks the freeze. If no plan keeps it, publishing has the last word.
        plan = usual_practice(scenario, request.announced.plan)
        with suppress(LockConflictError):
            plan = _in_window(scenario, search, request)
    return replace(plan, bound=None)


def _plan_with_bound(
    request: Request, held: Scenario, search: Search, knowledge: Knowledge, warm: bool
) -> Plan:
    """The bound has a thread of its own beside the search, or follows it if there is only one."""
    from tailswap.aircraft.auto.lower_bound import lower_bound

    searching, done = Event(), Event()

    def bound_it() -> float | None:
        # Both begin by building a network in Python. Side by side, each would only hold up the other.
        searching.wait()
        bounding = Search(search.time_limit, search.seed, request.start, patience=0, stop=done)
        return lower_bound(_with_holds(request, held), replace(bounding, knowledge=knowledge))

    if search.workers > 1:
        search = replace(search, workers=search.workers - 1, progress=lambda progress: searching.set())
    with ThreadPoolExecutor(1) as pool:
        bound = pool.submit(bound_it)
        try:
            plan = _plan(request, held, search)
            searching.set()
            hurried = warm and not request.patience and plan.cost < (1 - MARKED_GAIN) * request.start.cost
            share = HURRIED_GRACE if hurried else BOUND_GRACE
            grace = min(share * (time.monotonic() - search.began), search.seconds_left)
            until = time.monotonic() + max(LEAST_BOUND_SECONDS, grace)
            while time.monotonic() < until and not (search.stop.is_set() or bound.done()):
                wait([bound], 0.02)
        finally:
            done.set()
            searching.set()
    sound = _keeps_locks(request.scenario, plan) and not unkept_checks(request.scenario, plan)
    return replace(plan, bound=checked_bound(bound.result(), plan.cost) if sound else None)


def _with_holds(request: Request, held: Scenario) -> Scenario:
    """At flat prices a hold is pure loss, which must not count as a gap that is still to be closed."""
    scenario, holds = request.scenario, holds_in(request.announced.plan)
    kept = tuple(lock for lock in held.locks if lock.flight in holds and lock.kind == LockKind.NOT_BEFORE)
    return replace(scenario, locks=scenario.locks + kept) if kept else scenario


def _keeps_locks(scenario: Scenario, plan: Plan) -> bool:
    return not any(
        lock.kind == LockKind.NEVER_CANCEL and lock.flight in plan.cancelled for lock in scenario.locks
    )


def _in_window(scenario: Scenario, search: Search, request: Request) -> Plan:
    settings = request.settings
    end = scenario.now + settings.look_ahead_minutes
    if request.thorough:
        end = window_end(scenario, request.announced.plan, request.start, end)
    window = Window(scenario, end)
    plan = _for_window(window, search.part(NARROW_SHARE) if window.binding else search, request)
    while wider := window.widened(plan, extended := window.extended(plan)):
        window, plan = wider, _for_window(wider, search, request)
    return extended


def _for_window(window: Window, search: Search, request: Request) -> Plan:
    settings = request.settings
    problem = window.problem(targets=settings.position_targets)
    feedback = Feedback(**dict(request.advice)) if request.advice else None
    try:
        plan = plan_aircraft(problem, search, feedback, settings.method, settings.crew_method)
    except UnsupportedRuleError:
        # Some methods cannot be steered. One that refuses a rule of the operation fails again here.
        plan = recover_aircraft(problem, replace(search, steering=Steering()), settings.method)
    return plan
