"""What a planner's file says of an activity that changes neither a plan's time nor its cost."""

from dataclasses import dataclass, fields
from datetime import date
from typing import Any

from tcqlib.errors import ProjectError

PLANNED, FINISHED = "as planned", "finished"  # the names of the modes that a file holds
FREE_FLOAT, TOTAL_FLOAT = "free float", "total float"


@dataclass(frozen=True)
class Facts:
    """Schedules use these to show an activity as the planner's tool does.

    Attributes
    ----------
    actual_start, actual_finish
        The dates of an activity that is finished.
    start_milestone
        Whether it shows on the morning after what it follows.
    late_by
        For an activity that is as late as possible, the float that it uses up.
    pause
        The days within each mode's duration that are a named delay, and not work.
    stands_for_a_rule
        Whether the file lacks it, and it was added to carry a date limit or a percentage lag.
    fixed_by_duration
        Whether such a rule became a plain date or lag, which holds for its present duration only.
    """

    actual_start: date | None = None
    actual_finish: date | None = None
    start_milestone: bool = False
    late_by: str = ""
    pause: float = 0.0
    stands_for_a_rule: bool = False
    fixed_by_duration: bool = False

    def __str__(self) -> str:
        said = {field.name: getattr(self, field.name) for field in fields(self)}
        return "; ".join(f"{name}={value}" for name, value in said.items() if value)


NO_FACTS = Facts()
_READERS: dict[str, Any] = {
    "actual_start": date.fromisoformat,
    "actual_finish": date.fromisoformat,
    "start_milestone": {"True": True}.__getitem__,
    "late_by": {FREE_FLOAT: FREE_FLOAT, TOTAL_FLOAT: TOTAL_FLOAT}.__getitem__,
    "pause": float,
    "stands_for_a_rule": {"True": True}.__getitem__,
    "fixed_by_duration": {"True": True}.__getitem__,
}


def facts_of(given: Any) -> Facts:
    """Facts as they are, or from the text that a table or a saved front holds."""
    if isinstance(given, Facts):
        return given
    try:
        pairs = [clause.strip().split("=") for clause in given.split(";") if clause.strip()]
        return Facts(**{name: _READERS[name](value) for name, value in pairs})
    except (AttributeError, KeyError, ValueError):
        raise ProjectError(
            f"the facts {given!r} are not as tcqlib wrote them. Restore or empty them."
        ) from None
