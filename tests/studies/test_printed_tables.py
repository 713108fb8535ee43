"""What each value of a printed table stands for."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tcqlib as tcq
from oracle import build, without_quality
from tcqlib.studies import audit
from tcqlib.studies.printed import read_printed

TRENCH = build({"Dig": [(4, 100, 0.94), (4, 90, 0.86), (2, 180, 0.8)]})


def intervals(points, **options):
    """The middle and the width of each value's interval, row by row."""
    printed = read_printed(TRENCH, points, **options)
    pairs = np.stack([(printed.low + printed.high) / 2, printed.high - printed.low], axis=-1)
    return [tuple(pair) for pair in pairs.round(7).reshape(-1, 2).tolist()]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("quality\n0.90\n0.9\n1", {}, [(0.9, 0.01), (0.9, 0.1), (1, 1)]),
        ("quality\n87.5\n90", {}, [(0.875, 0.001), (0.9, 0.01)]),
        ("quality\n87.5 %\n0.9", {}, [(0.875, 0.001), (0.9, 0.1)]),
        ("Quality (%)\n0.9\n90", {}, [(0.009, 0.001), (0.9, 0.01)]),
        ('time,cost\n73,"152,600"', {}, [(73, 1), (152_600, 1)]),
        ("time;cost\n73,0;1.152.600,50 €", {}, [(73, 0.1), (1_152_600.5, 0.01)]),
        ("time\tcost\n73\t152 600", {}, [(73, 1), (152_600, 1)]),
        ("time\tcost\n73\t152,600", {"decimal": ","}, [(73, 1), (152.6, 0.001)]),
        ("time cost\n73 1.526E+05", {}, [(73, 1), (152_600, 100)]),
        ("cost\n-20\n$10\nRs.100", {"decimal": "."}, [(-20, 1), (10, 1), (100, 1)]),
        ("cost (k$)\n152.6", {"units": {"cost": 1000}}, [(152_600, 100)]),
        ("cost\n152600", {"rounded_to": {"cost": 100}}, [(152_600, 100)]),
        ("quality\n85", {"rounded_to": {"quality": 5}}, [(0.85, 0.05)]),
        (
            "Total cost,Makespan,Time (s)\n9,4,0.25",
            {"columns": {"quality": None}},
            [(4, 1), (9, 1)],
        ),
        (
            "Napok,time\n4,0.25",
            {"columns": {"time": "napok", "cost": None, "quality": None}},
            [(4, 1)],
        ),
        ("Table 5: time and cost and quality\n\nNo.,T,C\n1,4,90", {}, [(4, 1), (90, 1)]),
    ],
)
def test_text_keeps_its_digits(table, text, options, expected):
    assert intervals(table(text), **options) == expected


def test_floats_get_the_most_decimals_of_their_column():
    expected = [(0.9, 0.001), (0.873, 0.001)]
    for column in ([0.9, 0.873], np.array([0.9, 0.873], "f4"), [90, 87.3], [0.9, 0.7 + 0.173]):
        assert intervals(pd.DataFrame({"quality": column})) == expected
    assert intervals(pd.DataFrame({"cost": [100.0, 2e5]})) == [(100, 1), (2e5, 1)]
    assert intervals(pd.DataFrame({"cost": ["9.50", "9.5"]})) == [(9.5, 0.01), (9.5, 0.1)]


def test_a_workbooks_numbers_are_like_floats(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Table 5")
    for row in (["cost", "quality"], [90, 0.9], [100.25, 0.875], ["90.5", 0.8]):
        sheet.append(row)
    for cell in sheet["B"][1:]:
        cell.number_format = "0.0%"
    book.save(path := tmp_path / "plans.xlsx")
    expected = [(90, 0.01), (0.9, 0.001), (100.25, 0.01), (0.875, 0.001), (90.5, 0.1), (0.8, 0.001)]
    assert intervals(path) == expected
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(tcq.ProjectError, match="Choose one with sheet="):
        intervals(path)
    assert intervals(path, sheet="Table 5") == expected


def test_a_files_cells_come_back_as_printed(table):
    path = table("név;time;quality\nŐ;4;0,90\n;2;0,80".encode("cp1250"))
    result = audit(TRENCH, path, encoding="cp1250")
    assert result[["név", "quality"]].to_numpy().tolist() == [["Ő", "0,90"], ["", "0,80"]]
    assert result.verdict.tolist() == ["dominated", "optimal"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "the table is empty"),
        ("time,cost", {}, "has no rows"),
        ("4,90\n2,180", {}, "no column is named time or cost or quality"),
        ("time,cost\n4,90\n2,", {}, "row 3: the cost is empty"),
        ("time,cost\n4,9O", {}, "row 2: the cost is '9O'"),
        ("time,cost\n4,90%", {}, "row 2: the cost is '90%'"),
        ("time,cost\n4,152,600", {}, "row 2: it has 3 cells, and the header 2"),
        ("time\tcost\n4\t152,600", {}, "decimal mark or a thousands separator"),
        ("time\n-4", {}, "row 2: the time is '-4'"),
        ("quality\n-0.9", {}, "negate it again"),
        ("quality\n90\n190", {}, "row 3: the quality is '190'"),
        ("quality\n0.9\n9.2\n0.8", {}, "row 3: the quality is '9.2', but another row has '0.9'"),
        ('"Cost ($1,000)"\n0.09', {}, "count in multiples"),
        ("Cost in millions\n0.09", {}, "count in multiples"),
        ("time,duration\n1,2", {}, "'time' and 'duration' could both be the time"),
        ("cost,cost\n1,2", {}, "a row of its own"),
        ("time,Days\n1,2", {"columns": {"time": "Dais"}}, "Did you mean 'Days'"),
        ("time\n4", {"columns": {"tiem": "time"}}, "Did you mean 'time'"),
        ("time\n4", {"columns": ["time"]}, "Give a dict"),
        ("time\n4", {"units": {"cost": 1000}}, "no column is read as that"),
        ("time\n4", {"units": {"time": 0}}, "units holds a 0"),
        ("time\n4", {"rounded_to": {"time": -1}}, "rounded_to of time is -1"),
        ("time\n4", {"decimal": ";"}, "decimal is ';'"),
        ("time\n4", {"time_limit": -1}, "time_limit is -1"),
        ("time,verdict\n4,good", {}, "'verdict', which the audit would overwrite"),
    ],
)
def test_bad_tables_are_refused(table, text, options, message):
    with pytest.raises(tcq.ProjectError, match=message):
        audit(TRENCH, table(text), **options)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([[4, 90]], "the points are a list"),
        ("absent.csv", "cannot be opened"),
        (pd.DataFrame({"time": [4, np.nan]}), "DataFrame, row 1: the time is empty"),
        (pd.DataFrame({"time": [np.inf]}), "the time is 'inf'"),
        (pd.DataFrame({("GA", "time"): [4]}), "several levels"),
    ],
)
def test_other_bad_points_are_refused(points, message):
    with pytest.raises(tcq.ProjectError, match=message):
        audit(TRENCH, points)


