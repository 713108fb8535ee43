"""The non-dominated sums of two walks' labels that end at the same node.

They are found on a time × loss grid of least costs, which the processor handles in vectors.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from tcqlib.decoders.jit import kernel
from tcqlib.model.dominance import nondominated
from tcqlib.model.objectives import COST, GRID_AXES, LOSS, TIME
from tcqlib.runtime.machine import cores
from tcqlib.solvers.proofs.labels import Walk
from tcqlib.solvers.run import Run

MOST_CELLS, CELL_BYTES = 40_000_000, 48
FEW_PAIRS = 50_000  # up to here, listing all sums is quicker than a grid
SAMPLED_PAIRS = 10_000  # once the run must end
SUMS_PER_SECOND = 5e10  # at best
CHUNK = 1e9  # sums between two looks at the clock


def grid_fits(time: int, cost: int, loss: int, memory: float) -> bool:
    """Whether sums up to these values suit a grid. Without quality, labels are few anyway."""
    cells = (1 + float(time)) * loss
    return 0 < cells <= min(MOST_CELLS, memory / CELL_BYTES) and cost < 2**34


def joined(first: Walk, second: Walk, ceilings: np.ndarray, run: Run) -> Walk:
    """If the run must stop, only a sample of the labels is added up."""
    few, many = sorted([first, second], key=lambda each: len(each.values))
    nodes = np.intersect1d(few.nodes, many.nodes).tolist()
    groups = [(_rows_at(many, node), _rows_at(few, node)) for node in nodes]
    listable = sum(len(a) * len(b) for a, b in groups) <= FEW_PAIRS
    rows = None
    if not listable:
        run.expect(len(few.values) * len(many.values) / len(groups) / SUMS_PER_SECOND)
    if not (listable or run.stop_reason):
        rows = _on_grid(many, few, groups, run)
    complete = first.complete and second.complete and (listable or rows is not None)
    if rows is None:
        size = FEW_PAIRS if listable else int(np.sqrt(SAMPLED_PAIRS / len(groups))) + 1
        pairs = [np.meshgrid(*(own[:: 1 + len(own) // size] for own in pair)) for pair in groups]
        rows = np.hstack([np.empty((2, 0), int), *(np.reshape(p, (2, -1)) for p in pairs)])
        rows = rows[:, nondominated(many.values[rows[0]] + few.values[rows[1]])]
    values = many.values[rows[0]] + few.values[rows[1]]
    kept = (values <= ceilings).all(axis=1)
    picks = np.hstack([many.picks[rows[0][kept]], few.picks[rows[1][kept]]])
    return Walk(values[kept], np.zeros(kept.sum(), int), many.tasks + few.tasks, picks, complete)


def _rows_at(walk: Walk, node: int) -> np.ndarray:
    return np.arange(*np.searchsorted(walk.nodes, [node, node + 1]))


def _on_grid(
    many: Walk, few: Walk, groups: list[tuple[np.ndarray, np.ndarray]], run: Run
) -> np.ndarray | None:
    """The two row numbers of each non-dominated sum, or None if the run must stop.

    A cell holds cost × len(few) + row of `few`, so that one minimum finds both.
    """
    base, shift = (each.values - each.values.min(axis=0) for each in (many, few))
    never = (int(base[:, COST].max()) + int(shift[:, COST].max()) + 1) * len(shift)
    kind = np.int32 if 2 * never < 2**31 else np.int64
    shape = base.max(axis=0)[GRID_AXES] + 1
    keys = (shift[:, COST] * len(shift) + np.arange(len(shift))).astype(kind)
    out = np.full(shape + shift.max(axis=0)[GRID_AXES], never, kind)

    def fill(first: int, last: int, *tables: np.ndarray) -> None:
        if not run.stop_reason:
            grid, extent, points, own_keys = tables
            _add_shifted(grid, extent, points, own_keys, first, out[first:last])

    with ThreadPoolExecutor(cores()) as pool:
        for a, b in groups:
            grid = np.full(shape, never, kind)
            grid[base[a, TIME], base[a, LOSS]] = base[a, COST] * len(shift)
            used = grid < never
            stops = (shape[1] - used[:, ::-1].argmax(axis=1)) * used.any(axis=1)
            tables = grid, np.column_stack([used.argmax(axis=1), stops]), shift[b], keys[b]
            step = max(1, min(len(out) // 8, int(CHUNK / len(b) / shape[1])))
            for job in [pool.submit(fill, k, k + step, *tables) for k in range(0, len(out), step)]:
                job.result()
    if run.stop_reason:
        return None
    cost = out // len(shift)
    least = np.minimum.accumulate(np.minimum.accumulate(cost, axis=0), axis=1)
    best = out < never
    best[1:] &= cost[1:] < least[:-1]
    best[:, 1:] &= cost[:, 1:] < least[:, :-1]
    time, loss = np.nonzero(best)
    added = out[time, loss] % len(shift)
    codes = (many.nodes * shape[0] + base[:, TIME]) * shape[1] + base[:, LOSS]
    wanted = (few.nodes[added] * shape[0] + time - shift[added, TIME]) * shape[1]
    order = codes.argsort(kind="stable")
    return np.array(
        [order[np.searchsorted(codes[order], wanted + loss - shift[added, LOSS])], added]
    )


@kernel
def _add_shifted(
    grid: np.ndarray,
    extent: np.ndarray,
    points: np.ndarray,
    keys: np.ndarray,
    first: int,
    out: np.ndarray,
) -> None:
    """Lower `out`, whose rows begin at time `first`, to each point's shifted copy of `grid`."""
    for row in range(len(out)):
        for p in range(len(points)):
            time = first + row - points[p, TIME]
            if 0 <= time < len(grid):
                source = grid[time, extent[time, 0] : extent[time, 1]]
                target, key = out[row, points[p, LOSS] + extent[time, 0] :], keys[p]
                for j in range(len(source)):
                    target[j] = min(target[j], out.dtype.type(source[j] + key))
