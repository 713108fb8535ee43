"""How a project's table was read."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple


class Crew(NamedTuple):
    """A resource of a planner's file, with how much of it each activity holds."""

    name: str
    capacity: float
    demands: tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Reading:
    """`columns` pairs each header with what it became. `notes` holds every other decision.

    A saved front stores every field. People share it, so of a path it keeps only the file's name.
    """

    source: str
    sheet: str | None
    layout: str
    columns: tuple[tuple[str, str], ...]
    ignored: tuple[str, ...]
    notes: tuple[str, ...]
    path: str = ""  # of a planner's file, for `export`
    project: str = ""  # within that
    period: Fraction = Fraction(1)  # in working days
    has_options: bool = False  # whether a table of options was joined to it
    inputs: tuple[str, ...] = ()  # the absolute paths of the source and the options
    with_fixed_lags: tuple[str, ...] = ()  # activities of one duration, with a percentage lag
    # The rest is of a planner's file too.
    encoding: str | None = None
    verdict: str = ""  # on how our dates compare with the file's
    differences: tuple[str, ...] = ()  # a line for each activity that differs, or is delayed
    crews: tuple[Crew, ...] = ()  # those that the file's own plan does not overload

    def __str__(self) -> str:
        sheet = f", sheet {self.sheet!r}" if self.sheet else ""
        lines = [
            f"Read from {self.source}{sheet}, as {self.layout}.",
            "Columns: "
            + "; ".join(f"{header} → {meaning}" for header, meaning in self.columns)
            + ".",
            f"Ignored columns: {'; '.join(self.ignored) or 'none'}.",
        ]
        return "\n".join([*(lines if self.columns else lines[:1]), *self.notes])
