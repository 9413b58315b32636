"""Judge and price the crews of a plan."""

from collections import Counter
from collections.abc import Iterable, Iterator

from tailswap.model import CrewLeg, Plan, Role, Scenario
from tailswap.rules.crew.rulebook import rulebook_of
from tailswap.rules.verdict import Verdict


def judge_crew(scenario: Scenario, plan: Plan, verdict: Verdict) -> None:
    book = rulebook_of(scenario)
    _judge_seats(scenario, plan, verdict)
    for flight, rank, aboard, needed in wrong_complements(scenario, plan.legs, plan.crew):
        verdict.fault("complement", flight, f"is operated by {aboard} {rank}, and needs {needed}")
    for crew, steps in book.pairings(plan.legs, plan.crew).items():
        member = scenario.crew[crew]
        breaches = [*book.step_breaches(member, steps), *book.duty_breaches(member, steps)]
        for breach in breaches:
            if breach.rule not in book.soft:
                verdict.fault(breach.rule, crew, f"on {breach.flight}, {breach.message}")
        if breaches:
            verdict.charge("soft_crew_rules", book.soft_cost(breaches))
        for kind, amount in book.costs(member, steps).items():
            if amount:
                verdict.charge(kind, amount)


def wrong_complements(
    scenario: Scenario, flights: Iterable[str], crew: Iterable[CrewLeg]
) -> Iterator[tuple[str, str, int, int]]:
    """Yield (flight, rank, operating, needed) where the two numbers differ and the flight has not left."""
    complement = scenario.crew_rules.complement
    aboard = Counter(
        (seat.flight, scenario.crew[seat.crew].rank)
        for seat in crew
        if seat.role == Role.OPERATE and seat.crew in scenario.crew
    )
    ranks = sorted({rank for _, rank in aboard} | complement.keys())
    for flight in flights:
        for rank in ranks:
            if aboard[flight, rank] != complement.get(rank, 0) and flight not in scenario.flown:
                yield flight, rank, aboard[flight, rank], complement.get(rank, 0)


def _judge_seats(scenario: Scenario, plan: Plan, verdict: Verdict) -> None:
    facts = set(scenario.flown_crew)
    for seat in plan.crew:
        if facts and seat in facts:
            continue
        if seat.crew not in scenario.crew:
            verdict.fault("crew_unknown", seat.crew, "is not in the scenario")
        elif seat.flight not in plan.legs:
            verdict.fault("crew_not_flown", seat.crew, f"is on {seat.flight}, which is not flown")
        elif seat.flight in scenario.flown:
            verdict.fault("past", seat.crew, f"was not aboard {seat.flight} to {seat.role}")
    for seat in sorted(facts and facts.difference(plan.crew), key=lambda seat: (seat.crew, seat.flight)):
        verdict.fault("past", seat.crew, f"was aboard {seat.flight}")
