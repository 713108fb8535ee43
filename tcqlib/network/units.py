"""Between a user's time, cost and quality and a solver's steps, in exact fractions."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tcqlib.model.limits import Limits


@dataclass(frozen=True)
class Units:
    """A count of steps stands for `origin + step × count` of time, cost or negated quality."""

    origin: tuple[Fraction, ...]
    step: tuple[Fraction, ...]
    signs: np.ndarray

    def count(self, column: int, value: float) -> Fraction:
        """The user's time, cost or quality in steps."""
        return (Fraction(value * self.signs[column]) - self.origin[column]) / self.step[column]

    def value(self, column: int, count: float | Fraction) -> float:
        """A count of steps as the user's time, cost or quality."""
        sign = int(self.signs[column])
        if count in (-math.inf, math.inf):
            return float(sign * count)
        count = count.item() if isinstance(count, np.generic) else count
        return float(sign * (self.origin[column] + self.step[column] * Fraction(count)))

    def most_steps(self, column: int, limits: Limits) -> int:
        """The most whole steps whose value, once it is rounded to a float, meets the limit."""
        ceiling = float(limits.ceilings[column])
        edge = (Fraction(ceiling) + Fraction(math.nextafter(ceiling, math.inf))) / 2
        steps = (edge - self.origin[column]) // self.step[column]
        return steps - int(self.value(column, steps) * self.signs[column] > ceiling)
