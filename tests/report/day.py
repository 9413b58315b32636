"""A small invented day in which one of everything happens, and a plan for it."""

from dataclasses import replace
from datetime import time

from tailswap.aircraft.usual import usual_practice
from tailswap.model import (
    Aircraft,
    Capacity,
    Costs,
    CrewLeg,
    CrewMember,
    CrewRules,
    Disruption,
    DisruptionKind,
    Flight,
    Leg,
    Maintenance,
    Plan,
    Scenario,
)
from tailswap.recovery.reasons import explain
from tests.scenarios import DAY
from tests.services.airline import shuttle

MARKUP = '</script><img src=x onerror="document.title=1">'


def at(hour, minute=0):
    return DAY + 60 * hour + minute


def calm_day(first="F1"):
    """Three tails at AMS fly out and back. A spare and a standby crew wait there."""
    trips = [
        (first, "F2", "T1", "BRU", 8),
        ("F3", "F4", "T2", "CDG", 9),
        ("F5", "F6", "T3", "DUS", 12),
    ]
    flights, rosters = {}, set()
    for number, (out, back, tail, station, hour) in enumerate(trips, 1):
        flights[out] = Flight(out, "AMS", station, at(hour), at(hour + 1), tail, 100)
        flights[back] = Flight(back, station, "AMS", at(hour + 2), at(hour + 3), tail, 80)
        rosters |= {(f"C{number}", out), (f"C{number}", back)}
    crew = [CrewMember(f"C{n}", "pilot", "jet", "AMS", "AMS", at(6), standby=n == 4) for n in (1, 2, 3, 4)]
    return Scenario(
        now=at(6),
        flights=flights,
        aircraft={f"T{n}": Aircraft(f"T{n}", "jet", "AMS", 30, spare=n == 4) for n in (1, 2, 3, 4)},
        costs=Costs(10_000, 10, 100, imbalance=50_000, crew_change=50, deadhead=200, crew_stranded=900),
        crew={member.id: member for member in crew},
        rosters=frozenset(rosters),
        crew_rules=CrewRules(complement={"pilot": 1}),
        zones={"AMS": "Europe/Amsterdam", "BRU": "Europe/Brussels", "DUS": "Asia/Kolkata"},
    )


def bad_day(first="F1"):
    """T1 is out and the spare flies for it, F3 is late, and DUS is closed so F5 and F6 are cancelled."""
    scenario = replace(
        calm_day(first),
        maintenance=(Maintenance("T2", "AMS", at(14), at(16)),),
        disruptions=(
            Disruption(DisruptionKind.FLIGHT_DELAY, "F3", minutes=25),
            Disruption(DisruptionKind.AIRCRAFT_OUT, "T1", at(7), at(20)),
            Disruption(DisruptionKind.AIRPORT_CLOSED, "DUS", at(12), at(20)),
        ),
    )
    legs = [
        Leg(first, "T4", "AMS", "BRU", at(8), at(9)),
        Leg("F2", "T4", "BRU", "AMS", at(10), at(11)),
        Leg("F3", "T2", "AMS", "CDG", at(9, 25), at(10, 25)),
        Leg("F4", "T2", "CDG", "AMS", at(11), at(12)),
    ]
    crew = CrewLeg("C1", first), CrewLeg("C1", "F2"), CrewLeg("C4", "F3"), CrewLeg("C4", "F4")
    reasons = {first: "T1 is out from 02 Mar 07:00Z", "F3": "reported late", "F5": "DUS is closed"}
    plan = Plan({leg.flight: leg for leg in legs}, frozenset({"F5", "F6"}), crew, 20_550, 20_000, reasons)
    return scenario, plan


def day_of_levers():
    """A's check moves to after its last flight, and B flies once more with passengers."""
    day = shuttle()
    due = Maintenance("A", "HUB", at(12, 30), at(14, 30), latest_start=at(18), move_cost=150)
    scenario = replace(
        day,
        aircraft={tail: replace(plane, hourly_cost=1200) for tail, plane in day.aircraft.items()},
        costs=replace(day.costs, extra_flight=500, imbalance=0),
        maintenance=(due,),
        capacities=(Capacity("HUB", time(6), time(22), "UTC", 1, None, 30),),
        disruptions=(
            Disruption(DisruptionKind.GROUND_LIMIT, "HUB", stands=2),
            Disruption(DisruptionKind.GROUND_LIMIT, "AAA", at(11), at(12, 30), stands=0),
        ),
    )
    extra = Leg("extra:1", "B", "HUB", "BBB", at(17), at(18))
    return scenario, explain(scenario, Plan({**usual_practice(scenario).legs, extra.flight: extra}))
