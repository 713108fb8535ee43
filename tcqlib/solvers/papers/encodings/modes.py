"""The plainest encoding: a mode for each activity."""

from dataclasses import dataclass

import numpy as np

from tcqlib.decoders.earliest import Decoder
from tcqlib.decoders.listed import listed_front
from tcqlib.model.front import Front
from tcqlib.model.limits import Limits
from tcqlib.model.project import Project
from tcqlib.solvers.papers.encodings.interface import Encoding, Rng, swapped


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
