"""The front doors: `solve` for a whole front, `optimize` and `goal_program` for one schedule."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tcqlib.model.answer import Answer, Compromise
from tcqlib.model.errors import ProjectError, whole_number
from tcqlib.model.front import Front, with_history
from tcqlib.model.internal import inner
from tcqlib.model.limits import Limits
from tcqlib.model.objectives import TIME, objective_column
from tcqlib.model.project import Project, require_project
from tcqlib.model.uncertainty import lag_spreads, spreads, standard_scores
from tcqlib.runtime.interrupts import catching_interrupts
from tcqlib.solvers.methods import built_in, name_of, require_features
from tcqlib.solvers.programs.goals import compromise
from tcqlib.solvers.programs.selection import program_for
from tcqlib.solvers.run import Run
from tcqlib.solvers.teamwork import best_schedule

Confidence = float | Sequence[float] | Mapping[str, float] | None


@catching_interrupts()
def solve(
    project: Project,
    method: str | Any = "auto",
    *,
    deadline: float | None = None,
    budget: float | None = None,
    min_quality: float | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    progress: bool = True,
    record: bool = False,
    archive: str | int = "own",
    **options: Any,
) -> Front:
    """Find the non-dominated schedules that meet the deadline, budget and quality floor.

    A run that reaches `time_limit` (seconds) or `evaluations`, or that is interrupted, returns
    what it has found, with `complete` False. `auto` stops after 60 s unless told otherwise.
    `method` is a name, a function of a `Problem`, or a pymoo algorithm, and `options` go to it.
    `record` fills `Front.history`. With `archive="all"` a heuristic returns the front of all
    that it scored, and not only what its own archive kept; a number thins that front, once.
    Raises `Infeasible` if provably nothing meets the limits.
    """
    function = solver_for(method, options)
    require_project(project)
    require_features(method, project)
    if isinstance(archive, str) and archive not in ("own", "all"):
        raise ProjectError(f"archive is {archive!r}. Use 'own', 'all' or a number of points.")
    limits = Limits(deadline, budget, min_quality)
    run = Run.checked(
        project, limits, time_limit, evaluations=evaluations, seed=seed, progress=progress
    )
    run.most_points = None if isinstance(archive, str) else whole_number(archive, "archive")
    run.recording, run.keeps_all, cpu_began = record, archive != "own", time.process_time()
    front = function(run)
    if run.most_points is not None:
        front = front.thin(run.most_points)
    if record:
        run.record(inner(front).points)
        front = with_history(front, np.vstack(run.history))
    spent: dict[str, Any] = {"seconds": run.seconds, "cpu_seconds": time.process_time() - cpu_began}
    return replace(front, method=name_of(method), evaluations=run.evaluations, **spent)


@catching_interrupts()
def optimize(
    project: Project,
    objective: str = "cost",
    *,
    deadline: float | None = None,
    budget: float | None = None,
    min_quality: float | None = None,
    confidence: Confidence = None,
    time_limit: float | None = None,
    progress: bool = True,
) -> Answer:
    """Find the schedule with the least 'time', the least 'cost' or the best 'quality'.

    With `confidence`, one level or one per objective, the value and the limits are those that hold
    with that probability. For time it applies to each duration and lag, not to the whole project.
    Raises `Infeasible` if provably nothing meets the limits, and `NothingFound` if the run ends
    before it has a schedule.
    """
    limits = Limits(deadline, budget, min_quality)
    run = _question(project, limits, confidence, time_limit, progress)
    return best_schedule(run, objective_column(objective))


@catching_interrupts()
def goal_program(
    project: Project,
    goals: Mapping[str, float] | None = None,
    *,
    weights: Mapping[str, float] | None = None,
    deadline: float | None = None,
    budget: float | None = None,
    min_quality: float | None = None,
    confidence: Confidence = None,
    time_limit: float | None = None,
    progress: bool = True,
) -> Compromise:
    """Find a non-dominated schedule that misses its goals by the least, each scaled by its range.

    `goals` and `weights` go by objective, and default to the ideal value and to 1. A goal may be
    missed; a limit may not. The rest is as in `optimize`.
    """
    limits = Limits(deadline, budget, min_quality)
    run = _question(project, limits, confidence, time_limit, progress)
    return compromise(program_for(run), goals, weights)


def solver_for(method: Any, options: dict[str, Any]) -> Callable[[Run], Front]:
    """A method with its options. Those that it does not have are refused here, before any run."""
    if isinstance(method, str):
        return built_in(method, options)
    from tcqlib.solvers.heuristics.own import own_method  # pymoo is slow to import

    return own_method(method, options)


def _question(
    project: Project,
    limits: Limits,
    confidence: Confidence,
    time_limit: float | None,
    progress: bool,
) -> Run:
    run = Run.checked(project, limits, time_limit, progress=progress)
    require_features("optimize", project)
    varies = spreads(project.activities).sum(axis=0)
    varies[TIME] += lag_spreads(project.links).sum()
    run.deviations = standard_scores(confidence) * (varies > 0)
    if run.deviations.any() and (inner(project).resources.renewable or project.interest_rate):
        raise ProjectError(
            "confidence cannot be combined with renewable resources or interest. Optimise "
            "without it, and measure the risk with tcq.simulate."
        )
    return run
