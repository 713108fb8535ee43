"""The three-line chromosome of Tavana et al. (2014) and its operators, on plain lists.

The library's `adaptive-nsga2` does the same to a whole population in one array.
"""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np

from support.colours import ORANGE
from tcqlib.studies import generate

LINES = ("interruptions", "modes", "lengths")
Part = tuple[int, int]  # a mode, from 1, and a length
Chromosome = list[list[Part]]  # each activity's parts


class Chromosomes:
    """Two random parents for a project of five activities."""

    def __init__(self, seed: int) -> None:
        self.activities = generate.preemptive(5, seed=seed).activities
        self.rng = np.random.default_rng(seed)
        self.first, self.second = self._random(), self._random()

    def _part(self, activity: int, mode: int | None = None) -> Part:
        modes = self.activities[activity].modes
        mode = mode or int(self.rng.integers(len(modes))) + 1
        return mode, int(self.rng.integers(int(modes[mode - 1].duration))) + 1

    def _random(self) -> Chromosome:
        return [[self._part(i) for _ in range(self.rng.integers(2, 5))] for i in range(5)]

    def _copy(self) -> Chromosome:
        return [list(parts) for parts in self.first]

    def crossed(self) -> tuple[Chromosome, Chromosome]:
        cut = self.rng.integers(1, 5)
        return self.first[:cut] + self.second[cut:], self.second[:cut] + self.first[cut:]

    def with_fewer_parts(self) -> Chromosome:
        parts = (child := self._copy())[self.rng.integers(5)]
        del parts[self.rng.integers(len(parts))]
        return child

    def with_more_parts(self) -> Chromosome:
        child = self._copy()
        activity = min(range(5), key=lambda i: len(child[i]))
        if len(parts := child[activity]) <= self.activities[activity].max_interruptions:
            parts.insert(self.rng.integers(len(parts) + 1), self._part(activity))
        return child

    def with_another_mode(self) -> Chromosome:
        """The length is redrawn only if it is too long for the new mode."""
        child, activity = self._copy(), int(self.rng.integers(5))
        modes, (old, length) = self.activities[activity].modes, child[activity][0]
        new = old % len(modes) + 1
        fits = length <= modes[new - 1].duration
        child[activity][0] = (new, length) if fits else self._part(activity, new)
        return child

    def with_lengths_exchanged(self) -> Chromosome:
        child = self._copy()
        one, other = (child[i] for i in self.rng.choice(5, 2, replace=False))
        one[0], other[0] = (one[0][0], other[0][1]), (other[0][0], one[0][1])
        return child

    def draw(self, chromosomes: Mapping[str, Chromosome]) -> None:
        """Activities whose cells differ from the first parent's are orange."""
        columns = min(2, len(chromosomes))
        rows = -(-len(chromosomes) // columns)
        _, axes = plt.subplots(rows, columns, figsize=(5.8 * columns, 1.35 * rows), squeeze=False)
        for ax in axes.flat:
            ax.set(xlim=(-3.6, 21.5), ylim=(-2.6, 0.6))
            ax.set_axis_off()
        for ax, (title, chromosome) in zip(axes.flat, chromosomes.items(), strict=False):
            x = 0.0
            for parts, original in zip(chromosome, self.first, strict=True):
                colour = "0.92" if parts == original else ORANGE
                _cell(ax, x, 0, len(parts), len(parts) - 1, colour)
                for k, (mode, length) in enumerate(parts):
                    _cell(ax, x + k, -1, 1, mode, colour)
                    _cell(ax, x + k, -2, 1, length, colour)
                x += len(parts) + 0.25
            for row, name in enumerate(LINES):
                ax.text(-0.2, -row, name, ha="right", va="center", fontsize=8)
            ax.set_title(title)


def _cell(ax: plt.Axes, x: float, y: float, width: int, value: int, colour: str) -> None:
    ax.barh(y, width, 1, left=x, color=colour, edgecolor="white")
    ax.text(x + width / 2, y, str(value), ha="center", va="center", fontsize=9)
