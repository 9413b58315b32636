"""Extra flights with crews: annealing proposes them without crews, and the joint search decides."""

from dataclasses import replace

from tailswap.aircraft.method import Search
from tailswap.aircraft.usual import ferries_in
from tailswap.model import LockConflictError, Plan, Scenario
from tailswap.model.plan import is_extra
from tailswap.recovery.annealing.search import recover_by_annealing
from tailswap.recovery.connections.search import Fly, recover_with_passengers
from tailswap.rules import check

PROPOSING_SHARE = 0.3


def recover_with_extra_flights(scenario: Scenario, search: Search, fly: Fly) -> Plan:
    quiet = replace(search.part(PROPOSING_SHARE), progress=lambda progress: None)
    try:
        proposal = recover_by_annealing(scenario.without_crews(), quiet)
    except LockConflictError:
        return recover_with_passengers(scenario, search, fly)
    extras = {each.id: each for each in ferries_in(scenario, proposal) if is_extra(each.id)}
    # As flights added to the schedule they get crews and prices like any other, and are free to cancel.
    offered = replace(
        scenario,
        flights={**scenario.flights, **extras},
        amended={**scenario.amended, **dict.fromkeys(extras)},
        end_positions=tuple(scenario.wanted),
    )
    fees = {name: [(0, scenario.costs.extra_flight or 0)] for name in extras}
    steering = replace(search.steering, late={**search.steering.late, **fees})
    plan = recover_with_passengers(
        offered, replace(search.part(1), steering=steering), fly, proposal=proposal
    )
    plan = replace(plan, cancelled=plan.cancelled.difference(extras), bound=None)
    verdict = check(scenario, plan)
    if not verdict.legal:
        raise RuntimeError(f"the extra flights made an illegal plan, which is a bug: {verdict.faults[0]}")
    return replace(plan, cost=verdict.cost)
