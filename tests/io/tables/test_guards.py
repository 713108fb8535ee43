"""Small files that stand for a great deal, and large ones that are refused before the work."""

import tracemalloc
import zipfile

import openpyxl
import pandas as pd
import psplib
import pytest

import tcqlib as tcq
from tcqlib.io import option_shorthand, size_limits
from tcqlib.io.tables import arrows, sums
from tcqlib.io.tables.workbook import workbook_grids

HEADER = ["activity", "duration"]
UNLINKED = {"columns": {"predecessors": None}}
INSTANCES = {
    "rcp": "3 2\n5 5\n1 1 1 2 2 3\n2 1 1\n1 3\n3 1 1 0\n",
    "sch": "1 2 0 0\n0 1 2 1 2 [1] [1]\n1 1 1 2 [2]\n2 1 0\n0 1 1 1 1\n1 1 2 1 1\n2 1 3 1 1\n5 5\n",
    "mm": """PRECEDENCE RELATIONS:
jobnr. #modes #successors successors
1 1 2 2 3
2 2 1 3
3 1 0
***
REQUESTS/DURATIONS:
jobnr. mode duration R 1 N 1
---
1 1 1 1 1
2 1 2 1 1
  2 3 1 0
3 1 3 1 1
***
RESOURCEAVAILABILITIES:
R 1 N 1
5 5
""",
}
INSTANCES["sm"] = INSTANCES["mm"]


@pytest.fixture
def workbook(tmp_path):
    """Write rows to a workbook, with some XML after its cells."""

    def write(rows, xml=""):
        book, path = openpyxl.Workbook(), tmp_path / "site.xlsx"
        for row in rows:
            book.active.append(row)
        book.save(path)
        with zipfile.ZipFile(path) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        with zipfile.ZipFile(path, "w") as archive:
            for name, member in members.items():
                archive.writestr(
                    name, member.replace(b"</sheetData>", f"</sheetData>{xml}".encode())
                )
        return path

    return write


def durations(project):
    return {a.id: [mode.duration for mode in a.modes] for a in project.activities}


def read_in_little_memory(path):
    tracemalloc.start()
    try:
        project = tcq.read(path, **UNLINKED)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
    return project


def test_a_filled_last_column_is_a_remark(workbook):
    path = workbook([HEADER, *({"A": f"a{k}", "B": k, "XFD": 0} for k in range(500))])
    with pytest.warns(tcq.ProjectWarning, match="'0' stands in a column without a header"):
        assert durations(read_in_little_memory(path)) == {f"a{k}": [k] for k in range(500)}


def test_a_far_column_keeps_its_meaning(workbook, table):
    gap = "," * 16_000
    text = table(f"activity{gap}duration\n" + "".join(f"a{k}{gap}{k}\n" for k in range(200)))
    rows = [{"A": "activity", "XFD": "duration"}, *({"A": f"a{k}", "XFD": k} for k in range(200))]
    for path in (text, workbook(rows)):
        assert durations(tcq.read(path, **UNLINKED)) == {f"a{k}": [k] for k in range(200)}


