"""The decision diagram: every choice of options as a path, with equal futures sharing a node.

A node is the vector of earliest times of the events that wait on what has been placed, relative
to the earliest project end. An arc is an option, and says how far it moves that end.
"""

from dataclasses import dataclass

import numpy as np

from tcqlib.decoders.jit import kernel
from tcqlib.model.cycles import blocks_in_order
from tcqlib.network.closure import NO_PATH, Closure
from tcqlib.network.tasks import Network
from tcqlib.solvers.proofs.stages import Stage, backwards, cycles_are_small, narrow_order, stage_of
from tcqlib.solvers.run import Run

# Each order is tried under each cap on a layer's arcs in turn, so that a bad order costs little.
ARC_CAPS = (30_000, 300_000, 3_000_000)
TRIAL_ARCS_PER_SECOND = 500_000  # a wider diagram cannot be walked in the time of a trial


class NoDiagram(Exception):
    """The diagram is not worth having. The message completes 'the diagram ...'."""


@dataclass(frozen=True, eq=False)
class Layer:
    """From node u, option k leads to node target[u, k] and adds elapsed[u, k] to the time."""

    stage: Stage
    target: np.ndarray
    elapsed: np.ndarray


@dataclass(frozen=True, eq=False)
class Diagram:
    """From every node, some path adds no time; so `shortest` is the project's shortest time."""

    shortest: int
    layers: list[Layer]

    @property
    def width(self) -> int:
        return max(len(layer.target) for layer in self.layers)

    @property
    def time_range(self) -> int:
        """The most time that any path adds."""
        longest = np.zeros(1, np.int64)
        for layer in reversed(self.layers):
            longest = (layer.elapsed + longest[layer.target]).max(axis=1)
        return int(longest[0])

    @property
    def arc_count(self) -> int:
        return sum(layer.target.size for layer in self.layers)


def smallest_diagram(network: Network, memory: float, run: Run) -> Diagram | None:
    """Try several orders, forwards and backwards. None means that no options satisfy the arcs."""
    if not Closure.fits(network):
        raise NoDiagram("would have too many layers")
    if not cycles_are_small(network, blocks_in_order(len(network.tasks), network.arcs)):
        raise NoDiagram("is ruled out by long cycles, such as maximum lags make")
    candidates = []
    for view in (network, backwards(network)):
        if run.stop_reason:
            raise NoDiagram("was not built")
        closure = Closure.of(view)
        stages = [stage_of(view, block) for block in closure.blocks]
        if not all(len(stage.picks) for stage in stages):
            return None
        by_time = np.argsort(_time_order(closure), kind="stable").tolist()
        for order in dict.fromkeys([tuple(by_time), tuple(narrow_order(closure))]):
            candidates.append((closure, [stages[b] for b in order]))
    with run.bar("Building the diagram", len(ARC_CAPS) * len(candidates)) as bar:
        for cap in ARC_CAPS:
            if (
                run.on_trial
                and cap > ARC_CAPS[0]
                and cap * len(network.tasks) > TRIAL_ARCS_PER_SECOND * min(run.seconds_left, 60)
            ):
                break
            built = []
            for closure, stages in candidates:
                if diagram := _build(closure, stages, cap, memory, run):
                    built.append(diagram)
                bar.update()
            if built:
                return min(built, key=lambda diagram: diagram.arc_count)
    raise NoDiagram("is too wide")


