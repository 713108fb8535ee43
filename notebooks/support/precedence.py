"""Drawings and the factorial design of the notebook on generalized precedence."""

import itertools
from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import tcqlib as tcq
from support.colours import BLUE, GREEN, ORANGE, RED, SKY
from support.comparison import legend_above

ARROW = {"arrowstyle": "-|>", "color": "0.15", "shrinkA": 0, "shrinkB": 0}


def _bar(ax: plt.Axes, row: float, start: float, length: float, name: str, colour: str) -> None:
    ax.barh(row, length, 0.5, left=start, color=colour)
    ax.text(start + length / 2, row, name, ha="center", va="center")


def draw_link_types() -> None:
    """A runs from 6 to 11, and B takes 3 and starts as early as the link allows."""
    _, axes = plt.subplots(3, 4, figsize=(10, 4.2), sharex=True)
    for row, lag in zip(axes, (0, 2, -2), strict=True):
        for ax, kind in zip(row, ("FS", "SS", "FF", "SF"), strict=True):
            tail = 11 if kind[0] == "F" else 6
            _bar(ax, 1, 6, 5, "A", SKY)
            _bar(ax, 0, tail + lag - 3 * (kind[1] == "F"), 3, "B", ORANGE)
            ax.annotate("", (tail + lag, 0.25), (tail, 0.75), arrowprops=ARROW)
            ax.set(title=f"{kind}{lag:+}" if lag else kind, yticks=[], xlim=(0, 17))
            ax.spines.left.set_visible(False)
    for ax in axes[-1]:
        ax.set_xlabel("Time (periods)")


def _two_nodes(ax: plt.Axes, forward: str, back: str, title: str) -> None:
    ax.scatter([0, 1], [0, 0], s=900, color=[SKY, ORANGE], zorder=2)
    bend = {**ARROW, "shrinkA": 16, "shrinkB": 16, "connectionstyle": "arc3,rad=-0.3"}
    for x, name, label, y in ((0, "A", forward, 0.5), (1, "B", back, -0.5)):
        ax.text(x, 0, name, ha="center", va="center")
        ax.annotate("", (1 - x, 0), (x, 0), arrowprops=bend)
        ax.text(0.5, y, label, ha="center", va="center")
    ax.set(title=title, xlim=(-0.25, 1.25), ylim=(-0.8, 0.8))
    ax.set_axis_off()


def draw_window_and_cycles() -> None:
    _, (window, reverse, cycle) = plt.subplots(1, 3, figsize=(11.5, 2.9))
    window.axvspan(2, 5, color=GREEN, alpha=0.15)
    window.text(3.5, 2.55, "B may start here", ha="center")
    _bar(window, 2, 0, 6, "A", SKY)
    _bar(window, 1, 2, 3, "B, earliest", ORANGE)
    _bar(window, 0, 5, 3, "B, latest", ORANGE)
    window.set(title="Figure 2: the window of SS+2..5", yticks=[], ylim=(-0.5, 3))
    window.set_xlabel("Time (periods)")
    _two_nodes(reverse, "SS+2", "SS−5", "Figure 3: the maximum as a reversed link")
    _two_nodes(cycle, "SS+2", "FF−1", "Figure 4: a cycle that depends on the modes")


def draw_preferred(front: tcq.Front, deadline: float, budget: float) -> None:
    curve, ax = front.cost_curve(), plt.subplots(figsize=(6.5, 3.6))[1]
    inside = (curve.time <= deadline) & (curve.total <= budget)
    ax.plot(curve.time[~inside], curve.total[~inside], "o", color="0.75", label="non-dominated")
    ax.plot(curve.time[inside], curve.total[inside], "o", color=BLUE, label="preferred")
    ax.axvline(deadline, color=RED, linestyle="--", label="deadline T")
    ax.axhline(budget, color=GREEN, linestyle=":", label="budget C")
    tcq.plots.label_objectives(ax, "time", "cost")
    ax.legend(frameon=True)


