"""Runs coolings, column generation and episodes, and keeps what the full rulebook finds legal and cheaper."""

import math
import random
import threading
import time
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from tailswap.aircraft.core.problem import Problem
from tailswap.aircraft.method import Search
from tailswap.crew.annealing import schedule
from tailswap.crew.annealing.arrays import Journal, Roster, new_journal
from tailswap.crew.annealing.columns import group_of, rerouted, shared_out
from tailswap.crew.annealing.cooling import Cooling
from tailswap.crew.annealing.crossover import parts
from tailswap.crew.annealing.episode import GAIN, graft, overwrite, run_episode, run_moves, share_cost
from tailswap.crew.annealing.pricing import price_all
from tailswap.crew.annealing.shortest_paths import cheapest_pairings, new_paths
from tailswap.crew.annealing.translation import Translation
from tailswap.crew.boarding import boarded
from tailswap.crew.draft import Draft
from tailswap.crew.judging import Judge
from tailswap.crew.timing import Timing
from tailswap.model import Aircraft, CrewMember, CrewRules, Flight, Plan, Scenario
from tailswap.model.clock import MINUTES_PER_DAY

DRY_EPISODES_PER_SPOT = 0.5
"""So many fruitless short episodes for each leg that costs something, and they have run dry."""
FRUITLESS, FRUITLESS_WANDERINGS = 8, 16
"""So many whole episodes, coolings or turns of polishing in vain, or hot coolings, and it has converged."""
POLISHING_SHARE = 0.45
"""Of the time left, what a cooling leaves for column generation and episodes after it."""
COLUMNS_SHARE = 0.5
"""Of the time left for polishing, the most for one turn of column generation."""
EPISODES_SHARE, SECONDS_PER_SPOT, WORTHWHILE_GAIN = 0.1, 0.002, 0.008
"""Before a cooling or polishing, episodes run for this share of the time, or so long for each leg that
costs something, and again for as long as they save this share of the cost."""
LAST_COOLING = 2.5
"""With time for less than so many coolings of the length that is due, one takes it all."""


def can_anneal(draft: Draft) -> bool:
    return bool(draft.timing.windows) and any(draft.scenario.crew_rules.complement.values())


def is_small(draft: Draft) -> bool:
    return len(draft.timing.windows) <= schedule.SMALL_LEGS


def repaired(translation: Translation, search: Search, fresh: Collection[str]) -> Draft:
    """Return the translation's draft after a first cooling around these flights and its conflicts.

    It is legal unless time ran out, some conflict has no cure among the moves, or no cooling suits it.
    """
    (roster,) = translation.rosters(translation.draft)
    marks = np.array([flight.id in fresh for flight in translation.problem.flights])
    cooling = Cooling(translation, roster, _patiently(search), marks, translation.illegal)
    if not _suits_cooling(translation, spots := cooling.spots + len(translation.illegal)):
        return translation.draft
    due = max(schedule.WHOLE_MOVES, spots * schedule.FIRST_MOVES)
    mending = cooling.search
    if _affordable(cooling.search) > due:
        cooling.search = cooling.search.part(1 - POLISHING_SHARE)
    cooling.run(_moves_in(cooling.search, due, LAST_COOLING), schedule.Regime(), mending)
    return translation.drafted(roster)


def anneal(
    translation: Translation, draft: Draft, search: Search, rival: Draft | None, judge: Judge | None
) -> Draft:
    """Return a legal draft that by the kernels' prices costs no more than this legal one.

    With a legal `rival` on the same network, the search goes on from the better one, with every part of
    the other that lowers its cost. A `judge` is shown the drafts on the way, as often as there is time for.
    """
    own, given, *others = translation.rosters(draft, translation.draft, *filter(None, [rival]))
    annealer = _Annealer(translation, own, search, judge)
    for other in others:
        annealer.merge(other)
    if is_small(draft):
        annealer.wander()
    else:
        annealer.cool(given)
    annealer.polish(search.seconds_left)
    return annealer.draft() if annealer.version else draft


