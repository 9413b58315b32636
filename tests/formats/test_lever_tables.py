"""Operating costs, capacities, flight times, end positions and their like, as tables."""

from dataclasses import replace
from datetime import time

import pytest

from tailswap.formats.tables.scenario_reader import read_scenario
from tailswap.formats.tables.scenario_writer import write_scenario
from tailswap.model import (
    Aircraft,
    Cabin,
    Capacity,
    Curfew,
    Disruption,
    DisruptionKind,
    Downgrade,
    EndPosition,
    FlightTime,
    Itinerary,
    Journey,
    Leg,
    Maintenance,
    PassengerRules,
)
from tailswap.model.passengers import with_bookings
from tests.formats.samples import EXAMPLE, at, example_in, example_text, problems, tables_in

CLEAN = read_scenario(EXAMPLE)
START = at("2026-03-17 06:00")


def test_every_lever_is_written_and_read_back(tmp_path):
    jet = Aircraft("A320#1", "A320", "CPH", 30, 180, business_seats=20, model="A319", hourly_cost=1800.5)
    jet = replace(jet, range_minutes=400, transit_minutes=0, barred_routes=frozenset({("CPH", "OSL")}))
    coach = Aircraft("TranspCom#1", "coach", "CPH", 0, 30_000, surface=True)
    cabins = Cabin.ECONOMY, Cabin.BUSINESS
    there_and_back = Itinerary("1", ("ZZ101", "ZZ102"), 3, Cabin.BUSINESS, cabins=cabins)
    itineraries = {"1": replace(there_and_back, care=((120, 15), (300, 75.5)))}
    flights = {**CLEAN.flights, "ZZ202": replace(CLEAN.flights["ZZ202"], max_delay_minutes=0)}
    scenario = replace(
        CLEAN,
        flights=with_bookings(flights, itineraries),
        aircraft={**CLEAN.aircraft, jet.tail: jet, coach.tail: coach},
        costs=replace(
            CLEAN.costs,
            extra_flight=0,
            billing_minutes=60,
            imbalance_model=50,
            imbalance_seating=10,
            excess_aircraft=0,
        ),
        maintenance=(
            Maintenance(
                jet.tail,
                "CPH",
                START + 600,
                START + 700,
                True,
                0,
                START,
                START + 900,
                frozenset({"OSL", "XQX"}),
                50,
                75,
            ),
        ),
        curfews=(Curfew("XQX", time(23), time(5), "UTC", START, START + 3000),),
        disruptions=(
            Disruption(DisruptionKind.AIRPORT_RATE, "CPH", START, arrivals_per_hour=5, period_minutes=5),
            Disruption(DisruptionKind.GROUND_LIMIT, "OSL", stands=0),
        ),
        capacities=(
            Capacity("CPH", time(0), time(0), CLEAN.zones["CPH"], 0, 12),
            Capacity("XQX", time(22), time(6), "UTC", None, 3, 15, START, START + 3000),
        ),
        zones={**CLEAN.zones, "XQX": "UTC"},
        flight_times=(FlightTime("CPH", "XQX", 95, "D"), FlightTime("XQX", "CPH", 90)),
        end_positions=(EndPosition("CPH", "A320", 2), EndPosition("OSL", "A320", 1, "A319", "C20Y160")),
        strict_turns=True,
        itineraries=itineraries,
        passenger_rules=PassengerRules(
            strict_connections=True, downgrades=(Downgrade(Cabin.BUSINESS, Cabin.ECONOMY, 150, "D"),)
        ),
        flown={
            "ZZ101": Leg("ZZ101", "OY-ZZA", "CPH", "OSL", START, START + 70),
            "extra:1": Leg("extra:1", jet.tail, "CPH", "XQX", START, START + 95),
        },
        flown_passengers=(Journey("1", 3, ("ZZ101",), (Cabin.ECONOMY,)),),
    )
    write_scenario(scenario, tmp_path)
    assert read_scenario(tmp_path) == scenario
    write_scenario(CLEAN, tmp_path)
    assert read_scenario(tmp_path) == CLEAN
    assert not {"billing_minutes", "imbalance_model", "strict_turns"} & set(
        (tmp_path / "scenario.toml").read_text().split()
    )


