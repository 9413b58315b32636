"""Holds for connections in the rolling horizon. A plan marks a hold by its reason, which travels with it.

Searches at flat prices see no use in a hold, so they must keep it. Only `connections/holding.py` lifts one.
"""

import re
from dataclasses import replace

from tailswap.model import Minute, Plan

_HOLD = re.compile(r"^held (\d+) min(?= for \d+ passenger)")


def minutes_held(reason: str | None) -> int:
    """Return for how long a flight waits for passengers, by its reason; 0 if it does not."""
    return int(found[1]) if reason and (found := _HOLD.match(reason)) else 0


def with_minutes(reason: str, minutes: int) -> str:
    return _HOLD.sub(f"held {minutes} min", reason)


def holds_in(plan: Plan) -> dict[str, Minute]:
    """Return the flights that wait for passengers, each with its departure."""
    held = (name for name, reason in plan.reasons.items() if minutes_held(reason))
    return {name: plan.legs[name].departure for name in held if name in plan.legs}


def with_standing_holds(plan: Plan, announced: Plan) -> Plan:
    """Give the reason of each announced hold to a plan that keeps it, unless it has a newer one."""
    kept = {
        name: announced.reasons[name]
        for name, time in holds_in(announced).items()
        if name in plan.legs and plan.legs[name].departure == time
        if not minutes_held(plan.reasons.get(name))
    }
    return replace(plan, reasons={**plan.reasons, **kept}) if kept else plan
