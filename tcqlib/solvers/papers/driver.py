"""Run a pymoo algorithm within a run's budget, and turn what it found into a front."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.termination import NoTermination

from tcqlib.model.dominance import well_spread
from tcqlib.model.errors import ProjectError, number, whole_number
from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.solvers.papers.archive import Archive
from tcqlib.solvers.papers.encodings.interface import Encoding, Rng
from tcqlib.solvers.papers.problem import BudgetSpent, SchedulingProblem
from tcqlib.solvers.run import GRACE_SECONDS, Run


@dataclass
class Pace:
    """How far a run has come. Without `iterations`, it lasts as long as its budget."""

    run: Run
    iterations: int | None
    iteration: int = 1

    @classmethod
    def of(cls, run: Run, iterations: int | None, default: int) -> "Pace":
        if iterations is not None:
            return cls(run, whole_number(iterations, "iterations"))
        return cls(run, default if run.time_limit is None and run.max_evaluations is None else None)

    @property
    def share(self) -> float:
        """The papers' t / Max t. The clock sets it only if nothing that repeats exactly does."""
        if self.iterations is not None:
            return min(1, self.iteration / self.iterations)
        if self.run.max_evaluations is not None:
            return self.run.evaluations / self.run.max_evaluations
        return min(1, self.run.seconds / (self.run.time_limit or 1))

    def between(self, ends: tuple[float, float]) -> float:
        """A parameter that moves linearly from its first to its last value."""
        return ends[0] + (ends[1] - ends[0]) * self.share

    @property
    def over(self) -> bool:
        return self.iterations is not None and self.iteration > self.iterations


def pair(value: Any, what: str, most: float = np.inf) -> tuple[float, float]:
    """A first and a last value. One number stands for both."""
    values = list(value) if np.iterable(value) else [value, value]
    if len(values) != 2:
        raise ProjectError(f"{what} is {value!r}. Give a number, or a first and a last value.")
    return number(values[0], what, 0, most), number(values[1], what, 0, most)


def population_size(value: Any, run: Run, least: int = 2) -> int:
    """A first population never takes more than the whole budget."""
    return int(min(whole_number(value, "population", least), run.evaluations_left))


class ArrayAlgorithm(Algorithm):
    """An algorithm that keeps its population in arrays, and its result in an archive."""

    problem: SchedulingProblem
    random_state: Rng

    def __init__(self, pace: Pace, archive: Archive) -> None:
        super().__init__()
        self.pace, self.elite = pace, archive

    def start(self) -> None:
        """The first iteration."""
        self.step()

    def step(self) -> None:
        raise NotImplementedError

    def crossed(self, parents: np.ndarray, rate: float) -> np.ndarray:
        """Pair off an even number of parents, and cross the share `rate` of the pairs."""
        encoding, rng = self.problem.encoding, self.random_state
        pairs = parents.reshape(2, -1, encoding.length).copy()
        mating = rng.random(pairs.shape[1]) < rate
        pairs[:, mating] = encoding.cross(pairs[0, mating], pairs[1, mating], rng)
        return pairs.reshape(-1, encoding.length)

    def mutated(
        self, genomes: np.ndarray, rate: float, mutation: Callable[..., np.ndarray]
    ) -> np.ndarray:
        """Mutate the share `rate` of the genomes, in place."""
        chosen = self.random_state.random(len(genomes)) < rate
        genomes[chosen] = mutation(genomes[chosen], self.random_state)
        return genomes

    def _initialize_advance(self, infills: None = None, **kwargs: Any) -> None:
        self.start()

    def _advance(self, infills: None = None, **kwargs: Any) -> None:
        self.step()

    def _set_optimum(self) -> None:
        """The archive is the optimum."""


def drive(algorithm: Algorithm, encoding: Encoding, pace: Pace) -> Front:
    run, termination = pace.run, NoTermination()
    algorithm.setup(SchedulingProblem(encoding, run), seed=run.seed, termination=termination)

    def held() -> tuple[np.ndarray, np.ndarray]:
        """The genomes that make up the result, and their values."""
        if isinstance(algorithm, ArrayAlgorithm):
            return algorithm.elite.members.genomes, algorithm.elite.members.values
        return (np.empty(0),) * 2 if algorithm.opt is None else algorithm.opt.get("X", "F")

    def front(note: str = "") -> Front:
        genomes, values = held()
        affordable = (run.seconds_left + GRACE_SECONDS) / encoding.seconds_per_schedule
        if affordable < len(genomes) and not run.interrupted:
            note += f" There was time to build only some of the {len(genomes)} schedules."
            genomes = genomes[well_spread(values, max(int(affordable), 3))]
        return encoding.front(genomes.reshape(-1, encoding.length), run.limits, note)

    def time_to_finish() -> bool:
        needed = len(held()[0]) * encoding.seconds_per_schedule - GRACE_SECONDS
        return run.seconds_left < min(needed, run.seconds)

    with suppress(BudgetSpent), run.bar("Searching", 1.0) as bar:
        while not (pace.over or termination.force_termination or time_to_finish()):
            algorithm.next()
            if run.wants_record:
                run.record(inner(front()).points)
            bar.update(pace.share - bar.n)
            pace.iteration += 1
    found = front(f"{run.evaluations:,} evaluations.")
    reason = run.stop_reason if run.evaluations_left and not pace.over else ""
    empty = "" if len(found) else "No feasible schedule was found."
    return replace(found, note=" ".join(filter(None, [found.note, reason, empty])))