def reassigned(draft: Draft, search: Search) -> Draft:
    """Return a legal draft with the same times and tails as this legal one, and crews that cost no more."""
    translation = Translation(draft)
    annealer = _Annealer(translation, translation.rosters(draft)[0], search)
    while annealer.share_out(search.seconds_left, in_parts=False):
        pass
    return annealer.draft() if annealer.version else draft


def _days(translation: Translation) -> float:
    return float(np.ptp(translation.network.legs["earliest"])) / MINUTES_PER_DAY


def _suits_cooling(translation: Translation, spots: int) -> bool:
    return spots > 0 and (spots <= schedule.MOST_SPOTS or _days(translation) <= schedule.LONG_DAYS)


def _patiently(search: Search) -> Search:
    """A cooling has nothing to show before its end, so with a patience it may take twice that."""
    seconds = min(search.seconds_left, math.inf if search.patience is None else 2 * search.patience)
    return replace(search, time_limit=seconds, began=time.monotonic())


def _affordable(search: Search) -> float:
    return search.seconds_left * schedule.MOVES_PER_SECOND * min(search.workers, schedule.MOST_REPLICAS)


def _moves_in(search: Search, due: int, stretch: float) -> float:
    """Return the moves that are due, or no limit but the time if that allows less than `stretch` as many."""
    return due if _affordable(search) > stretch * due else math.inf


def compile_kernels() -> None:
    flight = Flight("1", "A", "B", 0, 60, "T")
    scenario = Scenario(
        now=0,
        flights={flight.id: flight},
        aircraft={"T": Aircraft("T", "jet", "A", 30)},
        crew={"P": CrewMember("P", "pilot", "jet", "A", "B", 0)},
        crew_rules=CrewRules(complement={"pilot": 1}),
    )
    draft = boarded(Timing(Problem(scenario)), Plan({}), ())
    translation = Translation(draft)
    start, roster, found = translation.rosters(draft, draft, draft)
    annealer, journal = _Annealer(translation, start, Search()), new_journal(roster)
    overwrite(roster, start)
    graft(*annealer.model, roster, journal, start, start)
    run_episode(*annealer.model, roster, found, journal, annealer.weights, 0, 0, 1, 1, 1.0, 1.0, 1.0, 1.0)
    run_moves(*annealer.model, roster, journal, np.zeros(1, np.int32), np.zeros(1, np.uint64), 1.0, 1.0)
    paths = new_paths(translation.crews, roster)
    cheapest_pairings(*annealer.model, roster, journal, paths, np.zeros(0, np.int64), *np.zeros((2, 0)))


