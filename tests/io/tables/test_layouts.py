"""Tables as planners keep them. All data here is made up."""

import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

import tcqlib as tcq
from oracle import build, rows
from tcqlib.io import size_limits

CRASHED = [(4, 1600, 0), (5, 1400, 0), (6, 1250, 0), (7, 1100, 0)]
OPTIONS = {"A": [(4, 500), (2, 900)], "B": [(3, 600)]}


def pairs(project):
    return sorted(
        f"{link.predecessor}>{link.successor} {link.rule}".removesuffix(" FS")
        for link in project.links
    )


def values(project):
    return {a.id: [(m.duration, m.cost) for m in a.modes] for a in project.activities}


@pytest.fixture
def workbook(tmp_path):
    def write(merged=(), **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, lines in sheets.items():
            sheet = book.create_sheet(title)
            for line in lines:
                sheet.append(line)
        for cells in merged:
            sheet.merge_cells(cells)
        book.save(tmp_path / "site.xlsx")
        return tmp_path / "site.xlsx"

    return write


@pytest.mark.parametrize(
    "text",
    [
        "Activity,Immediate Predecessors,Normal Time,Crash Time,Normal Cost,Crash Cost\n"
        "A,—,4,2,500,800\nB,A,3,2,600,800\nTotal,,,,1100,1600\n",
        "Task;After;Time (normal);Time (crash);Cost (normal);Cost "
        "(crash)\nA;;4;2;500;800\nB;A;3;2;600;800\n",
        "Task,Pred,Normal,,Crash,\n,,Time,Cost,Time,Cost\nA,,4,500,2,800\nB,A,3,600,2,800\n",
        "Task,Pred,Time (days),,Cost "
        "($),\n,,Normal,Crash,Normal,Crash\nA,,4,2,500,800\nB,A,3,2,600,800\n",
        "Task\tPred\tDuration\tCost\tMax reduction\tCrash cost per "
        "day\nA\t\t4\t500\t2\t150\nB\tA\t3\t600\t1\t200\n",
        "Task,Pred,Duration,Cost,Crash duration,Crash cost "
        "($/day)\nA,,4,500,2,150\nB,A,3,600,2,200\n",
        "Activity,Normal time,Crash time,Normal cost,Crash "
        "cost\n1-2,4,2,500,800\n2-3,3,2,600,800\n",
    ],
)
def test_crashing_layouts(table, text):
    assert rows(tcq.solve(tcq.read(table(text)))) == CRASHED


@pytest.mark.parametrize(
    "text",
    [
        "Task,Depends on,Duration,Cost\nA,none,4,500\n,,2,900\nB,A,3,600\n",
        "Task,Successors,Duration,Cost,Duration,Cost\nA,B,4,500,2,900\nB,,3,600\n",
        "Task,Pred,Time 1,Cost 1,Time 2,Cost 2\nB,A,3,600,-,-\nA,N/A,4,500,2,900\n",
        "Time, cost, quality\n# id, duration, cost\nTask,Pred,Duration,Cost\n,,days,$\n"
        "A,,4,500\n# checked, twice\nA,,2,900\nTask,Pred,Duration,Cost\nB,a,3,600\nSum,,9,2000\n",
        "Task  Pred  Duration  Cost\n----  ----  --------  ----\nA     -     4   500\nA - 2 "
        "900\nB  A  3  600\n",
        "Activity,From,To,Duration,Cost\nA,1,2,4,500\nA,1,2,2,900\ndummy,2,3,0,0\nB,3,4,3,600\n",
        "ID,Task,Pred,Duration,Cost\nA,Dig,,4,500 EUR\nA,Dig,,2,900 EUR\nB,Lay,Dig,3,600 EUR\n",
    ],
)
def test_layouts_of_modes(table, text):
    project = tcq.read(table(text))
    assert (values(project), pairs(project)) == (OPTIONS, ["A>B"])


@pytest.mark.parametrize(
    "cell", ["A;B", "A B", "AB", '"A, B"', "A,B", "A and B", "A & B", '"[A, B]"', "a b"]
)
def test_ways_to_list_predecessors(table, cell):
    assert pairs(tcq.read(table(f"Task,Days,Dependencies\nC,1,{cell}\nA,1,NA\nB,1,0\n"))) == [
        "A>C",
        "B>C",
    ]


def test_names_with_spaces_and_numbered_columns_of_predecessors(table):
    text = "Task,Pred 1,Pred 2,Days\nSite set-up,,,1\nDig pit,,,1\n"
    text += "Lay,Site set-up SS+1 Dig pit,,1\nFill,Lay,Dig pit,1\n"
    assert pairs(tcq.read(table(text))) == [
        "Dig pit>Fill",
        "Dig pit>Lay",
        "Lay>Fill",
        "Site set-up>Lay SS+1",
    ]


def test_ids_are_kept_apart_or_matched_as_meant(table):
    assert pairs(tcq.read(table("id,pred,days\n01,,1\n2,1.0,1\n"))) == ["01>2"]
    assert pairs(tcq.read(table("id,pred,days\n1.1,,1\n1.10,1.1,1\n1,1.10,1\n01,1,1\n"))) == [
        "1.10>1",
        "1.1>1.10",
        "1>01",
    ]


def test_three_point_estimates(table):
    for header in ("Optimistic,Most likely,Pessimistic", "a,m,b"):
        (mode,) = tcq.read(table(f"Task,{header}\nA,2,5,14\n")).activities[0].modes
        assert (mode.duration, mode.duration_sd) == (6, 2)


def test_microsoft_projects_export(table):
    text = """ID,Active,Task Mode,Name,Duration,Start,Predecessors,Outline Level
    0,Yes,Auto,Shed,99 days,,,0
    1,Yes,Auto,Survey,1 wk,,,1
    2,Yes,Auto,Base,99 days,,1,1
    3,Yes,Auto,Dig,4 days?,,,2
    4,Yes,Auto,Pour,12 hrs,,3FS-1 day,2
    5,No,Auto,Extras,99 days,,,1
    6,Yes,Auto,Porch,99 days,,1,2
    7,Yes,Auto,Walls,1 mon,,2FS+1 wk,1
    8,Yes,Auto,Fence,2 days,,2SS,1
    """
    project = tcq.read(table(text))
    assert {id_: modes[0][0] for id_, modes in values(project).items()} == {
        "1": 5,
        "3": 4,
        "4": 1.5,
        "7": 20,
        "8": 2,
    }
    assert pairs(project) == ["1>3", "1>4", "3>4 FS-1", "3>7 FS+5", "3>8 SS", "4>7 FS+5"]
    assert "Inactive tasks, which are not activities: 5, 6." in project.reading.notes


def test_a_lag_in_days_follows_a_table_in_weeks(table):
    assert pairs(tcq.read(table("Task,Pred,Duration (weeks)\nA,,2\nB,A FS+10d,1\n"))) == [
        "A>B FS+2"
    ]


def test_a_workbook_with_a_later_sheet_two_header_rows_and_merged_cells(workbook):
    lines = [
        ["Tender"],
        ["ID", "Follows", "Base", None, None, "Fast", None, "Foreman"],
        [None, None, "Duration", "Cost", None, "Duration", "Cost"],
        [1, None, 4, 500.5, None, 2, 900, "x"],
        [2, 1, 3, 600],
        [3, None, 3, 600],
    ]
    path = workbook(
        ["A2:A3", "B2:B3", "C2:D2", "F2:G2", "B5:B6"], About=[["Prices of March"]], Plan=lines
    )
    with pytest.warns(tcq.ProjectWarning, match="'Foreman' was ignored"):
        project = tcq.read(path)
    assert pairs(project) == ["1>2", "1>3"]
    assert [(m.name, m.cost) for m in project.activities[0].modes] == [
        ("Base", 500.5),
        ("Fast", 900),
    ]
    assert (project.reading.sheet, project.reading.layout) == ("Plan", "options side by side")
    assert "Fast Cost → cost of mode Fast" in project._repr_html_()
    assert project.reading.ignored == ("Foreman",)


def test_two_sheets_with_projects_need_a_choice(workbook):
    path = workbook(Old=[["Task", "Days"], ["A", 1]], New=[["Task", "Days"], ["A", 2]])
    with pytest.raises(tcq.ProjectError, match=r"'Old' and 'New'.*sheet="):
        tcq.read(path)
    assert tcq.read(path, sheet="New") == tcq.read(path, sheet=1) == build({"A": [(2,)]})


def test_a_formula_without_a_value_is_not_taken_for_an_empty_cell(workbook):
    with pytest.raises(tcq.ProjectError, match=r"row 3.*never calculated"):
        tcq.read(workbook(Plan=[["Task", "Pred", "Days"], ["A", None, 1], ["B", "=A2", 1]]))


def test_a_dataframe_with_a_title_or_two_levels_or_repeated_names(table):
    path = table("Tender,,,\nTask,Pred,Duration,Cost\nA,,4,500\nA,,2,900\nB,A,3,600\n")
    assert values(tcq.read(pd.read_csv(path))) == OPTIONS
    path = table(
        "Task,Pred,Base,Base,Fast,Fast\n,,Duration,Cost,Duration,Cost\nA,,4,500,2,900\nB,A,3,600,,\n"
    )
    assert values(tcq.read(pd.read_csv(path, header=[0, 1]))) == OPTIONS
    path = table("Task,Duration,Cost,Duration,Cost\nA,4,500,2,900\nB,3,600,,\n")
    assert values(tcq.read(pd.read_csv(path))) == OPTIONS


def test_a_crash_cost_that_may_be_the_extra_is_refused(table):
    with pytest.raises(tcq.ProjectError, match="row 2: for 'A', the crash cost of 300 is below"):
        tcq.read(table("Task,Duration,Crash time,Cost,Crash cost\nA,4,2,500,300\n"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Task,Pred,Days\nA,,1\nB,,1\nC,,1\nAB,,1\nBC,,1\nD,ABC,1\n", "can be read as"),
        ("Task,Pred,Days\nA,,1\nB,,1\nAB,,1\nC,AB,1\nD,BC,1\n", "may be one activity or several"),
        ("Task,Pred,Days\n1,,1\n2,,1\n3,12,1\n", "'12', which is not an activity"),
        ("Task,Pred,Days\n1,,1\n01,,1\n3,1.0,1\n", "may mean '01' or '1'"),
        ("Task,Vorher,Days\nA,,1\nB,A,1\n", "'Vorher' holds ids"),
        ("Task,Pred,Succ,Days\nA,,C,1\nB,A,,1\nC,,,1\n", "disagree"),
        ("Task,Pred,Lag,Days\nA,,,1\nB,A,2,1\n", "'Lag' seems to matter"),
        ("Task,Days,Crash days\nA,4,2\n", "'Crash days' seems to matter"),
        ("Task,Days,Crash time\nA,4,5\n", "wrong side"),
        ("Task,Days,Cost,Crash time\nA,4,9,2\n", "crash cost is missing"),
        ("Task,Days,Cost,Crash cost\nA,4,9,12\n", "no crash_duration"),
        ("Task,Days,Crash time\nM,4,3\nM,2,1\n", "'M' is used twice"),
        ("Task,Optimistic,Most likely,Pessimistic\nA,5,4,9\n", "rising order"),
        ("Task,Duration\nA,2 wks\nB,3\n", "other durations have none"),
        ("Task,Duration\nA,2 edays\n", "'2 edays'"),
        ("Task,Days,Cost\nA,1,$5\nB,1,€5\n", "second currency"),
        ("ID,Duration,Cost per day\nA,3,100", "no column says how many"),
        ("ID,Time,Crash time,Cost ($000),Crash cost ($)\nA,6,5,1,1500", "different multiples"),
        (
            "ID,Duration,Cost\nTotal station survey,,7\nA,1,10",
            "'Total station survey 7' may be a total",
        ),
        ("Task,Days,Cost\nA,1,100¹\n", "'100¹'"),
        ("Task\tDays\tCost\nA\t1\t1.200\nB\t1\t950\n", "decimal="),
        ("Task,Days,Cost\nA,1,5\nB,2,7\n,3,12\n", "names no activity"),
        ("Task,From,To,Days\nA,2024-01-05,2024-01-09,4\n", "event"),
        ("Task Pred Days Cost\nA 4 500\n", "spaces do not show which"),
        ("ID,Days,Pred,Outline Level\n1,1,,1\n2,9,1FF,1\n3,1,,2\n4,1,,2\n", "is on a summary"),
        ("Task,Days,Crash time\nA,5000000,1\n", "over the limit of 1,000,000"),
    ],
)
def test_what_has_two_readings_or_none_is_refused(table, text, words):
    with pytest.raises(tcq.ProjectError, match=words):
        tcq.read(table(text))


def test_size_limits_refuse_at_once(table, tmp_path, monkeypatch):
    monkeypatch.setattr(
        size_limits,
        "MOST",
        size_limits.MOST | {"bytes": 5000, "bytes when unpacked": 10**5, "activities": 3},
    )
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 10**6)
    cases = {"bytes,": table("x" * 5001, "a.csv"), "when unpacked": tmp_path / "big.xlsx"}
    for words, path in (cases | {"4 activities": table("id,days\n1,1\n2,1\n3,1\n4,1\n")}).items():
        with pytest.raises(tcq.ProjectError, match=words):
            tcq.read(path)


