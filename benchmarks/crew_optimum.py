"""The default against an exact model, on tiny invented days: `python -m benchmarks.crew_optimum`."""

import argparse
import random
import sys
from pathlib import Path

from benchmarks.crew_exact_model import optimum
from benchmarks.tables import PAGE, markdown_table, publish
from tailswap.model import (
    Aircraft,
    Costs,
    CrewMember,
    CrewRules,
    Disruption,
    DisruptionKind,
    Flight,
    Scenario,
)
from tailswap.recovery.solver import solve

HEADER = "days", "at the optimum", "worst excess", "bounds above the optimum"
MORNING = 29_500_000
STATIONS = "AAA", "BBB", "CCC", "DDD"


def tiny_day(seed: int) -> Scenario:
    """Two or three tails with two to four legs each, crews that change tails, standbys and disruptions."""
    rng = random.Random(seed)
    stations, aircraft, flights = STATIONS[: rng.randint(2, 4)], {}, dict[str, Flight]()
    for tail in ("T1", "T2", "T3")[: rng.randint(2, 3)]:
        station, clock = rng.choice(stations), MORNING + 5 * rng.randrange(24)
        aircraft[tail] = Aircraft(tail, "jet", station, 25)
        for _ in range(rng.randint(2, 4)):
            to, lands = rng.choice([at for at in stations if at != station]), clock + 5 * rng.randint(8, 20)
            name = f"F{len(flights) + 1}"
            flights[name] = Flight(name, station, to, clock, lands, tail)
            station, clock = to, lands + 5 * rng.randint(5, 14)
    complement = rng.choice([{"pilot": 1}, {"pilot": 1, "cabin": 1}, {"pilot": 1, "cabin": 2}])
    rules = CrewRules(
        complement=complement,
        min_connection_minutes=rng.choice([30, 45]),
        max_duty_minutes=rng.choice([360, 480, 600]),
        max_block_minutes=rng.choice([240, 480]),
        max_legs=rng.choice([3, 4]),
    )
    crew, rosters = dict[str, CrewMember](), set[tuple[str, str]]()
    for rank, count in complement.items():
        for duty in _duties(rng, flights, rules) * count:
            name, first = f"C{len(crew) + 1}", duty[0]
            report = rng.choice([None, first.departure - rules.briefing_minutes])
            ends = first.origin, duty[-1].destination
            crew[name] = CrewMember(name, rank, "jet", *ends, first.departure, duty_start=report)
            rosters |= {(name, flight.id) for flight in duty}
        for _ in range(rng.randint(0, 2)):
            name, station = f"S{len(crew) + 1}", rng.choice(stations)
            crew[name] = CrewMember(name, rank, "jet", station, station, MORNING, standby=True)
    start = MORNING + 5 * rng.randrange(60)
    reports = [
        *(
            Disruption(DisruptionKind.FLIGHT_DELAY, name, minutes=5 * rng.randint(3, 24))
            for name in rng.sample(list(flights), 2)
        ),
        *(Disruption(DisruptionKind.CREW_OUT, name) for name in rng.sample(list(crew), 2)),
        Disruption(DisruptionKind.AIRCRAFT_OUT, rng.choice(list(aircraft)), start, start + 180),
        Disruption(DisruptionKind.AIRPORT_CLOSED, rng.choice(stations), start, start + 60),
    ]
    costs = Costs(
        cancellation=rng.choice([4000, 16000]),
        delay_per_minute=rng.choice([10, 60]),
        swap=100,
        imbalance=rng.choice([2000, 20000]),
        crew_change=50,
        deadhead=200,
        standby_callout=1000,
        crew_stranded=1500,
    )
    return Scenario(
        MORNING,
        flights,
        aircraft,
        costs=costs,
        disruptions=tuple(rng.sample(reports, rng.randint(1, 4))),
        crew=crew,
        rosters=frozenset(rosters),
        crew_rules=rules,
    )


def _duties(rng: random.Random, flights: dict[str, Flight], rules: CrewRules) -> list[list[Flight]]:
    duties: list[list[Flight]] = []
    for flight in sorted(flights.values(), key=lambda flight: flight.departure):
        able = [duty for duty in duties if _may_follow(duty, flight, rules)]
        if able:
            rng.choice(able).append(flight)
        else:
            duties.append([flight])
    return duties


def _may_follow(duty: list[Flight], flight: Flight, rules: CrewRules) -> bool:
    last = duty[-1]
    return (
        last.destination == flight.origin
        and flight.departure - last.arrival >= (last.tail != flight.tail) * rules.min_connection_minutes
        and flight.arrival - duty[0].departure + rules.briefing_minutes <= rules.max_duty_minutes
        and sum(each.block for each in duty) + flight.block <= rules.max_block_minutes
        and len(duty) < rules.max_legs
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=100)
    parser.add_argument("--time-limit", type=float, default=3, help="seconds for each day")
    parser.add_argument("--page", type=Path, default=PAGE, help="the page whose table is rewritten")
    options = parser.parse_args()
    excesses, false_bounds = [], 0
    for seed in range(options.days):
        day = tiny_day(seed)
        plan, best = solve(day, time_limit=options.time_limit), optimum(day).cost
        excesses.append((plan.cost - best) / max(1, best))
        if plan.cost != best:
            print(f"day {seed}: {plan.cost:,.0f}, and the optimum is {best:,.0f}", file=sys.stderr)
        false_bounds += (plan.bound or 0) > best
    row = options.days, f"{excesses.count(0) / options.days:.1%}", f"{max(excesses):.1%}", false_bounds
    publish("crew-optimum", markdown_table(HEADER, [row]), options.page)


if __name__ == "__main__":
    main()
