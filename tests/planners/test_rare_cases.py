"""What reading and exporting refuse, and what only few schedules have."""

import os
from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd
import psutil
import pytest
from test_awkward_schedules import FOLDER, edited
from test_round_trip import project_xml, read, task

import tcqlib as tcq
from oracle import build
from tcqlib.cli import main
from tcqlib.io.planners.java import with_mpxj
from tcqlib.io.planners.xer_text import XerText

CALENDAR = tcq.Calendar("2027-03-01")  # a Monday
SITE = build({"A": [(2,)]}, calendar=CALENDAR)
SPLITTABLE = replace(SITE, activities=[replace(SITE.activities[0], max_interruptions=1)])
CREW = "crash-hours-and-cost.xer"  # ten days of a crew, for 8,000


def options(*rows):
    return pd.DataFrame(rows, columns=["activity", "mode", "duration", "cost"])


@pytest.mark.parametrize(
    ("plan", "name", "message"),
    [
        (lambda: tcq.solve(SITE), "a.xml", "not a Front. Use front.best"),
        (lambda: tcq.Schedule(SITE, [tcq.Part("A", "1", 0, 1)]), "a.xml", "is not feasible"),
        (
            lambda: tcq.Schedule(SPLITTABLE, [tcq.Part("A", "1", 0, 1), tcq.Part("A", "1", 2, 3)]),
            "a.xml",
            "interruptions cannot be exported",
        ),
        (lambda: tcq.decode(SITE), "a.mpp", "end its name in .xml"),
        (lambda: tcq.decode(SITE), "a.pmxml", "only a P6 XML source"),
        (lambda: tcq.decode(replace(SITE, calendar=None)), "a.xml", "has no calendar"),
    ],
)
def test_an_export_that_is_refused_writes_nothing(tmp_path, plan, name, message):
    with pytest.raises(tcq.ProjectError, match=message):
        tcq.export(plan(), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_source_that_is_gone_or_is_another_schedule(table, tmp_path):
    source = table(project_xml(task(1, 2), task(2, 3, (1, 1, 0))), "site.xml")
    plan = tcq.decode(read(source))
    table(project_xml(task(1, 2)), "site.xml")
    with pytest.raises(tcq.ProjectError, match="the source has no activity '2'"):
        tcq.export(plan, tmp_path / "plan.xml")
    source.unlink()
    with pytest.raises(tcq.ProjectError, match="own file is not there"):
        tcq.export(plan, tmp_path / "plan.xml")


def test_a_plan_cannot_change_work_that_has_finished_since(table, tmp_path):
    source = table(project_xml(task(1, 2), task(2, 3, (1, 1, 0))), "site.xml")
    plan = tcq.decode(read(source, options=options(["1", "quick", 1, 5])), {"1": "quick"})
    end = "2027-03-02T17:00:00"
    done = task(1, 2, ActualStart="2027-03-01T08:00:00", ActualFinish=end, Finish=end)
    table(project_xml(done, task(2, 3, (1, 1, 0)), status=end), "site.xml")
    with pytest.raises(tcq.ProjectError, match="changes '1', which is finished"):
        tcq.export(plan, tmp_path / "plan.xml")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"workdays": "Mon-Sat"}, "brings its own calendar"),
        ({"encoding": "klingon"}, "'klingon' is not an encoding"),
        ({"encoding": "utf-8"}, "this is not utf-8 text"),
        ({"indirect_cost": -1}, f"{CREW}: .*indirect"),
    ],
)
def test_arguments_that_do_not_suit_a_planners_file(tmp_path, given, message):
    path = edited(tmp_path, CREW, ("Job A", "Béton"), encoding="cp1252")
    with pytest.raises(tcq.ProjectError, match=message):
        read(path, **given)


def test_a_link_on_a_summarys_start_or_finish_goes_to_the_task_there(table):
    def dated(first, last):
        return {"Start": f"2027-03-0{first}T08:00:00", "Finish": f"2027-03-0{last}T17:00:00"}

    finish_to_finish, start_to_start = 0, 3
    tasks = [
        task(1, 5, **dated(1, 5)),
        task(2, 5, (1, finish_to_finish, 0), Summary=1, **dated(1, 5)),
        task(3, 1, level=2, **dated(1, 1)),
        task(4, 2, (3, 1, 0), level=2, **dated(4, 5)),
        task(5, 1, (2, start_to_start, 2), **dated(3, 3)),
    ]
    project = read(table(project_xml(*tasks), "site.xml"))
    starts = {part.activity: part.start for part in tcq.decode(project).parts}
    assert starts == {"1": 0, "3": 0, "4": 3, "5": 2}
    assert "'3' stands for the start of the summary '2'" in str(project.reading)
    assert "'4' stands for the finish of the summary '2'" in str(project.reading)


def test_a_summarys_own_cost_reaches_the_other_tool(table, tmp_path):
    tasks = [
        task(1, 2, Summary=1, FixedCost=70000, Cost=100000),  # in cents
        task(2, 2, level=2, FixedCost=30000, Cost=30000),
    ]
    plan = tcq.decode(read(table(project_xml(*tasks), "site.xml")))
    result = tcq.export(plan, tmp_path / "plan.xer")
    assert "The costs of summaries and of left-out rows are on '2'" in result.note
    assert plan.cost == tcq.decode(read(result.path)).cost == 1000