def _time_order(closure: Closure) -> np.ndarray:
    """Sort keys for the blocks: earliest start, raised to that of every earlier block."""
    block_of = {task: b for b, block in enumerate(closure.blocks) for task in block}
    key = np.array([closure.lag[-2, 2 * block[0]] for block in closure.blocks])
    pairs = {(block_of.get(t // 2), block_of.get(h // 2)) for t, h, _ in closure.arcs.tolist()}
    for a, b in sorted((a, b) for a, b in pairs if a is not None and b is not None):
        key[b] = max(key[b], key[a])
    return key


def _build(
    closure: Closure, stages: list[Stage], most_arcs: int, memory: float, run: Run
) -> Diagram | None:
    """Return None when a layer has too many arcs, memory runs short or the run must stop."""
    lag, origin, end = closure.lag, len(closure.lag) - 2, len(closure.lag) - 1
    leaving: list[list[tuple[int, int]]] = [[] for _ in lag]
    for tail, head, length in closure.arcs.tolist():
        leaving[tail].append((head, length))
    longest_tail = _longest_tails(stages, leaving)
    waiting = sorted({head for head, _ in leaving[origin]} | {end})
    nodes = (lag[origin, waiting] - lag[origin, end])[None]
    layers = []
    for stage in stages:
        own = stage.events.tolist()
        heads = {head for event in own for head, _ in leaving[event]}
        after = sorted((set(waiting) | heads) - set(own))
        arc_count = len(nodes) * len(stage.picks)
        memory -= 32 * arc_count  # two arrays, and their copies while nodes are merged
        working = nodes.nbytes + arc_count * (8 * len(after) + 32)
        if arc_count > most_arcs or working > memory or run.stop_reason:
            return None
        place = {event: k for k, event in enumerate(waiting)}
        nodes, target, elapsed = _expand(
            nodes,
            np.array([place.get(event, -1) for event in own + after]),
            np.ascontiguousarray(lag[np.ix_(waiting, own + after)].T),
            stage.inner,
            np.ascontiguousarray(lag[np.ix_(own, after)]),
            -longest_tail[after],
        )
        layers.append(Layer(stage, target, elapsed))
        waiting = after
    return _merge_equivalent(int(lag[origin, end]), layers)


def _longest_tails(stages: list[Stage], leaving: list[list[tuple[int, int]]]) -> np.ndarray:
    """For each event, the most by which it can hold the project's end behind it."""
    tail = np.full(len(leaving), NO_PATH)
    tail[-1] = 0
    for stage in reversed(stages):
        onward = [max((n + tail[h] for h, n in leaving[e]), default=NO_PATH) for e in stage.events]
        tail[stage.events] = (stage.inner.max(axis=0) + onward).max(axis=1)
    return tail


@kernel
def _find_or_add(table: np.ndarray, rows: np.ndarray, count: int) -> int:
    """Look rows[count] up among the earlier rows in a hash table; enter it if it is new."""
    code = np.uint64(0)
    for value in rows[count]:
        code = (code ^ np.uint64(value)) * np.uint64(0x9E3779B97F4A7C15)
        code ^= code >> np.uint64(29)
    slot = np.int64(code % np.uint64(len(table)))
    while table[slot] >= 0:
        equal = True
        for k in range(rows.shape[1]):
            if rows[table[slot], k] != rows[count, k]:
                equal = False
                break
        if equal:
            return table[slot]
        slot = (slot + 1) % len(table)
    table[slot] = count
    return count


@kernel
def _expand(
    nodes: np.ndarray,
    column: np.ndarray,
    lag_into: np.ndarray,
    inner: np.ndarray,
    lag_onward: np.ndarray,
    harmless: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Apply every option to every node.

    `column` and `lag_into` run over the stage's events and then the next layer's, the last being
    the end. An event has a column in `nodes`, or follows from them by `lag_into`. An event
    earlier than `harmless` can never delay the end, so all such times count as one.
    """
    options, own, after = len(inner), len(lag_onward), len(harmless)
    children = np.empty((len(nodes) * options, after), np.int64)
    table = np.full(2 * len(children) + 1, -1)
    target = np.empty((len(nodes), options), np.int64)
    elapsed = np.empty((len(nodes), options), np.int64)
    time = np.empty(own + after, np.int64)
    count = 0
    for u in range(len(nodes)):
        for e in range(own + after):
            time[e] = nodes[u, column[e]] if column[e] >= 0 else NO_PATH
            if column[e] < 0:
                for w in range(nodes.shape[1]):
                    time[e] = max(time[e], nodes[u, w] + lag_into[e, w])
        for k in range(options):
            child = children[count]
            for e in range(after):
                child[e] = time[own + e]
            for b in range(own):
                placed = NO_PATH
                for a in range(own):
                    placed = max(placed, time[a] + inner[k, a, b])
                for e in range(after):
                    child[e] = max(child[e], placed + lag_onward[b, e])
            elapsed[u, k] = child[-1]
            for e in range(after):
                child[e] = max(child[e] - elapsed[u, k], harmless[e])
            target[u, k] = _find_or_add(table, children, count)
            count += target[u, k] == count
    return children[:count].copy(), target, elapsed


@kernel
def _distinct(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct rows, and each row's number among them."""
    kept, number = np.empty_like(rows), np.empty(len(rows), np.int64)
    table, count = np.full(2 * len(rows) + 1, -1), 0
    for u in range(len(rows)):
        for k in range(rows.shape[1]):
            kept[count, k] = rows[u, k]
        number[u] = _find_or_add(table, kept, count)
        count += number[u] == count
    return kept[:count].copy(), number


def _merge_equivalent(root_time: int, layers: list[Layer]) -> Diagram:
    """Merge, from the last layer up, the nodes whose arcs agree up to a shift in time."""
    merged, node, shift = [], np.zeros(1, np.int64), np.zeros(1, np.int64)
    for layer in reversed(layers):
        elapsed = layer.elapsed + shift[layer.target]
        shift = elapsed.min(axis=1)
        arcs, node = _distinct(np.hstack([node[layer.target], elapsed - shift[:, None]]))
        merged.append(Layer(layer.stage, *(half.copy() for half in np.hsplit(arcs, 2))))
    return Diagram(root_time + int(shift[0]), merged[::-1])
