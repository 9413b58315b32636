"""The aircraft recovery methods by name, and the one way to run them."""

from functools import partial
from importlib import import_module

from tailswap.aircraft.method import Method, Search
from tailswap.aircraft.variants.checks import with_movable_checks
from tailswap.aircraft.variants.ground import with_ground_limits
from tailswap.aircraft.variants.through import with_through_flights
from tailswap.model import InputError, LockConflictError, Plan, Scenario
from tailswap.rules import check_aircraft
from tailswap.rules.locks import lock_conflicts, open_locks

# Imported on demand: OR-Tools and numba take a second to load, and `check` needs neither.
METHODS = {
    "auto": "auto.search:recover",
    "time-space": "published.time_space.method:recover",
    "column-generation": "published.column_generation.method:recover",
    "two-stage": "published.two_stage.method:recover",
    "sals": "published.local_search.methods:sals",
    "ils": "published.local_search.methods:ils",
    "rils": "published.local_search.methods:rils",
    "rsals": "published.local_search.methods:rsals",
    "grasp": "published.local_search.methods:grasp",
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"unknown method '{name}': choose one of {', '.join(METHODS)}")
    module, function = METHODS[name].split(":")
    return getattr(import_module(f"tailswap.aircraft.{module}"), function)


def recover_aircraft(scenario: Scenario, search: Search, method: str = "auto") -> Plan:
    """Return a legal plan for the aircraft alone, or raise LockConflictError naming the locks."""
    if conflicts := lock_conflicts(scenario):
        raise LockConflictError(*conflicts)
    solve = method_named(method)
    for wrapper in with_ground_limits, with_through_flights, with_movable_checks:
        solve = partial(wrapper, solve)
    plan = solve(scenario, search)
    faults = check_aircraft(scenario, plan).faults
    if any(fault.rule not in ("lock", "check") for fault in faults):
        raise RuntimeError(f"method '{method}' made an illegal plan, which is a bug: {faults[0]}")
    if missed := [fault for fault in faults if fault.rule == "check"]:
        raise LockConflictError(
            *(f"no plan was found in which {f.subject} keeps its check: {f}" for f in missed)
        )
    if faults:
        locks = [lock for locks in open_locks(scenario).values() for lock in locks]
        listed = ", ".join(f"'{lock}'" for lock in locks[:12]) + (" and more" if len(locks) > 12 else "")
        raise LockConflictError(
            *(f"no plan was found that flies {fault.subject} under {listed}: lift one" for fault in faults)
        )
    return plan
