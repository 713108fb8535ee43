"""pymoo's own algorithms, given our encodings."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling

from tcqlib.heuristics.driver import Pace, drive, population_size
from tcqlib.heuristics.encoding import Rng
from tcqlib.heuristics.encodings import encoding_for
from tcqlib.heuristics.problem import SchedulingProblem
from tcqlib.model.errors import number
from tcqlib.model.front import Front
from tcqlib.run import Run

MATING_TRIES = 10  # pymoo's 100 take seconds a generation when few new genomes are left


def nsga2(
    run: Run,
    *,
    population: int = 100,
    iterations: int | None = None,
    crossover_rate: float = 0.9,
    mutation_rate: float = 1.0,
) -> Front:
    """NSGA-II. The rates are the shares of pairs that cross and of children that mutate."""
    algorithm = NSGA2(**_operators(run, population, crossover_rate, mutation_rate))
    algorithm.mating.n_max_iterations = MATING_TRIES
    return drive(algorithm, encoding_for(run.project), Pace.of(run, iterations, 300))


def _operators(run: Run, population: int, crossover: float, mutation: float) -> dict[str, Any]:
    return {
        "pop_size": population_size(population, run),
        "sampling": _Sampling(),
        "crossover": _Crossover(2, 2, prob=number(crossover, "crossover_rate", least=0, most=1)),
        "mutation": _Mutation(prob=number(mutation, "mutation_rate", least=0, most=1)),
    }


class _Sampling(Sampling):
    def _do(
        self, problem: SchedulingProblem, count: int, *, random_state: Rng, **_: Any
    ) -> np.ndarray:
        return problem.encoding.sample(count, random_state)


class _Crossover(Crossover):
    def _do(
        self, problem: SchedulingProblem, x: np.ndarray, *, random_state: Rng, **_: Any
    ) -> np.ndarray:
        return problem.encoding.cross(x[0], x[1], random_state)


class _Mutation(Mutation):
    def _do(
        self, problem: SchedulingProblem, x: np.ndarray, *, random_state: Rng, **_: Any
    ) -> np.ndarray:
        return problem.encoding.mutate(x, random_state)
