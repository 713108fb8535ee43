from itertools import pairwise
from pathlib import Path

import pandas as pd
import pytest

import tcqlib as tcq
from oracle import build, random_project

SAMPLE = Path(__file__).parents[2] / "samples" / "table-1.csv"
HEAD = "activity,predecessors,duration,cost\n"
PLAIN = (
    "activity,name,predecessors,duration,cost,quality\nA,Café,,2.5,1200,0.9\nB,,A SS+1,3,80,0.85\n"
)


def test_the_sample_of_table_version_1_reads_as_written():
    project = tcq.read(SAMPLE)
    modes = [tcq.Mode(9, 7000, 0.96, name="hand"), tcq.Mode(5.5, 11000, 0.81, name="machine")]
    assert project.activities[0] == tcq.Activity("A", modes, name="Excavation", weight=2)
    assert project.links == (
        tcq.Link("A", "B", "SS", 2),
        tcq.Link("A", "C"),
        tcq.Link("B", "C", "FS", 1, 3),
    )
    assert (project.indirect_cost, project.fixed_cost) == (150.5, 1000)
    assert tcq.read(SAMPLE, indirect_cost=0).indirect_cost == 0


@pytest.mark.parametrize("seed", range(25))
def test_a_written_project_reads_back_equal(seed, tmp_path):
    project = random_project(seed, max_lags=0.3)
    tcq.write(project, tmp_path / "project.csv")
    assert tcq.read(tmp_path / "project.csv") == project
    assert tcq.read(project.to_frame()) == project
    assert tcq.read(pd.read_csv(tmp_path / "project.csv")) == project


def test_awkward_ids_survive_writing(tmp_path):
    ids = ["#1", "# 2", "none", "01", "1", "Pour FS", 'say "hi"', "-", "=A1", "NA"]
    links = [(a, b, "FS", k % 2) for k, (a, b) in enumerate(pairwise(ids))]
    project = build({id_: [(1.125, 1.234)] for id_ in ids}, links)
    tcq.write(project, tmp_path / "project.csv")
    assert tcq.read(tmp_path / "project.csv") == project


@pytest.mark.parametrize(
    ("text", "link"),
    [
        ("3", ("FS", 0, None)),
        ("3FS+2d", ("FS", 2, None)),
        ("3 ss - 1.5 days", ("SS", -1.5, None)),
        ("3 FF", ("FF", 0, None)),
        ("3 SF-4..-1", ("SF", -4, -1)),
        ("3 FS..2", ("FS", 0, 2)),
    ],
)
def test_link_notation(table, text, link):
    assert tcq.read(table(f"{HEAD}3,,1,1\n4,{text},1,1\n")).links == (tcq.Link("3", "4", *link),)


def test_numeric_ids_in_a_dataframe():
    frame = pd.DataFrame({"activity": [1, 2], "predecessors": [None, 1.0], "duration": [2, 3]})
    assert tcq.decode(tcq.read(frame)).time == 5


def test_options_side_by_side_under_prose(table):
    text = (
        'A made-up project, "with a stray quote\r\n# Task : Activity ID\r\n\r\n'
        "Task\tPredec\tD1\tC1\tD2\tC2\r\n1\t-\t6\t40\t4\t52\r\n2\t\t5\t90\r\n"
        "3   1,2\t7\t80\t4\t116\r\n\t\t\r\n"
    )
    modes = {"1": [(6, 40), (4, 52)], "2": [(5, 90)], "3": [(7, 80), (4, 116)]}
    assert tcq.read(table(text)) == build(modes, [("1", "3"), ("2", "3")])


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", " , "),
        PLAIN.replace(",", ";").replace(".", ",").replace("1200", "1.200 €"),
        PLAIN.replace("1200", '"$1,200.00"'),
        PLAIN.replace("0.9\n", "90\n").replace("0.85", "85"),
        PLAIN.replace("0.9\n", "90 %\n"),
        PLAIN.replace("duration", "Duration (days)"),
        "Site plan, March\n\n" + PLAIN + ",,,\n# checked\n",
    ],
)
def test_other_spellings_give_the_same_project(table, content):
    assert tcq.read(table(content)) == tcq.read(table(PLAIN))