@pytest.mark.parametrize("name", ["project.csv", "project.xlsx"])
def test_names_that_look_like_formulas_stay_text_and_come_back(name, tmp_path):
    project = build(
        {"=1+1": [(1,)], "@A": [(2,)], "A": [(1,)], "A SS": [(1,)]},
        [("=1+1", "@A"), ("A", "@A", "SS")],
    )
    tcq.write(replace(project, name="-x"), tmp_path / name)
    assert tcq.read(tmp_path / name) == replace(project, name="-x")
    if name.endswith("csv"):
        assert "\n'=1+1," in (tmp_path / name).read_text(encoding="utf-8")
    else:
        assert {
            c.data_type for row in openpyxl.load_workbook(tmp_path / name).active for c in row
        } <= {"s", "n"}


def test_the_shared_tables(benchmarks):
    folder = benchmarks.parent / "tables"
    if not folder.is_dir():
        pytest.skip("the sample tables do not lie beside the benchmark instances")
    for name, *expected in pd.read_csv(folder / "expected.csv").itertuples(index=False):
        project = tcq.read(folder / name)
        front = tcq.solve(project).to_frame()
        assert [len(front), front.time[0], front.cost[0], front.cost.min()] == expected, name
    for name, words in pd.read_csv(folder / "refused" / "expected.csv").itertuples(index=False):
        with pytest.raises(tcq.ProjectError) as caught:
            tcq.read(folder / "refused" / name)
        assert all(word in str(caught.value) for word in words.split()), name