def draw_steps(front: tcq.Front, truth: tcq.Front, title: str) -> None:
    """The points that a recorded run held early, half-way and at its end."""
    history = front.history
    wanted = front.evaluations * np.array([0.02, 0.3, 1])
    steps = [history.step[(history.evaluations - count).abs().idxmin()] for count in wanted]
    _, axes = plt.subplots(1, 3, figsize=(11, 3.2), sharex=True, sharey=True)
    for ax, step in zip(axes, steps, strict=True):
        points, every = history[history.step == step], truth.to_frame()
        ax.plot(every.time, every.cost, ".", color="0.8", label="complete front")
        ax.plot(points.time, points.cost, "o", color=ORANGE, markersize=4, label=title)
        ax.set_title(f"After {points.evaluations.iloc[0]:,} evaluations")
        tcq.plots.label_objectives(ax, "time", "cost")
        ax.label_outer()
    legend_above(axes[0])


def draw_swarm_schedules(iterations: int = 300) -> None:
    _, (inertia, pull, penalty) = plt.subplots(1, 3, figsize=(11, 2.8))
    ends, t = [1, iterations], np.arange(1, iterations + 1)
    inertia.plot(ends, [0.9, 0.4])
    inertia.set(title="(23) Inertia", ylabel="W")
    pull.plot(ends, [0.04, 0.08], label="cognitive C₁")
    pull.plot(ends, [0.08, 0.04], "--", label="social C₂")
    pull.set(title="(24), (25) Pull, as in Table 5", ylabel="Factor", ylim=(0.02, 0.085))
    pull.legend(ncols=2, loc="lower center")
    penalty.semilogy(t, t**5.0)
    penalty.set(title="(26)–(28) Penalty of the least violation", ylabel="t⁵")
    for ax in (inertia, pull, penalty):
        ax.set_xlabel("Iteration t")


def factorial(ranges: Mapping[str, tuple[int, int]]) -> pd.DataFrame:
    """Every corner, coded -1 and 1, and the centre, coded 0, with the options that they mean."""
    codes = [*itertools.product([-1, 1], repeat=len(ranges)), (0,) * len(ranges)]
    design = pd.DataFrame(codes, columns=list(ranges))
    design["centre"] = (design == 0).all(axis=1).astype(int)
    design["options"] = [
        {
            name: (low + high + k * (high - low)) // 2
            for k, (name, (low, high)) in zip(row, ranges.items(), strict=True)
        }
        for row in codes
    ]
    return design


def draw_cube(design: pd.DataFrame, response: pd.Series, ranges: Mapping[str, tuple]) -> None:
    """The design as a cube in oblique projection, with the mean response at each point."""
    ax, codes = plt.subplots(figsize=(6.5, 4.4))[1], design[list(ranges)].to_numpy()
    flat = codes @ np.array([[1, 0], [0, 1], [0.45, 0.3]])
    for a, b in itertools.combinations(range(len(codes) - 1), 2):
        if (codes[a] != codes[b]).sum() == 1:
            ax.plot(*flat[[a, b]].T, color="0.7", zorder=1)
    ax.scatter(flat[:, 0], flat[:, 1], s=1100, c=[ORANGE if c else SKY for c in design.centre])
    for (x, y), value in zip(flat, response, strict=True):
        ax.text(x, y, f"{value:.3f}", ha="center", va="center", fontsize=9)
    places = [(-0.45, -1.5, 0), (-1.62, -0.3, 90), (1.25, -1.25, 27)]
    for (x, y, angle), (name, (low, high)) in zip(places, ranges.items(), strict=True):
        ax.text(x, y, f"{name}: {low} → {high}", ha="center", va="center", rotation=angle)
    ax.set(xlim=(-1.9, 1.9), ylim=(-1.7, 1.6), title="Figure 8: share of the true hypervolume")
    ax.set_axis_off()
