"""Crewing one aircraft plan, by each of the crew methods."""

import time
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

from tailswap.aircraft.method import Search
from tailswap.crew.boarding import boarded, finished
from tailswap.crew.draft import Draft
from tailswap.crew.icar.heuristic import Icar, OutOfTimeError
from tailswap.crew.judging import Judge
from tailswap.crew.timing import Timing, problem_of
from tailswap.model import CrewLeg, Plan, Scenario

ICAR_SHARE = 0.3
"""Of the time left, for ICAR to take out waits where no cooling has run."""
SAME_SHORTAGE_MINUTES = 120
"""A cancellation so near an uncrewed flight from its station is put down to the same shortage."""
FEW_CONFLICTS = 30
"""ICAR settles so many open seats and broken limits sooner than a cooling can begin."""
REPAIR_SHARE = 0.5
"""Of a round's time in the services, the least that its first cooling gets."""
RELINKING_SHARE = 0.7
"""Of the whole search's time left, after which ICAR no longer re-links."""
CONFLICTS_PER_BOARDING = 100
"""Without re-linking, ICAR settles at least so many in the time that seating the crews takes."""
PREPARATIONS_KEPT_BACK = 1.5
"""Turning the last roster into a plan takes about so many times as long as making the first."""
JUDGINGS_WORTHWHILE = 3
"""With less time than judging so many drafts takes, the first legal one is not improved."""


class Crewed(NamedTuple):
    plan: Plan
    uncrewed: Sequence[str]
    """The flights of the aircraft plan that were cancelled for want of a crew."""


class CrewMethod(Protocol):
    """Crews an aircraft plan, given the intended crews and the best legal plan of the rounds before.

    To reach a legal plan at all, it goes on past its search's time. If the `whole` search that this is
    part of ends first, it raises OutOfTimeError.
    """

    def __call__(
        self,
        scenario: Scenario,
        aircraft_plan: Plan,
        intended: Sequence[CrewLeg],
        search: Search,
        best: Plan | None = None,
        whole: Search | None = None,
    ) -> Crewed: ...


def icar(
    scenario: Scenario,
    aircraft_plan: Plan,
    intended: Sequence[CrewLeg],
    search: Search,
    best: Plan | None = None,
    whole: Search | None = None,
) -> Crewed:
    draft = _boarded(scenario, aircraft_plan, intended, search)
    heuristic = _made_legal(draft, search, whole)
    heuristic.make_cheaper(lambda: search.seconds_left > 0)
    return _result(finished(draft, intended), heuristic.uncrewed, aircraft_plan)


def auto(
    scenario: Scenario,
    aircraft_plan: Plan,
    intended: Sequence[CrewLeg],
    search: Search,
    best: Plan | None = None,
    whole: Search | None = None,
) -> Crewed:
    """The compiled search mends and improves the plan, and column generation shares out the seats.

    ICAR settles any conflict that the first cooling leaves, and all those of a small problem.
    """
    began, draft = time.monotonic(), _boarded(scenario, aircraft_plan, intended, search)
    return _annealed(draft, began, aircraft_plan, intended, search, best, whole)


def provisional(
    scenario: Scenario,
    aircraft_plan: Plan,
    intended: Sequence[CrewLeg],
    search: Search,
    best: Plan | None = None,
    whole: Search | None = None,
) -> Crewed:
    """`auto` for a plan that a longer search will follow: ICAR alone settles a few conflicts."""
    from tailswap.crew.annealing.search import is_small

    began, draft = time.monotonic(), _boarded(scenario, aircraft_plan, intended, search)
    if is_small(draft) or draft.score.hard + draft.score.short > FEW_CONFLICTS:
        return _annealed(draft, began, aircraft_plan, intended, search, best, whole)
    heuristic, early = _made_legal_in_haste(draft, whole, time.monotonic() - began), search.part(ICAR_SHARE)
    heuristic.make_cheaper(lambda: early.seconds_left > 0)
    return _result(finished(draft, intended), heuristic.uncrewed, aircraft_plan)


