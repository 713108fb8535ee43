"""Read a table of objective values as a paper prints it, keeping what its digits say."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from tcqlib.errors import ProjectError, did_you_mean, number, plain
from tcqlib.io.tables.cells import FIGURE, Cell, Grid, Measured, Numeral, Row, at, tidy
from tcqlib.io.tables.numerals import decimal_mark, parse_number
from tcqlib.io.tables.sources import chosen_sheets, read_grids
from tcqlib.io.tables.vocabulary import UNITS, unit_in
from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.model.project import Project
from tcqlib.studies.displayed import Display, display_of
from tcqlib.studies.time_units import GIVE_UNITS, OTHER_TIME, in_periods

Points: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Front
Merit = tuple[int, int]  # of a header: the objectives that it names above a number, and in all

SPELLINGS = {
    "time": {"time", "duration", "makespan", "completion time", "t"},
    "cost": {"cost", "costs", "c"},
    "quality": {"quality", "q"},
}
OPENING_WORDS = re.compile(r"^((total|project|overall|mean|average) )+")
UNIT = re.compile(r"[(\[].*|%|\bin .*")  # what follows the name, as in "Cost ($1,000)"
SECONDS = re.compile(r"\b(m?s|secs?|seconds?|cpu)\b")  # such a time is that of the computer
MULTIPLE = re.compile(r"000|10\W*[\d³⁴⁵⁶⁹]|\de\d|thousand|[mb]illion|\b(k|m|mn|bn)(usd|eur)?\b")
LAST_DIGIT = re.compile(r"\d(?=\D*$|[.,]?[eE][+-]?\d+\D*$)")
SCIENTIFIC = re.compile(r"\d\.\d+[eE][+-]?\d+")  # its point does not group thousands
FLOAT_DIGITS = 14  # any beyond are the noise of arithmetic, as in 87.3 / 100
MOST_TITLE_ROWS = 20


@dataclass(frozen=True)
class Printed:
    """A table, and the interval that each of its objective values stands for.

    `low` and `high` have a row for each of the table's, and a column for each of `objectives`.
    """

    table: pd.DataFrame
    objectives: list[str]
    low: np.ndarray
    high: np.ndarray


class _Sheet(NamedTuple):
    """A table as text. `table` is what the user gets back."""

    source: str
    headers: list[str]
    rows: list[Row]
    table: pd.DataFrame
    separator: str | None = None
    above: Sequence[Row] = ()  # the header


def read_printed(
    project: Project,
    points: Points,
    *,
    columns: Mapping[str, Any] | None = None,
    units: Mapping[str, float] | None = None,
    rounded_to: Mapping[str, float] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Printed:
    """Read the objective values of a table. The arguments are those of `audit`."""
    columns = _by_objective(project, columns, "columns", "{'time': 'Days'}")
    factors = _amounts(project, units, "units")
    steps = _amounts(project, rounded_to, "rounded_to")
    if 0 in factors.values():
        raise ProjectError("units holds a 0. Give what a printed 1 stands for, such as 1000.")
    if decimal not in (None, ".", ","):
        raise ProjectError(f"decimal is {decimal!r}. Use '.' or ','.")

    if isinstance(points, Front):
        steps = dict.fromkeys(points.objectives, Fraction(0)) | steps
        points = _table_of_front(points)
    if isinstance(points, pd.DataFrame):
        text = _from_frame(points)
    elif isinstance(points, str | os.PathLike):
        text = _from_file(project, points, columns, sheet, encoding)
    else:
        raise ProjectError(
            f"the points are a {type(points).__name__}. Give a file's path, a Front, or a "
            "DataFrame with a column for each objective, such as 'time' and 'cost'."
        )
    if not text.rows:
        raise ProjectError(f"{text.source}: the table has no rows. Add one for each plan.")

    positions = _positions(project, text, columns)
    for name in [*factors, *steps]:
        if name not in positions:
            raise ProjectError(
                f"{text.source}: units or rounded_to names {name}, but no column is read as that. "
                f"Name it, as in columns={{{name!r}: 'its header'}}."
            )
    _require_no_unread_column(project, text, positions, columns)
    _require_no_plan_above(text, positions)
    cells = [Cell(name, row, row[k]) for name, k in positions.items() for row in text.rows]
    telling = [cell for cell in cells if not SCIENTIFIC.fullmatch(cell.text)]
    mark = decimal or decimal_mark(telling, text.separator)
    intervals = [
        _intervals(project, text, name, k, mark, factors.get(name), steps.get(name))
        for name, k in positions.items()
    ]
    low, high = np.array(intervals, float).transpose(2, 1, 0)
    for k, name in enumerate(positions):
        if _is_share(project, name) and name not in factors:
            _require_means(project, text.source, name, high[:, k])
    return Printed(text.table, list(positions), low, high)


def _by_objective(project: Project, given: Any, what: str, example: str) -> dict[str, Any]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise ProjectError(f"{what} is {given!r}. Give a dict by objective, as in {example}.")
    for name in given:
        inner(project).scaled.layout.of(name)  # which refuses any other name
    return dict(given)


def _amounts(project: Project, given: Any, what: str) -> dict[str, Fraction]:
    amounts = _by_objective(project, given, what, "{'cost': 1000}")
    return {
        name: Fraction(plain(number(value, f"{what} of {name}", least=0)))
        for name, value in amounts.items()
    }


# From a source to text


def _table_of_front(front: Front) -> pd.DataFrame:
    if inner(front).deviations.any():
        raise ProjectError(
            "this front's points are promised with a confidence, and an audit judges mean "
            "values. Give a front that was solved without confidence."
        )
    return front.to_frame()[list(front.objectives)]


def _from_frame(frame: pd.DataFrame) -> _Sheet:
    if frame.columns.nlevels > 1:
        raise ProjectError(
            "DataFrame: its columns have several levels. Give the part that holds one method's "
            "plans, with one level."
        )
    # Column by column, since rows would turn float32 into float64, with false digits.
    texts = [list(map(tidy, frame.iloc[:, k].to_numpy())) for k in range(frame.shape[1])]
    rows = [
        Row(f"DataFrame, row {label}", [column[k] for column in texts])
        for k, label in enumerate(frame.index)
    ]
    return _Sheet("DataFrame", list(map(tidy, frame.columns)), rows, frame.copy())


def _from_file(
    project: Project,
    path: str | os.PathLike[str],
    columns: Mapping[str, Any],
    sheet: str | int | None,
    encoding: str | None,
) -> _Sheet:
    best_header = partial(_best_header, project, columns)

    def separator_merit(rows: list[Row]) -> tuple[int, ...]:
        width = len(rows[0].cells) if rows else 0  # decides where no objective is named
        return *best_header(rows)[0], width

    grids = read_grids(path, encoding, None, separator_merit)
    grid = _only_table(chosen_sheets(grids, sheet), best_header)
    first = best_header(grid.rows)[1]
    header, *rows = grid.rows[first:]
    width = len(header.cells)
    for row in rows:
        if any(row.cells[width:]):
            raise row.error(
                f"it has {len(row.cells)} cells, and the header {width}. Give each column a "
                'header, and put a number that holds the separator in quotes, as in "152,600".'
            )
    table = pd.DataFrame([[str(row[k]) for k in range(width)] for row in rows], dtype=object)
    table = table.reindex(columns=range(width)).set_axis(list(map(str, header.cells)), axis=1)
    if grid.sheet is not None:
        rows = [Row(row.place, list(map(_as_stored, row.cells))) for row in rows]
    return _Sheet(grid.source, header.cells, rows, table, grid.separator, grid.rows[:first])


def _as_stored(cell: str) -> str:
    """A workbook stores 90.0 as 90, so there a whole number has lost its zeros too."""
    return Numeral(cell) if cell.isdecimal() and not isinstance(cell, Numeral) else cell


def _only_table(grids: list[Grid], best_header: Callable[[list[Row]], tuple[Merit, int]]) -> Grid:
    """The one sheet that names an objective, or else any, for the error to describe."""
    filled = [grid for grid in grids if grid.rows]
    if not filled:
        raise ProjectError(f"{grids[0].source}: the table is empty. Add a header and the plans.")
    named = [grid for grid in filled if any(best_header(grid.rows)[0])]
    if len(named) > 1:
        sheets = " and ".join(repr(grid.sheet) for grid in named)
        raise ProjectError(
            f"{named[0].source}: {sheets} each name an objective. Choose one with sheet=."
        )
    return (named or filled)[0]


def _best_header(
    project: Project, columns: Mapping[str, Any], rows: list[Row]
) -> tuple[Merit, int]:
    """The merit and the position of the first row that names the most objectives."""
    best, position = (0, 0), 0
    for k, row in enumerate(rows[:MOST_TITLE_ROWS]):
        named = [c for c, cell in enumerate(row.cells) if _objective_of(project, cell, columns)]
        below = rows[k + 1] if k + 1 < len(rows) else Row("", [])
        over_numbers = [c for c in named if re.search(r"\d", below[c])]
        if (merit := (len(over_numbers), len(named))) > best:
            best, position = merit, k
    return best, position


# From headers to objectives


def _objective_of(project: Project, header: str, columns: Mapping[str, Any]) -> str | None:
    """The objective that a header names, if any."""
    words = _plain_words(header)
    for name, given in columns.items():
        if given is not None and tidy(given).casefold() == header.casefold():
            return name
    names = [name for name in inner(project).scaled.layout.names if name not in columns]
    for name in names:
        if words == _plain_words(name):
            return name
    bare = OPENING_WORDS.sub("", UNIT.sub("", words).strip(" ,"))
    for name in names:
        if bare in SPELLINGS.get(name, {_plain_words(name)}):
            return None if name == "time" and SECONDS.search(_unit_of(header)) else name
    return None


def _plain_words(header: str) -> str:
    return " ".join(header.replace("_", " ").replace("₂", "2").casefold().split())


def _unit_of(header: str) -> str:
    match = UNIT.search(_plain_words(header))
    return match[0] if match else ""


def _positions(project: Project, text: _Sheet, columns: Mapping[str, Any]) -> dict[str, int]:
    """The column of each objective that the table has, in the project's order."""
    meanings = [_objective_of(project, header, columns) for header in text.headers]
    headers = ", ".join(map(repr, text.headers)) or "none"
    positions = {}
    for name in inner(project).scaled.layout.names:
        found = [k for k, meaning in enumerate(meanings) if meaning == name]
        if not found and columns.get(name) is not None:
            hint = did_you_mean(str(columns[name]), text.headers)
            raise ProjectError(
                f"{text.source}: there is no column {columns[name]!r} to read as {name}.{hint} "
                f"Its columns are {headers}."
            )
        if len(found) > 1:
            first, second = (text.headers[k] for k in found[:2])
            remedy = f"Choose one, as in columns={{{name!r}: {first!r}}}."
            raise ProjectError(
                f"{text.source}: {first!r} and {second!r} could both be the {name}. "
                + ("Give each plan a row of its own." if first == second else remedy)
            )
        if found and name in project.objectives:
            positions[name] = found[0]
        # A front's own table has zeros for an objective that its project lacks.
        elif found and any(row[found[0]].strip("0.") for row in text.rows):
            raise ProjectError(
                f"{text.source}: it has the column {text.headers[found[0]]!r}, but the project "
                f"has no {name}. Add that to the project, or pass over the column with "
                f"columns={{{name!r}: None}}."
            )
    if not positions:
        raise ProjectError(
            f"{text.source}: no column is named {' or '.join(project.objectives)}. Its columns "
            f"are {headers}. Add a header, or say which is which, as in "
            f"columns={{{project.objectives[0]!r}: 'its header'}}."
        )
    return positions


