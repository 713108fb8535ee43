"""Check a user's arrays, since the decoders do not, and make candidates of them."""

from typing import Any

import numpy as np
import pandas as pd

from tcqlib.arithmetic.cycles import blocks_in_order
from tcqlib.decoders.jit import kernel
from tcqlib.errors import ProjectError, plain
from tcqlib.model.features import Feature
from tcqlib.model.internal import inner
from tcqlib.model.project import Project
from tcqlib.schedules.candidates import Candidates

NO_PART = -1


@kernel
def _all_below(modes: np.ndarray, counts: np.ndarray) -> bool:
    """Whether 0 <= mode < count everywhere. Either failure sets a sign bit."""
    signs = 0
    for row in range(len(modes)):
        for i in range(len(counts)):
            signs |= modes[row, i] | (counts[i] - 1 - modes[row, i])
    return signs >= 0


def numbers(given: Any, what: str) -> np.ndarray:
    """An array of at least two dimensions, so that one plan is one row."""
    try:
        array = np.atleast_2d(given)
        array = array.astype(float) if array.dtype == object else array
    except (TypeError, ValueError):
        array = None
    if array is None or array.dtype.kind not in "biuf":
        raise ProjectError(f"{what} must be numbers, in rows of equal length: one for each plan.")
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise ProjectError(f"{what} hold {array[~np.isfinite(array)][0]}. Give finite numbers.")
    return array


def _is_unlabelled(labels: pd.Index) -> bool:
    """An index of 0, 1, 2, ... is pandas' own."""
    return labels.equals(pd.RangeIndex(len(labels)))


def _in_order_of(modes: Any, other: Any) -> Any:
    """Of two tables of the same plans, the second with its rows in the order of the first."""
    are_tables = isinstance(modes, pd.DataFrame) and isinstance(other, pd.DataFrame)
    if not are_tables or len(other) == 1 or other.index.equals(modes.index):
        return other
    if other.index.has_duplicates or not modes.index.isin(other.index).all():
        raise ProjectError(
            "the rows of modes have other labels than those of the priorities or shares. Give each "
            "plan one label in both tables."
        )
    return other.loc[modes.index]


class Arguments:
    def __init__(self, project: Project) -> None:
        self.ids = [activity.id for activity in project.activities]
        self.mode_counts = inner(project).scaled.mode_counts
        self.part_counts = np.array([a.max_interruptions + 1 for a in project.activities])
        self.split = inner(project).has(Feature.PREEMPTION)
        self.default_order = None
        if inner(project).has(Feature.RENEWABLES):
            blocks = blocks_in_order(len(self.ids), inner(project).scaled.arcs)
            self.default_order = np.concatenate(blocks)

    def candidates(self, modes: Any, priorities: Any = None, shares: Any = None) -> Candidates:
        priorities, shares = _in_order_of(modes, priorities), _in_order_of(modes, shares)
        if self.split:
            parts = self._parts(modes, shares)
            self._orders(priorities, len(parts.modes))
            return parts
        if shares is not None:
            raise ProjectError("no activity of this project may be interrupted. Leave out shares.")
        modes = self.whole_modes(modes)
        return Candidates(modes, self._orders(priorities, len(modes)))

    def whole_modes(self, given: Any) -> np.ndarray:
        """Valid rows with one mode for each activity."""
        modes = given
        if not (type(modes) is np.ndarray and modes.dtype == np.int64 and modes.ndim == 2):
            modes = self._indices(self._shaped(self._numbers(given, "modes"), "modes", 2), 0)
        if not (modes.shape[1] == len(self.ids) and _all_below(modes, self.mode_counts)):
            self._indices(self._shaped(modes, "modes", 2), 0)  # which says what is wrong
        return modes

    def _numbers(self, given: Any, what: str) -> np.ndarray:
        """Labelled columns are put in the order of the activities."""
        table = given.to_frame().T if isinstance(given, pd.Series) else given
        if not isinstance(table, pd.DataFrame) or _is_unlabelled(table.columns):
            return numbers(given, what)
        table = table.rename(columns=str)
        if odd := sorted(set(table.columns) ^ set(self.ids)):
            raise ProjectError(
                f"{what} {'lack' if odd[0] in self.ids else 'have'} the label {odd[0]!r}. Label "
                "them by the activities' ids, or give an array in the project's order."
            )
        return numbers(table[self.ids], what)

    def _shaped(self, array: np.ndarray, what: str, dimensions: int) -> np.ndarray:
        if array.shape == (1, 0):  # an empty list
            return np.empty((0, len(self.ids)))
        if array.ndim != dimensions or array.shape[1] != len(self.ids):
            raise ProjectError(
                f"{what} have the shape {array.shape}. Give a row for each plan, with a column "
                f"for each of the {len(self.ids)} activities."
            )
        return array

    def _indices(self, modes: np.ndarray, least: Any) -> np.ndarray:
        counts = self.mode_counts.reshape(-1, *[1] * (modes.ndim - 2))
        wrong = (modes < least) | (modes >= counts)
        if modes.dtype.kind == "f":
            wrong |= modes % 1 != 0
        if wrong.any():
            place = np.argwhere(wrong)[0]
            row, i = place[:2]
            raise ProjectError(
                f"row {row} gives {self.ids[i]!r} the mode {plain(modes[*place])}. Give a whole "
                f"number from 0 to {self.mode_counts[i] - 1}."
            )
        return modes.astype(np.int64)

    def _orders(self, priorities: Any, rows: int) -> np.ndarray | None:
        if priorities is not None:
            priorities = self._shaped(self._numbers(priorities, "priorities"), "priorities", 2)
            if len(priorities) not in (1, rows):
                raise ProjectError(
                    f"there are {rows} rows of modes and {len(priorities)} of priorities. Give as "
                    "many, or one for all."
                )
        if self.default_order is None:
            return None
        if priorities is None:
            return np.broadcast_to(self.default_order, (rows, len(self.ids)))
        orders = np.argsort(-priorities.astype(float), axis=1, kind="stable")
        return np.broadcast_to(orders, (rows, len(self.ids)))

    def _parts(self, given: Any, shares: Any) -> Candidates:
        modes = self._numbers(given, "modes")
        shares = np.ones(modes.shape) if shares is None else self._numbers(shares, "shares")
        if shares.shape != modes.shape or (shares < 0).any():
            raise ProjectError(
                f"shares must be 0 or more, in the shape {modes.shape} of the modes."
            )
        if modes.ndim == 2:
            modes = self.whole_modes(modes)[..., None]
            shares = np.ones(modes.shape)
        if not self._shaped(modes, "modes", 3).shape[2]:
            raise ProjectError("modes have no parts. Give each activity at least one.")
        modes = self._indices(modes, np.where(np.arange(modes.shape[2]), NO_PART, 0))
        used = modes != NO_PART
        gaps = (used[..., 1:] > used[..., :-1]).any(axis=2)
        wrong = gaps | (used.sum(axis=2) > self.part_counts)
        if wrong.any():
            row, i = np.argwhere(wrong)[0]
            raise ProjectError(
                f"row {row} gives {self.ids[i]!r} the parts {modes[row, i].tolist()}. Give it up "
                f"to {self.part_counts[i]} modes, and then only -1."
            )
        # All batches get one width, so that they can be kept together.
        width = self.part_counts.max()
        padding = [(0, 0), (0, 0), (0, max(width - modes.shape[2], 0))]
        modes = np.pad(modes[..., :width], padding, constant_values=NO_PART)
        return Candidates(modes, shares=np.pad(shares[..., :width].astype(float), padding))