class _Annealer:
    """Holds the best roster. Each worker anneals its own copy, and takes the lock to offer a result."""

    def __init__(
        self, translation: Translation, roster: Roster, search: Search, judge: Judge | None = None
    ) -> None:
        self.judge = judge
        self.translation, self.search, self.best, self.version = translation, search, roster, 0
        self.model = translation.network, translation.crews
        self.lock, self.seeds, self.deadline = threading.Lock(), random.Random(search.seed), 0.0
        self.odds, self.spots, self.dry = np.zeros(0), 0, 0
        self.group_scale = 1 / max(1.0, _days(translation))
        price_all(*self.model, roster, new_journal(roster))
        self._refocus()

    def cool(self, given: Roster) -> None:
        """Cool ever more slowly, while there is time to do that properly.

        A cooling seldom undoes a bad cure, so they start by turns from the roster as `given` and the best.
        """
        moves, fruitless, afresh = schedule.FIRST_MOVES * schedule.LONGER, 0, True
        while self.spots and self.search.seconds_left and fruitless < FRUITLESS and not self._impatient():
            self._run_while_it_pays(math.inf)
            search = replace(self.search.part(1 - POLISHING_SHARE), seed=self.seeds.getrandbits(31))
            search, version = _patiently(search), self.version
            affordable = _affordable(search) >= schedule.FIRST_MOVES * self.spots
            if not (affordable and _suits_cooling(self.translation, self.spots)):
                return
            start, illegal = (given, self.translation.illegal) if afresh else (self.best, [])
            cooling, afresh = Cooling(self.translation, start.copy(), search, illegal=illegal), not afresh
            due = _moves_in(search, moves * self.spots, LAST_COOLING)
            legal = cooling.run(due, schedule.Regime())
            self._take_polished(cooling.roster, legal, POLISHING_SHARE * (time.monotonic() - search.began))
            if math.isinf(due):
                return
            fruitless = fruitless + 1 if version == self.version else 0
            moves = min(schedule.MOST_MOVES, moves * schedule.LONGER)

    def wander(self) -> None:
        """For a small problem: hot coolings, each from where the last one ended."""
        self.run(self.search.seconds_left * POLISHING_SHARE)
        roster, fruitless = self.best.copy(), 0
        while (
            self.spots
            and self.search.seconds_left
            and fruitless < FRUITLESS_WANDERINGS
            and not self._impatient()
        ):
            began = time.monotonic()
            search, version = replace(self.search, seed=self.seeds.getrandbits(31), workers=1), self.version
            cooling = Cooling(self.translation, roster, search)
            if cooling.run(schedule.WHOLE_MOVES, schedule.small_regime(self.seeds)):
                self._take_polished(roster.copy(), True, POLISHING_SHARE * (time.monotonic() - began))
            else:
                roster = self.best.copy()
            fruitless = fruitless + 1 if version == self.version else 0

    def _take_polished(self, roster: Roster, legal: bool, seconds: float) -> None:
        """A cooled roster is polished first, or it would lose against one that has been."""
        if legal and not self._better(roster):
            rival = _Annealer(self.translation, roster, self.search)
            rival.polish(seconds)
        self.merge(roster)

    def polish(self, seconds: float) -> None:
        """Share out seats and run episodes by turns, until time is up or neither finds anything."""
        deadline, fruitless = time.monotonic() + seconds, 0
        small = len(self.weights) <= schedule.SMALL_LEGS
        self._run_while_it_pays(deadline)
        while fruitless < (1 if small else FRUITLESS) and (began := time.monotonic()) < deadline:
            version = self.version
            self.share_out(COLUMNS_SHARE * (deadline - began))
            turn, left = (
                max(time.monotonic() - began, SECONDS_PER_SPOT * self.spots),
                deadline - time.monotonic(),
            )
            self.run(left if small or left < 2 * turn else turn)
            fruitless = fruitless + 1 if version == self.version else 0

    def share_out(self, seconds: float, in_parts: bool = True) -> bool:
        """Run column generation on a group of each rank. Return whether that has lowered the cost."""
        if self._impatient() or not self.search.seconds_left:
            return False
        translation, best, version = self.translation, self.best.copy(), self.version
        groups = [
            group_of(translation, best, rank, self.seeds, self.group_scale)
            for rank in translation.ranks.values()
        ]
        search = _patiently(
            replace(self.search, time_limit=min(seconds, self.search.seconds_left), began=time.monotonic())
        )
        with ThreadPoolExecutor(self.search.workers) as pool:
            found = list(
                pool.map(lambda group: shared_out(translation, best, group, search), filter(None, groups))
            )
        # Groups shrink until they can be solved in the time that they get.
        self.group_scale = min(1.0, self.group_scale * (1.2 if search.seconds_left else 0.5))
        for routes in filter(None, found):
            # Taking parts retimes their legs, and so only follows once all the ranks are in.
            roster = rerouted(self.best, routes)
            price_all(*self.model, roster, new_journal(roster))
            if self._better(roster):
                self._keep(roster)
                routes.clear()
        for routes in filter(None, found if in_parts else ()):
            self._take_parts(best, rerouted(best, routes), best.copy(), new_journal(best))
        return version != self.version

    def _run_while_it_pays(self, deadline: float) -> None:
        """Episodes are hotter than coolings, and much quicker to take back a needless cancellation."""
        left = min(self.search.seconds_left, deadline - time.monotonic())
        seconds = min(EPISODES_SHARE * left, SECONDS_PER_SPOT * self.spots)
        before = math.inf
        while (cost := self.best.totals["cost"][0]) < (1 - WORTHWHILE_GAIN) * before:
            self.run(min(seconds, deadline - time.monotonic()))
            before = cost

    def run(self, seconds: float) -> None:
        """Run episodes until time is up or nothing more is found."""
        self.deadline, self.dry = time.monotonic() + seconds, 0
        with ThreadPoolExecutor(self.search.workers) as pool:
            try:
                list(pool.map(self._work, [self.seeds.getrandbits(31) for _ in range(self.search.workers)]))
            finally:
                self.deadline = 0.0

    def draft(self) -> Draft:
        return self.translation.drafted(self.best)

    def merge(self, rival: Roster) -> None:
        journal = new_journal(rival)
        for roster in self.best, rival:
            price_all(*self.model, roster, journal)
        if self._better(rival):
            better, rival = rival, self.best.copy()
            self._keep(better)
        self._take_parts(self.best.copy(), rival, self.best.copy(), journal)

    def _work(self, seed: int) -> None:
        rng, version, small = random.Random(seed), -1, len(self.weights) <= schedule.SMALL_LEGS
        with self.lock:
            start, roster, found = self.best.copy(), self.best.copy(), self.best.copy()
        journal = new_journal(roster)
        while True:
            with self.lock:
                beyond = self.dry - DRY_EPISODES_PER_SPOT * self.spots - 20
                if beyond > small * FRUITLESS or not self._goes_on():
                    return
                if version != self.version:
                    overwrite(start, self.best)
                version, weights, odds = self.version, self.weights, self.odds
                self.dry += 1
            overwrite(roster, start)
            centre = int(np.searchsorted(odds, rng.random() * odds[-1], side="right"))
            seat, seats = self.translation.seat, int(self.model[1].complement[1:].sum())
            episode = (
                schedule.whole_episode(rng, seat, seats) if beyond > 0 else schedule.short_episode(rng, seat)
            )
            run = partial(run_episode, *self.model, roster, found, journal, weights)
            if run(rng.getrandbits(31), centre, *episode):
                price_all(*self.model, found, journal)
                with self.lock:
                    self._offer(found, None if version == self.version else start, roster, journal)

    def _goes_on(self) -> bool:
        in_time = time.monotonic() < self.deadline and self.search.seconds_left > 0
        return in_time and self.spots > 0 and not self._impatient()

    def _impatient(self) -> bool:
        return self.search.patience is not None and time.monotonic() - self.since > self.search.patience

    def _take_parts(self, start: Roster, end: Roster, trial: Roster, journal: Journal) -> None:
        """Keep each part of the way from one roster to another that improves the best."""
        for part in parts(start, end):
            if not self.search.seconds_left:
                return
            overwrite(trial, self.best)
            if graft(*self.model, trial, journal, start, part) and self._better(trial):
                self._keep(trial)

    def _offer(self, found: Roster, stale_start: Roster | None, spare: Roster, journal: Journal) -> None:
        """Keep a roster if it is better. One found from an older best is grafted onto the present one."""
        if stale_start is not None:
            overwrite(spare, self.best)
            if graft(*self.model, spare, journal, stale_start, found) and self._better(spare):
                self._keep(spare)
        if self._better(found):
            self._keep(found)

    def _better(self, roster: Roster) -> bool:
        """Soft rules count as the rulebook prices them, not as the kernels do."""
        best, translation, book = self.best, self.translation, self.translation.book
        gain = best.totals["cost"][0] - roster.totals["cost"][0]
        if gain < GAIN or roster.legs["violation"].any():
            return False
        for unit in translation.changed_members(best, roster):
            breaches = translation.breaches(roster, unit)
            if hard := translation.hard(breaches):
                translation.learn(roster, best, unit, hard[0])
                return False
            if book.soft:
                gain += roster.units["soft"][unit] - book.soft_cost(breaches)
                gain -= best.units["soft"][unit] - book.soft_cost(translation.breaches(best, unit))
        return gain >= GAIN

    def _keep(self, roster: Roster) -> None:
        overwrite(self.best, roster)
        self.version += 1
        self._refocus()
        if self.judge and self.judge.has_time():
            self.judge.consider(self.draft)

    def _refocus(self) -> None:
        """Work out where the next episodes should be centred."""
        self.since, self.weights = time.monotonic(), np.zeros(len(self.best.legs))
        self.dry = 0
        share_cost(*self.model, self.best, self.weights)
        odds = np.sqrt(np.clip(self.weights, 0, None))
        self.odds, self.spots = np.cumsum(odds), int(np.count_nonzero(odds))