def _require_no_unread_column(
    project: Project, text: _Sheet, positions: Mapping[str, int], columns: Mapping[str, Any]
) -> None:
    """An objective under an unknown header would make optimal rows look dominated."""
    missing = [name for name in project.objectives if name not in {*positions, *columns}]
    unread = []
    for k, header in enumerate(text.headers):
        cells = [row[k] for row in text.rows]
        counting = [[str(n + first) for n in range(len(cells))] for first in (0, 1)]
        is_known = k in positions.values() or _objective_of(project, header, {})
        is_run_time = SECONDS.search(_plain_words(header))
        if not (is_known or is_run_time) and cells not in counting and FIGURE.fullmatch(cells[0]):
            unread.append(header)
    if missing and unread:
        raise ProjectError(
            f"{text.source}: no column is named {missing[0]}, and {unread[0]!r} holds numbers that "
            f"may be it. If so, give columns={{{missing[0]!r}: {unread[0]!r}}}. If the table has "
            f"no {missing[0]}, give columns={{{missing[0]!r}: None}}."
        )


def _require_no_plan_above(text: _Sheet, positions: Mapping[str, int]) -> None:
    """A title is passed over, but a plan must not be."""
    for row in text.above:
        if all(FIGURE.fullmatch(row[k]) for k in positions.values()):
            raise row.error(
                f"{' '.join(row.filled)!r} looks like a plan, but stands above the header. Move it "
                "below the header, or delete it."
            )


