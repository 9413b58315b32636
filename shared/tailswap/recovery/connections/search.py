"""Aircraft, crews and passengers together.

The first plan is that of aircraft and crews at a flat price for each passenger, rebooked. Then each round
prices every flight by what it is worth to the passengers of the best plan, lets the solver of aircraft and
crews answer, holds flights for connections, and takes what is better. Only a rebooking that has been solved
counts.
"""

import random
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count

from tailswap.aircraft.core.problem import Problem
from tailswap.aircraft.core.program import Clock, share
from tailswap.aircraft.core.routes import total_cost
from tailswap.aircraft.knowledge import Knowledge
from tailswap.aircraft.method import Progress, Search
from tailswap.aircraft.usual import ferries_in
from tailswap.aircraft.variants.clearing import cleared
from tailswap.aircraft.variants.holding import settled
from tailswap.crew.notes import with_notes
from tailswap.crew.timing import problem_of
from tailswap.model import Lock, LockConflictError, LockKind, Minute, Plan, Scenario
from tailswap.passengers.prices import FlightPrices, Pricing
from tailswap.passengers.rebooking import Rebooking, rebook
from tailswap.recovery.connections.draft import Draft, assignment_of
from tailswap.recovery.connections.moves import graft_from, hold_for_connections, new_holds
from tailswap.recovery.connections.reasons import passenger_reasons
from tailswap.recovery.connections.steering import at_prices, blended, scaled
from tailswap.rules import Verdict, check, check_aircraft
from tailswap.rules.crew import judge_crew
from tailswap.rules.passengers.loads import at_flat_prices

Fly = Callable[[Scenario, Search], Plan]
"""Recovers the aircraft and any crews of a scenario without itineraries."""


@dataclass(frozen=True, slots=True)
class Parameters:
    first_share: float = 0.35
    """Of the time, at most, for the plan at flat prices."""
    crewed_first_share: float = 0.2
    """Likewise with crews, whose best plans come from the step after it."""
    first_rounds: float = 2.5
    """And no more than so many rounds' solving."""
    seconds_per_flight: float = 0.0008
    """For the solver in each round: enough for a warm start to come within about half a percent."""
    least_seconds: float = 0.1
    crew_factor: float = 20
    """With crews, a round gets so many times as long."""
    uncrewed_share: float = 0.35
    """With crews: of the time left, and at most a round's, for a search as if there were none."""
    gap: float = 0.003
    """The solver may stop within this share of the optimum: the prices are no more exact."""
    provable: int = 100
    """With so few flights, the solver bounds its cost, and so soon knows when to stop."""
    rebooking_gap: float = 0.0005
    step: float = 0.5
    """How far prices move towards those of the newest plan."""
    kept: tuple[float, ...] = (0.5, 0.85, 1, 1)
    """Each round draws one of these: the share of the best plan's holds that the solver must keep."""
    ventured: tuple[float, ...] = (0, 0.1, 0.25)
    """Likewise, the share of the holds that might pay which it must try."""
    noise: tuple[float, ...] = (0, 0.15, 0.3)
    """Likewise, the spread of a random factor on each flight's prices."""
    plain_rounds: int = 4
    """With crews, rounds are few and taken whole: nothing is ventured until so many have brought nothing."""
    idle_rounds: int = 25
    """The search ends after so many rounds without a better plan."""


@dataclass(slots=True)
class _Solved:
    plan: Plan
    """With its passengers."""
    rebooking: Rebooking
    score: float
    """Its cost with the caller's steering, but for the price of the past."""
    draft: Draft | None = None
    prices: dict[str, FlightPrices] | None = None


def aircraft_then_passengers(scenario: Scenario, search: Search, fly: Fly) -> Plan:
    """Plan aircraft and crews at a flat price for each passenger, and rebook on that plan as it is."""
    joint = _Joint(scenario, search, fly, Parameters())
    return joint.finished(joint.first(0.8 * search.seconds_left, gap=search.gap))


