"""Made-up schedules, each with one thing that is easy to get wrong. `expected.csv` has the why."""

import re
import warnings
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import tcqlib as tcq
from tcqlib.cli import main
from tcqlib.io.planners.xer_text import XerText

FOLDER = Path(__file__).parents[1] / "samples" / "planners"
# The day in March 2027 on which the fastest plan ends, and its cost.
FASTEST = {
    "seven-day-cure.xer": (19, 0),
    "half-day-saturday.xer": (22, 0),
    "working-saturday.xml": (12, 0),
    "resource-leave.xml": (19, 0),
    "split-task.xml": (12, 0),
    "levelled.xer": (12, 8000),
    "progress-override.xer": (26, 0),
    "unstarted-before-status.xml": (19, 0),
    "progress-no-status.xml": (17, 5000),
    "manual-against-link.xml": (12, 0),
    "as-late-as-possible.xer": (19, 0),
    "started-without-dates.xer": (23, 0),
    "decimal-comma.xml": (12, 0),
    "wbs-anticipated-finish.xer": (12, 9000),
    "soft-date-forces-cost.xer": (26, 9000),
    "expected-finish.xer": (19, 1000),
    "finish-not-before.xer": (26, 0),
    "percent-lag.xml": (17, 1000),
    "crash-overloads-crew.xer": (19, 12000),
    "crash-hours-and-cost.xer": (5, 9000),
    "blank-row.xml": (12, 1000),
    "finished-assignment.xml": (12, 1000),
    "export-loses-tables.xer": (5, 0),
    "start-milestone.xer": (12, 0),
    "finished-dates.xer": (19, 0),
}
MPXJ_DROPS_DELAYS = {"split-task.xml", "levelled.xer"}

pytestmark = pytest.mark.filterwarnings("ignore::tcqlib.ProjectWarning")


def read(name, **given):
    options = (FOLDER / name).with_suffix(".options.csv")
    return tcq.read(FOLDER / name, **{"options": options if options.exists() else None} | given)


def fastest(name, **given):
    return tcq.solve(read(name, **given), progress=False)[0]


def days(plan):
    """The days of the month on which each activity starts and finishes."""
    rows = plan.to_frame().itertuples()
    return {row.activity: (row.start_date.day, row.finish_date.day) for row in rows}


def last_day(plan):
    return plan.project.calendar.finish_date(plan.time)


def edited(tmp_path, name, *replacements, encoding="utf-8"):
    text = (FOLDER / name).read_text(encoding="utf-8")
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    (tmp_path / name).write_bytes(text.encode(encoding))
    return tmp_path / name


def test_every_file_is_tried():
    assert set(pd.read_csv(FOLDER / "expected.csv").file) == set(FASTEST)


@pytest.mark.parametrize("name", FASTEST)
def test_the_fastest_plan_and_its_export(name, tmp_path):
    day, cost = FASTEST[name]
    front = tcq.solve(read(name), progress=False)
    plan = front[0]
    assert (last_day(plan), plan.cost, front.complete) == (date(2027, 3, day), cost, True)
    assert tcq.check(plan) == []
    for suffix in (".xml", ".xer"):
        result = tcq.export(plan, tmp_path / f"plan{suffix}")
        again = tcq.decode(tcq.read(result.path))
        assert (result.finish, last_day(again), again.cost) == (
            last_day(plan),
            last_day(plan),
            cost,
        )
        if name in MPXJ_DROPS_DELAYS and name.endswith(suffix):
            assert "does not keep the plan's named delays" in result.note
        else:
            assert result.rescheduled == result.finish
            assert "Read again" not in result.note


@pytest.mark.parametrize("name", sorted(set(FASTEST) - {"started-without-dates.xer"}))
def test_an_unchanged_plan_gives_back_the_same_bytes(name, tmp_path):
    project = tcq.read(FOLDER / name)
    assert project.reading.verdict.split()[0] == project.reading.verdict.split()[2]
    result = tcq.export(tcq.decode(project), tmp_path / name)
    assert result.path.read_bytes() == (FOLDER / name).read_bytes()


