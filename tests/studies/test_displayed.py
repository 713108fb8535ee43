"""A workbook's numbers stand for what it displays.

LibreOffice 7.4 converted the sample from .xlsx to the other formats. The texts below are those that
it displays.
"""

from pathlib import Path

import numpy as np
import openpyxl
import pytest

import tcqlib as tcq
from oracle import build
from tcqlib.studies import audit
from tcqlib.studies.printed import read_printed

SAMPLES = [Path(__file__).parents[1] / "samples" / f"displayed.{s}" for s in ("xlsx", "xls", "ods")]
DIG = build({"Dig": [(20, 2400, 0.9), (10, 2600, 0.8)]})
DISPLAYED = {  # by sheet: each cell's text, the value that this stands for, and its last place
    "costs": [
        ("2.00", 2, 0.01),
        ("2.44", 2.44, 0.01),
        ("3", 3, 1),
        ("152,649", 152_649, 1),
        ("153", 153_000, 1000),
        ("152.6k", 152_600, 100),
        ("$1.53M", 1_530_000, 10_000),
        ("2", 2, 0.01),  # the format 0.## rounds to two decimals, and leaves out zeros
        ("1.53E+05", 153_000, 1000),
        ("$2,400.00", 2400, 0.01),
        ("(2.3)", -2.3, 0.1),
        ("2,400.0 €", 2400, 0.1),
        ("0.00", 0, 0.01),
        ("90", 90, 0.0001),  # no format, in a column that holds 2.4371
    ],
    "qualities": [
        ("90.0%", 0.9, 0.001),
        ("87%", 0.87, 0.01),
        ("0.90", 0.9, 0.01),
        ("90.00%", 0.9, 0.0001),
    ],
}


def workbook(folder, header, values, number_format):
    book = openpyxl.Workbook()
    for row in [header, *values]:
        book.active.append(row)
    for row in book.active.iter_rows(min_row=2):
        row[-1].number_format = number_format
    book.save(folder / "plans.xlsx")
    return folder / "plans.xlsx"


@pytest.mark.parametrize("sheet", DISPLAYED)
@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.suffix)
def test_every_kind_of_workbook_counts_as_displayed(path, sheet):
    printed = read_printed(DIG, path, sheet=sheet)
    _, values, steps = map(np.array, zip(*DISPLAYED[sheet], strict=True))
    assert printed.low[:, 0] == pytest.approx(values - steps / 2, rel=1e-12)
    assert printed.high[:, 0] == pytest.approx(values + steps / 2, rel=1e-12)


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.suffix)
def test_a_format_with_conditions_is_refused(path):
    with pytest.raises(tcq.ProjectError, match=r"row 2: the digits .* a plain format"):
        read_printed(DIG, path, sheet="conditional")


def test_a_given_rounding_wins_over_the_format(tmp_path):
    path = workbook(tmp_path, ["cost"], [[152_649]], "0.0,")
    printed = read_printed(DIG, path, rounded_to={"cost": 0.01})
    assert (printed.low[0, 0], printed.high[0, 0]) == (152_644, 152_654)


def test_displayed_zeros_make_false_rows_false(tmp_path):
    path = workbook(tmp_path, ["time", "cost"], [(20, 2.0), (10, 3.0)], "0.00")
    assert list(audit(DIG, path, units={"cost": 1000}).verdict) == ["impossible", "dominated"]


def test_thousands_count_once_whether_the_format_or_the_user_says_so(tmp_path):
    path = workbook(tmp_path, ["time", "cost"], [(20, 2430), (10, 2700)], '0.0,"k"')
    for units in (None, {"cost": 1000}):
        assert list(audit(DIG, path, units=units).verdict) == ["optimal", "dominated"]


def test_a_word_that_the_format_displays_is_heeded(tmp_path):
    dated = tcq.Project(DIG.activities, calendar=tcq.Calendar("2027-03-01"))
    path = workbook(tmp_path, ["cost", "time"], [(2400, 4)], '0.0 "wks"')
    assert list(audit(dated, path).verdict) == ["optimal"]
    path = workbook(tmp_path, ["time", "cost"], [(20, 2.4)], '0.0"k"')
    with pytest.raises(tcq.ProjectError, match="row 2: the format that shows 'k' seems to count"):
        audit(DIG, path)
