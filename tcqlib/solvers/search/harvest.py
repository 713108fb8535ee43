"""How a kernel hands promising plans to the pool."""

import numpy as np

from tcqlib.decoders.jit import kernel

MOST_HARVESTED = 96


@kernel
def uniform(state: np.ndarray) -> float:
    """A number in (0, 1) from xorshift, which is quicker than a NumPy generator in a kernel."""
    x = state[0]
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    state[0] = x
    return (float(np.int64(x >> np.uint64(11))) + 0.5) / 2.0**53


@kernel
def offer(
    time: int, cost: int, loss: int, screen: tuple, values: np.ndarray, count: int, turn: int
) -> tuple[int, int]:
    """Return the row of `values` that this point took, or -1, and the new number of rows.

    It replaces a row that it dominates, or else the one whose `turn` it is once all are taken.
    """
    cheapest, origin, step = screen
    row = min(max((time - origin[0]) // step[0], 0), cheapest.shape[0] - 1)
    column = min(max((loss - origin[1]) // step[1], 0), cheapest.shape[1] - 1)
    if cost >= cheapest[row, column]:
        return -1, count
    taken = -1
    for k in range(count):
        if values[k, 0] <= time and values[k, 1] <= cost and values[k, 2] <= loss:
            return -1, count
        if values[k, 0] >= time and values[k, 1] >= cost and values[k, 2] >= loss:
            taken = k
    if taken < 0:
        taken = count if count < len(values) else turn % count
        count = min(count + 1, len(values))
    values[taken, 0], values[taken, 1], values[taken, 2] = time, cost, loss
    return taken, count
