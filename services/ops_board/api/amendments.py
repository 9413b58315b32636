"""The life cycle, in a controller's name: removing, moving, correcting, and closing the operation."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fastapi import APIRouter, HTTPException

from ops_board.api import shapes
from ops_board.api.context import OPERATION, Controller, Now, TheBoard, problems
from ops_board.board import Board
from ops_board.history import REPORTED_BY
from tailswap.messages import events
from tailswap.model import InputError
from tailswap.state import amendments

router = APIRouter(
    prefix=OPERATION,
    tags=["amend"],
    responses=problems(
        s401="The token is missing or wrong.",
        s409="Refused, with the reason.",
        s503="Kafka has not confirmed it: send it again.",
    ),
)


@router.post("/remove", status_code=202)
async def remove(board: TheBoard, picture: Now, who: Controller, order: shapes.Remove) -> shapes.Accepted:
    """Take a flight, a tail or a crew member out of the operation. A new plan follows."""
    event = partial(amendments.removal, picture.scenario, picture.operation, order.what, order.name)
    return await report(board, who, event)


@router.post("/move-check", status_code=202)
async def move_check(
    board: TheBoard, picture: Now, who: Controller, order: shapes.MoveCheck
) -> shapes.Accepted:
    """Give a maintenance check another time or station."""
    which = picture.scenario, picture.operation, order.tail, shapes.minute(order.start)
    times: dict[str, Any] = {
        "new_start": shapes.minute(order.new_start),
        "new_end": shapes.minute(order.new_end),
    }
    return await report(board, who, partial(amendments.check_move, *which, station=order.station, **times))


@router.post("/end-outage", status_code=202)
async def end_outage(
    board: TheBoard, picture: Now, who: Controller, order: shapes.WhichOutage
) -> shapes.Accepted:
    """End a grounding, closure, reduced rate or absence now. One that has not begun is withdrawn."""
    which = picture.scenario, picture.operation, order.target, order.kind, shapes.minute(order.start)
    return await report(board, who, partial(amendments.outage_ending, *which))


@router.post("/correct-outage", status_code=202)
async def correct_outage(
    board: TheBoard, picture: Now, who: Controller, order: shapes.CorrectOutage
) -> shapes.Accepted:
    """Give an outage another start, end or rate. What is left out stays."""
    which = picture.scenario, picture.operation, order.target, order.kind, shapes.minute(order.start)
    changes = order.model_dump(include={"open_ended", "departures_per_hour", "arrivals_per_hour", "stands"})
    changes |= {"new_start": shapes.minute(order.new_start), "new_end": shapes.minute(order.new_end)}
    return await report(board, who, partial(amendments.outage_correction, *which, **changes))


@router.post("/close", status_code=202)
async def close_operation(board: TheBoard, operation: str, who: Controller) -> shapes.Accepted:
    """Close the operation: the services drop its state and its metrics. This cannot be undone."""
    if (found := board.operations.get(operation)) not in board.known() or found is None:
        raise HTTPException(404, f"There is no operation '{operation}': GET /operations lists them.")
    return await report(
        board, who, lambda: events.OperationClosed(operation=operation, time=found.schedule.now)
    )


async def report(board: Board, who: str, make: Callable[[], events.Event]) -> shapes.Accepted:
    try:
        event = make()
    except InputError as error:
        raise HTTPException(409, f"Refused: {error}") from None
    await board.send(event.model_copy(update={"cause": REPORTED_BY + who}))
    return shapes.Accepted(ids=[event.id])