@pytest.mark.parametrize("name", FASTEST)
def test_a_table_and_a_saved_front_keep_the_dates(name, tmp_path):
    front = tcq.solve(read(name), progress=False)
    tcq.write(front.project, tmp_path / "site.csv")
    front.save(tmp_path / "front.tcq")
    assert tcq.read(tmp_path / "site.csv") == front.project
    assert days(tcq.load(tmp_path / "front.tcq")[0]) == days(front[0])


@pytest.mark.parametrize(
    ("name", "id_", "span"),
    [
        ("as-late-as-possible.xer", "B", (11, 12)),
        ("start-milestone.xer", "M", (8, 8)),
        ("finished-dates.xer", "A", (1, 5)),
        ("seven-day-cure.xer", "B", (6, 12)),
        ("manual-against-link.xml", "2", (8, 12)),
        ("started-without-dates.xer", "A", (8, 16)),
        ("decimal-comma.xml", "A", (1, 5)),
    ],
)
def test_an_activity_has_the_tools_own_dates(name, id_, span):
    assert days(fastest(name))[id_] == span


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("levelled.xer", "B: a delay of 5 working days, for levelling."),
        ("split-task.xml", "1: a delay of 3 working days, for a split."),
        ("resource-leave.xml", "1: a delay of 5 working days, for a resource's calendar."),
    ],
)
def test_a_delay_is_named(name, line):
    assert read(name).reading.differences == (line,)


def test_a_stale_date_is_listed_and_not_explained(tmp_path):
    path = edited(tmp_path, "start-milestone.xer", ("PR_FS\t0\n%E", "PR_FS\t16\n%E"))
    with pytest.warns(
        tcq.ProjectWarning, match="2 of 3 .* on 2027-03-16, and the file on 2027-03-12"
    ):
        assert tcq.read(path).reading.differences[0].startswith("B: 2027-03-10 08:00 to")
    path = edited(tmp_path, "start-milestone.xer", ("PR_FS\t0\n%E", "PR_FS\t-16\n%E"))
    with pytest.warns(tcq.ProjectWarning, match="for no cause that we can see in the file: B"):
        assert last_day(tcq.decode(tcq.read(path))).day == 12


def test_retained_logic_makes_begun_work_wait(tmp_path):
    path = edited(tmp_path, "progress-override.xer", ("SD_Both\tN\tY", "SD_Both\tY\tN"))
    assert last_day(tcq.decode(tcq.read(path))) == date(2027, 4, 9)


def test_a_crash_keeps_the_split_and_its_timephased_work(tmp_path):
    options = pd.DataFrame({"activity": ["1"], "mode": ["fast"], "duration": ["50%"]})
    result = tcq.export(fastest("split-task.xml", options=options), tmp_path / "plan.xml")
    text = result.path.read_text(encoding="utf-8")
    assert result.finish == date(2027, 3, 10)
    assert re.findall("<Duration>PT(.*?)H", text) == ["16", "24"]
    assert re.findall("<Value>PT(.*?)H", text) == ["8", "0", "8"]


def test_a_wbs_date_is_no_limit():
    front = tcq.solve(read("wbs-anticipated-finish.xer"), progress=False)
    assert [(last_day(plan).day, plan.cost) for plan in front] == [(12, 9000), (19, 0)]


def test_a_date_that_forces_spending_is_named_and_can_be_lifted():
    name = "soft-date-forces-cost.xer"
    with pytest.warns(tcq.ProjectWarning, match=r"misses the latest date of A \(by 5 days\)"):
        front = tcq.solve(read(name), progress=False)
    assert "The latest date of A forces spending of 9,000" in front.note
    lifted = fastest(name, ignore=["due"])
    assert (lifted.cost, last_day(lifted).day) == (0, 26)
    with pytest.warns(tcq.ProjectWarning, match=r"dropped: A \(by 5 days\)"):
        tcq.read(FOLDER / name)


def test_a_due_from_the_options_is_never_dropped():
    options = pd.DataFrame({"activity": ["B"], "due": ["2027-03-10"]})
    with pytest.raises(tcq.Infeasible, match="'B' cannot finish by its due time"):
        fastest("start-milestone.xer", options=options)


