"""The ROADEF 2009 challenge beside its published results: `python -m benchmarks.challenge INSTANCES`."""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

from benchmarks.tables import PAGE, markdown_table, publish, with_rows_kept

HEADER = ("instance", "best published", "our mean", "our best", "our limit", "peak memory")


def solved(folder: Path, seconds: float, seed: int) -> tuple[float, int]:
    """Return the cost of one `tailswap solve` on one core, or inf if it fails, and its peak megabytes."""
    with tempfile.TemporaryDirectory() as scratch:
        out, program = Path(scratch, "plan.json"), [sys.executable, "-m", "tailswap"]
        options = ["--time-limit", str(seconds), "--seed", str(seed), "--workers", "1"]
        run = subprocess.Popen([*program, "solve", folder, "--out", out, *options], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(run.pid, 0)
        if status or subprocess.run([*program, "check", folder, out], stdout=subprocess.DEVNULL).returncode:
            print(f"{folder.name}, seed {seed}: no legal plan", file=sys.stderr)
            return math.inf, usage.ru_maxrss // 1024
        return json.loads(out.read_text())["cost"], usage.ru_maxrss // 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, help="a folder of instances, with a targets.toml")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="run these, and keep the other rows")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--share", type=float, default=1, help="of each instance's seconds in targets.toml")
    parser.add_argument("--at-once", type=int, default=1, help="how many runs go side by side")
    parser.add_argument("--page", type=Path, default=PAGE, help="the page whose table is rewritten")
    options = parser.parse_args()
    targets = tomllib.loads((options.instances / "targets.toml").read_text())
    limits = {name: options.share * targets[name]["seconds"] for name in options.only or targets}
    with ThreadPoolExecutor(options.at_once) as pool:
        runs = {
            name: [
                pool.submit(solved, options.instances / name, limits[name], seed)
                for seed in range(options.seeds)
            ]
            for name in sorted(limits, key=lambda name: -limits[name])
        }
    rows = []
    for name in limits:
        costs, megabytes = zip(*(run.result() for run in runs[name]), strict=True)
        # A target with another ratio is a guess from some plain plan, and no published cost.
        published = f"{targets[name]['best']:,.0f}" if targets[name].get("ratio", 1) == 1 else "-"
        ours = f"{fmean(costs):,.0f}", f"{min(costs):,.0f}", f"{limits[name]:g} s", f"{max(megabytes)} MB"
        rows.append([name, published, *ours])
    publish(
        "challenge", markdown_table(HEADER, with_rows_kept("challenge", rows, options.page)), options.page
    )


if __name__ == "__main__":
    main()
