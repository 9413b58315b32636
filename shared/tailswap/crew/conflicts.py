"""Where crews and an aircraft plan disagree: the four kinds of Løve and Sørensen (2001), section 8.5.3."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

from tailswap.model import CrewLeg, CrewMember, Minute, Plan, Scenario
from tailswap.rules.crew import Breach, Step
from tailswap.rules.crew.judge import wrong_complements
from tailswap.rules.crew.rulebook import Rulebook, rulebook_of

_SELF_EVIDENT = frozenset(
    {
        "complement",
        "crew_available",
        "crew_connection",
        "crew_not_flown",
        "crew_out",
        "crew_position",
        "qualification",
    }
)
"""The rules whose message says all that their name would. Limits, and an airline's own rules, are named."""


class ConflictKind(StrEnum):
    CANCELLED = "cancelled"
    """A member is assigned to a flight that does not fly."""
    SHORTAGE = "shortage"
    DELAY = "delay"
    """The flight would have to wait for a member."""
    RULE = "rule"


@dataclass(frozen=True, slots=True)
class Conflict:
    """One thing that is wrong on one flight, with all the members who share it."""

    kind: ConflictKind
    flight: str
    time: Minute
    crew: tuple[str, ...]
    rule: str
    excess: int
    """Minutes, or legs or people where the rule counts those."""
    message: str
    hard: bool = True
    option: str = ""
    """A way out that needs the members' consent. No plan assumes it."""

    def __str__(self) -> str:
        who = f"{', '.join(self.crew)}: " if self.crew else ""
        rule = "" if self.rule in _SELF_EVIDENT else f" ({self.rule.replace('_', ' ')} rule)"
        return f"{self.flight}: {who}{self.message}{rule}"


def intended_crew(scenario: Scenario, plan: Plan | None = None) -> list[CrewLeg]:
    """Return who is meant to fly what: as `plan` says, and as rostered where it says nothing."""
    seats = [seat for seat in plan.crew if seat.crew in scenario.crew] if plan else []
    decided = {seat.flight for seat in seats} | (plan.cancelled if plan and seats else set())
    rostered = [
        CrewLeg(*pair) for pair in sorted(pair for pair in scenario.rosters if pair[1] not in decided)
    ]
    return seats + [seat for seat in rostered if seat.crew in scenario.crew]


def find_conflicts(scenario: Scenario, plan: Plan, legal: Plan | None = None) -> list[Conflict]:
    """Return the conflicts between a plan's legs and its crews, or the rosters, earliest first.

    Given a plan whose crews are known to be `legal`, only what differs from it has to be judged.
    """
    book, intended = rulebook_of(scenario), intended_crew(scenario, plan)
    ahead = [seat for seat in intended if seat.flight not in scenario.flown]
    flights: Collection[str] = plan.legs
    judged = [*scenario.flown_crew, *ahead]
    if legal is not None and not book.soft:
        moved = {
            name
            for name in plan.legs.keys() | legal.legs.keys()
            if plan.legs.get(name) != legal.legs.get(name)
        }
        reseated = set(judged) ^ set(legal.crew)
        members = {seat.crew for seat in reseated} | {seat.crew for seat in ahead if seat.flight in moved}
        flights = (moved | {seat.flight for seat in reseated}) & plan.legs.keys()
        judged = [seat for seat in judged if seat.crew in members]
    found: dict[tuple[ConflictKind, str, str, int, str], list[tuple[str, str]]] = defaultdict(list)
    for crew, steps in book.pairings(plan.legs, judged).items():
        for kind, breach in _breaches(book, scenario.crew[crew], steps) if steps else ():
            found[kind, breach.flight, breach.rule, breach.excess, breach.message].append(
                (crew, breach.option)
            )
    for seat in ahead:
        if seat.flight in plan.cancelled:
            message = "is assigned to a cancelled flight"
            found[ConflictKind.CANCELLED, seat.flight, "crew_not_flown", 0, message].append((seat.crew, ""))
    conflicts = [
        Conflict(
            kind,
            flight,
            _departure(scenario, plan, flight),
            tuple(crew for crew, _ in members),
            rule,
            excess,
            message,
            hard=rule not in book.soft,
            option=_joint_option(members),
        )
        for (kind, flight, rule, excess, message), members in found.items()
    ]
    conflicts += _shortages(scenario, plan, flights, [seat for seat in ahead if seat.flight in flights])
    return sorted(conflicts, key=lambda conflict: (conflict.time, conflict.flight))


def _breaches(
    book: Rulebook, member: CrewMember, steps: Sequence[Step]
) -> Iterator[tuple[ConflictKind, Breach]]:
    absent = set()
    for breach in book.step_breaches(member, steps):
        if breach.flight in absent:
            continue
        if breach.rule in ("crew_position", "crew_out"):
            absent.add(breach.flight)
            yield ConflictKind.SHORTAGE, breach
        else:
            yield ConflictKind.RULE if breach.rule == "qualification" else ConflictKind.DELAY, breach
    for breach in book.duty_breaches(member, steps):
        yield ConflictKind.RULE, breach


def _shortages(
    scenario: Scenario, plan: Plan, flights: Iterable[str], crew: Iterable[CrewLeg]
) -> Iterator[Conflict]:
    for flight, rank, aboard, needed in wrong_complements(scenario, sorted(flights), crew):
        kind = ConflictKind.SHORTAGE if aboard < needed else ConflictKind.RULE
        message = f"has {aboard} {rank}, and needs {needed}"
        yield Conflict(
            kind, flight, plan.legs[flight].departure, (), "complement", abs(needed - aboard), message
        )


def _joint_option(members: Sequence[tuple[str, str]]) -> str:
    """An option helps only if it is open to every member in the conflict."""
    options = {option for _, option in members}
    return options.pop() if len(options) == 1 else ""


def _departure(scenario: Scenario, plan: Plan, flight: str) -> Minute:
    return (plan.legs.get(flight) or scenario.flights[flight]).departure
