"""Walk a diagram with non-dominated labels, and trace each final label back to its options."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from tcqlib.exact.diagram import Diagram, Layer
from tcqlib.exact.label_kernels import NEXT, STOP, TRAIL, advance
from tcqlib.run import Run

LABEL_BYTES = 32
CHUNK = 1_000_000  # candidate labels between two looks at the clock
SAMPLE = 3_000_000  # candidate labels over all layers, once the run must end
MOST_THREADS = 8


@dataclass(frozen=True, eq=False)
class Labels:
    """A layer's labels, node after node, and per node their count and least and most loss."""

    rows: np.ndarray
    summary: np.ndarray

    def sample(self, size: int) -> "Labels":
        if len(self.rows) <= size:
            return self
        kept = np.linspace(0, len(self.rows) - 1, size).astype(np.int64)
        summary = self.summary.copy()
        summary[:, 0] = np.diff(np.searchsorted(kept, summary[:, 0].cumsum()), prepend=0)
        return Labels(self.rows[kept], summary)


@dataclass
class Trails:
    """Back-pointers at a fraction of their usual size.

    A label's trail is one mixed-radix integer: its ancestor's row at the last checkpoint, then
    the option taken in each layer since. Only when that would overflow are the trails stored.
    """

    place: int = 1
    steps: list[tuple[Layer, int] | np.ndarray] = field(default_factory=list)

    @property
    def nbytes(self) -> int:
        return sum(step.nbytes for step in self.steps if isinstance(step, np.ndarray))

    def make_room(self, labels: Labels, layer: Layer) -> None:
        if self.place * len(layer.stage.picks) >= 2**62:
            self.steps.append(labels.rows[:, TRAIL].copy())
            labels.rows[:, TRAIL] = np.arange(len(labels.rows))
            self.place = len(labels.rows)

    def record(self, layer: Layer) -> None:
        self.steps.append((layer, self.place))
        self.place *= len(layer.stage.picks)

    def picks(self, trail: np.ndarray, task_count: int) -> np.ndarray:
        picks = np.empty((task_count, len(trail)), np.int32)
        for step in reversed(self.steps):
            if isinstance(step, np.ndarray):
                trail = step[trail]
            else:
                layer, place = step
                option, trail = np.divmod(trail, place)
                picks[layer.stage.tasks] = layer.stage.picks[option].T
        return picks.T


@dataclass(frozen=True, eq=False)
class Walk:
    """Rows of (time, cost, loss) with their options. Not `complete` if labels were sampled."""

    values: np.ndarray
    picks: np.ndarray
    complete: bool


def walk(diagram: Diagram, ceilings: np.ndarray, memory: float, run: Run) -> Walk:
    """When the run must stop or memory would run out, finish quickly on a sample of the labels."""
    labels = Labels(np.array([[diagram.shortest, 0, 0, 0]]), np.array([[1, 0, 0]]))
    trails, complete = Trails(), True
    widths = [len(layer.target) for layer in diagram.layers[1:]] + [1]
    memory -= 16 * diagram.arc_count
    # Labels a node grow with the square of the depth, as both time and loss spread out.
    work = [layer.target.size * depth**2 for depth, layer in enumerate(diagram.layers, 1)]
    threads = min(os.cpu_count() or 1, MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool, run.bar("Proving the front", sum(work)) as bar:
        for layer, width, share in zip(diagram.layers, widths, work, strict=True):
            trails.make_room(labels, layer)
            following = None
            if complete:
                with run.interruptible():
                    step = _Step(labels, layer, width, trails.place, ceilings)
                    following = step.run(pool, threads, memory - trails.nbytes, run)
                    bar.update(share)
            if following is None:
                complete = False
                size = max(100, SAMPLE // len(diagram.layers) // len(layer.stage.picks))
                step = _Step(labels.sample(size), layer, width, trails.place, ceilings)
                following = step.run_whole()
            labels = following
            trails.record(layer)
    task_count = sum(len(layer.stage.tasks) for layer in diagram.layers)
    return Walk(labels.rows[:, :TRAIL], trails.picks(labels.rows[:, TRAIL], task_count), complete)


class _Step:
    """The work of one layer: its arcs sorted by target, in the columns that the kernel expects."""

    def __init__(
        self, labels: Labels, layer: Layer, width: int, place: int, ceilings: np.ndarray
    ) -> None:
        count, least_loss, most_loss = labels.summary.T
        live = np.flatnonzero(count)
        targets = layer.target[live].ravel()
        order = targets.argsort(kind="stable")
        row, option = np.divmod(order, layer.target.shape[1])
        source, (cost, loss) = live[row], layer.stage.values[option].T
        stop = count.cumsum()[source]
        adds = [layer.elapsed[source, option], cost, loss, option * place]
        self.arcs = np.column_stack(
            [stop - count[source], stop, *adds, least_loss[source] + loss, most_loss[source] + loss]
        )
        self.bounds = np.searchsorted(targets[order], np.arange(width + 1))
        self.before = np.append(0, (self.arcs[:, STOP] - self.arcs[:, NEXT]).cumsum())[self.bounds]
        self.rows, self.ceilings = labels.rows, ceilings

    def _nodes(self, first: int, last: int) -> Labels:
        out = np.empty((self.before[last] - self.before[first], 4), np.int64)
        summary = advance(self.rows, self.arcs, self.bounds[first : last + 1], self.ceilings, out)
        out.resize((summary[:, 0].sum(), 4), refcheck=False)
        return Labels(out, summary)

    def run_whole(self) -> Labels:
        return self._nodes(0, len(self.bounds) - 1)

    def run(self, pool: ThreadPoolExecutor, threads: int, memory: float, run: Run) -> Labels | None:
        """Return None, before it happens, if time or memory would run out."""
        width = len(self.bounds) - 1
        cuts = np.searchsorted(self.before, np.arange(CHUNK, self.before[-1], CHUNK))
        cuts = np.unique([0, *cuts, width])
        room = (memory - self.rows.nbytes - 2 * self.arcs.nbytes) / LABEL_BYTES
        done: list[Labels] = []
        for k in range(0, len(cuts) - 1, threads):
            wave = cuts[k : k + threads + 1]
            # Everything stands twice while the chunks are joined.
            if run.stop_reason or 2 * (self.before[wave[-1]] - self.before[wave[0]]) > room:
                return None
            for chunk in pool.map(self._nodes, wave[:-1], wave[1:]):
                done.append(chunk)
                room -= 2 * len(chunk.rows)
        if len(done) == 1:
            return done[0]
        return Labels(np.vstack([d.rows for d in done]), np.vstack([d.summary for d in done]))
