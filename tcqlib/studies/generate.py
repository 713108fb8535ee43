"""Random instances. Everything here is made-up data, and repeats exactly for a seed."""

from dataclasses import replace

import numpy as np

from tcqlib.model.activities import LINK_KINDS, Activity, Link, Mode
from tcqlib.model.errors import ProjectError, number, whole_number
from tcqlib.model.project import Project

__all__ = ["generalized", "network", "preemptive"]


def network(
    activities: int,
    *,
    order_strength: float | None = None,
    arcs: int | None = None,
    transitive: bool = True,
    seed: int = 0,
) -> list[tuple[int, int]]:
    """Pairs (before, after) of a random partial order, in the manner of RanGen.

    Starting from a full order, random pairs that no others imply are removed until `arcs` pairs
    remain, or the share `order_strength` of all pairs (default 1). `transitive=False` then leaves
    out the pairs that others imply.
    """
    count = whole_number(activities, "activities")
    every = count * (count - 1) // 2
    if arcs is None:
        strength = 1 if order_strength is None else number(order_strength, "order_strength", 0, 1)
        arcs = round(strength * every)
    elif order_strength is not None:
        raise ProjectError("both arcs and order_strength are given. Give one of them.")
    arcs = whole_number(number(arcs, "arcs", least=0, most=every), "arcs", least=0)
    rng, index = np.random.default_rng(seed), np.arange(count)
    precedes = index[:, None] < index
    between = index - index[:, None] - 1  # how many activities lie between a pair
    direct = [(i, i + 1) for i in range(count - 1)]
    for _ in range(every - arcs):
        k = rng.integers(len(direct))
        direct[k], direct[-1] = direct[-1], direct[k]
        i, j = direct.pop()
        precedes[i, j] = False
        later, earlier = np.flatnonzero(precedes[j]), np.flatnonzero(precedes[:, i])
        between[i, later] -= 1
        between[earlier, j] -= 1
        direct += [(i, int(b)) for b in later[between[i, later] == 0]]
        direct += [(int(a), j) for a in earlier[between[earlier, j] == 0]]
    return [(i, j) for i, j in np.argwhere(precedes).tolist()] if transitive else sorted(direct)


def generalized(
    activities: int, *, order_strength: float | None = None, arcs: int | None = None, seed: int = 0
) -> Project:
    """A project as in Figure 7 of Tavana et al. (2014) and Khalili-Damghani et al. (2015).

    Each arc gets one of the four link types and a lag of ±1 to 10. The papers give no ranges for
    the modes. Ours are 2 to 5 modes of 10 to 50 periods. The fastest costs 2,500 to 3,500 at a
    quality of 0.99; each slower one saves 1 to 5 a period, at a quality of 0.80 to 0.99.
    """
    pairs = network(activities, order_strength=order_strength, arcs=arcs, seed=seed)
    rng = np.random.default_rng([seed, 1])
    kinds = rng.integers(len(LINK_KINDS), size=len(pairs))
    lags = rng.choice([-1, 1], len(pairs)) * rng.integers(1, 11, len(pairs))
    links = [
        Link(f"A{i + 1}", f"A{j + 1}", LINK_KINDS[kind], lag)
        for (i, j), kind, lag in zip(pairs, kinds.tolist(), lags.tolist(), strict=True)
    ]
    members = [Activity(f"A{i + 1}", _modes(rng)) for i in range(int(activities))]
    return Project(members, links, name=f"Generated, {activities} activities, seed {seed}")


def preemptive(
    activities: int,
    *,
    max_interruptions: int = 3,
    min_run: float = 2,
    max_gap: float = 2,
    seed: int = 0,
) -> Project:
    """`generalized` with every activity preemptable. The defaults are Tavana's U, ε and α.

    That paper's three classes have 10, 50 and 100 activities.
    """
    whole = generalized(activities, seed=seed)
    split = [
        replace(
            activity,
            modes=[replace(mode, min_run=min_run) for mode in activity.modes],
            max_interruptions=max_interruptions,
            max_gap=max_gap,
        )
        for activity in whole.activities
    ]
    return replace(whole, activities=split)


def _modes(rng: np.random.Generator) -> list[Mode]:
    durations = np.sort(rng.choice(np.arange(10, 51), rng.integers(2, 6), replace=False))
    savings = np.diff(durations) * rng.integers(1, 6, len(durations) - 1)
    costs = rng.integers(2500, 3501) - np.append(0, savings.cumsum())
    qualities = np.append(99, rng.integers(80, 100, len(savings))) / 100
    return [Mode(*values) for values in zip(durations, costs, qualities, strict=True)]
