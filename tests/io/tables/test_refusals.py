"""Tables and arguments that cannot be meant as they stand. Each error says what is wrong."""

import json

import pandas as pd
import pytest

import tcqlib as tcq

PLAIN = "activity,predecessors,duration\nA,,4\nB,A,2"
CRASH = "activity,predecessors,duration,cost,"
OUTLINE = "id,name,predecessors,duration,Outline Level,Active\n"
CONSTRAINTS = "id,name,predecessors,duration,Outline Level,Constraint Type,Constraint Date\n"
ARROWS = "activity,from,to,duration\n"

TABLES = {
    "makes the crash_duration 3, but that is given as 2": (
        f"{CRASH}crash_duration,reduction,crash_cost\nA,,4,10,2,1,30"
    ),
    "'B' begins and ends at event 2": f"{ARROWS}A,1,2,4\nB,2,2,3",
    "dummy arrows lead from the end of 'A' to its start": f"{ARROWS}A,1,2,4\ndummy,2,1,0",
    "option 2 has no cost column": "activity,predecessors,D1,C1,D2\nA,,4,10,2",
    "the headers name different units of time": (
        "activity,predecessors,Duration (weeks),cost,Crash duration (days),crash_cost\nA,,4,1,2,3"
    ),
    "'1,5' needs a decimal comma, but '2.5' needs a decimal point": (
        "activity;predecessors;duration\nA;;1,5\nB;A;2.5"
    ),
    "Give a smaller number": "activity,predecessors,duration,cost\nA,,1,1e305",
    "'active' is 'perhaps'": f"{OUTLINE}1,Dig,,2,1,Yes\n2,Lay,1,2,1,perhaps",
    "the outline level of '2' is 'top'": f"{OUTLINE}1,Dig,,2,1,Yes\n2,Lay,1,2,top,Yes",
    "is '200' here, but '100' above": (
        "activity,predecessors,duration,project_indirect_cost\nA,,4,100\nB,A,2,200"
    ),
    "'3/25/27' has its month first, but '26/3/27' its day": (
        "activity,predecessors,duration,due,project_start\nA,,4,3/25/27,2027-03-01\nB,A,2,26/3/27,"
    ),
    "the constraint on the summary '1' does not say which": (
        f"{CONSTRAINTS}1,Site,,4,1,Start No Later Than,2027-03-08\n2,Dig,,2,2,,\n3,Lay,2,2,2,,"
    ),
    "a calendar counts days": (
        "activity,predecessors,Duration (weeks),project_start\nA,,4,2027-03-01\nB,A,2,"
    ),
    "are not as tcqlib wrote them": (
        "activity,predecessors,duration,file_facts,table_version\nA,,4,colour=red,3"
    ),
}
ARGUMENTS = {
    "decimal is ';'": {"decimal": ";"},
    "dates is 'ymd'": {"dates": "ymd"},
    "Give one character": {"separator": "tab"},
    "'klingon' is not an encoding": {"encoding": "klingon"},
    "Give a range, such as": {"cells": "top left"},
    "there is no sheet 'Tasks'": {"sheet": "Tasks"},
    "Give a dict, as in": {"columns": ["duration"]},
    "columns= names 'length'": {"columns": {"length": "duration"}},
    "For a workbook, use sheet=": {"project": "Site"},
}


@pytest.mark.parametrize("message", TABLES)
def test_a_table_that_cannot_be_meant(table, message):
    dated = {"start": "2027-03-01"} if TABLES[message].startswith(CONSTRAINTS) else {}
    with pytest.raises(tcq.ProjectError, match=message):
        tcq.read(table(TABLES[message]), **dated)


@pytest.mark.parametrize("message", ARGUMENTS)
def test_an_argument_that_cannot_be_meant(table, message):
    with pytest.raises(tcq.ProjectError, match=message):
        tcq.read(table(PLAIN), **ARGUMENTS[message])


def test_a_slope_makes_no_curve(table):
    path = table(f"{CRASH}reduction,slope\nA,,4,10,2,5")
    assert [mode.cost for mode in tcq.read(path).activities[0].modes] == [10, 15, 20]
    with pytest.raises(tcq.ProjectError, match="a cost per period is a line"):
        tcq.read(path, curve="exponential")


def test_records_are_read_from_a_file_or_a_frame_and_not_from_a_list(table):
    records = [
        {"activity": "A", "predecessors": [], "duration": 4},
        {"activity": "B", "predecessors": [], "duration": 1},
        {"activity": "C", "predecessors": ["A", "B"], "duration": 2},
    ]
    with pytest.raises(tcq.ProjectError, match=r"cannot read a list\. Give a path"):
        tcq.read(records)
    for source in table(json.dumps(records), "site.json"), pd.DataFrame(records):
        assert [link.predecessor for link in tcq.read(source).links] == ["A", "B"]
    assert tcq.decode(tcq.read(pd.DataFrame(records).set_index("activity"))).time == 6


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["A", "B", "later", 0], "the link's type is 'later'"),
        (["A", "Z", "FS", 0], "'Z' has a link, but is not an activity"),
    ],
)
def test_a_sheet_of_links_with_a_mistake(tmp_path, row, message):
    with pd.ExcelWriter(path := tmp_path / "site.xlsx") as book:
        tasks = pd.DataFrame({"activity": ["A", "B"], "duration": [4, 2]})
        tasks.to_excel(book, sheet_name="Tasks", index=False)
        sound = [["A", "B", "SS", 1], ["A", "B", "FF", 0]]
        links = pd.DataFrame([*sound, row], columns=["Predecessor", "Successor", "Type", "Lag"])
        links.to_excel(book, sheet_name="Links", index=False)
    with pytest.raises(tcq.ProjectError, match=message):
        tcq.read(path)


def test_what_is_dropped_gets_a_warning(table):
    with pytest.warns(tcq.ProjectWarning, match="the link from the inactive '1' was dropped"):
        assert not tcq.read(table(f"{OUTLINE}1,Dig,,2,1,No\n2,Lay,1,2,1,Yes")).links
