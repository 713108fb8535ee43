"""The forward and backward passes of the critical path method, for any link type.

Arcs are as in `Scaled`, sorted by their head's place in the order of the network. A row
(first, last, passes) of `spans` is a range of arcs and the most passes it needs: one for a range
with no cycle. A cycle that still moves after that many passes has positive length.
"""

import numpy as np

from tcqlib.decoders.jit import kernel


@kernel
def _start_lag(arcs: np.ndarray, k: int, duration: np.ndarray) -> int:
    """Arc k as a lag from start to start."""
    tail, head = arcs[k, 0], arcs[k, 1]
    return arcs[k, 2] + (tail & 1) * duration[tail >> 1] - (head & 1) * duration[head >> 1]


@kernel
def earliest_starts(
    duration: np.ndarray, arcs: np.ndarray, spans: np.ndarray, start: np.ndarray
) -> int:
    """Fill `start`, and return by how much the cycles overrun: 0 for a feasible choice."""
    start[:] = 0
    overrun = 0
    for first, last, passes in spans:
        moved = 0
        for _ in range(passes):
            moved = 0
            for k in range(first, last):
                head = arcs[k, 1] >> 1
                ready = start[arcs[k, 0] >> 1] + _start_lag(arcs, k, duration)
                if ready > start[head]:
                    moved = max(moved, ready - start[head])
                    start[head] = ready
            if moved == 0:
                break
        if passes > 1:
            overrun += moved
    return overrun


@kernel
def floats(duration: np.ndarray, arcs: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Total and free float of each activity in a feasible earliest-start schedule."""
    total = (start + duration).max() - start - duration
    free = total.copy()
    moved = True
    while moved:
        moved = False
        for k in range(len(arcs) - 1, -1, -1):
            tail, head = arcs[k, 0] >> 1, arcs[k, 1] >> 1
            slack = start[head] - start[tail] - _start_lag(arcs, k, duration)
            free[tail] = min(free[tail], slack)
            if slack + total[head] < total[tail]:
                total[tail] = slack + total[head]
                moved = True
    return np.column_stack((total, free))


@kernel
def evaluate(
    choices: np.ndarray,
    first_mode: np.ndarray,
    modes: np.ndarray,
    arcs: np.ndarray,
    spans: np.ndarray,
) -> np.ndarray:
    """Time, mode costs, summed quality and overrun for each row of mode numbers."""
    rows, count = choices.shape
    out = np.zeros((rows, 4), np.int64)
    duration, start = np.empty(count, np.int64), np.empty(count, np.int64)
    for row in range(rows):
        for i in range(count):
            mode = first_mode[i] + choices[row, i]
            duration[i] = modes[mode, 0]
            out[row, 1] += modes[mode, 1]
            out[row, 2] += modes[mode, 2]
        out[row, 3] = earliest_starts(duration, arcs, spans, start)
        for i in range(count):
            out[row, 0] = max(out[row, 0], start[i] + duration[i])
    return out
