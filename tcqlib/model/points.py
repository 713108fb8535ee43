"""Time, cost and quality from whatever holds them."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tcqlib.model.errors import ProjectError, plain
from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.model.objectives import OBJECTIVES, QUALITY, TIME, WIDTH
from tcqlib.model.schedule import Schedule

Points: TypeAlias = Front | Schedule | pd.DataFrame | np.ndarray | Iterable[Any]


def points_of(given: Points) -> np.ndarray:
    """Rows of (time, cost, quality) from a front, schedules, a table or rows."""
    if isinstance(given, Front):
        return inner(given).points
    if isinstance(given, pd.DataFrame):
        for name in (name for name in OBJECTIVES if name not in given):
            raise ProjectError(f"the table has no column {name!r}. Give time, cost and quality.")
        given = given[list(OBJECTIVES)].to_numpy()
    try:
        if not isinstance(given, np.ndarray):
            items = [given] if isinstance(given, Schedule) else given
            given = [(p.time, p.cost, p.quality) if isinstance(p, Schedule) else p for p in items]
        rows = np.array(given, float)
    except (TypeError, ValueError):
        raise ProjectError(
            "the points are not a Front, schedules, or rows of time, cost and quality."
        ) from None
    if rows.size and (rows.ndim != 2 or rows.shape[1] != WIDTH):
        raise ProjectError(f"the points have shape {rows.shape}. Give rows of time, cost, quality.")
    return _plausible(rows.reshape(-1, WIDTH))


def _plausible(rows: np.ndarray) -> np.ndarray:
    for row in np.flatnonzero(~np.isfinite(rows).all(axis=1)):
        raise ProjectError(f"row {row} is {rows[row].tolist()}. Give finite numbers.")
    for row, k in np.argwhere(rows[:, [TIME, QUALITY]] < 0):
        column = (TIME, QUALITY)[k]
        raise ProjectError(
            f"row {row} has the {OBJECTIVES[column]} {plain(rows[row, column])}, which cannot be "
            "negative. Problem.score and pymoo negate quality so that less is better: negate it "
            "again, or give problem.front(modes)."
        )
    return rows
