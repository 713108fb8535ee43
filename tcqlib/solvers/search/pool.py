"""The search's archive: every non-dominated plan so far, in network units."""

import numpy as np

from tcqlib.model.dominance import nondominated, unit_scaled

MOST_PLANS = 100_000
MOST_BYTES = 200_000_000
CELLS = 256 * 256


class Pool:
    """Row k of `values` belongs to `plans[slots[k]]` and was found at the price `prices[k]`.

    `cheapest` is a grid over time and loss, in cells of `step`: the least cost of a plan that is
    no slower and no worse than the cell's best corner. A kernel offers only what beats that.
    """

    def __init__(self, width: int, kind: type, ceilings: np.ndarray) -> None:
        self.capacity = int(
            np.clip(MOST_BYTES // (width * np.dtype(kind).itemsize), 500, MOST_PLANS)
        )
        self.plans: np.ndarray = np.empty((self.capacity, width), kind)
        self.ceilings = ceilings
        self.values, self.slots = np.empty((0, 3), np.int64), np.empty(0, np.int64)
        self.prices = np.empty(0)
        self._index()

    def __len__(self) -> int:
        return len(self.values)

    def add(self, values: np.ndarray, plans: np.ndarray, prices: np.ndarray) -> None:
        old, every = len(self), np.vstack([self.values, values])
        rows = nondominated(every)
        if len(rows) > self.capacity:
            rows = rows[self._thinned(every[rows])]
        new = rows >= old
        slots = np.append(self.slots, np.zeros(len(values), np.int64))[rows]
        free = np.ones(self.capacity, bool)
        free[slots[~new]] = False
        slots[new] = np.flatnonzero(free)[: new.sum()]
        self.plans[slots[new]] = plans[rows[new] - old]
        self.values, self.slots, self.prices = (
            every[rows],
            slots,
            np.append(self.prices, prices)[rows],
        )
        self._index()

    def _thinned(self, values: np.ndarray) -> np.ndarray:
        """The extremes, and the cheapest plan in each cell of the finest grid that fits."""
        by_cost, side = values[:, 1].argsort(kind="stable"), 2 * np.sqrt(self.capacity)
        unit = unit_scaled(values)[by_cost]
        while True:
            cells = np.ceil(unit[:, [0, 2]] * side).astype(np.int64) @ [int(side) + 2, 1]
            kept = by_cost[np.unique(cells, return_index=True)[1]]
            if len(kept) <= 0.9 * self.capacity:
                return np.union1d(kept, values.argmin(axis=0))
            side *= 0.85

    def _index(self) -> None:
        if not len(self):
            self.origin, self.step = np.zeros(2, np.int64), np.ones(2, np.int64)
            self.cheapest = np.full((1, 1), np.iinfo(np.int64).max)
            return
        # One cell before the first plan stays empty, for what is better than all so far.
        points = self.values[:, [0, 2]]
        span = np.ptp(points, axis=0) + 1
        columns = min(span[1], max(256, CELLS // span[0]))
        self.step = -(-span // [min(span[0], CELLS // columns), columns])
        self.origin = points.min(axis=0) - self.step
        cells = -((self.origin - points) // self.step)
        grid = np.full(cells.max(axis=0) + 1, np.iinfo(np.int64).max)
        np.minimum.at(grid, tuple(cells.T), self.values[:, 1])
        self.cheapest = np.minimum.accumulate(np.minimum.accumulate(grid, axis=0), axis=1)

    @property
    def screen(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self.cheapest, self.origin, self.step

    def ranges(self) -> tuple[np.ndarray, np.ndarray]:
        """The best and the worst values within the limits, or of all plans if none is within."""
        within = self.values[(self.values <= self.ceilings).all(axis=1)]
        best, worst = self.values.min(axis=0), self.values.max(axis=0)
        if len(within):
            best = np.maximum(best, within.min(axis=0) - 0.1 * (worst - best))
        return np.minimum(best, self.ceilings), np.minimum(worst, self.ceilings)