def test_a_latest_start_holds_in_every_mode(tmp_path):
    """B must start by the 8th, which only a faster A allows, however fast B itself is."""
    dates = "2027-03-22 08:00\t2027-03-26 16:00\t\t"
    path = edited(
        tmp_path,
        "finish-not-before.xer",
        ("CS_MEOA\t2027-03-19 16:00", "\t"),
        (dates, dates[:-2] + "\tCS_MSOB\t2027-03-15 08:00"),
    )
    options = pd.DataFrame({"activity": ["A", "B"], "duration": [5, 0.5], "cost": [1000, 1]})
    front = tcq.solve(tcq.read(path, options=options), progress=False)
    assert [plan.cost for plan in front] == [1001, 1000]


def test_finished_work_takes_no_option():
    with pytest.warns(tcq.ProjectWarning, match="no mode was added to 1"):
        project = read("progress-no-status.xml")
    assert [len(activity.modes) for activity in project.activities] == [1, 2]


def test_an_overloaded_crew_is_warned_of(tmp_path, capsys):
    plan = fastest("crash-overloads-crew.xer", ignore=["crews"])
    assert last_day(plan).day == 12
    with pytest.warns(tcq.ProjectWarning, match="overloads the crew 'Crew' on 2027-03-08"):
        tcq.export(plan, tmp_path / "plan.xer")
    source, options = (FOLDER / f"crash-overloads-crew.{end}" for end in ("xer", "options.csv"))
    flags = ["--ignore", "crews", "--objective", "time", "--out", str(tmp_path)]
    assert main(["solve", str(source), "--options", str(options), *flags]) == 0
    assert "overloads the crew" in capsys.readouterr().err


def test_an_activity_that_waits_for_its_crew_is_held_in_the_export(tmp_path):
    options = pd.DataFrame({"activity": ["A", "B"], "duration": [5, 8], "cost": [1, 8001]})
    result = tcq.export(fastest("crash-overloads-crew.xer", options=options), tmp_path / "plan.xer")
    assert result.finish == result.rescheduled == date(2027, 3, 17)


def cells_that_differ(before, after):
    old, new = (XerText(path.read_bytes(), None) for path in (before, after))
    return {
        (table, field): row.get(field)
        for table in old.tables
        for was, row in zip(old.rows(table), new.rows(table), strict=True)
        for field in row.table.fields.cells[1:]
        if row.get(field) != was.get(field)
    }


def test_cut_hours_are_repriced_and_nothing_else_changes(tmp_path):
    name = "crash-hours-and-cost.xer"
    path = tcq.export(fastest(name), tmp_path / name).path
    changed = cells_that_differ(FOLDER / name, path)
    assert {key: cell for key, cell in changed.items() if not key[1].endswith("_date")} == {
        ("TASK", "target_drtn_hr_cnt"): "40",
        ("TASK", "remain_drtn_hr_cnt"): "40",
        ("TASKRSRC", "remain_qty"): "40",
        ("TASKRSRC", "target_qty"): "40",
        ("TASKRSRC", "target_cost"): "4000",
        ("TASKRSRC", "remain_cost"): "4000",
    }
    (expense,) = XerText(path.read_bytes(), None).rows("PROJCOST")
    assert (expense.get("cost_name"), expense.get("target_cost")) == ("Mode: fast", "5000")


def test_the_expected_finish_follows_a_crash(tmp_path):
    path = tcq.export(fastest("expected-finish.xer"), tmp_path / "plan.xer").path
    row = XerText(path.read_bytes(), None).rows("TASK")[0]
    assert (row.get("remain_drtn_hr_cnt"), row.get("expect_end_date")) == ("40", "2027-03-12 16:00")


