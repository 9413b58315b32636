"""Whether a plan may go out on the newest state, and whether it is worth it."""

from dataclasses import replace
from functools import cached_property

from tailswap.aircraft.usual import usual_practice
from tailswap.crew.usual import crew_as_usual
from tailswap.messages.plans import Weighed
from tailswap.model import Plan
from tailswap.recovery.holds import holds_in
from tailswap.recovery.reasons import explain
from tailswap.recovery.steadiness import revised, taken_back
from tailswap.rules import Fault, check, check_aircraft
from tailswap.state import Schedule
from tailswap.state.situation import preferred

FAULTS_NAMED = 3


class Validator:
    """Judges plans on one version of the state, at the prices that the controller prefers."""

    def __init__(self, schedule: Schedule, change_price: float | None = None) -> None:
        assert schedule.operation is not None
        self.scenario, self.in_force = schedule.scenario(), schedule.plan()
        self.weighted = preferred(self.scenario, schedule.operation.preferences)
        self._announced, self._change_price = schedule.announced, change_price
        self._version = schedule.plan_version

    def judge(self, plan: Plan) -> tuple[Plan, list[Fault]]:
        """Return the plan at its weighted cost, and its faults."""
        verdict = check(self.weighted, plan)
        # A bound holds for the state and the prices that it was proven on.
        same = self.weighted is self.scenario and verdict.cost == plan.cost
        return replace(plan, cost=verdict.cost, bound=plan.bound if same else None), verdict.faults

    def cost_if_legal(self, plan: Plan) -> float:
        plan, faults = self.judge(plan)
        return float("inf") if faults else plan.cost

    @cached_property
    def cost_in_force(self) -> float:
        return self.cost_if_legal(self.in_force)

    def is_worth_announcing(self, plan: Plan, routine: bool, weighed: Weighed | None) -> bool:
        """Over a legal plan in force, a judged plan must save more than the price of its changes."""
        if self.cost_in_force == float("inf"):
            return True
        announced = self._announced()
        steering = announced.steering(self.weighted, self._change_price)
        if routine and steering.revisions and announced.fresh(self.scenario.now) & set(self.changed(plan)):
            return False
        if weighed and weighed.against == self._version:
            return steering.price_of_revisions(plan) < weighed.saving
        # At flat prices, lifting a hold always looks like a saving.
        if holds_in(self.in_force).keys() & taken_back(self.scenario, self.in_force, plan):
            return False
        return plan.cost + steering.price_of_revisions(plan) < self.cost_in_force

    def changed(self, plan: Plan) -> list[str]:
        return revised(self.scenario, self.in_force, plan)

    def mended(self, plan: Plan) -> Plan:
        """Follow a plan as far as the newest state allows."""
        aircraft = usual_practice(self.scenario, plan)
        crewed = crew_as_usual(self.scenario, aircraft, plan)
        kept = {
            name: why for name, why in plan.reasons.items() if crewed.legs.get(name) == plan.legs.get(name)
        }
        return explain(self.scenario, replace(crewed, reasons=kept | dict(crewed.reasons)))

    def at_true_prices(self, plan: Plan) -> Plan:
        return plan if self.weighted is self.scenario else replace(plan, cost=check(self.scenario, plan).cost)

    def saving(self, plan: Plan) -> float:
        """What a plan at true prices saves on the aircraft, against letting the plan in force run on."""
        cost = check_aircraft(self.scenario, plan).cost if self.scenario.crew else plan.cost
        return usual_practice(self.scenario, self.in_force).cost - cost


def in_words(faults: list[Fault]) -> str:
    more = f", and {len(faults) - FAULTS_NAMED} more" if len(faults) > FAULTS_NAMED else ""
    return "; ".join(map(str, faults[:FAULTS_NAMED])) + more
