"""Drawings and experiments of the notebook on preemption."""

import itertools
from collections.abc import Mapping
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

import tcqlib as tcq
from support.comparison import COLOURS
from tcqlib.model.internal import summary
from tcqlib.plots.style import AXIS_LABELS, ORANGE
from tcqlib.solvers.papers.encodings.parts import PartsEncoding
from tcqlib.studies import generate

LINES = ("interruptions", "modes", "lengths")


class Chromosomes:
    """Two parents of a five-activity project, and the real operators applied to them."""

    def __init__(self, seed: int) -> None:
        self.encoding = PartsEncoding(generate.preemptive(5, seed=seed))
        self.rng = np.random.default_rng(seed)
        self.first, self.second = self.encoding.sample(2, self.rng)[:, None]

    def cells(self, genome: np.ndarray) -> list[list[tuple[int, int]]]:
        """For each activity, the (mode, length) of its parts."""
        counts, modes, lengths = (line[0].astype(int) for line in self.encoding.lines(genome))
        return [
            [(modes[i, p] + 1, lengths[i, p]) for p in range(count + 1)]
            for i, count in enumerate(counts)
        ]

    def mutant(self, operator: str, parts_gained: int = 0) -> np.ndarray:
        """A mutant of the first parent that differs from it, with more, fewer or as many parts."""
        before = self.cells(self.first)
        for _ in range(1000):
            after = self.cells(child := getattr(self.encoding, operator)(self.first, self.rng))
            if (
                after != before
                and np.sign(sum(map(len, after)) - sum(map(len, before))) == parts_gained
            ):
                break
        return child

    def draw(self, genomes: Mapping[str, np.ndarray]) -> None:
        """Activities whose cells differ from the first parent's are orange."""
        columns = min(2, len(genomes))
        rows = -(-len(genomes) // columns)
        _, axes = plt.subplots(rows, columns, figsize=(5.8 * columns, 1.35 * rows), squeeze=False)
        for ax in axes.flat:
            ax.set(xlim=(-3.6, 21.5), ylim=(-2.6, 0.6))
            ax.set_axis_off()
        for ax, (title, genome) in zip(axes.flat, genomes.items(), strict=False):
            x = 0.0
            for parts, original in zip(self.cells(genome), self.cells(self.first), strict=True):
                colour = "0.92" if parts == original else ORANGE
                _cell(ax, x, 0, len(parts), len(parts) - 1, colour)
                for k, (mode, length) in enumerate(parts):
                    _cell(ax, x + k, -1, 1, mode, colour)
                    _cell(ax, x + k, -2, 1, length, colour)
                x += len(parts) + 0.25
            for row, name in enumerate(LINES):
                ax.text(-0.2, -row, name, ha="right", va="center", fontsize=8)
            ax.set_title(title)


def _cell(ax: plt.Axes, x: float, y: float, width: int, value: int, colour: str) -> None:
    ax.barh(y, width, 1, left=x, color=colour, edgecolor="white")
    ax.text(x + width / 2, y, str(value), ha="center", va="center", fontsize=9)


def draw_pair(plans: Mapping[str, tcq.Schedule]) -> None:
    rows = len(next(iter(plans.values())).project.activities)
    _, axes = plt.subplots(1, len(plans), figsize=(11, 1.5 + 0.35 * rows))
    for ax, (title, plan) in zip(axes, plans.items(), strict=True):
        tcq.plots.gantt(plan, ax)
        ax.get_legend().remove()
        ax.set_title(f"{title}: {summary(plan)}")
        ax.set_xlim(0, 1.02 * max(each.time for each in plans.values()))


def draw_objectives(points: pd.DataFrame) -> None:
    """Each objective's values, by size class and method."""
    sizes = points["size"].unique()
    _, axes = plt.subplots(len(sizes), 3, figsize=(11, 1.7 * len(sizes)), squeeze=False)
    for row, size in zip(axes, sizes, strict=True):
        for ax, (name, label) in zip(row, AXIS_LABELS.items(), strict=True):
            own = points[points["size"] == size]
            sns.stripplot(
                own,
                x=name,
                y="method",
                hue="method",
                palette=COLOURS,
                jitter=False,
                alpha=0.6,
                ax=ax,
            )
            ax.set(xlabel=label if size == sizes[-1] else "", ylabel=size)
            ax.locator_params(axis="x", nbins=4)
            ax.tick_params(labelleft=ax is row[0])
            ax.yaxis.label.set_visible(ax is row[0])


def gains(activities: int, seeds: range, *, max_gap: float | None, modes: int = 5) -> pd.DataFrame:
    """The proven shortest time, and least cost with a fifth more time, for 0 to 3 interruptions."""
    rows, deadline = [], 0.0
    for seed, count in itertools.product(seeds, range(4)):
        project = generate.preemptive(
            activities, max_interruptions=count, max_gap=max_gap, seed=seed
        )
        kept = [replace(activity, modes=activity.modes[:modes]) for activity in project.activities]
        time = _proven(project := replace(project, activities=kept), "time")
        deadline = deadline if count else round(1.2 * time)
        cost = _proven(project, "cost", deadline)
        rows.append({"instance": seed, "interruptions": count, "time": time, "cost": cost})
    table = pd.DataFrame(rows).set_index(["instance", "interruptions"])
    return (table.groupby("instance").transform("first") - table).add_suffix(" saved").round(4)


def _proven(project: tcq.Project, objective: str, deadline: float | None = None) -> float:
    answer = tcq.optimize(project, objective, deadline=deadline)
    if not answer.proven:
        raise RuntimeError(f"the least {objective} of {project} was not proven")
    return answer.value
