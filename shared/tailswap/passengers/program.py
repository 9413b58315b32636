"""The master program of a rebooking, on GLOP and SCIP: a multi-commodity flow over the trips found so far.

A cabin's row counts everyone who is due that cabin or a better one. Each passenger over it goes one cabin
down, at the price of a downgrade, so the program needs no variable for who sits where.
"""

from typing import NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from tailswap.aircraft.core.network import Array
from tailswap.aircraft.core.program import FRACTION, LENIENT, Clock, run, solve_integer
from tailswap.passengers.groups import Allocation, Demand, Group, Option, Room

FREE_COLUMNS = 1500
"""In a larger program, SCIP is given only the groups that the relaxation splits."""


class Relaxed(NamedTuple):
    values: Array
    prices: dict[Room, float]
    """What one more seat would save, where that is anything."""


class RebookingProgram:
    def __init__(self, demand: Demand) -> None:
        self.demand, self.solver = demand, pywraplp.Solver.CreateSolver("GLOP")
        # Without presolve, each solve goes on from the last basis.
        self.solver.SetSolverSpecificParametersAsString(f"use_preprocessing: false {LENIENT}")
        self.options: dict[Group, dict[tuple[str, ...], Option]] = {group: {} for group in demand.groups}
        self._groups = {group: self.solver.Constraint(group.count, group.count) for group in demand.groups}
        self._rooms: dict[Room, pywraplp.Constraint] = {}
        self._columns: list[tuple[int, Group, Option]] = []
        for room, left in demand.room.items():
            if left < 0:
                self._row(room)

    def add(self, group: Group, option: Option) -> bool:
        """Add an option, and tell whether it is new."""
        steps = option.trip.steps if option.trip else ()
        if steps in self.options[group]:
            return False
        self.options[group][steps] = option
        column = self._column(option.rank)
        self._groups[group].SetCoefficient(column, 1)
        for room in option.rooms:
            self._row(room).SetCoefficient(column, 1)
        self._columns.append((column.index(), group, option))
        return True

    def relax(self, clock: Clock) -> Relaxed | None:
        solution = run(self.solver, clock)
        if solution is None or not solution.optimal:
            return None
        duals, prices = solution.duals.tolist(), {}
        for room, row in self._rooms.items():
            if (price := -duals[row.index()]) > FRACTION:
                prices[room] = (
                    price if room[1] == self.demand.whole else min(price, self.demand.downgrade(room))
                )
        return Relaxed(solution.values, prices)

    def rounded_down(self, values: Array) -> Allocation:
        counts = np.floor(values + FRACTION).astype(int).tolist()
        return [(g, option, counts[n]) for n, g, option in self._columns if n < len(counts) and counts[n]]

    def whole(self, values: Array, clock: Clock) -> Allocation | None:
        """Return the best allocation in whole passengers that SCIP finds near a relaxed one."""
        model = linear_solver_pb2.MPModelProto()
        self.solver.ExportModelToProto(model)
        if len(self._columns) > FREE_COLUMNS:
            values = np.pad(values, (0, len(model.variable) - len(values)))
            split = (np.abs(values - np.rint(values)) > FRACTION).tolist()
            free = {group for column, group, _ in self._columns if split[column]}
            for column, group, _ in self._columns:
                if group not in free:
                    model.variable[column].lower_bound = model.variable[column].upper_bound = round(
                        values[column]
                    )
        solution = solve_integer(model, clock)
        return self.rounded_down(np.rint(solution.values)) if solution else None

    def _column(self, cost: float) -> pywraplp.Variable:
        column = self.solver.NumVar(0, self.solver.infinity(), "")
        self.solver.Objective().SetCoefficient(column, cost)
        return column

    def _row(self, room: Room) -> pywraplp.Constraint:
        if (row := self._rooms.get(room)) is None:
            row = self._rooms[room] = self.solver.Constraint(-self.solver.infinity(), self.demand.room[room])
            if room[1] < self.demand.whole:
                row.SetCoefficient(self._column(self.demand.downgrade(room)), -1)
        return row