def test_an_objective_that_the_project_lacks_is_refused_unless_it_reads_zero():
    project = without_quality(TRENCH)
    assert set(audit(project, tcq.solve(project).to_frame()).verdict) == {"optimal"}
    points = pd.DataFrame({"time": [2], "quality": [0.8]})
    with pytest.raises(tcq.ProjectError, match="the project has no quality"):
        audit(project, points)
    assert audit(project, points, columns={"quality": None}).verdict.tolist() == ["optimal"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,cost,Güte\n4,100,0.94", "'Güte' holds numbers that may be it"),
        ("2,180\ntime,cost\n4,90", "row 1: '2 180' looks like a plan"),
        ("quality\n21.3\n22.0", "below 0.8, the lowest"),
    ],
)
def test_what_may_be_misread_is_refused(table, text, message):
    with pytest.raises(tcq.ProjectError, match=message):
        audit(TRENCH, table(text))


def test_a_refused_table_is_read_once_its_remedy_is_given(table):
    points = table("time,cost,Güte\n4,100,0.94")
    assert audit(TRENCH, points, columns={"quality": "Güte"}).verdict.tolist() == ["optimal"]
    assert audit(TRENCH, points, columns={"quality": None}).verdict.tolist() == ["dominated"]
    poor = audit(TRENCH, table("quality\n21.3"), units={"quality": 0.01})
    assert poor.verdict.tolist() == ["dominated"]
    assert intervals(table("Deadline,5\ntime,cost,CPU (s)\n4,90,0.3")) == [(4, 1), (90, 1)]


def site(table, header, **options):
    return tcq.read(table(f"activity,mode,{header},cost\nDig,a,20,1000\nDig,b,10,1800"), **options)


@pytest.mark.parametrize(
    ("own_header", "options", "plans"),
    [
        ("Duration (days)", {}, "Duration (weeks),cost\n4,1000\n2,1800"),
        ("Duration (days)", {}, "Time in hours,cost\n160,1000\n80,1800"),
        ("Duration (weeks)", {}, "Duration (days),cost\n100,1000\n50,1800"),
        ("Duration (weeks)", {}, "Duration (weeks),cost\n20,1000\n10,1800"),
        ("Duration (weeks)", {}, "Duration,cost\n20,1000\n10,1800"),
        ("Duration", {}, "Duration (days),cost\n20,1000\n10,1800"),
        ("Duration", {"start": "2027-03-01"}, "Duration (weeks),cost\n4,1000\n2,1800"),
    ],
)
def test_a_unit_of_time_in_a_header_is_converted(table, own_header, options, plans):
    project = site(table, own_header, **options)
    result = audit(project, table(plans))
    assert result.verdict.tolist() == ["optimal", "optimal"]
    assert result.our_time.tolist() == [20, 10]


@pytest.mark.parametrize(
    ("own_header", "options", "header", "message"),
    [
        ("Duration", {}, "Time (weeks)", "does not say what its periods are"),
        ("Duration", {"start": "2027-03-01", "workdays": "Mon-Sat"}, "Time (weeks)", "five days"),
        ("Duration (days)", {}, "Time (years)", "cannot be converted"),
        ("Duration (days)", {}, "Time (calendar days)", "cannot be converted"),
    ],
)
def test_a_unit_of_time_that_cannot_be_converted_is_asked_for(
    table, own_header, options, header, message
):
    project = site(table, own_header, **options)
    plans = table(f"{header},cost\n4,1000")
    with pytest.raises(tcq.ProjectError, match=f"{message}.*units="):
        audit(project, plans)
    assert audit(project, plans, units={"time": 5}).verdict.tolist() == ["optimal"]
