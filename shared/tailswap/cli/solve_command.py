"""`tailswap solve`."""

import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from tailswap.aircraft.cores import usable_cores
from tailswap.aircraft.method import Progress, Search
from tailswap.aircraft.methods import METHODS
from tailswap.cli.scenario_options import reads_scenario
from tailswap.cli.searching import STARTING, Workers, attended, check_writable
from tailswap.formats.plan_file import write_plan
from tailswap.formats.roadef.instance import TELLING_FILES, is_instance
from tailswap.formats.roadef.writer import write_solution
from tailswap.model import InputError, Plan, Scenario
from tailswap.recovery import recover
from tailswap.recovery.alternatives import Alternative
from tailswap.recovery.alternatives import alternatives as find_alternatives
from tailswap.recovery.solver import check_time_limit, usual_plan, warm_up
from tailswap.report.summary import alternatives_table, money, summary

WRITING_SECONDS_PER_ROW = 1e-4
"""Kept back from the search for each flight and itinerary, for giving reasons and writing the plan."""


@reads_scenario
def command(
    scenario: Scenario,
    scenario_path: Path,
    out: Annotated[Path | None, typer.Option(help="Write the plan as JSON; - prints it alone.")] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds for the whole search.")] = 10,
    method: Annotated[str, typer.Option(help=f"For aircraft: {', '.join(METHODS)}.")] = "auto",
    crew_method: Annotated[str, typer.Option(help="For crews: auto, icar, sequential.")] = "auto",
    seed: Annotated[int, typer.Option(min=0, max=2**31 - 1, help="Seed of the search's random choices.")] = 0,
    workers: Workers = None,
    alternatives: Annotated[
        int,
        typer.Option(
            min=1, max=12, help="Compare up to so many different plans. The others go to OUT-2 and on."
        ),
    ] = 1,
    report: Annotated[Path | None, typer.Option(help="Write charts and tables as one .html file.")] = None,
    export: Annotated[Path | None, typer.Option(help="Write the plan as a .csv or .xlsx table.")] = None,
    roadef_out: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER", help="For an instance of the ROADEF 2009 challenge: write its solution."
        ),
    ] = None,
) -> None:
    """Find the cheapest legal plan for a disrupted day. Ctrl-C gives the best plan so far."""
    check_time_limit(time_limit)
    alone = str(out) == "-"
    for option, path, suffixes in (
        ("--out", None if alone else out, ()),
        ("--report", report, (".html", ".htm")),
        ("--export", export, (".csv", ".xlsx")),
    ):
        if path:
            check_writable(option, path, *suffixes)
    if roadef_out:
        _check_solution_folder(scenario_path, roadef_out)
    latest: list[Progress] = []
    rows = len(scenario.flights) + len(scenario.itineraries)
    kept_back = min(time_limit / 10, WRITING_SECONDS_PER_ROW * rows)
    search = Search(time_limit - kept_back, seed, workers=workers or usable_cores(), progress=latest.append)
    attended(lambda: _warm_up(scenario, method), search.stop, lambda: STARTING)
    # Loading the solver counts against the limit, but compiling it must not eat the whole search.
    search = replace(search, began=max(search.began, time.monotonic() - time_limit / 10))

    def work() -> tuple[Plan | None, list[Alternative], Plan]:
        usual = None if alone else usual_plan(scenario)
        if alternatives == 1:
            return usual, [], recover(scenario, search, method, crew_method)
        found = find_alternatives(scenario, search, alternatives, method, crew_method)
        return usual, found, found[0].plan

    usual, found, plan = attended(work, search.stop, lambda: _status(search, time_limit, latest))
    if search.stop.is_set():
        print("Stopped: this is the best plan so far.", file=sys.stderr)
    if out:
        write_plan(plan, out)
    written = [out] if out and not alone else []
    if out and not alone:
        for number, other in enumerate(found[1:], 2):
            written.append(out.with_stem(f"{out.stem}-{number}"))
            write_plan(other.plan, written[-1])
    if roadef_out:
        write_solution(scenario_path, scenario, plan, roadef_out)
        written.append(roadef_out)
    plans = {f"{n}. {one.label}": one.plan for n, one in enumerate(found, 1)} or {"Recovery plan": plan}
    written += _write_reports(scenario, plans, scenario_path.resolve().stem, report, export)
    if usual:
        print(summary(scenario, plan, usual))
    if found:
        print("\n" + alternatives_table(found, alternatives), file=sys.stderr if alone else sys.stdout)
    if written and not alone:
        print(f"Wrote {', '.join(map(str, written))}")


def _check_solution_folder(source: Path, folder: Path) -> None:
    if not is_instance(source):
        raise InputError(
            f"--roadef-out: {source} is no instance of the challenge, with {', '.join(TELLING_FILES)}"
        )
    check_writable("--roadef-out", folder / "sol_rotations.csv" if folder.exists() else folder)


def _warm_up(scenario: Scenario, method: str) -> None:
    from tailswap.cli.compiling import announce_compiling

    announce_compiling()
    warm_up(scenario, method)


def _status(search: Search, time_limit: float, latest: list[Progress]) -> str:
    clock = f"{time.monotonic() - search.began:.0f} s of {time_limit:g}"
    if not latest:
        return f"{clock}: looking for a first plan"
    best = latest[-1]
    bound = f", none below {money(round(best.bound))}" if best.bound else ""
    return f"{clock}: best cost {money(round(best.cost))}{bound}. Ctrl-C takes it"


def _write_reports(
    scenario: Scenario, plans: dict[str, Plan], title: str, report: Path | None, export: Path | None
) -> list[Path]:
    if report:
        from tailswap.report.html import write_report

        write_report(scenario, plans, report, title=title)
    if export:
        from tailswap.report.export import write_export

        return [*filter(None, [report]), *write_export(scenario, next(iter(plans.values())), export)]
    return [report] if report else []
