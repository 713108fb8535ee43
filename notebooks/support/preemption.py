"""Drawings and experiments of the notebook on preemption."""

import itertools
from collections.abc import Mapping
from dataclasses import replace

import matplotlib.pyplot as plt
import pandas as pd
import seaborn as sns

import tcqlib as tcq
from support.colours import colours_of
from tcqlib.studies import generate

LABELS = {"time": "Time (periods)", "cost": "Cost (currency units)", "quality": "Quality (0 to 1)"}


def draw_pair(plans: Mapping[str, tcq.Schedule]) -> None:
    rows = len(next(iter(plans.values())).project.activities)
    _, axes = plt.subplots(1, len(plans), figsize=(11, 1.5 + 0.35 * rows))
    for ax, (title, plan) in zip(axes, plans.items(), strict=True):
        tcq.plots.gantt(plan, ax)
        ax.get_legend().remove()
        ax.set_title(f"{title}: time {plan.time:g}, cost {plan.cost:,g}")
        ax.set_xlim(0, 1.02 * max(each.time for each in plans.values()))


def draw_objectives(points: pd.DataFrame) -> None:
    """Each objective's values, by size class and method."""
    sizes = points["size"].unique()
    _, axes = plt.subplots(len(sizes), 3, figsize=(11, 1.7 * len(sizes)), squeeze=False)
    for row, size in zip(axes, sizes, strict=True):
        for ax, (name, label) in zip(row, LABELS.items(), strict=True):
            own = points[points["size"] == size]
            sns.stripplot(
                own,
                x=name,
                y="method",
                hue="method",
                palette=colours_of(points.method),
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
