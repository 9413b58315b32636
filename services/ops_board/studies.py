"""What-ifs and alternatives. They run in a worker process on a copy, and send no message.

A what-if is searched as the services would search it. The operation as it really is gets the same
search from the same knowledge, so that the difference between the two is not that of their effort.
"""

import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from ops_board.operation import Alternative, Comparison
from ops_board.passengers import with_passengers
from tailswap.aircraft.core.bounds import checked_bound
from tailswap.aircraft.knowledge import Knowledge
from tailswap.aircraft.method import Search, Steering
from tailswap.messages.decisions import Preferences
from tailswap.messages.plan_parts import differences, summary_of
from tailswap.model import InputError, LockConflictError, Plan, Scenario
from tailswap.recovery import recover
from tailswap.recovery.alternatives import CRITERIA, alternatives, chosen
from tailswap.recovery.alternatives import Alternative as Found
from tailswap.recovery.figures import Figures, figures
from tailswap.recovery.horizon import held_and_steered
from tailswap.recovery.steadiness import EVERYTHING, Announced, within_reach
from tailswap.rules import check, priced
from tailswap.rules.passengers.loads import at_flat_prices
from tailswap.state.passengers import Passengers
from tailswap.state.situation import preferred
from tailswap.streaming.service_settings import service_settings

ALTERNATIVES = 4
PATIENCE_SHARE = 0.1
BOUND_SHARE = 0.5
HOLD_SHARE = 0.5
"""Of a study's seconds, for the holds of each plan that it finds."""
_Found = TypeVar("_Found")


@dataclass(frozen=True, slots=True)
class Study:
    scenario: Scenario
    """The operation as it is."""
    announced: Announced
    start: Plan
    """The plan that the controller is looking at."""
    seconds: float
    knowledge: Knowledge
    """What the board's earlier studies have learnt of the operation as it is."""
    passengers: Passengers | None = None

    def solve(self, scenario: Scenario, how: Callable[[Scenario, Search], _Found], search: Search) -> _Found:
        """Leave alone what is about to leave, as the services do, unless a controller's lock needs it."""
        settings = service_settings()
        held, steering = held_and_steered(
            scenario, self.announced, settings.freeze_minutes, settings.change_price
        )
        try:
            return how(held, replace(search, steering=steering))
        except LockConflictError:
            if held is scenario:
                raise
            return how(scenario, replace(search, steering=steering, began=time.monotonic()))

    def held(self, scenario: Scenario, plan: Plan) -> Plan:
        """Hold a plan's flights for connections, as the services would. Its cost is left as it was."""
        settings = service_settings()
        if self.passengers is None or not settings.hold_seconds:
            return plan
        from tailswap.recovery.connections.holding import hold_connections

        passengers = replace(self.passengers, flights=replace(scenario, loads={}))
        booked, told = passengers.scenario, replace(self.announced.plan, passengers=passengers.told)
        announced = replace(self.announced, plan=told)
        search = Search(min(settings.hold_seconds, HOLD_SHARE * self.seconds), workers=1)
        return hold_connections(
            booked, plan, announced, search, settings.freeze_minutes, settings.change_price
        ).plan

    def reopened(self, subjects: Collection[str]) -> "Study":
        """Return the study in which announcements within reach of these may be taken back."""
        flights = within_reach(self.scenario, self.announced.plan, subjects)
        return replace(self, announced=replace(self.announced, reopened=flights))

    def search(self, start: Plan, knowledge: Knowledge) -> Search:
        # One core only: the services' own solves come first.
        patience = PATIENCE_SHARE * self.seconds
        return Search(
            self.seconds, start=start, patience=patience, workers=1, prove=False, knowledge=knowledge
        )


class WhatIf(NamedTuple):
    plan: Plan
    baseline_cost: float
    """What the same search finds for the operation as it is."""
    baseline: Plan | None = None


def what_if(study: Study, supposed: Scenario, usual: Preferences, preferences: Preferences) -> WhatIf:
    real, weighted = study.scenario, preferred(study.scenario, usual)
    try:
        baseline = study.solve(weighted, recover, study.search(study.start, study.knowledge))
    except LockConflictError:
        baseline = study.start
    ordered = {lock.flight for lock in set(real.locks) ^ set(supposed.locks)}
    plan = study.reopened(ordered if preferences == usual else {EVERYTHING}).solve(
        preferred(supposed, preferences), recover, study.search(baseline, replace(study.knowledge))
    )
    # If the supposed plan could be flown as things are, more trouble cannot have made it the cheaper one.
    rivals = [(check(weighted, each), each) for each in (baseline, study.start, plan)]
    baseline = min(rivals, key=lambda rival: (not rival[0].legal, rival[0].cost))[1]
    plan, baseline = study.held(supposed, plan), study.held(real, baseline)
    return WhatIf(replace(priced(supposed, plan), bound=None), check(real, baseline).cost, baseline)


def compare(study: Study, start_id: str, version: int) -> Comparison:
    """Find the plans that are better than the study's in at least one way."""
    from tailswap.aircraft.auto.lower_bound import lower_bound

    def unsteered(held: Scenario, search: Search) -> list[Found]:
        return alternatives(held, replace(search, steering=Steering()), ALTERNATIVES)

    scenario = at_flat_prices(study.scenario)
    found = study.reopened({EVERYTHING}).solve(
        scenario, unsteered, study.search(study.start, study.knowledge)
    )
    own, legal = figures(scenario, study.start), check(scenario, study.start).legal
    # The start's own bound still holds if nothing has changed its cost since it was proven.
    bound = study.start.bound if legal and own.cost == study.start.cost else None
    if study.passengers:
        bound, (own, found) = None, _with_passengers(study, study.passengers, found, legal)
    elif bound is None:
        bounding = study.search(found[0].plan, replace(study.knowledge)).part(BOUND_SHARE)
        bound = checked_bound(lower_bound(scenario, bounding), found[0].plan.cost)
    better = [
        Alternative(
            each.label.capitalize(),
            summary_of(replace(each.plan, bound=bound), version),
            differences(scenario, each.plan),
        )
        for each in found
        if not legal or any(score(each.figures) < score(own) for score in CRITERIA.values())
    ]
    return Comparison(start_id, better, own.cost, bound if legal else None)


def _with_passengers(
    study: Study, passengers: Passengers, found: list[Found], legal: bool
) -> tuple[Figures, list[Found]]:
    """Hold and rebook plans that were found at flat prices, and label them anew beside the study's own."""

    def rebooked(plan: Plan) -> Found:
        return Found("", plan, figures(passengers.scenario, with_passengers(passengers, plan)))

    held = [priced(study.scenario, study.held(study.scenario, each.plan)) for each in found]
    own, *others = map(rebooked, (study.start, *held))
    labelled = chosen([own] * legal + others, ALTERNATIVES + legal)
    return own.figures, [each for each in labelled if each.plan is not own.plan]


def run(function: Callable[[Study], _Found], study: Study) -> tuple[_Found | InputError, Knowledge]:
    """Return a study's answer or refusal, and the knowledge as it has amended it."""
    try:
        return function(study), study.knowledge
    except InputError as refusal:
        return refusal, study.knowledge
