"""A rulebook that takes over from the last one judges just as a new one does."""

from dataclasses import replace

from tailswap.model import Disruption, DisruptionKind, StatedDuty
from tailswap.rules.crew.rulebook import Rulebook
from tests.crew_scenarios import as_rostered, at, day, late, pilot, sick
from tests.rules.crew.test_reports import at_time, random_days

SEEDS, STEPS = 150, 8


def verdicts(book, plan):
    member, steps = book.scenario.crew["P"], book.pairings(plan.legs, plan.crew)["P"]
    duties = [
        (duty.report, duty.told, duty.earlier, duty.scheduled_end) for duty in book.duties(member, steps)
    ]
    return book.duty_breaches(member, steps), duties, book.timeline(member).told


def after_news(rng, scenario, plan):
    member, flight = scenario.crew["P"], rng.choice(list(scenario.flights.values()))
    by, report = rng.choice([-300, 60, 600]), flight.departure - 45
    moved = replace(flight, departure=flight.departure + by, arrival=flight.arrival + by)
    out = Disruption(DisruptionKind.CREW_OUT, "P", report - 10, report + 10)
    return rng.choice(
        [
            at_time(scenario, plan, scenario.now + rng.choice([1, 40, 300])),
            replace(scenario, now=scenario.now + rng.choice([-100, 40, 300])),
            replace(scenario, flown={**scenario.flown, flight.id: plan.legs[flight.id]}),
            replace(scenario, flights={**scenario.flights, flight.id: moved}),
            replace(scenario, rosters=scenario.rosters ^ {("P", flight.id)}),
            replace(scenario, disruptions=() if scenario.disruptions else (out,)),
            replace(scenario, crew={"P": replace(member, duties=(StatedDuty(report + by),))}),
            replace(scenario, crew_rules=replace(scenario.crew_rules, briefing_minutes=rng.choice([30, 90]))),
            replace(scenario, zones=dict.fromkeys(scenario.zones, rng.choice(["UTC", "Asia/Tokyo"]))),
        ]
    )


def test_no_kind_of_news_leaves_a_stale_verdict():
    for seed in range(SEEDS):
        rng, scenario, plan = random_days(seed)
        scenario = at_time(scenario, plan, rng.choice([scenario.now, at("00:00")]))
        scenario = replace(
            scenario, rosters=frozenset(p for p in sorted(scenario.rosters) if rng.random() < 0.7)
        )
        book = None
        for _ in range(STEPS):
            book = Rulebook(scenario, book)
            assert verdicts(book, plan) == verdicts(Rulebook(scenario), plan), seed
            scenario = after_news(rng, scenario, plan)


def test_only_the_members_whom_news_concerns_are_judged_again():
    legs = ["F1 T1 AMS BRU 12:00 13:00 P", "F2 T2 AMS BRU 12:00 13:00 Q"]
    scenario = day(legs, [pilot("P", "AMS"), pilot("Q", "AMS")], rules="far117")
    plan, book = as_rostered(scenario), Rulebook(scenario)
    for crew, steps in book.pairings(plan.legs, plan.crew).items():
        book.duty_breaches(scenario.crew[crew], steps)
    newer = replace(scenario, now=scenario.now + 5, disruptions=(sick("P"), late("F2", 20)))
    book = Rulebook(newer, book)
    assert [crew for crew, member in newer.crew.items() if book.timeline(member).judged[0]] == ["Q"]