def test_a_far_row_keeps_its_number(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(HEADER)
    book.active["A1048576"], book.active["B1048576"] = "a", "soon"
    book.save(path := tmp_path / "far.xlsx")
    with pytest.raises(tcq.ProjectError, match=r"row 1048576.*'soon'"):
        tcq.read(path)


@pytest.mark.parametrize(
    "xml",
    [
        '<hyperlinks><hyperlink ref="A1:Z20000" location="A1"/></hyperlinks>',
        '<mergeCells><mergeCell ref="D1:Z20000"/></mergeCells>',
        '<mergeCells><mergeCell ref="A2:A900000"/></mergeCells>',
    ],
)
def test_a_large_range_makes_no_cells(workbook, xml):
    assert durations(read_in_little_memory(workbook([HEADER, ["a", 4]], xml))) == {"a": [4]}


@pytest.mark.parametrize("ref", ['ref="A3:XFD1000"', "ref='A3:XFD1000'", ' ref = "$a$3:xfd1000"'])
def test_merged_cells_are_counted_however_they_are_written(workbook, ref):
    path = workbook([HEADER, ["a", 4]], f"<mergeCells><mergeCell {ref}/></mergeCells>")
    with pytest.raises(tcq.ProjectError, match="16,351,232 merged cells"):
        tcq.read(path)


def test_a_merged_cell_hides_those_under_it(workbook):
    xml = '<mergeCells><mergeCell ref="A1:B2"/></mergeCells>'
    path = workbook([["a", "hidden", 1], ["hidden", "hidden", 2]], xml)
    (grid,) = workbook_grids(path.read_bytes(), path.name)
    assert [row.cells for row in grid.rows] == [["a", "", "1"], ["a", "", "2"]]


def test_scattered_cells_are_refused_by_the_table_that_they_span(workbook, table):
    path = workbook([HEADER, *({1: f"a{k}", 2: 1, 4 + 8 * k: 0} for k in range(2000))])
    with pytest.raises(tcq.ProjectError, match="2,001 rows by 15,996 columns: it has 32,007,996"):
        tcq.read(path)
    with pytest.raises(tcq.ProjectError, match="2,002 rows by 10,002 columns"):
        tcq.read(table("activity,duration\n" + "a,1\n" * 2000 + "b,1" + ",a" * 10_000))


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_a_very_wide_line_is_refused(table, separator):
    text = "activity,duration\na,1\nb" + ",1" * 20_000
    with pytest.raises(tcq.ProjectError, match="line 3: it has 20,001 columns"):
        tcq.read(table(text.replace(",", separator)))


def test_separators_within_a_cell_are_no_columns(table):
    name = "x," * 20_000
    project = tcq.read(table(f'activity,duration,name\na,1,"{name}"\n'))
    assert project.activities[0].name == name


def test_a_very_wide_frame_is_refused():
    with pytest.raises(tcq.ProjectError, match="16,385 columns"):
        tcq.read(pd.DataFrame(columns=range(16_385)))


def test_a_wide_row_of_unknown_headers_is_not_listed_whole(table):
    with pytest.raises(tcq.ProjectError, match=r"among 'x0', 'x1', .{900,1000}…"):
        tcq.read(table(",".join(f"x{k}" for k in range(500))))


@pytest.mark.parametrize(("name", "end"), [("a.csv", "\n"), ("a.csv", "\r"), ("a.rcp", "\r\n")])
def test_too_many_lines_are_refused(table, name, end):
    with pytest.raises(tcq.ProjectError, match="2,000,001 lines"):
        tcq.read(table(end * 2_000_001, name))


def test_the_links_at_a_busy_event_are_counted_before_they_are_made(table, monkeypatch):
    monkeypatch.delattr(arrows, "Link")
    rows = "".join(f"in{k},1,2,1\nout{k},2,3,1\n" for k in range(1500))
    with pytest.raises(tcq.ProjectError, match="2,250,000 links"):
        tcq.read(table("activity,from,to,duration\n" + rows))


@pytest.mark.parametrize("suffix", INSTANCES)
@pytest.mark.parametrize("what", ["activities", "modes", "links", "resources"])
def test_a_benchmark_file_is_read_at_a_limit_and_not_parsed_over_it(
    table, monkeypatch, suffix, what
):
    path = table(INSTANCES[suffix], f"site.{suffix}")
    modes = 4 if suffix in ("mm", "sm") else 3
    count = {"activities": 3, "modes": modes, "links": 3, "resources": 2}[what]
    monkeypatch.setitem(size_limits.MOST, what, count)
    assert [modes[0] for modes in durations(tcq.read(path)).values()] == [1, 2, 3]
    monkeypatch.setitem(size_limits.MOST, what, count - 1)
    monkeypatch.delattr(psplib, "parse")
    with pytest.raises(tcq.ProjectError, match=f"^site.{suffix}.*it has {count} {what}, over"):
        tcq.read(path)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.rcp", "1000000000 0\n1 0\n", "by its first line: it has 1,000,000,000 activities"),
        ("a.sch", "1000000000 0\n", "by its first line: it has 1,000,000,002 activities"),
        ("a.rcp", "9 0\n1 0\n", "ends early"),
        ("a.rcp", "1 0\n1 1000000000 2\n", "ends early"),
        ("a.rcp", "1 0\n1 0\n2 0\n", "go on after the 1 activities"),
        ("a.rcp", "1 3\n5\n1 1 1 1 0\n", "announces 3 resources, and gives 1"),
        ("a.rcp", "", "it is empty"),
    ],
)
def test_a_count_that_lies_is_refused(table, name, text, words):
    with pytest.raises(tcq.ProjectError, match=words):
        tcq.read(table(text, name))


