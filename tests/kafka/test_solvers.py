"""Worker processes: real ones, but no broker."""

import asyncio
import os
import signal
import threading
import time
from dataclasses import replace
from functools import partial
from operator import call

from tailswap.model import PastDuty, StatedDuty
from tailswap.streaming.runner import solvers as solvers_module
from tailswap.streaming.runner.solvers import Solvers
from tailswap.streaming.service import Job
from tests.crew_scenarios import as_rostered, random_crewed
from tests.kafka.installation import PATIENCE_SECONDS, is_gone
from tests.kafka.tally import wait_for_hurry, warm_up

OWN_PID = Job(call, os.getpid, PATIENCE_SECONDS)


def outcomes_of(*jobs):
    async def run():
        solvers = Solvers(warm_up, 1)
        solvers.grow_to(1)
        try:
            return await asyncio.gather(*map(solvers.submit, jobs))
        finally:
            await solvers.close()

    return asyncio.run(run())


def test_crews_come_back_from_a_worker_as_they_went():
    scenario = random_crewed(3)
    history = (PastDuty(0, 600, 300, station="AMS"),)
    member = replace(scenario.crew["C0"], history=history, duties=(StatedDuty(5, release=9),))
    sent = [replace(scenario, crew={**scenario.crew, "C0": member}), as_rostered(scenario)]
    assert [each.result for each in outcomes_of(*[Job(list, sent, PATIENCE_SECONDS)] * 2)] == [sent, sent]


def test_one_warm_process_runs_job_after_job_even_if_one_prints_or_raises():
    first, warm, printed, raised, last = outcomes_of(
        OWN_PID,
        Job(os.getenv, "WARMED_UP", PATIENCE_SECONDS),
        Job(print, "noise" * 5000, PATIENCE_SECONDS),
        Job(int, "x", PATIENCE_SECONDS),
        OWN_PID,
    )
    assert (warm.result, printed.failure) == ("yes", None)
    assert raised.result is None
    assert "ValueError" in raised.failure
    assert first.result == last.result != os.getpid()
    assert is_gone(last.result)


def test_a_process_that_overruns_or_dies_is_replaced():
    first, overran, died, last = outcomes_of(
        OWN_PID,
        Job(time.sleep, 3600, 0.2),
        Job(signal.raise_signal, signal.SIGKILL, PATIENCE_SECONDS),
        OWN_PID,
    )
    assert (overran.result, overran.failure) == (None, "no answer within 0.2 s")
    assert (died.result, died.failure) == (None, "the process died")
    assert is_gone(first.result)
    assert last.result not in (None, first.result)


def test_a_job_that_can_end_early_is_hurried_by_its_handler_or_by_a_job_that_waits():
    (asked := threading.Event()).set()
    outcomes = outcomes_of(
        Job(wait_for_hurry, 3600, PATIENCE_SECONDS, cut_short=threading.Event()),
        Job(wait_for_hurry, 0.1, PATIENCE_SECONDS),
        Job(wait_for_hurry, 3600, PATIENCE_SECONDS, cut_short=asked),
    )
    assert [outcome.result for outcome in outcomes] == [True, False, True]


def test_while_no_process_can_warm_up_jobs_fail_and_the_worker_is_not_warm(tmp_path, monkeypatch):
    monkeypatch.setattr(solvers_module, "RETRY_SECONDS", 0.1)
    (needed := tmp_path / "needed").touch()

    async def run():
        solvers = Solvers(partial(os.stat, needed), 1)
        solvers.grow_to(1)
        try:
            async with asyncio.timeout(PATIENCE_SECONDS):
                await solvers.submit(OWN_PID)
                needed.unlink()
                await solvers.submit(Job(signal.raise_signal, signal.SIGKILL, PATIENCE_SECONDS))
                queued, later = await solvers.submit(OWN_PID), await solvers.submit(OWN_PID)
                assert "could not warm up" in queued.failure and later == queued and not solvers.warm
                needed.touch()
                while (await solvers.submit(OWN_PID)).failure:
                    await asyncio.sleep(0.05)
                assert solvers.warm
        finally:
            await solvers.close()

    asyncio.run(run())