def recover_with_passengers(
    scenario: Scenario,
    search: Search,
    fly: Fly,
    steerable: bool = True,
    parameters: Parameters | None = None,
    *,
    proposal: Plan | None = None,
) -> Plan:
    """Return the best plan found. If the solver cannot be steered, its one plan is only held and rebooked.

    With crews, a `proposal` for the aircraft takes the place of a search without them.
    """
    parameters = parameters or Parameters()
    joint = _Joint(scenario, search, fly, parameters)
    first_share = parameters.crewed_first_share if scenario.crew else parameters.first_share
    seconds = min(first_share * search.seconds_left, parameters.first_rounds * joint.round_seconds)
    if not steerable:
        seconds = 0.8 * search.seconds_left
    best = joint.first(seconds, parameters.gap)
    if best.score > 0:
        best = joint.report(joint.held(best))
    if steerable and scenario.crew and best.score > 0:
        best = joint.crewed_afterwards(best, proposal)
    return joint.finished(joint.improved(best) if steerable else best)


def _cancelling(scenario: Scenario, plan: Plan) -> Scenario:
    locks = tuple(Lock(LockKind.MUST_CANCEL, name) for name in sorted(plan.cancelled))
    return replace(scenario, locks=scenario.locks + locks)


class _Joint:
    def __init__(self, scenario: Scenario, search: Search, fly: Fly, parameters: Parameters) -> None:
        self.scenario, self.search, self.fly, self.parameters = scenario, search, fly, parameters
        self.bare, self.rng = scenario.without_passengers(), random.Random(search.seed)
        self.knowledge = search.knowledge or Knowledge()
        self.ahead = [flight for flight in scenario.flights.values() if flight.id not in scenario.flown]
        self.round_seconds = max(parameters.least_seconds, parameters.seconds_per_flight * len(self.ahead))
        self.round_seconds *= parameters.crew_factor if scenario.crew else 1
        self._problem: Problem | None = None
        self._rebooking_seconds = 0.0

    def first(self, seconds: float, gap: float) -> _Solved:
        part = self._part(seconds, self.search.start, gap)
        return self.report(
            self._solved(self.fly(at_flat_prices(self.scenario), part), share(self._clock, 0.7))
        )

    def held(self, solved: _Solved) -> _Solved:
        """Return the plan with the holds that pay."""
        if not self._spare():
            return solved
        draft = self._draft(solved)
        hold_for_connections(draft, self._spare)
        return self._better(solved, draft)

    def crewed_afterwards(self, best: _Solved, proposal: Plan | None) -> _Solved:
        """Plan aircraft and passengers alone, which is far quicker, and then crew that at its prices.

        Both keep the cancellations of `best`, which crews are known to manage with. Holds are then only
        priced, or a flight whose crew cannot wait would be cancelled.
        """
        parameters, given = self.parameters, best.plan
        if not (seconds := min(self.round_seconds, parameters.uncrewed_share * self._spare())):
            return best
        uncrewed = self.scenario.without_crews()
        part = self._part(seconds, self.search.start, parameters.gap)
        alone = _Joint(uncrewed if proposal else _cancelling(uncrewed, given), part, self.fly, parameters)
        try:
            if proposal:
                found = alone._solved(proposal, self._clock)
            else:
                found = alone.improved(
                    alone.held(alone.first(parameters.first_share * seconds, parameters.gap))
                )
            alone.search = self.search
            if (prices := alone._prices(found)) is None:
                return best
            draft = alone._draft(found)
            holds = self._allowed(
                {draft.problem.flights[leg].id: t for leg, t in draft.floors.items() if t}, prices
            )
            priced, steering = at_prices(self.bare, self.search.steering, prices, holds)
            start = replace(found.plan, crew=tuple(s for s in given.crew if s.flight in found.plan.legs))
            part = self._part(min(self.round_seconds, 0.9 * self._spare()), start, parameters.gap)
            unheld = replace(priced, locks=self.bare.locks)
            answer = self._flown(unheld, replace(part, steering=steering), None if proposal else given)
        except LockConflictError:
            return best
        crewed = self.held(self._solved(answer, self._clock))
        return self.report(crewed) if crewed.score < best.score else best

    def improved(self, best: _Solved) -> _Solved:
        parameters, prices, latest = self.parameters, None, best
        rounds = count()
        idle, since, overhead = 0, time.monotonic(), 4 * self._rebooking_seconds
        while best.score > 0 and idle < parameters.idle_rounds and self._spare() > overhead:
            if time.monotonic() - since > (self.search.patience or float("inf")):
                break
            began = time.monotonic()
            source = best if idle % 2 == 0 else latest
            if (fresh := self._prices(source)) is None:
                break
            prices = (
                fresh
                if prices is None
                else {n: blended(prices[n], p, parameters.step) for n, p in fresh.items()}
            )
            seconds = min(self.round_seconds, max(self._spare() - overhead, self._spare() / 3))
            bold = not self.scenario.crew or idle >= parameters.plain_rounds
            try:
                answer = self._answer(best, prices, seconds, afresh=next(rounds) % 2 == 0, bold=bold)
            except LockConflictError:
                # The holds, or the short time, have kept it from a flight that must fly.
                idle += 1
                continue
            latest = self.held(self._solved(answer, self._clock))
            found = self._crossed(best, latest)
            idle += 1
            if found.score < best.score - 0.005:
                best, idle, since = self.report(found), 0, time.monotonic()
            overhead = max(0.0, time.monotonic() - began - seconds) / 2
        return best

    def report(self, solved: _Solved) -> _Solved:
        self.search.progress(Progress(solved.score + self._problem_of(solved.plan).sunk_cost))
        return solved

    def finished(self, solved: _Solved) -> Plan:
        verdict = check(self.scenario, solved.plan)
        if not verdict.legal:
            raise RuntimeError(f"the joint search made an illegal plan, which is a bug: {verdict.faults[0]}")
        reasons = {
            **solved.plan.reasons,
            **passenger_reasons(self.scenario, solved.plan, self._draft(solved)),
        }
        return replace(
            # A round's own notes compare with the round before, which nobody has been told of.
            with_notes(self.bare, solved.plan, self.search.start) if self.scenario.crew else solved.plan,
            reasons=reasons,
            cost=verdict.cost,
            bound=None if verdict.cost > self.scenario.least_cost else verdict.cost,
        )

    def _clock(self) -> float:
        return self.search.seconds_left

    def _spare(self) -> float:
        """Return the seconds that are left beyond those of one more rebooking."""
        return max(0.0, self.search.seconds_left - 1.2 * self._rebooking_seconds)

    def _part(self, seconds: float, start: Plan | None, gap: float) -> Search:
        return replace(
            self.search,
            time_limit=seconds,
            began=time.monotonic(),
            start=start and replace(start, passengers=(), bound=None),
            gap=gap,
            prove=len(self.ahead) <= self.parameters.provable,
            progress=lambda progress: None,
            knowledge=self.knowledge,
        )

    def _answer(
        self, best: _Solved, prices: dict[str, FlightPrices], seconds: float, afresh: bool, bold: bool
    ) -> Plan:
        """Solve aircraft and crews at these prices, with some holds kept and others tried.

        Crews tie the solver to the plan that it starts from. `afresh`, that is the aircraft's own answer,
        and holds are only priced. Otherwise the cancellations stay too.
        """
        draft, kept = self._draft(best), self.rng.choice(self.parameters.kept)
        holds = {
            name: int(draft.assignment.departure[leg])
            for leg in draft.floors
            if (name := draft.problem.flights[leg].id) in prices and self.rng.random() < kept
        }
        # These did not pay with the routes as they are, but may with other routes.
        ventured = bold * self.rng.choice(self.parameters.ventured)
        for leg, minute in new_holds(draft):
            if self.rng.random() < ventured:
                holds.setdefault(draft.problem.flights[leg].id, minute)
        holds = self._allowed(holds, prices)
        if noise := bold * self.rng.choice(self.parameters.noise):
            prices = {
                name: scaled(price, self.rng.lognormvariate(0, noise)) for name, price in prices.items()
            }
        priced, steering = at_prices(self.bare, self.search.steering, prices, holds)
        start, seed, gap = best.plan, self.rng.randrange(2**30), self.parameters.gap
        if priced.crew and afresh:
            alone, brief = priced.without_crews(), seconds / self.parameters.crew_factor
            start = self.fly(alone, replace(self._part(brief, start, gap), steering=steering, seed=seed))
            priced, seconds = replace(priced, locks=self.bare.locks), seconds - brief
        kept_from = best.plan if priced.crew and not afresh else None
        return self._flown(
            priced, replace(self._part(seconds, start, gap), steering=steering, seed=seed), kept_from
        )

    def _flown(self, priced: Scenario, search: Search, kept_from: Plan | None) -> Plan:
        """Solve aircraft and crews, with the cancellations of a plan if one is given, and their reasons."""
        if kept_from is None:
            return self.fly(priced, search)
        plan, given = self.fly(_cancelling(priced, kept_from), search), kept_from.reasons
        return replace(
            plan, reasons={**plan.reasons, **{n: given[n] for n in kept_from.cancelled & given.keys()}}
        )

    def _allowed(self, holds: dict[str, Minute], prices: dict[str, FlightPrices]) -> dict[str, Minute]:
        """A hold must lie within its flight's window, and gives way to any lock."""
        locked = {lock.flight for lock in self.scenario.locks}
        return {
            name: minute
            for name, minute in holds.items()
            if name in prices
            and name not in locked
            and minute < prices[name].first + len(prices[name].minutes)
        }

    def _crossed(self, one: _Solved, other: _Solved) -> _Solved:
        """Return the better of two plans, with any parts of the other that make it better still."""
        better, worse = sorted((one, other), key=lambda solved: solved.score)
        if self.scenario.crew or not self._spare() or any(self._variant(s.plan) for s in (one, other)):
            return better
        draft = self._draft(better)
        graft_from(draft, assignment_of(draft.problem, worse.plan), self._spare)
        if draft.moves:
            draft.link()
            hold_for_connections(draft, self._spare)
        return self._better(better, draft)

    def _better(self, solved: _Solved, draft: Draft) -> _Solved:
        if not draft.moves:
            return solved
        solved.draft = None
        changed = draft.plan()
        if cleared(self.bare, changed) is not changed:
            return solved
        return min(solved, self._solved(changed, self._clock), key=lambda each: each.score)

    def _solved(self, plan: Plan, clock: Clock) -> _Solved:
        began, announced = time.monotonic(), self.search.steering.announced
        told = announced.passengers if announced else ()
        rebooking = rebook(self.scenario, plan, clock, announced=told, gap=self.parameters.rebooking_gap)
        self._rebooking_seconds = time.monotonic() - began
        problem, crews = self._problem_of(plan), Verdict()
        if self.scenario.crew:
            judge_crew(self.bare, plan, crews)
        flying = total_cost(problem.network, *assignment_of(problem, plan))
        if problem.scenario is not self.bare:
            costs = check_aircraft(self.bare, plan).costs
            flying += costs["moved_maintenance"] + costs["excess_aircraft"]
        return _Solved(rebooking.onto(plan), rebooking, flying + crews.cost + rebooking.cost)

    def _variant(self, plan: Plan) -> bool:
        """Tell whether a plan needs a network of its own: it has ferries, or has settled what may vary."""
        return bool(ferries_in(self.bare, plan)) or settled(self.bare, plan) is not self.bare

    def _problem_of(self, plan: Plan) -> Problem:
        if self._variant(plan):
            return problem_of(self.bare, plan, self.search.steering)
        if self._problem is None:
            self._problem = Problem(self.bare, self.search.steering)
        return self._problem

    def _draft(self, solved: _Solved) -> Draft:
        if solved.draft is None:
            solved.draft = Draft(self._problem_of(solved.plan), solved.plan, self.scenario)
        return solved.draft

    def _prices(self, solved: _Solved) -> dict[str, FlightPrices] | None:
        """Return the prices of a plan, or None if time runs out."""
        if solved.prices is None:
            pricing, prices = Pricing(self._draft(solved).ledger, solved.rebooking.seat_prices), {}
            for flight in self.ahead:
                if not self._spare():
                    return None
                prices[flight.id] = pricing.of(flight)
            solved.prices = prices
        return solved.prices