def test_a_legacy_code_page_is_named_in_the_reading(table):
    project = tcq.read(table(PLAIN.encode("cp1252")))
    assert project.activities[0].name == "Café"
    assert "The text was read as cp1252; encoding= names another." in project.reading.notes


def test_an_unknown_column_is_announced(table):
    with pytest.warns(tcq.ProjectWarning, match="'qualty' was ignored. Did you mean 'quality'"):
        tcq.read(table("activity,duration,qualty\nA,1,0.5\n"))


def test_columns_names_foreign_headers(table):
    path = table("Kód,Előzmény,Napok\nA,,2\nB,A,3\n")
    columns = {"activity": "Kód", "predecessors": "Előzmény", "duration": "Napok"}
    assert tcq.decode(tcq.read(path, columns=columns)).time == 5


def test_an_ambiguous_number_needs_the_decimal_mark(table):
    path = table("activity;duration;cost\nA;2;1.200\n")
    with pytest.raises(tcq.ProjectError, match=r"row 2: '1\.200'.*decimal="):
        tcq.read(path)
    assert tcq.decode(tcq.read(path, decimal=",")).cost == 1200
    assert tcq.decode(tcq.read(path, decimal=".")).cost == 1.2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD + "Dig,,2,1\nLay,Dgi,3,1\n", ["row 3", "'Lay' follows 'Dgi'", "Did you mean 'Dig'?"]),
        (
            HEAD + "X,,1,1\nA,C,2,1\nB,A,3,1\nC,B,1,1\n",
            ["row 3", "'A' → 'B' → 'C' → 'A'", "Remove"],
        ),
        (HEAD + "\nLay,,-3,1\n", ["row 3", "'Lay' is -3", "0 or more"]),
        (HEAD + "Lay,,3,tbd\n", ["row 2", "cost of 'Lay' is 'tbd'", "Give a number"]),
        (HEAD + "Lay,,3,\n", ["row 2", "cost of 'Lay' is empty"]),
        (HEAD + "Lay,,nan,1\n", ["row 2", "'nan'"]),
        (HEAD + "A,,1,1\nB,,1,1\nC,A,B,1,1\n", ["row 4", "beyond the last column"]),
        (HEAD + "A,,1,1\n,A,1,1\n", ["row 3", "names no activity"]),
        (HEAD + "A,,1,1\nB,A,1,1\nC,A,1,1\nC,B,1,1\n", ["row 5", "'B' here, but 'A' above"]),
        (HEAD + "A,,1,1\nB,A+2,1,1\n", ["row 3", "'A+2'", "A SS+2"]),
        (HEAD + "A,,1,1\nB,A FS+3..1,1,1\n", ["row 3", "below its minimum"]),
        (HEAD + 'A,"B,1,1\nB,,1,1\n', ["row 2", "quotation mark"]),
        (HEAD, ["no activities"]),
        ("", ["empty"]),
        ("Kód,Napok\nA,2\n", ["'Napok'", "columns="]),
        ("activity,duration,quality\nA,1,0.9\nB,1,85\n", ["row 3", "is 85", "from 0 to 1"]),
        ("activity,duration,Duration\nA,1,2\n", ["could be the duration column"]),
        ("activity,duration,table_version\nA,1,99\n", ["Upgrade tcqlib"]),
        ("task,D1,C1,D2,C2\nA,1,2,3,\n", ["row 2", "cost of 'A' is empty"]),
        ("task,D1,C1\nA,1,2\nA,3,4\n", ["row 3", "used twice"]),
    ],
)
def test_errors_name_the_file_row_value_and_remedy(table, text, words):
    with pytest.raises(tcq.ProjectError) as caught:
        tcq.read(table(text))
    assert str(caught.value).startswith("site.csv")
    assert [word for word in words if word not in str(caught.value)] == []


@pytest.mark.parametrize(
    "text",
    [
        "activity,duration,colour\nA,1,red\n",
        "activity,duration,cost\nA,1,-5\n",
        "activity,duration\nA,1\na,2\n",
    ],
)
def test_a_warning_points_at_the_line_that_reads(table, text):
    with pytest.warns(tcq.ProjectWarning) as caught:
        tcq.read(table(text))
    assert [warning.filename for warning in caught] == [__file__]
