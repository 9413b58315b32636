"""Checks as time passes: their flying time, where a moved one has begun, and when one is given up."""

from collections.abc import Sequence
from dataclasses import replace

from schedule_state.ledger import Ledger
from tailswap.messages.changes import CheckEntry
from tailswap.messages.fields import MAX_COUNT
from tailswap.model import Leg, Maintenance, Minute
from tailswap.recovery.changes import moved_checks
from tailswap.rules.routes import block_minutes


def from_first_leg(ledger: Ledger, check: Maintenance) -> Maintenance:
    """An event states the flying time left from the tail's next leg, and the state from its first."""
    if check.flying_minutes is None:
        return check
    flown = ledger.state.scenario().flown_routes.get(check.tail, ())
    return replace(check, flying_minutes=min(MAX_COUNT, check.flying_minutes + _before(check, flown)))


def count_retired(ledger: Ledger, legs: Sequence[Leg]) -> None:
    """Take retired legs off the flying time left. A check that is overdue by now is merely still due."""
    for entry in list(ledger.state.checks.values()):
        check = entry.check
        if check.flying_minutes is not None:
            left = check.flying_minutes - _before(check, [leg for leg in legs if leg.tail == check.tail])
            check = replace(check, flying_minutes=left if left >= 0 else None)
            ledger.put(CheckEntry(check=check))


def fix_begun(ledger: Ledger) -> None:
    """No check moves into the past, so one that the plan in force has moved is stored there as it begins."""
    state = ledger.state
    if not any(entry.check.movable and entry.check.starts[0] < ledger.now for entry in state.checks.values()):
        return
    for move in moved_checks(state.scenario(), state.plan()):
        old, new = CheckEntry(check=move.check), CheckEntry(check=move.placed)
        if move.placed.start < ledger.now and (new.key == old.key or state.get(new.key) is None):
            ledger.remove(old.key)
            ledger.put(new)


def release(ledger: Ledger, tail: str, start: Minute) -> None:
    """A mandatory check that no plan was found to keep is from now on only charged for."""
    if entry := ledger.state.checks.get(f"{tail}/{start}"):
        ledger.put(CheckEntry(check=replace(entry.check, mandatory=False)))


def _before(check: Maintenance, legs: Sequence[Leg]) -> int:
    return block_minutes([leg for leg in legs if leg.departure < check.last_end])
