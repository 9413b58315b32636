"""The usual practice with crews: flights wait for them, standbys step in, and the rest is cancelled.

It needs no compiled code and no solver, so it is also the services' fallback.
"""

import time
from dataclasses import replace

from tailswap.aircraft.usual import usual_practice
from tailswap.crew.boarding import USUAL_REMEDIES, boarded, finished
from tailswap.crew.conflicts import intended_crew
from tailswap.crew.icar.heuristic import Icar
from tailswap.crew.timing import Timing, problem_of
from tailswap.model import Plan, Scenario

_latest: tuple[Scenario, Plan, Plan | None, tuple[Plan, float]] | None = None
"""The last call and its result. The search, the summary and the report all ask for the same plan."""
_latest_aircraft: tuple[Scenario, Plan | None, Plan] | None = None


def usual_aircraft(scenario: Scenario, start: Plan | None) -> Plan:
    """Return the aircraft's usual practice, which both the search and its notes ask for."""
    global _latest_aircraft
    if not ((known := _latest_aircraft) and known[0] is scenario and known[1] is start):
        known = _latest_aircraft = scenario, start, usual_practice(scenario, start)
    return known[2]


def crew_as_usual(scenario: Scenario, aircraft_plan: Plan, start: Plan | None = None) -> Plan:
    """Crew a legal aircraft plan, keeping the crews of `start` or the rosters where they hold.

    It obeys every rule except never-cancel locks on flights that it finds no crew for.
    """
    return timed_usual(scenario, aircraft_plan, start)[0] if scenario.crew else aircraft_plan


def timed_usual(scenario: Scenario, aircraft_plan: Plan, start: Plan | None) -> tuple[Plan, float]:
    """Like `crew_as_usual`, with the seconds that it took."""
    global _latest
    if (known := _latest) and known[0] is scenario and known[1:3] == (aircraft_plan, start):
        return known[3]
    began, intended = time.monotonic(), intended_crew(scenario, start)
    draft = boarded(Timing(problem_of(scenario, aircraft_plan)), aircraft_plan, intended)
    Icar(draft, USUAL_REMEDIES).make_legal()
    result = replace(finished(draft, intended), bound=aircraft_plan.bound), time.monotonic() - began
    _latest = scenario, aircraft_plan, start, result
    return result
