"""Made-up tables that invite a misreading. Each is read rightly, or something is said."""

import ast
import io
import re
import warnings
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pytest

import tcqlib as tcq

SAMPLES = Path(__file__).parents[2] / "samples" / "misleading"
ADVICE = re.compile(r"\b(columns|ignore|cells|sheet|start)=(\{.*?\}|\[.*?\]|'.*?')")
LINKED = "ID,Duration,Pred\nA,3,\nB,4,A\n"
OUTLINE = "ID,Duration,Cost,Pred,Outline Level,{}\n1,7,30,,1,{}\n2,3,10,,2,\n3,4,20,2,2,\n"
TASKS = [["ID", "Duration"], ["A", 3], ["B", 4]]


def sample(number):
    (path,) = SAMPLES.glob(f"{number}-*")
    return path


def read(source, **options):
    """The project, and its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        project = tcq.read(source, **options)
    return project, " ".join(str(warning.message) for warning in caught)


def refusal(source, **options):
    with pytest.raises(tcq.ProjectError) as caught:
        read(source, **options)
    return str(caught.value)


def advice(message):
    """The first value that a message offers for each argument."""
    return {name: ast.literal_eval(value) for name, value in reversed(ADVICE.findall(message))}


def fastest(project):
    plan = tcq.solve(project, progress=False).best("time")
    return plan.time, plan.cost


@pytest.fixture
def workbook(tmp_path):
    """Write sheets of rows, after `change` has seen the first."""

    def write(change=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        if change:
            change(book.worksheets[0])
        book.save(tmp_path / "site.xlsx")
        return tmp_path / "site.xlsx"

    return write


@pytest.mark.parametrize(
    ("number", "expected", "warning"),
    [
        ("01", (19, 1400), ""),
        ("02", (20, 2900), "'2' is manually scheduled"),
        ("03", (14, 1550), "'1' was read as a summary"),
        ("04", (14, 670), ""),
        ("05", (8, 420), "'Tref' was read as the id"),
        ("07", (10, 0), "cells='1:4'"),
        ("08", (9, 0), ""),
        ("10", (7, 140), ""),
        ("11", (11, 0), "'2.3' was read as '2, 3'"),
        ("12", (13, 0), "calendar is taken to run from 2027-02-01"),
        ("14", (6, 330), ""),
        ("15", (9, 0), ""),
        ("16", (5, 0), ""),
        ("18", (15, 0), ""),
    ],
)
def test_a_sample_is_read(number, expected, warning):
    project, said = read(sample(number))
    assert fastest(project) == expected
    assert warning in said if warning else not said


@pytest.mark.parametrize(("number", "time"), [("05", 8), ("07", 10), ("13", 13)])
def test_the_advice_of_a_warning_gives_the_right_result_in_silence(number, time):
    _, said = read(sample(number))
    assert fastest(tcq.read(sample(number), **advice(said)))[0] == time


def test_unknown_headers_are_asked_for_one_after_another():
    message = refusal(sample("06"))
    assert "row 1: found no activity and no duration column among 'Kod', 'Czas'" in message
    columns = {"activity": "Kod", "duration": "Czas"}
    message = refusal(sample("06"), columns=columns)
    assert "Keep the columns" in message
    project, _ = read(sample("06"), columns=columns | advice(message)["columns"])
    assert fastest(project) == (14, 0)


def test_the_sheet_with_links_goes_before_one_with_durations():
    message = refusal(sample("09"))
    assert "the sheet 'jobs' was taken" in message and "sheet='meetings'" in message
    columns = {"duration": "Mean_Task_Length"}
    project, said = read(sample("09"), columns=columns)
    assert (fastest(project), "nothing from 'meetings'" in said) == ((13, 0), True)
    assert tcq.read(sample("09"), columns=columns, **advice(said)) == project
    assert fastest(tcq.read(sample("09"), sheet="meetings")) == (2, 0)


@pytest.mark.parametrize(
    ("content", "blamed"),
    [
        ("Name,Duration,Pred,Key\nDig,3,,K1\nLay,4,K1,K2\n", "the column 'Name' was taken"),
        ("ID,WBS,Duration,Pred\n1,1,7,\n2,1.1,3,\n3,1.2,4,1.1\n", "the column 'ID' was taken"),
        (LINKED + "\nA,0,3\nB,3,7\n", "were taken as one table"),
        ("ID,Duration,Pred,,Crew,Cost\nA,3,,,Masons,90\nB,4,A,,,\n", "were taken as one table"),
        ("Job,Days\nShed,soon\n\nID,Duration,Pred\nA,3,\nB,4,A\n", "row 1 was taken as the header"),
    ],
)
def test_a_wrong_guess_is_blamed_and_its_alternative_reads(table, content, blamed):
    message = refusal(path := table(content))
    assert blamed in message.split("If that is wrong")[0]
    offered = advice(message.split("If it is right")[0])
    assert fastest(read(path, **offered)[0])[0] == 7


def test_a_header_in_unknown_words_is_offered_when_another_stands_above_it(table):
    path = table("Client,Site,Phone\nAcme,Leeds,123\n\nKod,Czas,Pop\nA,3,\nB,4,A\n")
    assert "among 'Kod', 'Czas', 'Pop'" in refusal(path, cells=advice(refusal(path))["cells"])


def test_a_slip_below_a_blank_row_is_not_blamed_on_a_guess(table):
    assert refusal(table(LINKED + "\nC,2,B\nD,1,X\n")).startswith("site.csv, row 6: 'D' follows")


def test_columns_chooses_between_headers_that_differ_only_in_brackets(table):
    path = table("ID,Time,Time (planned)\nA,3,9\n")
    assert fastest(read(path, **advice(refusal(path)))[0])[0] == 3


@pytest.mark.parametrize("number", ["17a", "17b"])
def test_an_error_cell_is_not_empty(number):
    assert "row 3: the cell under 'predecessors' shows the error #REF!" in refusal(sample(number))


def cell(text, more="", first=""):
    value = f'office:value-type="string" {more}>{first}<text:p>{text}</text:p>'
    return f"<table:table-cell {value}</table:table-cell>"


def ods(rows):
    """The content of a workbook with these rows of cells."""
    xml = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows).encode()
    packed = io.BytesIO()
    with zipfile.ZipFile(sample("17a")) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            new.writestr(
                name, re.sub(b"<table:table-row>.*</table:table-row>", xml, old.read(name))
            )
    return packed.getvalue()


def test_a_merged_cell_of_an_ods_file_speaks_for_its_rows(table):
    rows = [
        cell("ID") + cell("Pred") + cell("Duration"),
        cell("A") + "<table:table-cell/>" + cell(1),
        cell("B") + cell("A", 'table:number-rows-spanned="2"') + cell(2),
        cell("C") + "<table:covered-table-cell/>" + cell(5),
    ]
    assert fastest(tcq.read(table(ods(rows), "site.ods")))[0] == 6


def test_the_styles_of_an_xls_file_count():
    """It has a merged predecessor, qualities shown as percentages, and a date."""
    project = tcq.read(SAMPLES / "styled.xls", start="2027-03-01")
    assert [link.successor for link in project.links] == ["B", "C"]
    assert [a.modes[0].quality for a in project.activities] == [0.9, 1, 0.85]
    assert project.activities[2].not_before == 5


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("ID,Pred,Time,Cost,ID,Pred,Time,Cost\nA,,2,1,C,B,4,3\nB,A,3,2,D,C,5,4\n", (14, 10)),
        ("Activity,Pred,,Activity,Time\nA,,,C,1\nB,A,,A,3\nC,B,,B,6\nD,A,,D,9\n", (12, 0)),
        ("Activity,A,B,C\nPredecessors,-,A,B\nDuration,3,4,2\n", (9, 0)),
        ("ID,Duration,Pred\n#1,3 days,\n#2,4 days,#1\n", (7, 0)),
        ("ID,Duration,Pred\nA,3,keine\nB,4,A FS–1\nC,1,A、B\n", (7, 0)),
        ("ID,Duration,Pred (SS)\nA,5,\nB,7,A\n", (7, 0)),
        ("ID,Duration,Pred,WBS\n1,,,1.0\n2,3,,1.1\n3,4,2,1.2.1\n", (7, 0)),
        ("ID,Duration,Pred,Cost\n1,3,,50\n1.1,2,1,20\n", (5, 70)),
        (",ID,Duration,Pred\n0,A,3,\n1,B,4,A\n", (7, 0)),
        ("Budget 2027\n" + LINKED, (7, 0)),
        ("All times in weeks\n" + LINKED, (7, 0)),
        ("ID,Duration,Predecessors (start to start)\nA,5,\nB,7,A\n", (7, 0)),
        ("ID,Duration,Pred,Notes\n1,3,,needs 2 cranes\n2,4,1,after 1\n3,1,1,needs 2 men\n", (7, 0)),
        ("ID,Duration,Cost,Pred\nA,3,1.125,\nB,4,2,A\n", (7, 3.125)),
        ("ID,Duration,Cost,Pred\nA,3,1.500,\nB,4,2.000,A\n", (7, 3.5)),
        (
            "ID,Name,Duration,Cost,Pred\n1,Dig,3,10,\n2,Pour,2,20,1\n,Subtotal ground,5,30,\n"
            "3,Tile,2,5,2\n,Subtotal roof,2,5,\n,Total,7,35,\n",
            (7, 35),
        ),
        ("ID,Duration,impact:co2,Pred,Outline Level\n1,7,3,,1\n2,3,1,,2\n3,4,2,2,2\n", (7, 0)),
        ("ID,Duration,Pred,Outline Level\n1,9,,1\n2,10,,1\n3,1,,2\n4,1,1,2\n", (10, 0)),
        ("ID,Duration,Start,Finish,Pred\nA,7,2027-03-01,2027-03-07,\nB,1,2027-03-08,,A\n", (8, 0)),
    ],
)
def test_what_has_one_reading_is_read_in_silence(table, content, expected):
    assert fastest(tcq.read(table(content))) == expected


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("ID,Duration\nA,1\nB,2\nC,3\n", "no links were found, so all 3"),
        ("ID,Duration,Pred\nA,1,\nB,2,\nC,3,\n", "no links were found"),
        ("Penalty: $500 per day\n" + LINKED, "row 1: 'Penalty.* was not read"),
        ("Z,9,\n" + LINKED, "'Z 9' was not read, as it stands above the header"),
        (LINKED + ",2 days,\n", "skipped as a remark: '2 days'"),
        ("ID,,Duration\nA,,3\nB,A,4\n", "'A' stands in a column without a header"),
        ("ID,Duration,Notes\nA,3,\nB,4,after A\n", "the note 'after A' was not read"),
        ("ID,Duration,Cost (daily)\nA,5,100\n", "'Cost .daily.' was ignored"),
        (OUTLINE.format("weight", 5), "weight of the summary '1' was not read"),
        ("ID,Duration,Start\nA,3,week 12\n", "start is 'week 12'"),
        ("ID,Duration,Start\nA,3,3/2/27\n", "dates='dmy'"),
        ("ID,Duration,Finish\nA,3,2027-03-03\n", "under 'Finish' set no limit"),
        ("ID,Duration,Start,Pred\nA,5,2027-03-01,\nB,3,2027-03-03,A\n", "earlier than its links"),
        ("ID,Hours,Start,Finish\nA,80,2027-03-01,2027-03-03\n", "does not fit its duration"),
        ("ID,Duration,Start,Finish\nA,4,2027-03-01,2027-03-26\n", "does not fit its duration"),
        ("ID,Weeks,Start,Pred\nA,1,2027-03-01,\nB,1,2027-03-22,A\n", "10 working days later"),
        ("ID,Duration,Constraint Type\nA,3,As Late As Possible\n", "as early as possible"),
        ("ID,Duration,Pred\nA,1,\nB,2,End\n", "'B' follows 'End', which is no activity"),
        ("ID,Duration,Successors\nA,1,B\nB,2,Start\n", "'B' precedes 'Start'"),
        ("ID,Duration,Notes\nA,3,not before 1 March\n", "'not before 1 March' was not read"),
        ("ID,Name,Duration,Notes\n1,Dig out,3,\n2,Lay,4,needs dig out\n", "If it is a link"),
        ("ID,Duration,Successors,Notes\nA,5,B,\nB,4,,\nC,2,,after B\n", "If it is a link"),
        ("Project start: 2027-03-01\n" + LINKED, "give that date as start="),
        (OUTLINE.format("Start", "2027-03-22"), "start of the summary '1' was not read"),
        (OUTLINE.format("Crash time", 4), "crash_duration of the summary '1' was not read"),
        (OUTLINE.format("Notes", "").replace("1,7", "1,30"), "take at most 7"),
        (OUTLINE.format("Mode", "slow") + "1,3,90,,1,fast\n", "second mode of the summary"),
        ("ID,Duration,Start,Finish\nA,1,2027-03-01,\nB,4,,2027-03-30\n", "row 3: .* no limit"),
        ("ID,Duration,Start,Finish\nA,5,2027-03-01,end of March\n", "finish is 'end of March'"),
        ("ID,Task Mode,Weeks,Start\nA,Auto,1,2027-03-01\nB,Manual,1,2027-03-03\n", "2 working"),
        ("ID,Mode,Duration,Start\nA,a,5,2027-03-01\nB,a,4,\nB,b,3,2027-03-15\n", "10 working"),
    ],
)
def test_what_is_not_used_or_not_likely_is_named(table, content, words):
    assert re.search(words, read(table(content))[1])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("ID,Duration,Pred\n1,3,\n2,9,\n3,4,1 SS 2\n", "may be a lag or another activity"),
        ("ID,Duration,Pred\n1,3,\n2,9,\n10,1,\n3,4,2.1\n", "'2' with '1' or '10'.*comma"),
        ("ID,Duration,Pred\n1,3,\n2,9,\n2.5,1,2\n3,4,2.1\n", "'2.1', which is not an activity"),
        ("ID,Duration,Cost\nA,5,100 USD\nB,3,100 EUR\n", "second currency"),
        (LINKED + "#REF!,#REF!,#REF!\n", "row 4: .* the error #REF!"),
        ("ID,Task Mode,Duration,Start\nA,Manually Scheduled,3,5 říjen 2026\n", "Give a date"),
        ("ID,Duration,Constraint Type\nA,3,Must Start On\n", "no date for it"),
        ("ID,Duration,Constraint Type,Constraint Date\nA,3,Soon,2027-03-01\n", "type of 'A'"),
        ("ID,Pred,,ID,Time\nA,,,B,1\nB,A,,C,3\n", "'ID' stands twice"),
        ("ID,Duration,Pred,Cost\nP,7,,50\nA,3,,20\nB,4,A,30\nC,2,P,9\n", "'P' .* from 'A' to 'B'"),
        ("ID,Duration,Pred,Cost\nP,4,,50\nA,3,,20\nB,4,,30\nC,2,P,9\n", "'P' .* from 'A' to 'B'"),
        ("ID,Duration,Pred\nP,7,\nA,3,\nB,4,A\nC,2,B\n", "'P' .* the total of the rows"),
        (LINKED + "Whole job,7,\n", "'Whole job' .* the total of the rows"),
        ("ID,Duration,Cost\n1,9,70\n1.1,4,20\n", "'1' may be a task, or the summary"),
        (LINKED + "Indirect cost per day,500,\n", "row 4: .*project_indirect_cost"),
        (LINKED + "\nCrew size,6,\n", "'Crew size' stands apart"),
        (OUTLINE.format("due", "").replace("30", "90"), "cost of the summary '1' is '90'"),
        ("ID,Duration,Pred\nA,5 days,\n#B,4 days,A\n", "'#B' may be an activity"),
        ("All times in weeks\nID,Duration,Pred\nA,5,\nB,4,A FS+2d\n", "would be read in days"),
        ("ID,Duration (person-days)\nA,20\n", "its brackets say otherwise"),
        ("ID,Duration,Cost (each)\nA,2,20\n", "read as the whole cost"),
        ("ID,Duration,Pred (+2 days)\nA,2,\nB,3,A\n", "read as finish to start"),
        ("ID,Duration,Cost\nA,5,100\nB,4,200\nTotal,9,900\n", "'Total 9 900' may be a total"),
        ("ID,Duration,Cost\nA,3,1.200\nB,4,950\n", "1.200 may mean 1.2 or 1200"),
        ("ID,Duration,Cost,Pred\nA,3,10,\nB,4,20,A\n,7,30,\nC,1,5,B\n", "row 4: .* the total"),
        ("ID,Duration,Pred\nA,9,\nA1,4,\nA2,5,A1\nB,5,A\n", "'A' .* from 'A1' to 'A2'"),
        ("ID,Duration,Cost,Pred\n100,4,50,\n110,4,50,\n210,5,60,110\n", "'100' .* the total"),
        ("ID,Duration,Due\nA,5,46450\n", "46450, which may be a date"),
        (OUTLINE.format("Notes", "").replace("1,7", "1,2"), "one of its tasks takes 4"),
        ("ID,Duration,impact:co2,Outline Level\n1,4,9,1\n2,3,1,2\n3,4,2,2\n", "tasks come to 3"),
        ("ID,Week,Pred\nA,12,\nB,14,A\n", "found no duration column"),
        ("1,Clear the site,3,\n2,Dig,2,1\n3,Order steel,4,1\n", "no header row"),
    ],
)
def test_what_has_two_readings_or_none_is_refused(table, content, words):
    assert re.search(words, refusal(table(content)))


def test_a_table_without_a_header_reads_once_it_has_one(table):
    rows = "1,Clear the site,3,\n2,Dig,2,1\n3,Order steel,4,1\n4,Pour,5,2 3\n"
    assert "Add a first row" in refusal(table(rows))
    assert fastest(tcq.read(table("id,name,duration,predecessors\n" + rows)))[0] == 12


def test_a_ruled_table_is_split_at_its_bars(table):
    content = (
        "Activity | Predecessor | Time (normal, crash) | Cost (normal, crash) |\n"
        "A | - | 6, 4 | $100, $180 |\nB | A | 5, 3 | $90, $200 |\n"
    )
    assert re.search(r"'Time \(normal, crash\)' .* each value a column", refusal(table(content)))


def test_a_table_may_say_that_it_has_no_links(table):
    path = table("ID,Duration\nA,1\nB,2\nC,3\n")
    assert fastest(tcq.read(path, **advice(read(path)[1])))[0] == 3


def test_a_finish_may_be_declared_a_deadline(table):
    path = table("ID,Duration,Finish\nA,3,2027-03-05\n")
    columns = advice(read(path)[1])["columns"]
    assert tcq.read(path, columns=columns, start="2027-03-01").activities[0].due == 5


def test_a_link_to_a_dotted_heading_waits_for_all_its_tasks(table):
    content = "ID,Name,Duration,Pred\n1.0,Ground,,\n1.1,Dig,3,\n1.2,Drain,4,\n2.0,Roof,2,1.0\n"
    project, _ = read(table(content))
    assert (len(project.activities), fastest(project)[0]) == (3, 6)


def test_options_for_dotted_ids_make_no_outline(table):
    options = table("id,duration\n1,2\n1.1,1\n2,1\n", "options.csv")
    project = tcq.read(table("id,duration,pred\n1,3,\n1.1,2,1\n2,4,1.1\n"), options=options)
    assert fastest(project)[0] == 4


@pytest.mark.parametrize(
    ("links", "time"),
    [
        ([["Predecessor", "Successor", "Type", "Lag (h)"], ["A", "B", "Start to Start", 16]], 6),
        ([["ID", "Predecessor ID", "Successor ID", "Lag"], [1, "A", "B", -1]], 6),
        ([["From", "To"], ["A", "B"]], 7),
        ([["From", "To", "Lag"], ["A", "B", "-"]], 7),
        ([["Task", "Predecessors (SS)"], ["B", "A"]], 4),
        ([["Task", "Successors"], ["A", "B"], ["B", None]], 7),
    ],
)
def test_links_may_have_a_sheet_of_their_own(workbook, links, time):
    path = workbook(Links=links, Tasks=TASKS)
    assert fastest(tcq.read(path))[0] == fastest(tcq.read(path, sheet="Tasks"))[0] == time


def test_a_slip_among_listed_links_is_placed_on_their_sheet(workbook):
    links = [["Predecessor", "Successor"], ["A", "B"], ["X", "B"]]
    assert "'Links', row 3: 'B' follows 'X'" in refusal(workbook(Tasks=TASKS, Links=links))


def test_the_first_listed_link_is_no_half_of_the_header(workbook):
    tasks = [["ID", "Duration"], ["Start", 3], ["B", 4], ["C", 1]]
    path = workbook(Tasks=tasks, Links=[["From", "To"], ["Start", "B"], ["B", "C"]])
    assert fastest(tcq.read(path))[0] == 8


@pytest.mark.parametrize("options", [{}, {"sheet": "Tasks"}])
def test_listed_links_that_are_not_read_are_named_unless_they_repeat(workbook, options):
    tasks = [["ID", "Duration", "Pred"], ["A", 3], ["B", 4, "A"], ["C", 1]]
    path = workbook(Tasks=tasks, More=[["From", "To"], ["B", "C"]])
    assert "the sheet 'More' lists links" in read(path, **options)[1]
    path = workbook(Tasks=tasks, Again=[["From", "To"], ["A", "B"]])
    assert read(path, **options)[1] == ""


def test_a_column_of_dashes_leaves_the_links_to_their_sheet(workbook):
    tasks = [["ID", "Duration", "Pred"], ["A", 3, "-"], ["B", 4, "-"]]
    assert fastest(tcq.read(workbook(Tasks=tasks, Links=[["From", "To"], ["A", "B"]])))[0] == 7


def test_a_listed_link_has_no_cell_without_a_header_or_an_owner(workbook):
    path = workbook(Tasks=TASKS, Links=[["From", "To"], ["A", "B", 5]])
    assert "row 2: '5' has no header" in read(path)[1]
    path = workbook(Tasks=TASKS, Links=[["Task", "Predecessor"], ["B", "A"], [None, "B"]])
    assert "row 3: the cell under 'Task' is empty" in refusal(path)


def test_a_sheet_of_prose_is_named_only_if_it_may_state_a_rule(workbook):
    assert read(workbook(Tasks=TASKS, Cover=[["Depot"], ["Draft 2"]]))[1] == ""
    assert "nothing from 'Notes'" in read(workbook(Tasks=TASKS, Notes=[["B waits for A"]]))[1]


def test_a_unit_in_the_format_of_a_duration_counts(workbook):
    def show_units(sheet):
        sheet["B2"].number_format = '0.0 "wks"'
        sheet["B3"].number_format = "General\\ \\d"
        sheet["C2"].number_format = '0 "t"'  # tonnes, and not the German days

    rows = [["ID", "Duration", "impact:co2"], ["A", 1.5, 2], ["B", 4, 3]]
    modes = [a.modes[0] for a in tcq.read(workbook(show_units, Tasks=rows)).activities]
    assert [(mode.duration, mode.impact["co2"]) for mode in modes] == [(7.5, 2), (4, 3)]


def test_a_comment_on_a_cell_is_a_note(workbook):
    def comment(sheet):
        sheet["B3"].comment = openpyxl.comments.Comment("only after A", "Planner")

    assert "row 3: the note 'only after A'" in read(workbook(comment, Tasks=TASKS))[1]


def test_a_comment_in_an_ods_file_is_a_note(table):
    comment = "<office:annotation><text:p>only after A</text:p></office:annotation>"
    rows = [cell("ID") + cell("Duration"), cell("A") + cell(1), cell("B") + cell(2, first=comment)]
    project, said = read(table(ods(rows), "site.ods"))
    assert fastest(project)[0] == 2
    assert "row 3: the note 'only after A'" in said


def test_what_a_workbook_shows_beside_its_values_is_named(workbook):
    def strike(sheet):
        sheet["B3"].font = openpyxl.styles.Font(strike=True)

    assert "row 3: a cell is struck through" in refusal(workbook(strike, Tasks=TASKS))
    assert "nothing from 'Costs'" in read(workbook(Tasks=TASKS, Costs=[["A", 5], ["B", 6]]))[1]
    rows = [["ID", "Duration", "Cost"], ["A", 3, 100], ["B", 4]]
    path = workbook(lambda sheet: sheet.merge_cells("C2:C3"), Tasks=rows)
    assert "of 'A' and 'B' each, or theirs together" in refusal(path)


def test_an_impact_side_by_side_is_one_objective():
    front = tcq.solve(tcq.read(sample("14")), progress=False).to_frame()
    assert tcq.read(sample("14")).objectives == ("time", "cost", "co2")
    assert front.co2[front.time.idxmin()] == 15


@pytest.mark.parametrize(
    "header",
    [
        "ID,D1,C1,impact:co2,use:crew,D2,C2,impact:co2,use:crew",
        "ID,D1,C1,impact:co2 1,use:crew,D2,C2,impact:co2 2,use:crew",
        "ID,Slow,,,,Fast,,,\n,time,cost,impact:co2,use:crew,time,cost,impact:co2,use:crew",
    ],
)
def test_each_option_has_its_own_further_columns(table, header):
    project = tcq.read(table(f"{header}\nA,6,10,2,,4,18,9,3\n"), capacities={"crew": 3})
    assert [(mode.impact, mode.use) for mode in project.activities[0].modes] == [
        ({"co2": 2}, {}),
        ({"co2": 9}, {"crew": 3}),
    ]


@pytest.mark.parametrize(
    ("kind", "window"),
    [
        ("Start No Earlier Than", (5, None)),
        ("Start On or Before", (None, 7)),
        ("Finish No Earlier Than", (4, None)),
        ("CS_MEOB", (None, 6)),
        ("Must Start On", (5, 7)),
        ("Mandatory Finish", (4, 6)),
    ],
)
@pytest.mark.parametrize(
    "name", ["Constraint Type,Constraint Date", "Primary Constraint,Primary Constraint Date"]
)
def test_constraints_become_limits(table, name, kind, window):
    path = table(f"ID,Duration,{name}\nA,2,{kind},08-Mar-27 08:00*\n")
    (activity,) = tcq.read(path, start="2027-03-01").activities
    assert (activity.not_before, activity.due) == window


def test_the_tighter_of_a_summarys_limit_and_a_tasks_counts(table):
    content = OUTLINE.format("due", 20).replace("2,3,10,,2,", "2,3,10,,2,5")
    assert [activity.due for activity in tcq.read(table(content)).activities] == [5, 20]


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("15/03/98", date(1998, 3, 15)),
        ("15-Mar-98", date(1998, 3, 15)),
        ("15/03/68", date(2068, 3, 15)),
        ("15-Mar-68", date(2068, 3, 15)),
        ("Mo 5. März 2029 08:00", date(2029, 3, 5)),
        ("mar 2 de marzo de 2027", date(2027, 3, 2)),
        ("2 août 2027", date(2027, 8, 2)),
        ("March 2 2027 8:00 CH", date(2027, 3, 2)),
        ("Tue Mar 2 08:00:00 CET 2027", date(2027, 3, 2)),
        ("2027-03-02T23:00:00+09:00", date(2027, 3, 2)),
    ],
)
def test_ways_to_write_a_date(table, text, day):
    project, said = read(table(f"ID,Duration,project_start\nA,1,{text}\n"))
    assert (project.calendar.start, said) == (day, "")


def test_a_milestone_is_not_dated_before_the_start_that_it_follows(table):
    content = sample("15").read_text(encoding="utf-8").rstrip() + "\nN,0,M,\nO,0,A,\n"
    plan = tcq.decode(tcq.read(table(content))).to_frame().set_index("activity")
    for column in ("start_date", "finish_date"):
        assert plan[column].dt.day[["M", "N", "O"]].tolist() == [11, 11, 8]
