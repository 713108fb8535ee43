"""Answers to single questions about a project."""

from dataclasses import dataclass

import pandas as pd

from tcqlib.model.schedule import Schedule


@dataclass(frozen=True)
class Answer:
    """The best schedule found and its `value` in the objective that was asked for.

    No schedule within the limits is better than `bound`, which equals `value` when `proven`.
    Under a confidence level, `value` is what holds with that confidence. `note` says what a
    proof refers to, where that is not simply every schedule.
    """

    schedule: Schedule
    value: float
    proven: bool
    bound: float
    note: str = ""


@dataclass(frozen=True, eq=False)
class Compromise:
    """The answer to a goal programme. `deviation` is the sum that was minimised.

    `goals` has a row per objective: its goal, its value, by how much that is under or over the
    goal, and the unwanted one of those two as `deviation`, divided by `range` and weighted.
    """

    schedule: Schedule
    goals: pd.DataFrame
    deviation: float
    proven: bool


@dataclass(frozen=True, eq=False)
class Calibration:
    """A plan that meets a deadline with a wanted probability, and how it was found.

    `confidence` is the level at which each duration and lag was planned. `probability` comes from
    fresh draws, and `trials` lists every level that was tried.
    """

    schedule: Schedule
    confidence: float
    probability: float
    standard_error: float
    trials: pd.DataFrame