@pytest.mark.parametrize("two", ["2.0", "02", "2.00E+00", "２"])
def test_an_event_is_the_same_in_any_spelling(table, two):
    project = tcq.read(table(f"activity,from,to,duration\nA,1,{two},4\nB,2,3,5\n"))
    assert tcq.decode(project).time == 9


def test_a_second_start_of_an_arrow_network_gets_a_warning(table):
    with pytest.warns(tcq.ProjectWarning, match="no arrow leads to event 22"):
        tcq.read(table("activity,from,to,duration\nA,1,2,4\nB,22,3,5\n"))


def test_an_outline_may_be_written_with_decimal_points(table):
    rows = "2.0,2.0,4,\n1.0,1.0,9,\n3.0,2.0,5,2\n"
    project = tcq.read(table(f"ID,Outline Level,Duration,Predecessors\n{rows}"))
    assert ([a.id for a in project.activities], tcq.decode(project).time) == (["2.0", "3.0"], 9)


def test_a_total_is_known_wherever_the_ids_stand(table):
    project = tcq.read(table("cost,duration,activity\n5,1,A\n7,2,B\n12,,Total\n"))
    assert tcq.decode(project).cost == 12


@pytest.mark.parametrize("last", ["TOTAL DIRECT COST,", "3,TOTAL", "Total (days),", "Sum total,"])
def test_a_row_that_says_total_and_adds_up_is_one(table, last):
    project = tcq.read(table(f"ID,Name,Duration,Cost\nA,,3,100\nB,,4,200\n{last},7,300\n"))
    assert tcq.decode(project).cost == 300