def _require_means(project: Project, source: str, name: str, high: np.ndarray) -> None:
    """A sum of qualities, such as 21.3 for 25 activities, would pass for a poor percentage."""
    scaled = inner(project).scaled
    column = scaled.layout.of(name)
    lowest = scaled.least()[:, column].sum() / scaled.scales[column]
    if high.max() < lowest - 1e-9:
        raise ProjectError(
            f"{source}: in every row the {name} is below {lowest:.4g}, the lowest that the project "
            f"can have. If the table gives a sum and not a mean, give "
            f"units={{{name!r}: {1 / len(project.activities):.6g}}}. To judge the rows as they "
            "are, give that unit as 1 for shares, or 0.01 for percentages."
        )


# From text to intervals


def _is_share(project: Project, name: str) -> bool:
    return name == "quality" or name in inner(project).scaled.layout.scores


def _intervals(
    project: Project,
    text: _Sheet,
    name: str,
    position: int,
    mark: str,
    unit: Fraction | None,
    step: Fraction | None,
) -> list[tuple[Fraction, Fraction]]:
    """What each cell of a column stands for, in the project's units."""
    header, is_share = text.headers[position], _is_share(project, name)
    cells = [Cell(name, row, row[position]) for row in text.rows]
    stored = [_value(cell, mark, is_share) for cell in cells]
    displays = [
        _display(cell, value, fallback, step)
        for cell, value, fallback in zip(cells, stored, _steps(cells, stored, mark), strict=True)
    ]
    if unit is not None:
        units = [unit / display.scale for display in displays]
    elif is_share:
        units = _share_units(header, cells, stored)
    elif name == "time":
        units = [_time_unit(project, text.source, header, cell) for cell in cells]
    else:
        _require_no_multiples(text.source, header, cells, displays)
        units = [Fraction(1)] * len(cells)

    intervals = []
    for cell, (value, last_place, _), factor in zip(cells, displays, units, strict=True):
        if is_share and value * factor > 1 + Fraction(1, 10**9):
            raise cell.row.error(
                f"the {name} is {cell.text!r}. Give a share from 0 to 1, or a percentage up to 100."
            )
        intervals.append(((value - last_place / 2) * factor, (value + last_place / 2) * factor))
    return intervals


