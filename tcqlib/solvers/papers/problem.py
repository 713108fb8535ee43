"""A project as a pymoo problem that keeps to the run's budget."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from tcqlib.model.internal import inner
from tcqlib.model.limits import FLOAT_NOISE
from tcqlib.model.objectives import MINIMISED, WIDTH
from tcqlib.solvers.papers.encodings.interface import Encoding
from tcqlib.solvers.run import Run

RULES = WIDTH  # the column of violations after those of the objectives' limits


class BudgetSpent(Exception):
    """The next population cannot be evaluated."""


@dataclass(frozen=True, eq=False)
class Solutions:
    """Genomes with their minimised (time, cost, -quality) and their violations.

    The violations are of the deadline, the budget, the quality floor and the project's own rules.
    """

    genomes: np.ndarray
    values: np.ndarray
    violations: np.ndarray

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Any) -> "Solutions":
        return Solutions(self.genomes[rows], self.values[rows], self.violations[rows])

    def __setitem__(self, rows: Any, other: "Solutions") -> None:
        self.genomes[rows], self.values[rows] = other.genomes, other.values
        self.violations[rows] = other.violations

    @staticmethod
    def join(*groups: "Solutions") -> "Solutions":
        columns = zip(*((g.genomes, g.values, g.violations) for g in groups), strict=True)
        return Solutions(*map(np.concatenate, columns))

    @property
    def violation(self) -> np.ndarray:
        return self.violations.sum(axis=1)

    @property
    def feasible(self) -> np.ndarray:
        return self.violation == 0


class SchedulingProblem(Problem):
    def __init__(self, encoding: Encoding, run: Run) -> None:
        self.columns = inner(run.project).columns
        super().__init__(n_var=encoding.length, n_obj=len(self.columns), n_ieq_constr=RULES + 1)
        self.encoding, self.run, self.ceilings = encoding, run, run.limits.ceilings
        if inner(run.project).features & {"interest", "preemption"}:
            # These are added up in floats. The front judges them again, exactly.
            self.ceilings = self.ceilings + FLOAT_NOISE * np.abs(self.ceilings)

    def judge(self, genomes: np.ndarray) -> Solutions:
        """Evaluate a population. The first one is evaluated even when time has run out."""
        run = self.run
        if len(genomes) > run.evaluations_left or (run.evaluations and run.stop_reason):
            raise BudgetSpent
        run.evaluations += len(genomes)
        points, broken = self.encoding.evaluate(genomes)
        values = points * MINIMISED
        over = np.maximum(values - self.ceilings, 0)
        return Solutions(genomes, values, np.column_stack([over, broken]))

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        solutions = self.judge(x)
        out["F"], out["G"] = solutions.values[:, self.columns], solutions.violations
