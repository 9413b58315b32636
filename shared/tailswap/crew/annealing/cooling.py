"""A cooling: simulated annealing of all the legs that cost something at once, on every core.

It may start from open seats and broken limits. Each has its own penalty weight, which is low at first and
grows for as long as it stays unmended. So most rules bend cheaply on the way to a better roster,
while the few real shortages are priced out early, while the temperature still allows rearranging.
"""

import random
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from tailswap.aircraft.core.network import NONE, Array
from tailswap.aircraft.method import Search
from tailswap.crew.annealing import schedule
from tailswap.crew.annealing.arrays import DEPARTURES, Roster, new_journal
from tailswap.crew.annealing.episode import GAIN, overwrite, run_episode, run_moves, share_cost
from tailswap.crew.annealing.pricing import price_all
from tailswap.crew.annealing.translation import Translation


class Cooling:
    """Changes a roster in place, around the legs marked as `fresh` and those that it has changed since.

    At the start, the rulebook finds no fault with any member but the `illegal` units.
    """

    def __init__(
        self,
        translation: Translation,
        roster: Roster,
        search: Search,
        fresh: Array | bool = True,
        illegal: Iterable[int] = (),
    ) -> None:
        self.translation, self.roster, self.search, self.fresh = translation, roster, search, fresh
        network, crews = translation.network, translation.crews
        weights = {name: getattr(crews, name).copy() for name in ("seat_weights", "member_weights")}
        self.model = network._replace(legs=network.legs.copy()), crews._replace(**weights)
        """With prices of its own, while it cools."""
        self.journal, self._seats = new_journal(roster), int(crews.complement[1:].sum())
        self._heaviest = schedule.CEILING * self._seats / schedule.FIRST_PENALTY
        self.rng = np.random.default_rng(abs(search.seed))
        price_all(*self.model, roster, self.journal)
        self.start = roster.copy()
        replicas = [roster.copy() for _ in range(min(search.workers, schedule.MOST_REPLICAS) - 1)]
        self._replicas = [(replica, new_journal(replica)) for replica in replicas]
        self._judged, self._refused = self.start, set(illegal)
        self._judging_seconds = 0.0

    @property
    def spots(self) -> int:
        """How many legs the moves will mostly start at."""
        return _spots(self._odds())

    def run(self, moves: float, regime: schedule.Regime, mending: Search | None = None) -> bool:
        """Cool over so many moves, or faster if the search's time is short. Return whether it ends legal.

        The violations that are left may take until the end of `mending`, by default that of the search.
        """
        began, seconds = time.monotonic(), max(1e-6, schedule.COOLING_SHARE * self.search.seconds_left)
        made, done, small = 0, 0.0, len(self.roster.legs) <= schedule.SMALL_LEGS
        record: Roster | None = None
        crews, cancel = self.translation.crews, self.translation.network.legs["cancel"]
        surcharged = np.where(self.roster.legs["tail"] == NONE, cancel, schedule.CANCEL_SURCHARGE * cancel)
        with ThreadPoolExecutor(max(1, len(self._replicas))) as pool:
            while done < 1 and self.search.seconds_left and (odds := self._odds()).any():
                holding_back = done < regime.surcharge_until
                self.model[0].legs["cancel"] = surcharged if holding_back else cancel
                price_all(*self.model, self.roster, self.journal)
                focus, until = _repeated(odds.clip(1, 1) if small else odds), done + 1 / schedule.STAGES
                size = int(moves / schedule.STAGES if small else np.clip(len(focus), *schedule.BATCH))
                before = made
                while done < min(1, until) and self.search.seconds_left:
                    made += self._batch(pool, focus, size, regime.at(self.translation.seat, done))
                    done = max(made / moves, (time.monotonic() - began) / seconds)
                if self._judging_seconds < schedule.JUDGING_SHARE * (time.monotonic() - began):
                    self._ask_rulebook()
                if small and not holding_back and _is_record(self.roster, record):
                    record = self.roster.copy()
                if holding_back and not small:
                    self._reheat_shortage(regime.at(self.translation.seat, done)[1])
                growth = regime.growth if small else regime.growth_after((made - before) / _spots(odds))
                self._reweigh(growth, regime.decay if done < regime.decay_until else 1, not small)
        self.model = self.translation.network, crews
        if record:
            overwrite(self.roster, record)
        return self._mend(mending or self.search)

    def _mend(self, search: Search) -> bool:
        """Run episodes around what is still wrong, until the rulebook is content."""
        roster, rng, seat = self.roster, random.Random(self.search.seed), self.translation.seat
        trial, found, cure = roster.copy(), roster.copy(), roster.copy()
        penalty, shares = schedule.CEILING * seat * self._seats, np.zeros(len(roster.legs))
        for _ in range(schedule.MENDING_EPISODES // schedule.CURES):
            price_all(*self.model, roster, self.journal)
            if not search.seconds_left:
                return False
            if not (violated := self._violated()).any():
                self._ask_rulebook()
                price_all(*self.model, roster, self.journal)
                if not (violated := self._violated()).any():
                    return not self._refused
            share_cost(*self.model, roster, shares)
            centre = rng.choice(np.flatnonzero(violated).tolist())
            overwrite(cure, roster)
            for _ in range(schedule.CURES):
                overwrite(trial, roster)
                episode = schedule.short_episode(rng, seat)._replace(last_penalty=penalty)
                run = partial(run_episode, *self.model, trial, found, self.journal, shares + violated)
                if run(rng.getrandbits(31), centre, *episode) and _score(found, penalty) < _score(
                    cure, penalty
                ):
                    overwrite(cure, found)
            penalty *= 1 if _score(cure, penalty) < _score(roster, penalty) else schedule.MENDING_GROWTH
            overwrite(roster, cure)
        return False

    def _reheat_shortage(self, penalty: float) -> None:
        """Run a hot episode at an open seat whose weight can rise no further, before it is cancelled."""
        roster, seat = self.roster, self.translation.seat
        stuck = (roster.legs["violation"] > 0) & (self.model[1].seat_weights >= self._heaviest)
        if not stuck.any():
            return
        shares, found = np.zeros(len(roster.legs)), roster.copy()
        share_cost(*self.model, roster, shares)
        seed, centre = int(self.rng.integers(2**31)), int(self.rng.choice(np.flatnonzero(stuck)))
        run = partial(run_episode, *self.model, roster.copy(), found, self.journal, shares + stuck)
        if run(seed, centre, *schedule.reheating(seat, penalty)):
            overwrite(roster, found)

    def _batch(self, pool: ThreadPoolExecutor, focus: Array, size: int, settings: tuple[float, float]) -> int:
        """Let each thread try moves on a replica. Few are taken, and those are then tried on the roster."""
        own, *others = self.rng.integers(2**64, size=(1 + len(self._replicas), size), dtype=np.uint64)
        jobs = []
        for (replica, journal), seeds in zip(self._replicas, others, strict=True):
            overwrite(replica, self.roster)
            jobs.append(pool.submit(run_moves, *self.model, replica, journal, focus, seeds, *settings))
        run_moves(*self.model, self.roster, self.journal, focus, own, *settings)
        for job, seeds in zip(jobs, others, strict=True):
            run_moves(*self.model, self.roster, self.journal, focus, seeds[: job.result()], *settings)
        return size * (1 + len(others))

    def _reweigh(self, growth: float, decay: float, spread: bool) -> None:
        crews, roster = self.model[1], self.roster
        for weights, states in (crews.seat_weights, roster.legs), (crews.member_weights, roster.units):
            weights *= np.where(states["violation"] > 0, growth, decay)
            np.clip(weights, 1, self._heaviest, out=weights)
        stubborn = (roster.legs["violation"] > 0) & (crews.seat_weights > schedule.STUBBORN)
        for leg in np.flatnonzero(stubborn & spread).tolist():
            near = self._departures_before(leg)
            crews.seat_weights[near] = np.maximum(crews.seat_weights[near], crews.seat_weights[leg])

    def _departures_before(self, leg: int) -> Array:
        network, crews = self.model
        first, place = crews.starts[network.legs["origin"][leg], DEPARTURES], crews.nearest[leg, DEPARTURES]
        return crews.lists[max(first, place - schedule.SPREAD) : place]

    def _ask_rulebook(self) -> None:
        """Learn what the rules refuse of the routes in which the kernels see nothing wrong."""
        translation, roster, began = self.translation, self.roster, time.monotonic()
        changed = translation.changed_members(self._judged, roster)
        self._judged, asked, self._refused = roster.copy(), sorted({*changed, *self._refused}), set()
        for unit in asked:
            if roster.units["violation"][unit] > 0:
                self._refused.add(unit)
            elif hard := translation.hard(translation.breaches(roster, unit)):
                self._refused.add(unit)
                translation.learn(roster, None, unit, hard[0])
        self._judging_seconds += time.monotonic() - began

    def _odds(self) -> Array:
        """Return how often a move should start at each leg."""
        legs, before, shares = self.roster.legs, self.start.legs, np.zeros(len(self.roster.legs))
        share_cost(*self.model, self.roster, shares)
        stirred = self.fresh | (legs["time"] != before["time"]) | (legs["tail"] != before["tail"])
        stirred |= self._flown_by((self.roster.routes != self.start.routes).any(axis=1))
        violated = self._violated()
        odds = np.where(violated, schedule.VIOLATED_ODDS, schedule.COSTLY_ODDS * (stirred & (shares > 0)))
        odds *= np.clip(legs["violation"], 1, schedule.MOST_URGENCY).astype(int)
        return self._with_neighbours(odds > 0, odds)

    def _violated(self) -> Array:
        return (self.roster.legs["violation"] > 0) | self._flown_by(self.roster.units["violation"] > 0)

    def _with_neighbours(self, legs: Array, odds: Array) -> Array:
        """Give some odds to the other legs of those aboard."""
        aboard = _marked(self.roster.riders[legs], self.roster.legs["riders"][legs], len(self.roster.units))
        return np.maximum(odds, schedule.NEAR_ODDS * self._flown_by(aboard))

    def _flown_by(self, units: Array) -> Array:
        return _marked(self.roster.routes[units], self.roster.units["length"][units], len(self.roster.legs))


def _spots(odds: Array) -> int:
    return int(np.count_nonzero(odds > schedule.NEAR_ODDS))


def _marked(rows: Array, lengths: Array, count: int) -> Array:
    """Tell which of so many legs or units stand in these rows, as deadheads or not."""
    entries, marks = rows[np.arange(rows.shape[1]) < lengths[:, None]], np.zeros(count, bool)
    marks[np.maximum(entries, ~entries)] = True
    return marks


def _is_record(roster: Roster, record: Roster | None) -> bool:
    return roster.totals["violation"][0] < GAIN and (record is None or _score(roster, 0) < _score(record, 0))


def _score(roster: Roster, penalty: float) -> float:
    return float(roster.totals["cost"][0] + penalty * roster.totals["violation"][0])


def _repeated(odds: Array) -> Array:
    return np.repeat(np.arange(len(odds), dtype=np.int32), odds)
