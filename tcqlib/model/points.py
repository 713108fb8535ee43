"""Points from whatever holds them: a front, schedules, a table or rows."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tcqlib.arithmetic.objectives import OBJECTIVES
from tcqlib.errors import ProjectError, plain
from tcqlib.model.front import Front, signs_by_name
from tcqlib.model.internal import inner
from tcqlib.model.schedule import Schedule, in_one_line, promises_of, values_of

Points: TypeAlias = Front | Schedule | pd.DataFrame | np.ndarray | Iterable[Any]
Signs: TypeAlias = dict[str, int]  # by objective: 1 where less is better, and -1 where more is
BASIC: Signs = dict(zip(OBJECTIVES, (1, 1, -1), strict=True))


def listed(given: Points) -> Any:
    """Return points in a form that can be read twice: an iterator becomes a list."""
    if isinstance(given, Front | pd.DataFrame | np.ndarray) or not isinstance(given, Iterable):
        return [given] if isinstance(given, Schedule) else given
    return list(given)


def signs_of(*sets: Points) -> Signs:
    """Return the objectives on which sets are compared: those of any set that declares them."""
    known = [signs for each in sets if (signs := _declared_signs(each))]
    for other in known[1:]:
        if other.keys() != known[0].keys():
            raise ProjectError(
                f"one set of points trades off {', '.join(known[0])}, and another "
                f"{', '.join(other)}. Solve both with the same objectives."
            )
    return known[0] if known else next(filter(None, map(_signs_of_project, sets)), BASIC)


def _signs_of_project(given: Points) -> Signs:
    """Return the signs of the project of a front or of schedules, and none for bare rows."""
    owner = given[0] if isinstance(given, list | tuple) and given else given
    if not isinstance(owner, Front | Schedule):
        return {}
    layout = inner(owner.project).scaled.layout
    return dict(zip(layout.names, layout.signs.tolist(), strict=True))


def _declared_signs(given: Points) -> Signs | None:
    if isinstance(given, Front):
        return signs_by_name(given)
    return given.attrs.get("objectives") if isinstance(given, pd.DataFrame) else None


def every_sign(*sets: Points) -> Signs:
    """Return the signs of all objectives that any set has a column for, traded off or not."""
    signs = dict(BASIC)
    for each in sets:
        signs |= _signs_of_project(each) | (_declared_signs(each) or {})
    return signs


def table_of_points(rows: np.ndarray, signs: Signs) -> pd.DataFrame:
    """A table that remembers which way each column is better."""
    table = pd.DataFrame(rows, columns=list(signs))
    if signs != BASIC:
        table.attrs["objectives"] = signs
    return table


def points_of(given: Points, names: Sequence[str] = OBJECTIVES) -> np.ndarray:
    """Rows with a column for each name."""
    wanted = ", ".join(names)
    if isinstance(given, Front):
        return inner(given).points[:, list(map(inner(given.project).scaled.layout.of, names))]
    if isinstance(given, pd.DataFrame):
        if missing := [name for name in names if name not in given]:
            raise ProjectError(f"the table has no column {missing[0]!r}. Give {wanted}.")
        given = given[list(names)].to_numpy()
    try:
        if not isinstance(given, np.ndarray):
            given = [_row_of(point, names) for point in listed(given)]
        rows = np.array(given, float)
    except (TypeError, ValueError, KeyError):
        raise ProjectError(f"the points are not a Front, schedules, or rows of {wanted}.") from None
    if rows.size and (rows.ndim != 2 or rows.shape[1] != len(names)):
        raise ProjectError(f"the points have shape {rows.shape}. Give rows of {wanted}.")
    return _plausible(rows.reshape(-1, len(names)), names)


def _row_of(point: Any, names: Sequence[str]) -> Any:
    """Values that have names go by those, and others by their order."""
    if isinstance(point, Schedule):
        point = values_of(point)
    elif not isinstance(point, pd.Series) or isinstance(point.index, pd.RangeIndex):
        return point
    return [point[name] for name in names]


def on_axes(given: Points, x: str, y: str) -> np.ndarray:
    """Return the columns of two objectives. Bare rows are taken as time, cost and quality."""
    if x in BASIC and y in BASIC and not isinstance(given, pd.DataFrame):
        return points_of(given)[:, [OBJECTIVES.index(x), OBJECTIVES.index(y)]]
    return points_of(given, (x, y))


def _plausible(rows: np.ndarray, names: Sequence[str]) -> np.ndarray:
    if not np.isfinite(rows).all():
        row = np.flatnonzero(~np.isfinite(rows).all(axis=1))[0]
        raise ProjectError(f"row {row} is {rows[row].tolist()}. Give finite numbers.")
    negative = (rows < 0) & np.isin(names, ("time", "quality"))
    if negative.any():
        row, column = np.argwhere(negative)[0]
        raise ProjectError(
            f"row {row} has the {names[column]} {plain(rows[row, column])}, which cannot be "
            "negative. Problem.score and pymoo negate quality so that less is better: negate it "
            "again, or give problem.front(modes)."
        )
    return rows


def point_on(front: Front, plan: Schedule) -> np.ndarray:
    """Return the point at which a schedule of the front's project lies among its points."""
    return promises_of(plan, inner(front).deviations)


def summary_on(front: Front, plan: Schedule) -> str:
    """A schedule in one line, by the values that count on this front."""
    values = dict(zip(values_of(plan), point_on(front, plan).round(4), strict=True))
    return in_one_line(plan, values, "as promised" if inner(front).deviations.any() else "")
