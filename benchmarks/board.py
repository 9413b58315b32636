"""How soon the board draws a large airline, and how smoothly it scrolls.

python -m benchmarks.board CASES
"""

import argparse
import os
import shutil
import statistics
import time
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.tables import markdown_table, publish
from ops_board.api.controls import Controls
from ops_board.demo.session import Session
from ops_board.settings import BoardSettings
from tailswap.formats.tables.scenario_reader import read_scenario

HEADER = (
    "Case",
    "Chart",
    "Rows",
    "First chart, s (worst)",
    "All plans, s",
    "Frame p50, ms",
    "Frame p95, ms",
    "Frames over 25 ms",
    "Rows on a laptop (compact)",
)
RUNS = 3
FRAMES = 200
PIXELS_PER_FRAME = 40

PAINTED = "() => new Promise(done => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))"
IN_SIGHT = """() => {
  const chart = document.querySelector(".gantt");
  const top = chart.querySelector(".axis").getBoundingClientRect().bottom;
  const bottom = chart.getBoundingClientRect().top + chart.clientHeight;
  const rows = chart.querySelectorAll(".row[data-row]:not([aria-label$=' airport'])");
  const boxes = [...rows].map((row) => row.getBoundingClientRect());
  return boxes.filter((box) => box.top >= top - 1 && box.bottom <= bottom + 1).length;
}"""
SCROLL = """async ([frames, pixels]) => {
  const chart = document.querySelector(".gantt");
  const frame = () => new Promise(requestAnimationFrame);
  const lengths = [];
  for (let last = await frame(); lengths.length < frames; ) {
    chart.scrollTop += pixels;
    const now = await frame();
    lengths.push(now - last);
    last = now;
  }
  return lengths;
}"""


def first_chart(page: Page, url: str, chart: str) -> float:
    """Return the seconds from asking for the page until the chart is painted."""
    page.goto(url, wait_until="commit")
    page.wait_for_selector("main[data-drawn]")
    if chart != "Aircraft":
        page.get_by_role("button", name=chart, exact=True).dispatch_event("click")
    return float(page.evaluate(PAINTED)) / 1000


def rows_on_a_laptop(page: Page) -> str:
    """Count the whole tails or members at 1366 by 768: as it opens, and compact with the panels folded."""
    page.set_viewport_size({"width": 1366, "height": 768})
    page.get_by_role("grid").evaluate("chart => chart.scrollTop = 0")
    counts = []
    for buttons in (), ("Compact", "Fold panels"):
        for name in buttons:
            page.get_by_role("button", name=name, exact=True).click()
        page.evaluate(PAINTED)
        counts.append(page.evaluate(IN_SIGHT))
    return "{} ({})".format(*counts)


def measure(browser: Browser, folder: Path, chart: str, runs: int) -> tuple[object, ...]:
    scenario = read_scenario(folder)
    session = Session(scenario, BoardSettings(port=0), Controls(1, paused=True, autopilot=False))
    seconds, whole, frames = [], [], []
    with session.serving():
        session.runner.warm_up()
        session.start()
        for _ in range(runs):
            # A minute on, the server has no view ready; and a new context has nothing cached.
            session.day.advance(1)
            with browser.new_context(viewport={"width": 1920, "height": 1080}) as context:
                page = context.new_page()
                seconds.append(first_chart(page, session.server.url, chart))
                page.wait_for_selector("main[data-drawn=whole]")
                whole.append(float(page.evaluate(PAINTED)) / 1000)
                # A controller's browser does not share its cores with the board's solver.
                while session.board.seeking:
                    time.sleep(0.2)
                frames += page.evaluate(SCROLL, [FRAMES, PIXELS_PER_FRAME])
                in_sight = rows_on_a_laptop(page)
    return (
        folder.name,
        chart.lower(),
        f"{len(scenario.aircraft if chart == 'Aircraft' else scenario.crew):,}",
        f"{statistics.median(seconds):.2f} ({max(seconds):.2f})",
        f"{statistics.median(whole):.2f}",
        f"{statistics.median(frames):.1f}",
        f"{statistics.quantiles(frames, n=20)[-1]:.1f}",
        f"{sum(length > 25 for length in frames) / len(frames):.1%}",
        in_sight,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path, help="the folder of scenario folders")
    parser.add_argument("--aircraft-case", default="southwest-storm")
    parser.add_argument("--crew-case", default="southwest-crew")
    parser.add_argument("--runs", type=int, default=RUNS)
    arguments = parser.parse_args()
    chromium = shutil.which("chromium")
    if chromium is None:
        raise SystemExit("this needs Chromium (Debian: apt install chromium)")
    os.environ.update(TAILSWAP_PUBLISHING="approval", TAILSWAP_IMPROVE_SECONDS="0")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        rows = [
            measure(browser, arguments.cases / case, chart, arguments.runs)
            for case, chart in ((arguments.aircraft_case, "Aircraft"), (arguments.crew_case, "Crew"))
        ]
    publish("board", markdown_table(HEADER, rows))


if __name__ == "__main__":
    main()