def test_a_faster_mode_needs_as_much_material(tmp_path):
    source = edited(tmp_path, CREW, ("RT_Labor", "RT_Mat"))
    plan = tcq.decode(read(source, options=options(["A", "fast", 5, 9000])), {"A": "fast"})
    result = tcq.export(plan, tmp_path / "plan.xer")
    (row,) = XerText(result.path.read_bytes(), None).rows("TASKRSRC")
    assert (float(row.get("remain_qty")), float(row.get("remain_qty_per_hr"))) == (80, 2)
    assert (result.rescheduled, tcq.decode(read(result.path)).cost) == (date(2027, 3, 5), 9000)


@pytest.mark.parametrize("suffix", [".xml", ".xer"])
def test_a_milestone_that_gets_a_duration_becomes_a_task(tmp_path, suffix):
    site = build({"A": [(2,)], "Check": [(0,)]}, [("A", "Check")], calendar=CALENDAR)
    source = tcq.export(tcq.decode(site), tmp_path / f"site{suffix}").path
    id_ = "2" if suffix == ".xml" else "Check"
    plan = tcq.decode(read(source, options=options([id_, "full", 2, 50])), {id_: "full"})
    result = tcq.export(plan, tmp_path / f"plan{suffix}")
    assert result.finish == result.rescheduled == date(2027, 3, 4)
    again = tcq.decode(read(result.path))
    assert (again.time, again.cost) == (4, 50)


def test_a_start_that_the_file_cannot_hold_is_named(table, tmp_path):
    start_no_later_than = {"ConstraintType": 5, "ConstraintDate": "2027-03-19T08:00:00"}
    project = read(table(project_xml(task(1, 2, **start_no_later_than)), "site.xml"))
    late = tcq.Schedule(project, [tcq.Part("1", "as planned", 3, 5)])
    result = tcq.export(late, tmp_path / "plan.xml")
    assert "Your tool may start 1 earlier than the plan does" in result.note
    assert "<ConstraintType>5<" in result.path.read_text(encoding="utf-8")


def test_the_gain_on_several_calendars_is_in_calendar_days(tmp_path, capsys):
    source, quick = FOLDER / "seven-day-cure.xer", tmp_path / "options.csv"
    quick.write_text("activity,mode,duration,cost\nC,quick,2,500", encoding="utf-8")
    words = ["solve", source, "--options", quick, "--objective", "time", "--out", tmp_path / "out"]
    assert main(list(map(str, words))) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "saves 3 calendar days (it ends on 2027-03-16, not 2027-03-19), costs 500 more" in said


def test_a_saved_front_finds_its_project_among_several(tmp_path):
    def with_a_second(row, *changes):
        """The row, and then a changed copy of it."""
        copy = row
        for old, new in changes:
            copy = copy.replace(old, new)
        return row, f"{row}\n{copy}"

    lines = (FOLDER / CREW).read_text(encoding="utf-8").splitlines()
    project, outline, activity = (
        lines[lines.index(f"%T\t{name}") + 2] for name in ("PROJECT", "PROJWBS", "TASK")
    )
    source = edited(
        tmp_path,
        CREW,
        with_a_second(project, ("%R\t1\tDEMO", "%R\t2\tOTHER")),
        with_a_second(outline, ("%R\t10\t1", "%R\t20\t2"), ("DEMO\tDemo", "OTHER\tOther")),
        with_a_second(activity, ("%R\t100\t1\t10", "%R\t200\t2\t20")),
    )
    second = read(source, project="OTHER", options=options(["A", "fast", 5, 900]))
    tcq.solve(second).save(tmp_path / "front.tcq")
    result = tcq.export(tcq.load(tmp_path / "front.tcq")[0], tmp_path / "plan.xer", source=source)
    times = [tcq.decode(read(result.path, project=name)).time for name in ("DEMO", "OTHER")]
    assert times == [10, 5]


def test_the_child_holds_no_file_of_the_user_open(table):
    """On Windows, nobody could save or remove that file for as long as the child lives."""
    child = psutil.Process(with_mpxj(os.getpid))
    for days in range(1, 6):  # Java closes a forgotten file whenever it collects garbage
        read(table(project_xml(task(1, days, Name="Held open")), "site.xml"))
        assert "site.xml" not in [Path(file.path).name for file in child.open_files()]


def test_an_export_names_the_tasks_that_stand_for_a_tables_rules(table, tmp_path):
    text = "activity,predecessors,duration,cost\nA,,10,1000\nA,,8,1400\nB,A SS+50%,8,2000\n"
    plan = tcq.solve(tcq.read(table(text), start="2027-03-01"))[0]
    result = tcq.export(plan, tmp_path / "plan.xml")
    assert "A to B (SS lag)" in result.note
    assert str(result.finish) == str(result.rescheduled) == "2027-03-16"