def test_subtotals_are_skipped_and_an_activity_with_the_word_is_not(table):
    phases = "A,1,10\nB,1,20\nTotal phase 1,2,30\nC,1,5\nD,1,6\nTotal phase 2,2,11\nTotal work,4,41"
    unlinked = {"columns": {"predecessors": None}}
    assert tcq.decode(tcq.read(table(f"ID,Duration,Cost\n{phases}"), **unlinked)).cost == 41
    path = table("ID,Duration,Cost\nA,1,10\nB,1,20\nTotal station survey,2,7")
    project = tcq.read(path, **unlinked)
    assert tcq.decode(project).cost == 37


def test_a_dash_in_a_row_of_units_is_no_part_of_a_name(table):
    project = tcq.read(
        table("ID,Duration,Cost,impact:co2,project_indirect_cost\n-,days,$,-,-\nA,3,10,2,1\n")
    )
    assert project.objectives == ("time", "cost", "co2")


def test_a_slope_in_another_unit_is_converted(table):
    project = tcq.read(table("ID,Time (days),Crash time,Cost,Slope\nA,10,5,1000,500/week\n"))
    assert values(project)["A"][-1] == (5, 1500)


@pytest.mark.parametrize("scale", ["0-1", "0 to 100", "$1000", "2025", "$1,000"])
def test_digits_in_brackets_number_no_option(table, scale):
    project = tcq.read(table(f"ID;Duration;Cost ({scale})\nA;3;300\n"))
    assert values(project) == {"A": [(3, 300)]}


def test_a_ditto_mark_continues_an_activity_and_a_change_of_case_gets_a_warning(table):
    text = "ID,Mode,Duration,Cost\nA,hand,4,5\n{},machine,2,9\n"
    assert values(tcq.read(table(text.format('""""')))) == {"A": [(4, 5), (2, 9)]}
    with pytest.warns(tcq.ProjectWarning, match="'a' was read as another activity than 'A'"):
        tcq.read(table(text.format("a")))