@pytest.mark.parametrize(
    ("encoding", "given"),
    [("cp1251", "cp1251"), ("cp1251", None), ("utf-8", None), ("utf-16", None)],
)
def test_an_xer_keeps_its_encoding_line_ends_and_tables(tmp_path, encoding, given):
    changes = ("Job A", "Фундамент"), ("\n", "\r\n")
    path = edited(tmp_path, "export-loses-tables.xer", *changes, encoding=encoding)
    options = pd.DataFrame({"activity": ["A"], "mode": ["быстро"], "duration": [2], "cost": [7]})
    project = tcq.read(path, options=options, encoding=given)
    assert project.activities[0].name == "Фундамент"
    result = tcq.export(tcq.solve(project, progress=False)[0], tmp_path / "plan.xer")
    old, new = (each.read_bytes().decode(encoding).split("\r\n") for each in (path, result.path))
    assert [line for line in old if line not in new] == [line for line in old if "Фунд" in line]
    assert "Mode: быстро" in new[-3]


def test_p6_xml_comes_back_as_p6_xml(tmp_path):
    options = pd.DataFrame({"activity": ["A"], "mode": ["a & b"], "duration": [2.5], "cost": [7.5]})
    result = tcq.export(fastest("decimal-comma.xml", options=options), tmp_path / "plan.xml")
    text = result.path.read_text(encoding="utf-8")
    assert "<APIBusinessObjects" in text
    assert "<PlannedCost>7,5</PlannedCost>" in text
    again = tcq.decode(tcq.read(result.path))
    assert (again.time, again.cost, result.rescheduled) == (7.5, 7.5, date(2027, 3, 10))


def test_a_link_from_another_project_is_counted(tmp_path):
    link = "%R\t3\t100\t999\t1\t7\tPR_FS\t0\n%E"
    with pytest.warns(tcq.ProjectWarning, match="Left out: 1 link from or to other projects"):
        tcq.read(edited(tmp_path, "start-milestone.xer", ("%E", link)))


def test_several_calendars_can_be_put_on_one():
    project = read("seven-day-cure.xer", ignore=["calendars"])
    assert tcq.solve(project, "exact", progress=False)[0].time == 15
    with pytest.warns(tcq.ProjectWarning, match="indirect_cost is thus charged for days off too"):
        read("seven-day-cure.xer", indirect_cost=10)


def test_moved_work_is_moved_in_the_export_too(tmp_path):
    plan = fastest("unstarted-before-status.xml", start="2027-03-15")
    result = tcq.export(plan, tmp_path / "plan.xml")
    assert result.finish == result.rescheduled == date(2027, 3, 31)


def test_a_saved_front_is_exported_to_its_source(tmp_path):
    name = "wbs-anticipated-finish.xer"
    tcq.solve(read(name), progress=False).save(tmp_path / "front.tcq")
    plan = tcq.load(tmp_path / "front.tcq")[0]
    assert tcq.export(plan, tmp_path / name, source=FOLDER / name).rescheduled.day == 12
    with pytest.raises(tcq.ProjectError, match="the source has 'C', and the plan does not"):
        tcq.export(plan, tmp_path / name, source=FOLDER / "as-late-as-possible.xer")


def test_a_damaged_file_shows_no_java_exception(table):
    with warnings.catch_warnings(action="ignore"), pytest.raises(tcq.ProjectError) as caught:
        tcq.read(table('<Project xmlns="http://schemas.microsoft.com/project"><Tasks>', "a.xml"))
    assert "damaged" in str(caught.value)
    assert not re.search("Exception|java\\.", str(caught.value))


def test_the_command_line_and_the_reports_open_with_the_change(tmp_path, capsys):
    source, options = (FOLDER / f"expected-finish.{end}" for end in ("xer", "options.csv"))
    flags = ["--options", str(options), "--deadline", "2027-03-19", "--out", str(tmp_path)]
    assert main(["solve", str(source), *flags]) == 0
    headline, _, row, *rest = capsys.readouterr().out.splitlines()
    assert headline == (
        "Against the plan as it stands, this plan saves 5 working days (it ends on 2027-03-19, "
        "not 2027-03-26), costs 1,000 more, and changes 1 activity."
    )
    assert row.split() == ["A", "Job", "A", "fast", "10", "5", "1,000", "2027-03-08", "2027-03-12"]
    assert "Best in cost: ending 2027-03-19, cost 1,000" in rest
    sheets = pd.read_excel(tmp_path / "report.xlsx", sheet_name=None)
    assert sheets["Summary"].iloc[0, 1] == headline
    assert sheets["To change"][["old_duration", "new_duration"]].to_numpy().tolist() == [[10, 5]]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index(headline) < page.index("The activities to change") < page.index("trade-off")


