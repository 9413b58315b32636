"""The invented airline: sound when calm, the same for a seed, and fair to a live system on its bad day."""

from collections import Counter
from dataclasses import replace
from datetime import date, timedelta

import pytest

from tailswap.aircraft.usual import usual_practice
from tailswap.model import CrewLeg, DisruptionKind, InputError, Leg, Plan
from tailswap.model.clock import to_datetime
from tailswap.rules import check
from tailswap.simulation.generator import generate_airline

CLOCKS_GO_FORWARD = date(2026, 3, 29)
AIRLINES = [(seed, tails) for seed in range(8) for tails in (4, 7, 24)] + [(0, 300)]


def as_scheduled(scenario):
    legs = {
        f.id: Leg(f.id, f.tail, f.origin, f.destination, f.departure, f.arrival)
        for f in scenario.flights.values()
    }
    return Plan(legs, crew=tuple(CrewLeg(*pair) for pair in sorted(scenario.rosters)))


@pytest.mark.parametrize(("seed", "tails"), AIRLINES)
def test_a_calm_day_is_legal_and_free(seed, tails):
    scenario = generate_airline(seed, tails=tails, disrupted=False)
    verdict = check(scenario, as_scheduled(scenario))
    assert (verdict.faults, verdict.cost) == ([], 0)
    assert len(scenario.aircraft) == tails


@pytest.mark.parametrize(("seed", "tails"), AIRLINES)
def test_every_report_comes_in_time_to_act_on(seed, tails):
    scenario = generate_airline(seed, tails=tails)
    longest = max(flight.block for flight in scenario.flights.values())
    for report in scenario.disruptions:
        assert report.reported_at > scenario.now
        if report.kind == DisruptionKind.FLIGHT_DELAY:
            assert report.reported_at < scenario.flights[report.target].departure
        elif report.kind in (DisruptionKind.AIRPORT_CLOSED, DisruptionKind.AIRPORT_RATE):
            assert report.reported_at + longest < report.start
        else:
            assert report.reported_at <= report.start
    assert usual_practice(scenario).cost > 0


def test_the_seed_decides_everything():
    assert generate_airline(3) == generate_airline(3)
    assert generate_airline(3).flights != generate_airline(4).flights
    assert replace(generate_airline(3), disruptions=()) == generate_airline(3, disrupted=False)


def test_the_demo_airline_has_one_of_everything():
    scenario = generate_airline()
    flights = scenario.flights.values()
    assert len({plane.fleet for plane in scenario.aircraft.values()}) == 2
    assert [scenario.rotations[tail] for tail, plane in scenario.aircraft.items() if plane.spare] == [[]]
    assert any(flight.through_from for flight in flights)
    assert scenario.maintenance
    assert scenario.curfews[0].airport in scenario.zones
    assert scenario.zones.keys() == {flight.destination for flight in flights}
    assert len(set(scenario.zones.values())) > 2
    assert any(member.standby for member in scenario.crew.values())
    tails_worked = Counter(crew for crew, _ in {(c, scenario.flights[f].tail) for c, f in scenario.rosters})
    assert max(tails_worked.values()) > 1
    kinds = {report.kind for report in scenario.disruptions}
    assert kinds == set(DisruptionKind) - {DisruptionKind.FLIGHT_CANCELLED, DisruptionKind.GROUND_LIMIT}


def test_block_times_follow_distance():
    blocks = {flight.destination: flight.block for flight in generate_airline().flights.values()}
    assert (blocks["HAM"], blocks["OSL"], blocks["ZRH"]) == (50, 70, 105)


def test_days_follow_each_other_even_when_the_clocks_change():
    today, tomorrow = (generate_airline(day=CLOCKS_GO_FORWARD - timedelta(days=days)) for days in (1, 0))

    def local_times(scenario):
        return [to_datetime(f.departure, scenario.zones[f.origin]).time() for f in scenario.flights.values()]

    assert local_times(today) == local_times(tomorrow)
    assert not today.flights.keys() & tomorrow.flights.keys()
    assert [report.target for report in today.disruptions] != [r.target for r in tomorrow.disruptions]
    both = replace(
        today,
        flights={**today.flights, **tomorrow.flights},
        maintenance=today.maintenance + tomorrow.maintenance,
        disruptions=(),
        crew={},
        rosters=frozenset(),
    )
    verdict = check(both, as_scheduled(both))
    assert (verdict.faults, verdict.cost) == ([], 0)


def test_too_small_an_airline_is_refused():
    with pytest.raises(InputError, match="at least 4 tails"):
        generate_airline(tails=3)
