"""Random instances. Everything here is made-up data, and repeats exactly for a seed."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tcqlib.errors import ProjectError, number, whole_number
from tcqlib.model.activities import LINK_KINDS, Activity, Link, Mode
from tcqlib.model.project import Project

__all__ = ["generalized", "mode_identity", "network", "preemptive", "wide"]


class WayRanges(NamedTuple):
    """What Afruzi et al. (2014) leave open."""

    order_strength: float
    least_rate: int
    least_crashed_quality: float  # as a share of the normal one
    quality_decimals: int


PLAIN_WAYS = WayRanges(0.45, 10, 0.7, 2)
FITTED_WAYS = WayRanges(0.8, 1, 0.95, 3)
# Beyond these, a project would take hours or fill the memory. `network` has a table of all pairs.
MOST_IN_NETWORK = 5000
MOST_PAIRS = 2_000_000
MOST_ACTIVITIES = 100_000
MOST_METHODS = MOST_RESOURCES = 100


def network(
    activities: int,
    *,
    order_strength: float | None = None,
    arcs: int | None = None,
    transitive: bool = True,
    seed: int = 0,
) -> list[tuple[int, int]]:
    """Make a random precedence network, in the manner of RanGen.

    It starts from a full order, and removes random pairs that no others imply until as many remain
    as were asked for.

    Parameters
    ----------
    activities
        The number of activities.
    order_strength
        The share of all pairs of activities that are ordered, from 0 to 1. By default it is 1.
    arcs
        The number of ordered pairs, in place of `order_strength`.
    transitive
        Whether to keep the pairs that others imply. They count towards `arcs` either way.
    seed
        Fixes the random draws.

    Returns
    -------
    list of tuple
        The pairs (before, after), with activities numbered from 0.

    Raises
    ------
    ProjectError
        If both `order_strength` and `arcs` are given, or either is out of range. Or if there are
        over 5,000 activities, or over 2 million pairs to return.

    Examples
    --------
    >>> from tcqlib.studies import generate
    >>> generate.network(4, transitive=False)
    [(0, 1), (1, 2), (2, 3)]
    """
    count = _count(activities, "activities", MOST_IN_NETWORK)
    every = count * (count - 1) // 2
    if arcs is None:
        strength = 1 if order_strength is None else number(order_strength, "order_strength", 0, 1)
        arcs = round(strength * every)
    elif order_strength is not None:
        raise ProjectError("both arcs and order_strength are given. Give one of them.")
    arcs = whole_number(number(arcs, "arcs", least=0, most=every), "arcs", least=0)
    if transitive and arcs > MOST_PAIRS:
        raise ProjectError(
            f"the network would have {arcs:,} arcs, over the limit of {MOST_PAIRS:,}. Give fewer "
            "activities, or a lower order_strength."
        )
    rng = np.random.default_rng(seed)
    index = np.arange(count)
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
    activities: int,
    *,
    order_strength: float | None = None,
    arcs: int | None = None,
    fitted: bool = False,
    seed: int = 0,
) -> Project:
    """Make a project with all four types of link, as Tavana and Khalili-Damghani et al. do.

    It follows Figure 7 of Tavana et al. (2014) and Khalili-Damghani et al. (2015). Each arc gets a
    random type and a lag of ±1 to 10. The papers give no ranges for the modes. Ours are 2 to 5
    modes of 10 to 50 periods. The fastest costs 2,500 to 3,500 at a quality of 0.99; each slower
    one saves 1 to 5 a period, at a quality of 0.80 to 0.99.

    Parameters
    ----------
    activities
        The number of activities.
    order_strength
        The share of all pairs of activities that are ordered, from 0 to 1. By default it is 1.
    arcs
        The number of ordered pairs, in place of `order_strength`.
    fitted
        Whether to use ranges that give the bounds of the papers' Table 5. Those are 2 to 15 modes
        of 10 to 100 periods, the fastest at 2,600 to 3,600, and the figure's five bands of quality.
    seed
        Fixes the random draws.

    Returns
    -------
    Project
        A made-up project, whose activities are called A1, A2 and so on.

    Raises
    ------
    ProjectError
        As in `network`.

    Examples
    --------
    >>> from tcqlib.studies import generate
    >>> project = generate.generalized(10, order_strength=0.4, seed=1)
    >>> len(project.activities), len(project.links)
    (10, 18)
    """
    pairs = network(activities, order_strength=order_strength, arcs=arcs, seed=seed)
    rng = np.random.default_rng([seed, 1])
    kinds = rng.integers(len(LINK_KINDS), size=len(pairs))
    lags = rng.choice([-1, 1], len(pairs)) * rng.integers(1, 11, len(pairs))
    links = [
        Link(f"A{i + 1}", f"A{j + 1}", LINK_KINDS[kind], lag)
        for (i, j), kind, lag in zip(pairs, kinds.tolist(), lags.tolist(), strict=True)
    ]
    modes = _fitted_modes if fitted else _modes
    members = [Activity(f"A{i + 1}", modes(rng)) for i in range(int(activities))]
    return Project(members, links, name=f"Generated, {activities} activities, seed {seed}")


def preemptive(
    activities: int,
    *,
    max_interruptions: int = 3,
    min_run: float = 2,
    max_gap: float | None = 2,
    fitted: bool = False,
    seed: int = 0,
) -> Project:
    """Make a project of `generalized` in which every activity may be interrupted.

    The defaults are U, ε and α of Tavana et al. (2014).

    Parameters
    ----------
    activities
        The number of activities. The paper's three classes have 10, 50 and 100.
    max_interruptions
        How often each activity may be interrupted.
    min_run
        The shortest part of an activity, in periods.
    max_gap
        The longest pause, in periods, or None for no limit.
    fitted
        Whether to use the wider ranges of modes, as in `generalized`.
    seed
        Fixes the random draws.

    Returns
    -------
    Project
        A made-up project, whose activities are called A1, A2 and so on.
    """
    whole = generalized(activities, fitted=fitted, seed=seed)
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


def wide(activities: int, *, reach: int = 30, seed: int = 0) -> Project:
    """Make a project with many parallel chains, whose complete front is soon out of reach.

    Most activities follow one to three others, by links of all types. There are 2 to 5 modes of 5
    to 30 periods. A period saved costs 50 to 600, and quality is 0.70 to 0.99.

    Parameters
    ----------
    activities
        The number of activities.
    reach
        How many places before an activity its predecessors may lie. More makes a wider network.
    seed
        Fixes the random draws.

    Returns
    -------
    Project
        A made-up project, whose activities are called A1, A2 and so on.
    """
    rng = np.random.default_rng([seed, 3])
    reach = whole_number(reach, "reach")
    members = []
    links = []
    for j in range(_count(activities, "activities", MOST_ACTIVITIES)):
        durations = -np.sort(-rng.choice(np.arange(5, 31), rng.integers(2, 6), replace=False))
        extra = -np.diff(durations) * rng.integers(50, 601, len(durations) - 1)
        costs = rng.integers(2000, 30_001) + np.append(0, extra.cumsum())
        qualities = rng.integers(70, 100, len(costs)) / 100
        modes = [Mode(*values) for values in zip(durations, costs, qualities, strict=True)]
        members.append(Activity(f"A{j + 1}", modes))
        drawn = j - rng.integers(1, reach + 1, rng.integers(1, 4))
        for i in np.unique(drawn[drawn >= 0]).tolist():
            kind = LINK_KINDS[rng.choice(4, p=[0.7, 0.15, 0.12, 0.03])]
            drawn_lag = int(rng.integers(-2, 6))
            lag = drawn_lag if rng.random() < 0.4 else 0
            links.append(Link(f"A{i + 1}", f"A{j + 1}", kind, lag))
    return Project(members, links, name=f"Generated, wide, {activities} activities, seed {seed}")


def mode_identity(
    basis: int | Project,
    *,
    resources: int = 2,
    methods: int = 3,
    groups: int = 3,
    fitted: bool = False,
    seed: int = 0,
) -> Project:
    """Make a project with resources and groups, as in section 4.1 of Afruzi et al. (2014).

    Each method of an activity has a normal and a crashed mode. Where the paper gives no range,
    ours are a use of 1 to 5 a period, at a rate of 10 to 50, under a capacity of 12 to 18; and a
    crashed quality of 70 to 100 % of the normal one.

    Parameters
    ----------
    basis
        A project whose ids and links are kept, such as a PSPLIB file's. Or a number of activities,
        for a random network of order strength 0.45.
    resources
        The number of renewable resources.
    methods
        The number of methods of each activity.
    groups
        The number of groups. The activities of a group must all use the same method.
    fitted
        Whether each method of an activity uses another set of resources, as the paper's assumption
        (vii) asks, with fronts as large as its Table 8 implies. For that the order strength is
        0.8, rates begin at 1, and a crashed quality is 95 to 100 % of the normal one.
    seed
        Fixes the random draws.

    Returns
    -------
    Project
        A made-up project.

    Raises
    ------
    ProjectError
        If there are more groups than activities, or too few resources for `fitted`.
    """
    ranges = FITTED_WAYS if fitted else PLAIN_WAYS
    if isinstance(basis, Project):
        ids = [activity.id for activity in basis.activities]
        links = basis.links
    else:
        pairs = network(basis, order_strength=ranges.order_strength, transitive=False, seed=seed)
        ids = [f"A{i + 1}" for i in range(int(basis))]
        links = [Link(ids[i], ids[j]) for i, j in pairs]
    rng = np.random.default_rng([seed, 2])
    names = [f"R{k + 1}" for k in range(_count(resources, "resources", MOST_RESOURCES))]
    count = whole_number(number(groups, "groups", least=1, most=len(ids)), "groups")
    methods = _count(methods, "methods", MOST_METHODS)
    members = []
    for id_, group in zip(ids, rng.permutation(len(ids)) % count, strict=True):
        needs = _distinct_subsets(names, methods, rng) if fitted else [names] * methods
        ways = [way for m, needed in enumerate(needs) for way in _ways(m, needed, ranges, rng)]
        members.append(Activity(id_, ways, group=f"G{group + 1}"))
    capacities = dict(zip(names, rng.integers(12, 19, len(names)).tolist(), strict=True))
    name = f"Generated with mode identity, {len(ids)} activities, seed {seed}"
    return Project(members, links, capacities=capacities, name=name)


def _count(value: int, what: str, most: int) -> int:
    if (count := whole_number(value, what)) > most:
        raise ProjectError(f"{what} is {count:,}, over the limit of {most:,}. Give fewer.")
    return count


def _distinct_subsets(names: list[str], count: int, rng: np.random.Generator) -> list[list[str]]:
    if count >= 2 ** len(names):
        raise ProjectError(
            f"{count} methods cannot each use another set of {len(names)} resource types. "
            "Give more resources, or fewer methods."
        )
    subsets: list[list[str]] = []
    while len(subsets) < count:
        subset = [name for name in names if rng.random() < 0.5]
        if subset and subset not in subsets:
            subsets.append(subset)
    return subsets


def _ways(
    method: int, resources: list[str], ranges: WayRanges, rng: np.random.Generator
) -> list[Mode]:
    count = len(resources)
    duration = rng.integers(1, 11)
    use = rng.integers(1, 6, count)
    rate = rng.integers(ranges.least_rate, 51, count)
    short = max(np.ceil(duration / 3), np.ceil(duration * rng.random()))
    more = np.ceil(use * (2 - rng.random(count) / 2))
    # The first term keeps crashing from ever being cheaper.
    dear = np.ceil(
        np.maximum(use * rate * duration / (short * more), rate * (2 - rng.random(count) / 2))
    )
    quality = rng.uniform(0.7, 1)
    ways = {
        "normal": (duration, use, rate, quality),
        "crash": (short, more, dear, quality * rng.uniform(ranges.least_crashed_quality, 1)),
    }
    return [
        Mode(
            days,
            days * (amounts @ rates),
            round(grade, ranges.quality_decimals),
            name=f"M{method + 1} {way}",
            method=f"M{method + 1}",
            use=dict(zip(resources, amounts.tolist(), strict=True)),
        )
        for way, (days, amounts, rates, grade) in ways.items()
    ]


def _modes(rng: np.random.Generator) -> list[Mode]:
    durations = np.sort(rng.choice(np.arange(10, 51), rng.integers(2, 6), replace=False))
    savings = np.diff(durations) * rng.integers(1, 6, len(durations) - 1)
    costs = rng.integers(2500, 3501) - np.append(0, savings.cumsum())
    qualities = np.append(99, rng.integers(80, 100, len(savings))) / 100
    return [Mode(*values) for values in zip(durations, costs, qualities, strict=True)]


def _fitted_modes(rng: np.random.Generator) -> list[Mode]:
    durations = np.sort(rng.choice(np.arange(10, 101), rng.integers(2, 16), replace=False))
    savings = np.diff(durations) * rng.integers(1, 6, len(durations) - 1)
    costs = rng.integers(2600, 3601) - np.append(0, savings.cumsum())
    floors = rng.choice([95, 90, 85, 80, 75], len(savings))
    qualities = np.append(99, rng.integers(floors, 100)) / 100
    return [Mode(*values) for values in zip(durations, costs, qualities, strict=True)]