def test_check_begins_with_its_verdict(capsys):
    assert main(["check", str(FOLDER / "levelled.xer")]) == 0
    first, *rest = capsys.readouterr().out.splitlines()
    assert first.startswith("levelled.xer can be solved. It was read with no warning. 2 of 2 ")
    assert "  B: a delay of 5 working days, for levelling." in rest


def test_a_start_milestone_is_not_due_on_the_evening_before(tmp_path):
    options = pd.DataFrame({"activity": ["M"], "due": ["2027-03-05"]})
    with pytest.raises(tcq.Infeasible):
        fastest("start-milestone.xer", options=options)
    assert fastest("start-milestone.xer", options=options.assign(due="2027-03-08")).time == 10


def test_a_night_shift_runs_past_midnight(tmp_path):
    path = edited(tmp_path, "export-loses-tables.xer", ("s|08:00|f|16:00", "s|22:00|f|06:00"))
    assert last_day(tcq.decode(tcq.read(path, start="2027-03-01"))) == date(2027, 3, 6)


def test_an_export_names_what_it_could_not_write(tmp_path):
    rows = [("A", "as planned", 5, 2000), ("A", "Ночь", 4, 2500)]
    options = pd.DataFrame(rows, columns=["activity", "mode", "duration", "cost"])
    note = tcq.export(fastest("start-milestone.xer", options=options), tmp_path / "plan.xer").note
    assert "lacks letters of the mode Ночь" in note
    assert "planned costs 2,000 above the file's" in note
    result = tcq.export(fastest("as-late-as-possible.xer"), tmp_path / "plan.xml")
    assert "'As late as possible' is left behind on 1 activity" in result.note
    assert tcq.read(result.path).reading.differences == ()


def with_seven_hour_days(tmp_path, hours):
    """A chain of activities with these hours."""
    head, _, rest = (
        (FOLDER / "start-milestone.xer").read_text(encoding="utf-8").partition("%T\tTASK\n")
    )
    assert rest
    lines = ["%T;TASK", "%F;task_id;proj_id;wbs_id;task_code;clndr_id;task_type;status_code;"]
    lines[-1] += "target_drtn_hr_cnt;remain_drtn_hr_cnt"
    lines += [f"%R;{k};1;10;A{k};1;TT_Task;TK_NotStart;{h};{h}" for k, h in enumerate(hours, 1)]
    lines += [
        "%T;TASKPRED",
        "%F;task_pred_id;task_id;pred_task_id;proj_id;pred_proj_id;pred_type;lag_hr_cnt",
    ]
    lines += [f"%R;{k};{k + 1};{k};1;1;PR_FS;0" for k in range(1, len(hours))]
    head = head.replace("f|16:00", "f|15:00").replace("\t8\t40\t", "\t7\t35\t")
    path = tmp_path / "site.xer"
    path.write_text(head + "\n".join([*lines, "%E\n"]).replace(";", "\t"), encoding="utf-8")
    return path


def test_seven_hour_days_that_end_on_the_deadline_cost_nothing(tmp_path):
    path = with_seven_hour_days(tmp_path, [4, 12, 8, 43, 67, 6])  # four weeks exactly
    options = pd.DataFrame({"activity": ["A4"], "duration": ["36h"], "cost": [5000]})
    project = tcq.read(path, options=options)
    answer = tcq.optimize(project, "cost", deadline="2027-03-26")
    assert (answer.value, answer.proven, answer.schedule.time) == (0, True, 20)
    assert tcq.optimize(project, "time").value == 19


def test_a_stored_date_in_a_far_year_is_refused(tmp_path):
    path = edited(tmp_path, "crash-hours-and-cost.xer", ("2027-03-12 16:00", "9999-12-31 16:00"))
    with pytest.raises(tcq.ProjectError, match="from 1900 to 2200"):
        tcq.read(path)
