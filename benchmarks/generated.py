"""Write cases of the invented airline for the other benchmarks: `python -m benchmarks.generated CASES`."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import tailswap
from tailswap.formats.tables.scenario_writer import write_scenario
from tailswap.formats.text import refuse_occupied
from tailswap.model import DisruptionKind, InputError, Scenario
from tailswap.simulation.generator import generate_airline
from tailswap.simulation.generator.bookings import with_itineraries

REFERENCE_FACTOR = 2
"""A case's reference cost comes from a search of so many times its own seconds."""
COMMANDS = (
    "default_method {cases}",
    "aircraft {cases}",
    "copies {cases}/aircraft",
    "simplex {cases}/aircraft",
    "crew {cases}",
    "passengers {cases}",
    "holds {cases}/live {cases}/passengers",
    "replay {cases}",
    "board {cases} --aircraft-case aircraft --crew-case crew",
    "live {cases} --case live --crew-case crew",
    "live.rebooking {cases}/passengers",
)


def cases(seed: int, tails: int) -> Iterator[tuple[str, Scenario]]:
    """Yield one bad day in the form that each group of benchmarks needs, by the group's name."""
    day = generate_airline(seed, tails=tails)
    alone = replace(
        day.without_crews(),
        disruptions=tuple(d for d in day.disruptions if d.kind != DisruptionKind.CREW_OUT),
    )
    yield from {
        "aircraft": alone,
        "live": alone,
        "crew": day,
        "passengers": with_itineraries(alone, seed),
    }.items()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path, help="a new folder")
    parser.add_argument("--tails", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=5, help="the time limit of each case")
    options = parser.parse_args()
    lines = []
    try:
        refuse_occupied(options.cases)
        for name, scenario in cases(options.seed, options.tails):
            write_scenario(scenario, options.cases / name)
            best = tailswap.solve(scenario, time_limit=REFERENCE_FACTOR * options.seconds).cost
            command = ', command = "replay"' * (name == "live")
            lines.append(
                f'{name} = {{ group = "{name}", best = {best}, seconds = {options.seconds}{command} }}\n'
            )
    except InputError as error:
        raise SystemExit(str(error)) from None
    (options.cases / "targets.toml").write_text("".join(lines))
    print("Each of these rewrites its table in docs/benchmarks.md:")
    for command in COMMANDS:
        print("python -m benchmarks." + command.format(cases=options.cases))


if __name__ == "__main__":
    main()