def _value(cell: Cell, mark: str, is_share: bool) -> Fraction:
    with at(cell.row):
        value = parse_number(cell.text, f"the {cell.meaning}", mark, percent=is_share)
    if value < 0 and (is_share or cell.meaning == "time"):
        advice = " If it was negated so that less is better, negate it again." if is_share else ""
        raise cell.row.error(f"the {cell.meaning} is {cell.text!r}. Give 0 or more.{advice}")
    return value


def _display(cell: Cell, value: Fraction, by_digits: Fraction, given: Fraction | None) -> Display:
    """A value with its last place: as the user gives it, else as displayed, else by its digits."""
    percent = 100 if "%" in cell.text else 1  # such a text holds 100 times what is stored
    with at(cell.row):
        shown = display_of(value / percent, getattr(cell.text, "number_format", ""))
    scale = shown.scale if shown else Fraction(1)
    if given is not None:
        return Display(value, given * scale, scale)
    if shown:
        return Display(shown.value * percent, shown.step * percent, scale)
    return Display(value, by_digits, scale)


def _word_after(cell: Cell) -> str:
    """The word that a workbook displays after a number, as 'wks' or 'k'."""
    return cell.text.unit.casefold() if isinstance(cell.text, Measured) else ""


def _time_unit(project: Project, source: str, header: str, cell: Cell) -> Fraction:
    if _word_after(cell) in UNITS:
        return in_periods(project, UNITS[_word_after(cell)], f"{cell.row.place}: the time")
    place = f"{source}: the header {header!r}"
    if OTHER_TIME.search(_plain_words(header)):
        raise ProjectError(f"{place} has a unit of time that cannot be converted. {GIVE_UNITS}")
    return in_periods(project, days, place) if (days := unit_in(header)) else Fraction(1)


