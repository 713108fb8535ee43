"""One iteration of MSPBEA, a solution at a time, to show what each step does.

The library's `mspbea` takes the same steps for all its solutions together, which is far quicker.
"""

import matplotlib.pyplot as plt
import numpy as np

import tcqlib as tcq
from support.colours import GREEN, GREY, RED, SKY
from support.comparison import legend_above


def _alternatives(problem: tcq.Problem, plan: np.ndarray, activity: int) -> np.ndarray:
    """The plan with each mode of one activity."""
    plans = np.tile(plan, (problem.mode_counts[activity], 1))
    plans[:, activity] = range(len(plans))
    return plans


def make_feasible(problem: tcq.Problem, plan: np.ndarray) -> np.ndarray:
    """Activity by activity, take the mode of least violation. Give up where none helps."""
    before = np.inf
    while 0 < (violation := problem.score(plan)[1][0]) < before:
        before = violation
        for activity in problem.rng.permutation(len(plan)):
            plans = _alternatives(problem, plan, activity)
            violations = problem.score(plans)[1]
            if violations.min() < violations[plan[activity]]:
                plan = plans[violations.argmin()]
    return plan


def walk_to_bound(problem: tcq.Problem, plan: np.ndarray) -> np.ndarray:
    """Change random activities until a limit would break."""
    for activity in problem.rng.permutation(np.flatnonzero(problem.mode_counts > 1)):
        others = np.delete(_alternatives(problem, plan, activity), plan[activity], axis=0)
        if problem.score([plan, trial := problem.rng.choice(others)])[1].any():
            break
        plan = trial
    return plan


def improve(problem: tcq.Problem, plan: np.ndarray) -> np.ndarray:
    """Keep any change of one mode that gives a dominating plan, until there is none."""
    for activity in range(len(plan)):
        plans = _alternatives(problem, plan, activity)
        values, violation = problem.score(plans)
        now, feasible = values[plan[activity]], violation + violation[plan[activity]] == 0
        if (better := feasible & (values <= now).all(axis=1) & (values < now).any(axis=1)).any():
            return improve(problem, plans[better.argmax()])
    return plan


def draw(project: tcq.Project, deadline: float, budget: float, seed: int) -> None:
    """Where 40 solutions stand after each step."""
    problem = tcq.Problem(project, deadline=deadline, budget=budget, seed=seed)
    plans = problem.rng.integers(problem.mode_counts, size=(40, len(project.activities)))
    steps = {
        "1. Random modes": lambda _, plan: plan,
        "2. Made feasible": make_feasible,
        "3. Walked to the bound": walk_to_bound,
        "4. Improved": improve,
    }
    _, axes = plt.subplots(1, 4, figsize=(11.5, 3.1), sharex=True, sharey=True)
    for ax, (title, step) in zip(axes, steps.items(), strict=True):
        plans = np.array([step(problem, plan) for plan in plans])
        values, violation = problem.score(plans)
        (time, cost, _), good = values.T, violation == 0
        ax.plot(time[good], cost[good], "s", color=SKY, markersize=4, label="feasible")
        ax.plot(time[~good], cost[~good], "x", color=GREY, markersize=4, label="infeasible")
        ax.axvline(deadline, color=RED, linestyle="--", label="deadline")
        ax.axhline(budget, color=GREEN, linestyle=":", label="budget")
        ax.set_title(title)
        tcq.plots.label_objectives(ax, "time", "cost")
        ax.label_outer()
    legend_above(axes[0])