def _annealed(
    draft: Draft,
    began: float,
    aircraft_plan: Plan,
    intended: Sequence[CrewLeg],
    search: Search,
    best: Plan | None,
    whole: Search | None,
) -> Crewed:
    from tailswap.crew.annealing import search as annealing
    from tailswap.crew.annealing.translation import Translation

    scenario, boarding_seconds = draft.scenario, time.monotonic() - began
    if not annealing.can_anneal(draft):
        return icar(scenario, aircraft_plan, intended, search, best, whole)
    translation, timing = Translation(draft), draft.timing
    kept_back = min(PREPARATIONS_KEPT_BACK * (time.monotonic() - began), search.seconds_left / 2)
    search = replace(search, time_limit=search.time_limit - kept_back)
    if annealing.is_small(draft):
        heuristic = _made_legal(draft, search, whole)
    else:
        # With no deadline for the whole, mending gets its time however long preparing took.
        seconds = max(search.seconds_left, 0 if whole else REPAIR_SHARE * search.time_limit)
        mending = replace(search, time_limit=seconds, began=time.monotonic())
        draft = annealing.repaired(translation, mending, _fresh(draft, intended, best or search.start))
        heuristic = _made_legal_in_haste(draft, whole, boarding_seconds)
    if draft is translation.draft and search.seconds_left:
        early = search.part(ICAR_SHARE)
        heuristic.make_cheaper(lambda: early.seconds_left > 0)
    judge = Judge(draft, intended, search)
    if search.seconds_left > JUDGINGS_WORTHWHILE * judge.seconds:
        fits = best and timing.allows(best)
        rival = boarded(timing, best, best.crew) if best and fits and best is not aircraft_plan else None
        better = annealing.anneal(translation, draft, search, rival, judge)
        judge.consider(lambda: better)
    lacking = [flight for flight in heuristic.uncrewed if flight in aircraft_plan.legs]
    return _result(judge.best, lacking, aircraft_plan)


def sequential(
    scenario: Scenario,
    aircraft_plan: Plan,
    intended: Sequence[CrewLeg],
    search: Search,
    best: Plan | None = None,
    whole: Search | None = None,
) -> Crewed:
    """The crews are fitted to the aircraft plan as it is: no flight waits for them."""
    from tailswap.crew.annealing.search import can_anneal, reassigned

    draft = _boarded(scenario, aircraft_plan, intended, search, may_hold=False)
    heuristic = _made_legal(draft, search, whole, may_hold=False)
    draft = reassigned(draft, search) if can_anneal(draft) and search.seconds_left else draft
    return _result(finished(draft, intended), heuristic.uncrewed, aircraft_plan)


def _boarded(
    scenario: Scenario, plan: Plan, intended: Sequence[CrewLeg], search: Search, may_hold: bool = True
) -> Draft:
    timing = Timing(problem_of(scenario, plan, search.steering))
    return boarded(timing, plan, intended, may_hold, await_deadheads=False)


def _fresh(draft: Draft, intended: Sequence[CrewLeg], settled: Plan | None) -> Collection[str]:
    """Return the flights that do not go as in a plan that has been searched, and those of their crews."""
    if settled is None or not settled.crew:
        return draft.timing.windows.keys()
    moved = {flight for flight in draft.timing.windows if draft.legs.get(flight) != settled.legs.get(flight)}
    members = {seat.crew for seat in intended if seat.flight in moved}
    return moved | {flight for crew in members for flight, _ in draft.pairings[crew]}


def _made_legal(draft: Draft, search: Search, whole: Search | None, may_hold: bool = True) -> Icar:
    remedies = draft.scenario.crew_rules.remedies
    heuristic = Icar(draft, [name for name in remedies if may_hold or name != "delay"])
    halfway = search.part(0.5)
    heuristic.make_legal(lambda: whole is None or whole.seconds_left > 0, lambda: halfway.seconds_left > 0)
    return heuristic


def _made_legal_in_haste(draft: Draft, whole: Search | None, boarding_seconds: float) -> Icar:
    """Go without the slowest remedy, and without any re-linking once the time left is needed for the rest."""
    remedies, most = draft.scenario.crew_rules.remedies, whole and whole.part(RELINKING_SHARE)

    def may_relink() -> bool:
        needed = (draft.score.hard + draft.score.short) * boarding_seconds / CONFLICTS_PER_BOARDING
        return whole is None or most is None or (most.seconds_left > 0 and whole.seconds_left > needed)

    heuristic = Icar(draft, remedies)
    try:
        heuristic.make_legal(may_relink, lambda: False)
    except OutOfTimeError:
        heuristic = Icar(draft, [name for name in remedies if name != "relink"])
        heuristic.make_legal(lambda: whole is None or whole.seconds_left > 0)
    return heuristic


def _result(plan: Plan, without_crew: Sequence[str], aircraft_plan: Plan) -> Crewed:
    """The search may have saved an uncrewed flight by cancelling another from its station instead."""
    planned = aircraft_plan.legs
    lacking = [planned[flight] for flight in without_crew]
    uncrewed = [
        leg.flight
        for leg in planned.values()
        if leg.flight not in plan.legs
        and any(
            leg.origin == other.origin and abs(leg.departure - other.departure) <= SAME_SHORTAGE_MINUTES
            for other in lacking
        )
    ]
    return Crewed(plan, uncrewed)
