"""Goal programming: the schedule that misses its goals by the least in all."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tcqlib.exact.infeasible import infeasible
from tcqlib.exact.program import Outcome, Program
from tcqlib.exact.single import TIE_BREAK_SECONDS, nothing_found
from tcqlib.model.answer import Compromise
from tcqlib.model.errors import ProjectError, number
from tcqlib.model.limits import MINIMISED
from tcqlib.model.project import OBJECTIVES, objective_column

FINENESS = 1000  # the least weight; the solver then resolves a thousandth of the finest step


def by_objective(
    given: Mapping[str, float] | None, what: str, default: float, least: float
) -> np.ndarray:
    if not isinstance(given, Mapping | None):
        raise ProjectError(f"{what} is {given!r}. Give them by objective, as in {{'time': 120}}.")
    values = np.full(3, float(default))
    for name, value in (given or {}).items():
        most = 1 if (what, name) == ("goals", "quality") else np.inf
        values[objective_column(name)] = number(value, f"{name} in {what}", least, most)
    return values


def compromise(
    program: Program, goals: Mapping[str, float] | None, weights: Mapping[str, float] | None
) -> Compromise:
    """min Σ weight × max(0, miss) / range, and then whatever can be improved at no loss."""
    run, network, columns = program.run, program.network, program.run.project._columns
    wanted = by_objective(goals, "goals", np.nan, -np.inf)
    importance = by_objective(weights, "weights", 1, 0) * np.isin(range(3), columns)
    for column in set(np.flatnonzero(~np.isnan(wanted))) - set(columns):
        raise ProjectError(f"the project has no {OBJECTIVES[column]}. Remove that goal.")
    if not importance.any():
        raise ProjectError("every weight is 0. Give at least one objective a positive weight.")
    with run.bar("Goal programming", len(columns) ** 2 + 2) as bar:
        program.tick = lambda: bar.update(max(0, min(run.evaluations, bar.total) - bar.n))
        table, proven = _payoff_table(program)
        points = np.array([program.point(outcome.plan) for outcome in table])
        ideal = (points * MINIMISED).min(axis=0) * MINIMISED
        wanted = np.where(np.isnan(wanted), ideal, wanted)
        # An objective on which the extremes agree has no range, so its size stands in.
        size = np.where(ideal == 0, 1, np.abs(ideal))
        ranges = np.where(np.ptp(points, axis=0) > 1e-7 * size, np.ptp(points, axis=0), size)

        per_step = network.unit / network.scaled.scales / ranges
        floors = np.clip(network.point_values(wanted), program.least, program.most)
        found = program.minimise(_scaled(importance * per_step), program.ceilings(), floors=floors)
        candidates = [found] * found.found + table
        misses = [
            np.maximum(outcome.values - floors, 0) @ (importance * per_step)
            for outcome in candidates
        ]
        best = found if found.found and found.proven else candidates[int(np.argmin(misses))]
        polished = program.minimise(
            _scaled(per_step) / FINENESS, np.minimum(best.values, program.ceilings())
        )
    plan = polished.plan if polished.found else best.plan
    report = _report(wanted, program.point(plan), ranges, importance).iloc[columns]
    proven = proven and found.proven and found.found and polished.proven
    return Compromise(program.schedule(plan), report, float(report.deviation.sum()), proven)


def _scaled(weights: np.ndarray) -> np.ndarray:
    return FINENESS * weights / weights[weights > 0].min()


def _payoff_table(program: Program) -> tuple[list[Outcome], bool]:
    """Each objective's lexicographic optimum, and whether the ideal values are proven."""
    columns, table, proven = program.run.project._columns, [], True
    for k in range(len(columns)):
        outcomes = program.lexicographic(
            columns[k:] + columns[:k], program.ceilings(), TIE_BREAK_SECONDS
        )
        if outcomes[0].proven and not outcomes[0].found:
            raise infeasible(program.run)
        table += [outcome for outcome in outcomes if outcome.found][-1:]
        proven &= outcomes[0].proven
    if not table:
        raise nothing_found(program.run)
    return table, proven


def _report(
    goals: np.ndarray, point: np.ndarray, ranges: np.ndarray, weights: np.ndarray
) -> pd.DataFrame:
    gap = np.where(np.abs(point - goals) <= 1e-9 * ranges, 0, point - goals)
    columns = {
        "goal": goals,
        "value": point,
        "under": np.maximum(-gap, 0),
        "over": np.maximum(gap, 0),
    }
    deviation = weights * np.maximum(gap * MINIMISED, 0) / ranges
    return (
        pd.DataFrame(
            {**columns, "range": ranges, "weight": weights, "deviation": deviation}, OBJECTIVES
        )
        + 0.0
    )