def test_each_row_is_summed_twice_at_most_however_many_say_total(table, monkeypatch):
    summed, plus = [], sums.Sum.plus
    monkeypatch.setattr(
        sums.Sum, "plus", lambda self, part: summed.append(part) or plus(self, part)
    )
    rows = "".join(f"a{k},,1\n,,2\nt{k},Stage {k} total,3\n" for k in range(100))
    project = tcq.read(table("activity,name,duration\n" + rows), **UNLINKED)
    assert durations(project) == {f"a{k}": [1, 2] for k in range(100)}
    assert len(summed) <= 2 * 300


OUTLINES = {
    "levels": ("ID,Outline Level,Duration", lambda k: f"{k},{k},1"),
    "numbers": ("ID,WBS,Duration", lambda k: f"{k},{'1.' * k},1"),
    "ids": ("ID,Duration", lambda k: f"{'1.' * k}1,1"),
    "indents": ("ID,Name,Duration", lambda k: f"{k},{'  ' * k}Task,1"),
}


@pytest.mark.filterwarnings("ignore:.*was read as a summary")
@pytest.mark.parametrize(("header", "row"), OUTLINES.values(), ids=OUTLINES)
def test_an_outline_is_read_at_its_limit_and_refused_beyond(table, header, row):
    rows = [header, *map(row, range(1, 102))]
    assert len(tcq.read(table("\n".join(rows[:-1]))).activities) == 1
    with pytest.raises(tcq.ProjectError, match="row 102: it has 101 levels of outline"):
        tcq.read(table("\n".join(rows)))


@pytest.mark.parametrize("run", ["[", "(", "1", "a ", ".0"])
def test_a_long_run_of_one_sign_is_no_header(table, run):
    with pytest.raises(tcq.ProjectError, match=r"found no activity|no header row"):
        tcq.read(table(f'"{run * 50_000}"'))


@pytest.mark.parametrize("column", ["Pred", "Cost", "Due", "WBS", "Start"])
def test_a_very_long_value_is_refused(table, column):
    with pytest.raises(tcq.ProjectError, match=r"row 2, .* 5,000 characters in one value"):
        tcq.read(table(f"ID,Duration,{column}\nA,1,{'1' * 5000}\n"))


def test_a_long_list_of_links_is_no_long_value(table):
    ids = [f"a{k}" for k in range(500)]
    rows = "".join(f"{id_},1,\n" for id_ in ids) + f'end,1,"{", ".join(ids)}"'
    assert len(tcq.read(table("ID,Duration,Pred\n" + rows)).links) == 500


def test_the_modes_of_patterns_are_counted_before_they_are_made(table, monkeypatch):
    monkeypatch.setitem(size_limits.MOST, "modes", 100)
    monkeypatch.delattr(option_shorthand._RowWriter, "plain_row")
    path = table("activity,duration,cost\n" + "".join(f"A{k},10,5\n" for k in range(20)))
    rows = "".join(f"*,m{k},80%,110%\n" for k in range(600))
    options = table("activity,mode,duration,cost\n" + rows, "options.csv")
    with pytest.raises(tcq.ProjectError, match="up to row 7: it has 120 modes"):
        tcq.read(path, options=options, **UNLINKED)


def test_a_pattern_of_many_stars_does_not_run_away(table):
    path = table(f"activity,duration\n{'a' * 80},10\n")
    options = table(f"activity,duration\n{'*a' * 30}*b,5\n", "options.csv")
    with pytest.raises(tcq.ProjectError, match="matches no activity"):
        tcq.read(path, options=options)
