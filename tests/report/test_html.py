"""The single-file report in a real browser. The board draws its chart with the same code."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from benchmarks.board import rows_on_a_laptop
from tailswap.model import Disruption, DisruptionKind
from tailswap.passengers.rebooking import rebook
from tailswap.recovery.solver import usual_plan
from tailswap.report.html import write_report
from tailswap.simulation.generator import generate_airline
from tests.browser import bar, row_names
from tests.crew_scenarios import as_rostered, day, pilot
from tests.passenger_scenarios import flown_as, hub_day
from tests.report.day import MARKUP, bad_day, day_of_levers

pytestmark = pytest.mark.browser


@pytest.fixture
def show(page, tmp_path):
    def show(scenario, plan, title="Plan"):
        write_report(scenario, {"recovery plan": plan}, tmp_path / "plan.html", title)
        page.goto((tmp_path / "plan.html").as_uri())
        page.wait_for_selector("main[data-drawn]")

    return show


def test_every_state_has_a_mark_and_affected_rows_come_first(page, show):
    scenario, plan = bad_day()
    show(
        replace(scenario, aircraft={"T0": replace(scenario.aircraft["T4"], tail="T0"), **scenario.aircraft}),
        plan,
    )
    assert row_names(page) == ["DUS", "T1", "T3", "T4", "T2", "T0"]
    marks = [bar(page, flight).inner_text().split() for flight in ("F1", "F3", "F4", "F5")]
    assert marks == [["F1", "⇄"], ["F3", "+25"], ["F4"], ["F5", "✕"]]
    assert sorted(page.locator(".gantt .span").all_inner_texts()) == ["Check", "Closed", "Out"]
    late, scheduled = bar(page, "F3").bounding_box(), page.locator(".gantt .scheduled.late").bounding_box()
    assert late["x"] - scheduled["x"] == pytest.approx(late["width"] * 25 / 60, abs=1)
    now = page.locator(".now-line").bounding_box()
    assert scheduled["x"] - now["x"] == pytest.approx(late["width"] * 3, abs=2)


def test_a_slot_is_marked_as_kept_or_given_up(page, show):
    scenario, plan = bad_day()
    times = {flight: scenario.flights[flight].departure for flight in ("F3", "F4")}
    slots = [
        Disruption(DisruptionKind.FLIGHT_SLOT, flight, time, time + 11) for flight, time in times.items()
    ]
    show(replace(scenario, disruptions=(*scenario.disruptions, *slots)), plan)
    assert [bar(page, flight).locator("b").inner_text() for flight in times] == ["S! +25", "S"]
    bar(page, "F3").click()
    expect(page.locator("p.slot")).to_have_text(re.compile(r"Slot: leave from \S+0Z to \S+0Z, given up"))


def test_plans_stand_side_by_side_and_each_can_be_shown(page, show):
    show(*bad_day())
    rows = [row.split() for row in page.locator(".plans tbody tr").all_inner_texts()]
    assert rows[1] == ["Recovery", "plan", "20,550", "−49%", "25", "2", "2", "280", "3", "2.7%"]  # noqa: RUF001
    page.get_by_role("button", name="Doing nothing").click()
    expect(bar(page, "F1")).to_contain_text("✕")


def test_a_disruption_names_its_flights_and_narrows_the_chart(page, show):
    show(*bad_day())
    assert page.locator(".severity").all_text_contents() == ["▲ high", "▲ high", "● low"]
    assert page.locator(".disruption .flights").first.inner_text().split() == ["F1", "F2"]
    page.get_by_role("button", name="T1 out of service").click()
    assert row_names(page) == ["DUS", "T1", "T4"]


def test_search_filter_zoom_and_the_crew_chart(page, show):
    show(*bad_day())
    page.get_by_label("Search").fill("cdg")
    assert row_names(page) == ["DUS", "T2"]
    page.get_by_label("Search").fill("")
    page.get_by_label("Show").select_option("cancelled")
    assert row_names(page) == ["DUS", "T3"]
    width = bar(page, "F5").bounding_box()["width"]
    page.get_by_label("Zoom in").click()
    assert bar(page, "F5").bounding_box()["width"] == pytest.approx(1.4 * width, abs=1)
    page.get_by_label("Show").select_option("swapped")
    page.get_by_role("button", name="Crew", exact=True).click()
    assert row_names(page) == ["DUS", "C2", "C4"]
    expect(page.locator('[data-row="C4"] .bar').first).to_contain_text("⇄ +25")


def test_station_time_reaches_the_axis_the_lists_and_the_reasons(page, show):
    show(*bad_day())
    expect(page.locator(".change").first).to_contain_text("T1 is out from 07:00Z")
    page.get_by_label("Time zone").select_option("DUS")
    expect(page.locator(".now-tag")).to_have_text("11:30")
    expect(page.locator(".change").first).to_contain_text("T1 is out from 12:30")
    tick, flight = page.locator(".tick", has_text="14:00").bounding_box(), bar(page, "F1").bounding_box()
    assert tick["x"] + tick["width"] / 2 == pytest.approx(flight["x"] + flight["width"] / 2, abs=1)


def test_the_keyboard_walks_the_chart_and_opens_a_flight(page, show):
    show(*bad_day())
    page.get_by_role("grid").focus()
    for key in ("ArrowDown", "ArrowDown", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    card = page.get_by_role("complementary", name="Flight")
    expect(card).to_be_focused()
    for text in ("F1 AMS", "on T4 instead of T1", "08:00Z 09:00 local", "C1 (pilot)"):
        expect(card).to_contain_text(text)
    page.keyboard.press("Escape")
    expect(page.get_by_role("grid")).to_be_focused()
    page.keyboard.press("/")
    expect(page.get_by_label("Search")).to_be_focused()


def test_markup_stays_text(page, show):
    show(*bad_day(MARKUP), title=MARKUP)
    page.locator(".change .link").first.click()
    expect(page.locator(".card h2")).to_contain_text(MARKUP)
    assert page.title().startswith(MARKUP)
    assert page.locator("img").count() == 0


def test_only_the_rows_in_sight_are_drawn(page, show):
    scenario = generate_airline(tails=150, disrupted=False)
    scenario = replace(scenario, crew={}, rosters=frozenset(), curfews=())
    show(scenario, usual_plan(scenario))
    first = row_names(page)
    page.get_by_role("grid").evaluate("chart => chart.scrollTop = chart.scrollHeight")
    expect(page.locator('[aria-rowindex="151"]')).to_be_in_viewport()
    assert len(first) < 40
    assert len(row_names(page)) < 40
    assert not set(first) & set(row_names(page))


def test_the_crew_chart_shows_each_duty_against_its_limit(page, show):
    legs = ["F1 T1 AMS BRU 08:00 09:00 P", "F2 T1 BRU AMS 10:00 11:00 P", "G1 T2 AMS CDG 08:00 13:00 Q"]
    scenario = day(legs, [pilot("P", "AMS"), pilot("Q", "AMS", "CDG")], max_duty_minutes=325)
    show(scenario, as_rostered(scenario))
    page.get_by_role("button", name="Crew", exact=True).click()
    assert row_names(page) == ["Q", "P"]
    expect(page.locator('[data-row="Q"] .duty.over.margin')).to_have_text("0:20 over")
    left = page.locator('[data-row="P"] .duty.margin')
    expect(left).to_have_text("1:40 left")
    assert left.get_attribute("title").startswith("Duty 3:45 of 5:25, 1:40 left: reports 07:15")
    assert left.bounding_box()["width"] == pytest.approx(
        bar(page, "F2").bounding_box()["width"] * 100 / 60, abs=2
    )


def test_a_station_lists_its_arrivals_turns_and_departures(page, show):
    show(*bad_day())
    page.get_by_role("button", name="Station", exact=True).click()
    page.get_by_label("Airport", exact=True).select_option("CDG")
    rows = page.get_by_role("table", name="Arrivals").locator("tbody tr")
    assert rows.locator("td, th").all_inner_texts() == [
        *("F3", "AMS", "10:25Z+25"),
        *("T2", "35 min"),
        *("F4", "AMS", "11:00Z"),
    ]
    page.get_by_label("Airport", exact=True).select_option("DUS")
    expect(rows).to_have_text([re.compile("F5.*cancelled"), re.compile("F6.*cancelled")])
    rows.get_by_role("button", name="F5").click()
    expect(page.locator(".card")).to_contain_text("DUS is closed")


def test_search_finds_a_crew_member_from_any_view_and_past_any_filter(page, show):
    show(*bad_day())
    page.get_by_label("Show", exact=True).select_option("locked")
    page.get_by_label("Search").fill("c4")
    for view in "Aircraft", "Crew", "Station":
        page.get_by_role("button", name=view, exact=True).click()
        expect(page.locator('[data-row="C4"] .bar').first).to_be_visible()
        assert row_names(page) == ["DUS", "C4"]


def test_compact_rows_and_folded_panels_show_twenty_tails_on_a_laptop_and_are_remembered(page, show):
    scenario = replace(generate_airline(tails=40, disrupted=False), crew={}, rosters=frozenset())
    show(scenario, usual_plan(scenario))
    usual, compact = map(int, re.findall(r"\d+", rows_on_a_laptop(page)))
    assert usual < 20 <= compact
    page.reload()
    expect(page.locator(".details .list")).to_be_hidden()
    page.get_by_role("button", name="Fold Details").click()
    expect(page.locator(".details .list")).to_be_visible()
    expect(page.locator(".disruptions .list")).to_be_hidden()


def test_a_card_shows_who_connects_and_a_tab_who_is_rebooked(page, show):
    scenario = hub_day(late=30)
    flights = flown_as(scenario, IN=30)
    show(scenario, rebook(scenario, flights).onto(flights))
    expect(page.locator(".figure", has_text="Rebooked")).to_contain_text("34 missed connections")
    page.get_by_text("Passengers 1").click()
    expect(page.get_by_text("34 from AMS to NCE: LATER instead of OUT, 180 min late (A)")).to_be_visible()
    bar(page, "IN").click()
    expect(page.locator("p.connections")).to_have_text("Connecting to OUT (34) missed by 20 min")


def test_extra_flights_moved_checks_limits_and_operating_cost_are_shown(page, show):
    show(*day_of_levers())
    assert bar(page, "extra:1").locator("b").inner_text() == "EX"
    moved = page.locator(".gantt .span.maintenance")
    assert moved.inner_text() == "Check ⇄"
    assert moved.bounding_box()["x"] == pytest.approx(
        (box := bar(page, "A4").bounding_box())["x"] + box["width"], abs=3
    )
    figures = page.locator(".figure").all_inner_texts()
    assert {"Extra flights\n1", "Checks moved\n1"} <= set(figures)
    assert any(text.startswith("Operating cost\n1,200") for text in figures)
    page.get_by_role("button", name="Checks 1").click()
    expect(page.get_by_role("listitem").filter(has_text="A has its check at HUB from 15:00Z")).to_be_visible()
    page.get_by_role("button", name="Station", exact=True).click()
    assert page.get_by_role("list", name="Limits").get_by_role("listitem").all_inner_texts() == [
        "HUB limited to 2 aircraft on the ground",
        "HUB takes 1 departure in 30 min from 06:00 to 22:00 local",
    ]
    expect(page.get_by_role("row").filter(has_text="extra flight")).to_have_count(1)
    expect(page.get_by_role("row").filter(has_text="B4").last).to_contain_text("2 of 2, full")
