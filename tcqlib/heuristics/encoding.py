"""How schedules are written as rows of numbers, and how such rows are varied."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from tcqlib.decoders.earliest import Decoder
from tcqlib.decoders.listed import listed_front
from tcqlib.model.front import Front
from tcqlib.model.limits import Limits
from tcqlib.model.project import Project

Rng = np.random.Generator


class Encoding(ABC):
    """A genome is one row. Operators take and return whole populations."""

    length: int
    seconds_per_schedule = 1e-9  # about what `front` takes for each genome

    @abstractmethod
    def sample(self, count: int, rng: Rng) -> np.ndarray: ...

    @abstractmethod
    def evaluate(self, genomes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(time, cost, quality), and by how much the project's own rules are broken."""

    @abstractmethod
    def cross(self, first: np.ndarray, second: np.ndarray, rng: Rng) -> np.ndarray:
        """Two children for each pair of parents, with shape (2, pairs, length)."""

    @abstractmethod
    def mutate(self, genomes: np.ndarray, rng: Rng) -> np.ndarray: ...

    def assimilate(
        self, genomes: np.ndarray, models: np.ndarray, share: float, rng: Rng
    ) -> np.ndarray:
        """Each genome with about `share` of its genes taken from its model."""
        return np.where(rng.random(genomes.shape) < share, models, genomes)

    @abstractmethod
    def front(self, genomes: np.ndarray, limits: Limits, note: str) -> Front:
        """The front of the feasible genomes."""


def swapped(first: np.ndarray, second: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """Both parents, with the genes under the mask exchanged."""
    return np.stack([np.where(mask, second, first), np.where(mask, first, second)])


@dataclass
class ModeEncoding(Encoding):
    """A mode per activity, with uniform crossover and random-reset mutation."""

    project: Project
    gene_rate: float | None = None  # default: one gene a genome, on average

    def __post_init__(self) -> None:
        self.decoder = Decoder(self.project)
        self.counts = self.decoder.scaled.mode_counts
        self.length = len(self.counts)

    def sample(self, count: int, rng: Rng) -> np.ndarray:
        return rng.integers(self.counts, size=(count, self.length))

    def evaluate(self, genomes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.decoder.points(genomes)

    def cross(self, first: np.ndarray, second: np.ndarray, rng: Rng) -> np.ndarray:
        return swapped(first, second, rng.random(first.shape) < 0.5)

    def mutate(self, genomes: np.ndarray, rng: Rng) -> np.ndarray:
        rate = 1 / self.length if self.gene_rate is None else self.gene_rate
        return np.where(rng.random(genomes.shape) < rate, self.sample(len(genomes), rng), genomes)

    def front(self, genomes: np.ndarray, limits: Limits, note: str) -> Front:
        choices = genomes.astype(np.int64)
        if not self.project.interest_rate:
            return self.decoder.front(choices, limits, note=note)
        plans = [self.decoder.parts(row) for row in choices[self.decoder.evaluate(choices)[1] == 0]]
        return listed_front(
            self.project, plans, limits, note=f"{note} All starts are the earliest."
        )
