"""The objectives, and the column of each in every array of points, modes or totals."""

from typing import Any

import numpy as np

from tcqlib.model.errors import ProjectError

OBJECTIVES = ("time", "cost", "quality")
WIDTH = len(OBJECTIVES)  # of a point
TIME, COST, QUALITY = range(WIDTH)
DURATION = TIME  # in a row that describes a mode
LOSS = QUALITY  # where less is better, quality is negated or counted down from the best
SUMMED = slice(COST, WIDTH)  # the objectives that add up over the activities
GRID_AXES = [TIME, LOSS]  # a grid over these holds the least cost in each cell
MINIMISED = np.array([1, 1, -1])  # multiplies a point so that less is better in every column


def objective_column(objective: str) -> int:
    if objective not in OBJECTIVES:
        raise ProjectError(f"{objective!r} is not an objective. Use 'time', 'cost' or 'quality'.")
    return OBJECTIVES.index(objective)


def only(column: int, value: Any = 1) -> np.ndarray:
    """A point that is 0 but for one column."""
    return np.array([value if k == column else 0 for k in range(WIDTH)])


def no_points(kind: type = float) -> np.ndarray:
    return np.empty((0, WIDTH), kind)
