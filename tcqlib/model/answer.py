"""The answer to one question about a project."""

from dataclasses import dataclass

from tcqlib.model.schedule import Schedule


@dataclass(frozen=True)
class Answer:
    """The best schedule found and its `value` in the objective that was asked for.

    No schedule within the limits is better than `bound`, which equals `value` when `proven`.
    """

    schedule: Schedule
    value: float
    proven: bool
    bound: float
