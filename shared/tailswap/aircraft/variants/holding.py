"""The scenario with these rules settled as a plan has them, or with none of them."""

from dataclasses import replace

from tailswap.aircraft.variants.checks import with_checks_fixed, without_movable_checks
from tailswap.aircraft.variants.clearing import ground_locks
from tailswap.aircraft.variants.ground import without_ground_limits
from tailswap.aircraft.variants.through import as_split, open_links, unlinked
from tailswap.model import Plan, Scenario


def settled(scenario: Scenario, plan: Plan) -> Scenario:
    """Return a scenario that a network holds, for searches that go on from a legal plan.

    Its checks are fixed, the first legs that the plan does without must be cancelled, and locks stand in
    for the limits on the ground. A plan that is legal there is legal here, unless it adds or retimes a
    ferry or extra flight at a limited station. A scenario with none of these rules is returned as it is.
    """
    held = without_ground_limits(as_split(with_checks_fixed(scenario, plan), plan))
    locks = tuple(ground_locks(scenario, plan))
    return replace(held, locks=held.locks + locks) if locks else held


def relaxed(scenario: Scenario) -> Scenario:
    """Return a scenario that a network holds, and whose bound is one on this scenario's plans."""
    return without_ground_limits(without_movable_checks(unlinked(scenario, open_links(scenario))))
