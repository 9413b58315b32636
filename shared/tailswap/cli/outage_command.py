"""`tailswap outage`: end or correct a grounding, a closure, a reduced rate or an absence."""

from enum import StrEnum
from typing import Annotated, Any

import typer

from tailswap.cli.live_operation import KafkaOption, OperationOption, live_operation
from tailswap.model import InputError


class Kind(StrEnum):
    AIRCRAFT_OUT = "aircraft_out"
    AIRPORT_CLOSED = "airport_closed"
    AIRPORT_RATE = "airport_rate"
    GROUND_LIMIT = "ground_limit"
    CREW_OUT = "crew_out"


def command(
    target: Annotated[str, typer.Argument(help="The tail, airport or crew member.")],
    end: Annotated[
        str | None, typer.Option(metavar="TIME", help="now, 14:30 in UTC, ISO 8601, or open for no end.")
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="TIME", help="When it starts after all.")] = None,
    departures: Annotated[int | None, typer.Option(min=0, max=1_000_000, help="An hour.")] = None,
    arrivals: Annotated[int | None, typer.Option(min=0, max=1_000_000, help="An hour.")] = None,
    stands: Annotated[int | None, typer.Option(min=0, max=1_000_000, help="On the ground at once.")] = None,
    was: Annotated[
        str | None, typer.Option(metavar="TIME", help="Its start until now, if there are several.")
    ] = None,
    kind: Annotated[Kind | None, typer.Option(metavar="KIND", help="As airport_rate, likewise.")] = None,
    kafka: KafkaOption = None,
    operation: OperationOption = None,
) -> None:
    """End or correct an outage of a running operation. A new plan follows."""
    from tailswap.state.amendments import outage_correction, outage_ending

    rates: dict[str, Any] = {"departures_per_hour": departures, "arrivals_per_hour": arrivals}
    rates["stands"] = stands
    if {end, start, departures, arrivals, stands} == {None}:
        raise InputError(
            "say what changes: --end now, or another --end, --start, --departures, --arrivals or --stands"
        )
    with live_operation(kafka, operation) as live:
        which = live.state.scenario(), live.name, target, kind, live.minute(was, "--was")
        if end == "now" and start is None:
            return live.amend(outage_ending(*which))
        changes: dict[str, Any] = (
            {"open_ended": True} if end == "open" else {"new_end": live.minute(end, "--end")}
        )
        live.amend(outage_correction(*which, new_start=live.minute(start, "--start"), **changes, **rates))
