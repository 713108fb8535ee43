"""Every name survives `write` and `read`, however awkward. Any warning fails these tests."""

import csv
import random
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import tcqlib as tcq
from tcqlib.io.tables.writer import write_csv

SAMPLE = Path(__file__).parents[2] / "samples" / "table-4.csv"
PIECES = [
    *"'\"=+-@#%*?:~.,;|/\\&()[]{}<> \t\n\r\0\x01\x0b\x1a\x1b\x7f\x85\xa0−–",
    *("\r\n", "\u200b", "\u2028", "\ufeff", "\uffff", "\ud800", "e\u0301", "é", "上", "😀", "  "),
    *("_x000D_", "_x005F_", "x005F_", "{U+000D}", "{U+", "'=", "''", "# ", "#REF!", "ditto"),
    *("1", "01", "1.0", "1.1", "1,5", "1e5", "1E+05", "0", "50%", "1-2", "2027-03-01", "3/2/26"),
    *("NA", "N/A", "nan", "None", "TRUE", "Total", "Subtotal", "Sum", "Start", "End", "dummy"),
    *("A", "a", "B", "AB", " FS", " SS", " (SS)", "FS+1", " FF-2d", "1EA", "-FS", " and ", "A:"),
    *("activity", "duration", "use:", "cost k", "cost $", "weeks", "Overhead 5", " of mode "),
]
RESERVED = ("activity", "duration", "start")  # for the columns of a schedule
RULES = [("FS", 0), ("FS", 0), ("SS", 0), ("FS", 1), ("FF", -2), ("SS", 0.5, 400)]
each_format = pytest.mark.parametrize("name", ["project.csv", "project.xlsx"])


def texts(rng, count, without=""):
    found = {}
    while len(found) < count:
        text = "".join(rng.choices(PIECES, k=rng.choice([1, 1, 2, 3]))).strip()
        if text and set(without).isdisjoint(text):
            found[text] = None
    return list(found)


def awkward_project(seed):
    rng = random.Random(seed)
    crew, stock, group, title = texts(rng, 4)
    impact, score, *_ = (text for text in texts(rng, 6) if text.lower() not in RESERVED)
    methods = texts(rng, 2)
    calendars = [name for name in texts(rng, 3, without=",") if name != "-"] if seed % 2 else []

    def activity(id_):
        modes = [
            tcq.Mode(
                rng.randint(1, 3),
                rng.randint(1, 3),
                name=name,
                method=method,
                use={crew: 1},
                spend={stock: 1},
                impact={impact: 1},
                score={score: 0.5},
            )
            for name, method in zip(texts(rng, 2), methods, strict=True)
        ]
        calendar = rng.choice(calendars or [""])
        return tcq.Activity(id_, modes, name=texts(rng, 1)[0], group=group, calendar=calendar)

    ids = texts(rng, 8, without=",;\n")
    links = [
        tcq.Link(before, after, *rng.choice(RULES), calendar=rng.choice(["", *calendars]))
        for k, after in enumerate(ids)
        for before in rng.sample(ids[:k], min(k, rng.randint(0, 2)))
    ]
    return tcq.Project(
        list(map(activity, ids)),
        links,
        capacities={crew: 9, stock: 99},
        calendar=tcq.Calendar("2027-03-01", "Mon-Sun") if calendars else None,
        calendars=dict.fromkeys(calendars, "Mon-Fri 08:00-16:00"),
        name=title,
    )


def named(name):
    return tcq.Project([tcq.Activity("A", [tcq.Mode(1, 1, name=name)], name=name)])


@each_format
@pytest.mark.parametrize("seed", range(40))
def test_awkward_names_come_back_and_are_no_formulas(seed, name, tmp_path):
    project = awkward_project(seed)
    tcq.write(project, path := tmp_path / name)
    assert tcq.read(path) == project
    if name.endswith("csv"):
        with path.open(encoding="utf-8-sig", newline="") as file:
            assert not [c for row in csv.reader(file) for c in row if c.startswith(tuple("=+-@"))]
    else:
        rows = openpyxl.load_workbook(path).active
        assert {cell.data_type for row in rows for cell in row} <= {"s", "n"}


@pytest.mark.parametrize("seed", range(20))
def test_awkward_names_come_back_from_a_frame(seed):
    project = awkward_project(seed)
    assert tcq.read(project.to_frame()) == project


@each_format
@pytest.mark.parametrize(
    ("text", "version"),
    [("'=x", 1), ("a\nb", 1), ("{U+000D}", 1), ("a\rb", 4), ("a\xa0b", 4), ("a_x000D_", 4)],
)
def test_the_oldest_version_that_holds_a_name_is_written(text, version, name, tmp_path):
    tcq.write(named(text), path := tmp_path / name)
    assert tcq.read(path) == named(text)
    table = pd.read_csv(path) if name.endswith("csv") else pd.read_excel(path)
    assert table.table_version[0] == version


@each_format
@pytest.mark.parametrize("ids", [("(a)", "(b)"), ("A", "A SS", "A (SS)"), ("A", "A:"), ("1EA-x",)])
@pytest.mark.parametrize("kind", ["FS", "SS"])
def test_ids_that_look_like_links_come_back(ids, kind, name, tmp_path):
    activities = [tcq.Activity(id_, [tcq.Mode(1)]) for id_ in (*ids, "last")]
    project = tcq.Project(activities, [tcq.Link(id_, "last", kind) for id_ in ids])
    tcq.write(project, path := tmp_path / name)
    assert tcq.read(path) == project


def test_a_table_of_version_4_opens():
    project = tcq.read(SAMPLE)
    assert [(a.id, a.name) for a in project.activities] == [
        ("A\xa01", "Dig\r\nout"),
        ("B", "Cafe\u0301 {U+0041}"),
    ]
    assert project.links == (tcq.Link("A\xa01", "B", "SS", 2),)
    assert project.capacities == {"crew\u200b": 3}


def test_a_text_that_a_workbook_would_cut_short_is_refused(tmp_path):
    project = named("x" * 40_000)
    with pytest.raises(tcq.ProjectError, match=r"40,000 characters.* as CSV"):
        tcq.write(project, tmp_path / "project.xlsx")
    tcq.write(project, tmp_path / "project.csv")
    assert tcq.read(tmp_path / "project.csv") == project


def test_a_carriage_return_in_a_result_begins_no_row(tmp_path):
    write_csv(pd.DataFrame({"name": ["a\r=1+1"], "time": [2]}), path := tmp_path / "plan.csv")
    assert pd.read_csv(path).to_numpy().tolist() == [["a\n=1+1", 2]]
