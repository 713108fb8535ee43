"""pymoo's own algorithms, given our encodings."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling

from tcqlib.heuristics.driver import Pace, drive, population_size
from tcqlib.heuristics.encoding import ModeEncoding, Rng
from tcqlib.heuristics.encodings import encoding_for
from tcqlib.heuristics.problem import SchedulingProblem
from tcqlib.model.errors import ProjectError, number
from tcqlib.model.front import Front
from tcqlib.run import Run

MATING_TRIES = 10  # pymoo's 100 take seconds a generation when few new genomes are left


# Population, iterations, and the crossover, mutation and gene rates.
SETTINGS = {"stock": (100, 300, 0.9, 1.0, None), "shahriari": (50, 100, 0.7, 0.3, 0.3)}


def nsga2(
    run: Run,
    *,
    setting: str = "stock",
    population: int | None = None,
    iterations: int | None = None,
    crossover_rate: float | None = None,
    mutation_rate: float | None = None,
    gene_rate: float | None = None,
) -> Front:
    """NSGA-II. The rates are the shares of pairs that cross, children that mutate, and their genes.

    `setting` gives the defaults: 'stock', or 'shahriari' for Table 1 of Shahriari (2016), which
    also lets duplicates live.
    """
    if setting not in SETTINGS:
        raise ProjectError(f"setting is {setting!r}. Use 'stock' or 'shahriari'.")
    given = (population, None, crossover_rate, mutation_rate, gene_rate)
    chosen: list[Any] = [
        d if v is None else v for v, d in zip(given, SETTINGS[setting], strict=True)
    ]
    size, default_iterations, crossover, mutation, genes = chosen
    encoding = encoding_for(run.project)
    if genes is not None:
        if not isinstance(encoding, ModeEncoding):
            raise ProjectError(
                "a gene rate needs a project whose genes are modes alone. Leave it out."
            )
        encoding.gene_rate = number(genes, "gene_rate", least=0, most=1)
    operators = _operators(run, size, crossover, mutation)
    algorithm = NSGA2(**operators, eliminate_duplicates=setting == "stock")
    algorithm.mating.n_max_iterations = MATING_TRIES
    return drive(algorithm, encoding, Pace.of(run, iterations, default_iterations))


def spea2(
    run: Run,
    *,
    population: int = 100,
    iterations: int | None = None,
    crossover_rate: float = 0.9,
    mutation_rate: float = 1.0,
) -> Front:
    """SPEA2, with the stock defaults of `nsga2`."""
    operators = _operators(run, population, crossover_rate, mutation_rate)
    algorithm = SPEA2(**operators, survival=_ScaledSurvival())
    algorithm.mating.n_max_iterations = MATING_TRIES
    return drive(algorithm, encoding_for(run.project), Pace.of(run, iterations, 300))


class _ScaledSurvival(SPEA2Survival):
    """pymoo's own scaling divides by zero when an objective does not vary."""

    def _do(self, problem: SchedulingProblem, pop: Any, *args: Any, **kwargs: Any) -> Any:
        values = pop.get("F")
        span = np.ptp(values, axis=0)
        pop.set("F", values / np.where(span > 0, span, 1))
        survivors = super()._do(problem, pop, *args, **kwargs)
        pop.set("F", values)
        return survivors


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
