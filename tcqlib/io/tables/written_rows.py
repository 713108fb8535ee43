"""Tell the rows that tcqlib wrote, which are activities, from those that a person added."""

import math

from tcqlib.io.tables.cells import Row
from tcqlib.io.tables.header import Table
from tcqlib.io.tables.total_labels import is_total_label


def is_written(row: Row, table: Table) -> bool:
    """Whether a row is as tcqlib writes them: in a table with our mark, and naming its mode."""
    grid, header = table
    if not grid.is_marked and not header.has("table_version"):
        return False
    id_ = header.text(row, "activity")
    if not id_ or not header.text(row, "mode"):
        return False
    # A sum that is drawn across all columns adds up the modes' numbers too.
    is_last_total = row.number == grid.rows[-1].number and is_total_label(id_)
    return not (is_last_total and all(_ends_in_sum(table, m) for m in ("mode", "duration")))


def _ends_in_sum(table: Table, meaning: str) -> bool:
    *above, last = (_number(table.header.text(row, meaning)) for row in table.rows)
    return len(above) > 1 and math.isclose(last, sum(x for x in above if not math.isnan(x)))


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan
