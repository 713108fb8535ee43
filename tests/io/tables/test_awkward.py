"""Made-up tables of the kinds that planners send, with the results that they should give."""

import gzip
import re
import warnings
from pathlib import Path

import openpyxl
import pytest

import tcqlib as tcq
from tcqlib.cli import main

SAMPLES = Path(__file__).parents[2] / "samples"
DANISH = {"columns": {"duration": "Varighed", "predecessors": "Efter", "name": "Tekst"}}
FINNISH = {"columns": {"activity": "Tehtävä", "predecessors": "Edeltäjät", "duration": "Kesto"}}
# The activities, the shortest time, the least cost at that time, the least cost; and a warning.
READ = [
    ("01", {}, (4, 14, 1000, 1000), "'1' was read as a summary"),
    ("03a", {}, (4, 14, 0, 0), ""),
    ("03b", {}, (4, 14, 1000, 1000), ""),
    ("04", {}, (3, 26, 0, 0), "'2' is manually scheduled"),
    ("05", {}, (5, 18, 0, 0), ""),
    ("07a", {}, (3, 8, 860, 700), "row 7: another table"),
    ("07a", {"cells": "A1:F4"}, (3, 8, 860, 700), ""),
    ("07b", {}, (2, 11, 500, 500), "row 6: another table"),
    ("08a", FINNISH, (4, 14, 0, 0), "another table"),
    ("08b", DANISH, (4, 14, 0, 0), ""),
    ("09a", {"ignore": ["Crashable"]}, (4, 14, 0, 0), ""),
    ("09b", {"columns": {"quality": None}}, (2, 8, 660, 500), ""),
    ("09b", {"ignore": ["quality"]}, (2, 8, 660, 500), ""),
    ("10", {}, (4, 14, 0, 0), ""),
    ("11a", {}, (4, 14, 0, 0), ""),
    ("11b", {}, (2, 10, 0, 0), ""),
    ("11c", {}, (2, 13, 0, 0), ""),
    ("11e", {}, (4, 14, 0, 0), "row numbers"),
    ("12c", {}, (4, 14, 0, 0), ""),
    ("13a", {}, (2, 4, 0, 0), ""),
    ("13b", {}, (2, 11, 0, 0), ""),
    ("13c", {}, (3, 14, 0, 0), "skipped as a heading"),
    ("13d", {}, (2, 13, 0, 0), ""),
    ("13d", {"columns": {"duration": "Dauer", "predecessors": "Vorgänger"}}, (2, 13, 0, 0), ""),
    ("14", {}, (2, 8, 690, 450), ""),
    ("15a", {}, (2, 11, 0, 0), ""),
    ("15b", {}, (3, 8, 860, 700), ""),
    ("15c", {}, (2, 11, 0, 0), ""),
    ("15c", {"columns": {"duration": "mode"}}, (2, 11, 0, 0), ""),
    ("15d", {}, (2, 11, 0, 0), ""),
    ("16", {}, (2, 11, 0, 0), ""),
]
REFUSED = [
    ("02", {}, "If it is another task, rename it"),
    ("03c", {}, "'Relationships' holds ids"),
    ("06a", {}, "no header row"),
    ("06a", {"columns": {"from": "1", "to": "3", "duration": "12"}}, "no header row"),
    ("08a", {}, "row 1: .* among 'Tehtävä', 'Edeltäjät', 'Kesto'"),
    ("08b", {}, "row 1: .* among 'ID', 'Tekst', 'Varighed', 'Efter'"),
    ("09a", {"columns": {"crash_duration": None}}, r"ignore=\['Crashable'\]"),
    ("11d", {}, "elapsed time"),
]


def sample(number):
    (path,) = (SAMPLES / "awkward").glob(f"{number}-*")
    return path