def _require_no_multiples(
    source: str, header: str, cells: list[Cell], displays: list[Display]
) -> None:
    """A word such as 'k' needs no answer if the format itself divides by 1000."""
    doubtful = [f"{source}: the header {header!r}"] if MULTIPLE.search(_unit_of(header)) else []
    doubtful += [
        f"{cell.row.place}: the format that shows {_word_after(cell)!r}"
        for cell, display in zip(cells, displays, strict=True)
        if display.scale == 1 and MULTIPLE.search(_word_after(cell))
    ]
    if doubtful:
        raise ProjectError(
            f"{doubtful[0]} seems to count in multiples. Say what a printed 1 stands for, as in "
            f"units={{{cells[0].meaning!r}: 1000}}, or 1 if the project's numbers are in that unit "
            "too."
        )


def _steps(cells: list[Cell], values: list[Fraction], mark: str) -> list[Fraction]:
    """What 1 in the last printed place of each cell is worth.

    A stored number has lost its trailing zeros, so it gets the most decimals in its column.
    """
    pairs = [(cell.text, value) for cell, value in zip(cells, values, strict=True)]
    most = {True: 0, False: 0}  # decimals of percentages, and of other numbers
    for text, value in pairs:
        if isinstance(text, Numeral):
            most["%" in text] = max(most["%" in text], _decimals(value))
    return [
        Fraction(1, 10 ** most["%" in text])
        if isinstance(text, Numeral)
        else _last_place(text, value, mark)
        for text, value in pairs
    ]


def _decimals(value: Fraction) -> int:
    exponent = Decimal(f"{float(value):.{FLOAT_DIGITS}g}").as_tuple().exponent
    return max(-int(exponent), 0)


def _last_place(text: str, value: Fraction, mark: str) -> Fraction:
    """Change the last digit by 1, and see by how much the number moves, whatever its notation."""
    changed = LAST_DIGIT.sub(lambda digit: str(abs(int(digit[0]) - 1)), text, count=1)
    return abs(parse_number(changed, "a number", mark, percent=True) - value)


def _share_units(header: str, cells: list[Cell], values: list[Fraction]) -> list[Fraction]:
    """1/100 for each percentage, and 1 for each share."""
    percent = Fraction(1, 100)
    if "%" in header or "percent" in header.casefold():
        return [percent] * len(cells)
    bare = [(cell, v) for cell, v in zip(cells, values, strict=True) if "%" not in cell.text]
    over_one = [cell for cell, value in bare if round(value, 9) > 1]
    up_to_one = [cell for cell, value in bare if 0 < round(value, 9) <= 1]
    if over_one and up_to_one:
        odd, usual = (group[0] for group in sorted((over_one, up_to_one), key=len))
        raise odd.row.error(
            f"the {odd.meaning} is {odd.text!r}, but another row has {usual.text!r}. Give all as "
            "shares from 0 to 1, or put % in the header if all are percentages."
        )
    return [percent if over_one or "%" in cell.text else Fraction(1) for cell in cells]