def test_levers_are_read_as_people_write_them(tmp_path):
    scenario = read_scenario(
        example_in(
            tmp_path,
            aircraft="Reg;Type;Model;Cost per hour;Transit;Barred routes\n"
            "OY-ZZA;A320;A319;1.800,50 €;0:25;cph - osl, OSL->CPH\n"
            "OY-ZZB;A320;a319;;;\nOY-ZZC;A320;A319;;;\n",
            capacity="Airport,From,To,Departures,Per,Valid from,Valid to\n"
            "cph,0600,22:00,5,5 min,17MAR26,18MAR26\n",
            block_times="From,To,Block time\nCPH,OSL,1:10\n",
            end_positions="Airport,Type,Model,Config\nCPH,a320,a319,Y150 J12\n",
            itineraries='id,flights,pax,cabins,care\n1,ZZ101 ZZ102,2,"Y, business class",2h = 15; 300=75\n',
        )
    )
    plane, (capacity,), booking = scenario.aircraft["OY-ZZA"], scenario.capacities, scenario.itineraries["1"]
    assert (plane.fleet, plane.model, plane.hourly_cost, plane.transit_minutes) == (
        "A320",
        "A319",
        1800.5,
        25,
    )
    assert plane.barred_routes == {("CPH", "OSL"), ("OSL", "CPH")}
    assert scenario.aircraft["OY-ZZB"].model == "A319"
    assert (capacity.start, capacity.departures, capacity.period_minutes) == (time(6), 5, 5)
    assert (capacity.since, capacity.until) == (at("2026-03-16 23:00"), at("2026-03-18 23:00"))
    assert scenario.flight_times == (FlightTime("CPH", "OSL", 70),)
    assert scenario.end_positions == (EndPosition("CPH", "A320", 1, "A319", "C12Y150"),)
    assert (booking.cabin, booking.cabins) == (Cabin.BUSINESS, (Cabin.ECONOMY, Cabin.BUSINESS))
    assert booking.care == ((120, 15), (300, 75))


BAD = [
    ("disruptions", "kind,target\nstands,CPH", "is needed for a limit on the ground"),
    ("disruptions", "kind,target,stands\nclosed,CPH,3", "use the kind ground_limit"),
    (
        "maintenance",
        "tail,station,start,end,latest_start\nOY-ZZA,CPH,2026-03-17T20:00Z,2026-03-17T22:00Z,2026-03-17T19:00Z",
        "is before the start",
    ),
    ("capacities", "airport,start,end\nCPH,06:00,07:00", "is needed for a capacity"),
    ("capacities", "airport,arrivals,period_minutes\nCPH,4,0", "must be 1 minute or more"),
    ("capacities", "airport,arrivals,since,until\nCPH,4,2026-03-19,2026-03-17", "is not after the since"),
    ("flight_times", "origin,destination,minutes\nCPH,CPH,30", "is the same as the origin"),
    ("flight_times", "origin,destination,minutes\nCPH,OSL,0", "must be 1 or more"),
    ("flight_times", "origin,destination,minutes\nCPH,OSL,60\nCPH,OSL,70", "is already in row 2"),
    ("end_positions", "station,fleet,model\nCPH,A320,A318", "has no model 'A318'"),
    ("end_positions", "station,fleet,seating\nCPH,A320,large", "is no seating"),
    ("downgrades", "booked,given,price\nY,J,5", "business is not below economy"),
    ("itineraries", "id,flights,passengers,cabins\n1,ZZ101 ZZ102,2,Y", "a cabin for each of the 2 flights"),
    ("itineraries", "id,flights,passengers,cabin,cabins\n1,ZZ101,2,Y,F", "is above the booking's cabin"),
    ("itineraries", "id,flights,passengers,care\n1,ZZ101,2,15", "steps of minutes=amount"),
    ("aircraft", "tail,barred_routes\nOY-ZZA,CPH\nOY-ZZB,\nOY-ZZC,", "is no route"),
    ("aircraft", "tail,barred_routes\nOY-ZZA,CPH-OSK\nOY-ZZB,\nOY-ZZC,", "no flight uses 'OSK'"),
    ("disruptions", "kind,target,period_minutes\nclosed,CPH,5", "use the kind airport_rate"),
]


@pytest.mark.parametrize(("table", "text", "said"), BAD, ids=[said for *_, said in BAD])
def test_a_bad_value_is_named_with_its_place(tmp_path, table, text, said):
    (problem,) = problems(example_in(tmp_path, **{table: text + "\n"}))
    assert said in problem
    assert f"{table}.csv, row" in problem


def test_a_schedule_may_still_be_called_flight_times(tmp_path):
    folder = tables_in(tmp_path, flight_times=example_text("flights"))
    assert read_scenario(folder).flights == CLEAN.flights