def read(source, **options):
    """The project, and its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        project = tcq.read(source, **options)
    return project, " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(("number", "options", "expected", "warning"), READ)
def test_it_is_read(number, options, expected, warning):
    project, said = read(sample(number), **options)
    table = tcq.solve(project).to_frame()
    assert (len(project.activities), table.time[0], table.cost[0], table.cost.min()) == expected
    assert warning in said if warning else not said


@pytest.mark.parametrize(("number", "options", "words"), REFUSED)
def test_it_is_refused_for_its_true_cause(number, options, words):
    with pytest.raises(tcq.ProjectError, match=words):
        read(sample(number), **options)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("id,duration,Foo\n1,4,start\n2,7,1\n3,5,1\n4,3,2;3", "'Foo' holds ids"),
        ("name,Foo,duration\nDig,2; 3,4\nLay,3,7\nFill,,3", "'Foo' holds ids"),
        ("id,duration,predecessors,Foo\nA,4,,\nB,7,A,\nC,1,,B", "'Foo' holds ids"),
        ("name,Foo,predecessors,duration\nDig,A,,4\nLay,B,A,7", "'activity': 'Foo'"),
        ("id,duration,predecessors,Outline Level\n1,,,1\n2,6,,2\n3,1,1SS+50%,1", "lag from '1'"),
        ("id,duration\nA,4 giorni", "'4 giorni'. Give a number, with a unit"),
        ("%PDF-1.7 ...", "a PDF file, which is not read"),
        ('<?xml version="1.0"?><plan/>', "XML, but neither"),
        ('{"tasks": []}', "JSON is read only as a list"),
    ],
)
def test_the_rules_are_general(table, content, words):
    with pytest.raises(tcq.ProjectError, match=words):
        read(table(content))


@pytest.mark.parametrize(
    ("cell", "rule"),
    [
        ("SS1+2", "SS+2"),
        ("1-FF", "FF"),
        ("1: SS 2", "SS+2"),
        ("1AA+1 Woche", "SS+5"),
        ("1DD+2 jours", "SS+2"),
        ("1CC-2 días", "SS-2"),
        ("1TI+1d 4h", "FS+1.5"),
        ("1FS-25 %", "FS-1"),
    ],
)
def test_other_tools_links(table, cell, rule):
    project = tcq.read(table(f"id,duration,predecessors\n1,4,\n2,7,{cell}"))
    assert [link.rule for link in project.links] == [rule]


@pytest.mark.parametrize(
    "header",
    [
        "Vorgang;Dauer;Vorgänger;Kosten",
        "Tâche;Durée;Prédécesseurs;Coût",
        "Tarea;Duración;Predecesoras;Costo",
        "Tarefa;Duração;Predecessoras;Custo",
        "Activity ID;Original Duration;Predecessor Details;Budgeted Total Cost",
    ],
)
def test_other_languages_headers(table, header):
    plan = tcq.decode(tcq.read(table(f"{header}\nA;4;;10\nB;7;A;20")))
    assert (plan.time, plan.cost) == (11, 30)


def test_primaveras_details_replace_its_bare_list(table):
    content = "Activity ID,Original Duration,Predecessors,Predecessor Details\nA,4,,\nB,7,A,A: SS 1"
    assert tcq.decode(tcq.read(table(content))).time == 8


def test_a_workbooks_indent_makes_an_outline(tmp_path):
    sheet = (book := openpyxl.Workbook()).active
    for row in [("ID", "Name", "Duration"), (1, "All", 9), (2, "Dig", 4), (3, "Lay", 5)]:
        sheet.append(row)
    sheet["B3"].alignment = sheet["B4"].alignment = openpyxl.styles.Alignment(indent=1)
    book.save(tmp_path / "site.xlsx")
    assert [activity.id for activity in read(tmp_path / "site.xlsx")[0].activities] == ["2", "3"]


def test_a_late_start_without_a_reason_gets_a_warning(table):
    content = sample("04").read_text(encoding="utf-8").replace("Manually", "Auto")
    project, said = read(table(content))
    assert (tcq.decode(project).time, "20 working days later" in said) == (9, True)


@pytest.mark.parametrize("suffix", [".xls", ".ods"])
def test_other_workbooks(suffix):
    plan = tcq.decode(tcq.read(SAMPLES / f"workbook{suffix}"))
    assert (plan.time, plan.cost, plan.parts[1].activity) == (11.5, 30, "2")


def test_gzipped_files(table, benchmarks):
    plain = benchmarks / "psplib" / "j1010_1.mm"
    assert tcq.read(table(gzip.compress(plain.read_bytes()), "j1010_1.mm.gz")) == tcq.read(plain)


def test_a_gzipped_table_and_a_damaged_one(table):
    packed = gzip.compress(b"id,duration\nA,4")
    assert tcq.decode(tcq.read(table(packed, "site.csv.gz"))).time == 4
    with pytest.raises(tcq.ProjectError, match="damaged gzip"):
        tcq.read(table(packed[:-9], "site.csv.gz"))


def test_the_commands_advice_works_on_the_command_line(table, capsys):
    path, flags = str(table("Code,Napok,Elozo,Crashable\nA,4,,no\nB,7,A,no")), []
    for wanted in (
        "--columns duration=HEADER",
        "--ignore Crashable",
        "--columns predecessors=Elozo",
    ):
        assert main(["check", path, *flags]) == 1
        advice = capsys.readouterr().err
        assert wanted in advice and not re.search(r"\w=[{\[']", advice)
        flags += wanted.replace("HEADER", "Napok").split()
    assert "--columns predecessors= if" in advice
    assert (
        main(["check", path, *flags])
        == main(["check", path, *flags[:-1], "predecessors=None"])
        == 0
    )
