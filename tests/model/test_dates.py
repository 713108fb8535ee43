"""Calendars, `not_before` and `due`."""

import itertools
import json
import random
import zipfile
from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import tcqlib as tcq
from feature_oracle import interruptible, with_resources
from oracle import (
    assert_sound,
    build,
    earliest,
    exact,
    pareto,
    point,
    random_project,
    rows,
    with_dates,
)
from tcqlib.cli import main
from tcqlib.solvers.routing import METHODS

SAMPLES = Path(__file__).parents[1] / "samples"
# 1 March 2027 is a Monday.
CALENDAR = tcq.Calendar("2027-03-01", holidays=["2027-03-03"])
MODES = {"A": [(4, 10), (2, 30)], "B": [(3, 5), (1, 9)], "End": [(0,)]}
SITE = build(MODES, [("A", "B"), ("B", "End")], calendar=CALENDAR)


def limited(project, **windows):
    activities = [replace(a, **windows.get(a.id, {})) for a in project.activities]
    return replace(project, activities=activities)


def test_a_schedule_has_dates():
    table = tcq.decode(SITE).to_frame()
    assert table.start_date.dt.day.tolist() == [1, 8, 10]
    assert table.finish_date.dt.day.tolist() == [5, 10, 10]
    assert "ending 2027-03-10" in repr(tcq.decode(SITE))
    ax = tcq.plots.gantt(tcq.decode(SITE))
    assert ax.xaxis.get_major_formatter()(4, None) == "4\n2027-03-08"


def test_the_samples_with_dates_open():
    front = tcq.load(SAMPLES / "front-2-dates.tcq")
    project = limited(SITE, A={"due": 4}, B={"not_before": 3})
    for stored in (front.project, tcq.read(SAMPLES / "table-2-dates.csv")):
        assert (stored.activities, stored.calendar) == (project.activities, CALENDAR)
    assert [(plan.time, plan.cost) for plan in front] == [(4, 39), (5, 19), (7, 15)]


def test_weeks_may_be_any_days():
    gulf = tcq.Calendar(date(2027, 3, 5), "sunday - Thu")
    assert (gulf.start_date(0), gulf.finish_date(5.5)) == (date(2027, 3, 7), date(2027, 3, 14))
    assert (gulf.start_time("2027-03-12"), gulf.finish_time("2027-03-08")) == (5, 2)


def test_a_date_may_stand_for_any_time():
    front, friday = tcq.solve(SITE), date(2027, 3, 5)
    assert front.best(deadline="2027-03-08").time == 5
    assert front.best(limits={"time": pd.Timestamp("2027-03-07")}).time == 3
    assert tcq.optimize(SITE, deadline=friday).value == 39
    assert tcq.goal_program(SITE, {"time": friday}).goals.goal["time"] == 4
    assert tcq.check(front[-1], deadline=friday) == ["the time of 7 is past the deadline of 4"]
    assert tcq.simulate(front[0], draws=9).chance(deadline=friday).probability["all"] == 1
    assert replace(SITE, late_penalty=(friday, 9)).late_penalty == (4, 9)
    a, b, _ = limited(SITE, A={"due": friday}, B={"not_before": "2027-03-06"}).activities
    assert (a.due, b.not_before) == (4, 4)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tcq.solve(build(MODES), deadline="2027-03-05"), "no calendar"),
        (lambda: tcq.solve(SITE, deadline="3/5/27"), "year-month-day"),
        (lambda: tcq.solve(SITE, deadline="2026-03-05"), "before the project starts"),
        (lambda: tcq.Calendar("2027-03-01", "weekdays"), "Mon-Fri"),
        (lambda: tcq.Calendar("2027-03-01", holidays="2027-03-03"), "list of dates"),
        (lambda: tcq.read(SITE.to_frame().iloc[:, :5], workdays="Mon-Sat"), "first day"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(tcq.ProjectError, match=words):
        call()


@pytest.mark.parametrize("method", METHODS)
def test_every_method_honours_both_limits(method):
    project = limited(SITE, A={"not_before": 1}, B={"due": 6})
    budget = {} if method in ("auto", "exact", "cec", "eec") else {"evaluations": 400}
    front = tcq.solve(project, method, **budget)
    assert rows(front) == [(4, 39, 0), (6, 19, 0)]
    assert_sound(front)


@pytest.mark.parametrize("seed", range(40))
def test_fronts_equal_brute_force(seed):
    rng, project, points = random.Random(seed), random_project(seed, (3, 4), max_lags=0.1), set()
    windows = {
        a.id: {
            "not_before": rng.choice([None, rng.randint(0, 9)]),
            "due": rng.choice([None, None, rng.randint(6, 20)]),
        }
        for a in project.activities
    }
    project, release = (
        limited(project, **windows),
        {k: w["not_before"] or 0 for k, w in windows.items()},
    )
    for modes in itertools.product(*(a.modes for a in project.activities)):
        start, pairs = (
            earliest(project, modes, release),
            zip(project.activities, modes, strict=True),
        )
        if start and all(
            a.due is None or start[a.id] + exact(m.duration) <= a.due for a, m in pairs
        ):
            points.add(point(project, modes, start))
    if not points:
        with pytest.raises(tcq.Infeasible):
            tcq.solve(project)
        return
    front = tcq.solve(project)
    assert (front.complete, rows(front)) == (True, pareto(points))
    assert_sound(front)
    assert tcq.optimize(project).value == float(min(cost for _, cost, _ in points))


@pytest.mark.parametrize("seed", range(4))
def test_they_hold_beside_every_other_feature(seed):
    base = limited(with_resources(seed, decimals=0), T0={"not_before": 3}, T1={"due": 25})
    bare = limited(random_project(seed, (3, 3)), T0={"not_before": 3}, T1={"due": 25})
    for project in (
        base,
        interruptible(base, "T1"),
        replace(bare, interest_rate=0.01),
        interruptible(bare, "T1"),
    ):
        try:
            plans = [tcq.optimize(project, "time").schedule, *tcq.solve(project, evaluations=6)]
        except tcq.Infeasible:
            assert project.capacities
        else:
            assert not any(map(tcq.check, plans))


def test_what_lies_around_the_solvers_knows_them(tmp_path):
    project = limited(SITE, A={"not_before": 1}, B={"due": 6})
    with pytest.raises(tcq.Infeasible, match="'B' finishes at 8, but is due at 6"):
        tcq.decode(project)
    with pytest.raises(
        tcq.Infeasible, match=r"'B' cannot finish by its due time of 3 \(2027-03-04\)"
    ):
        tcq.solve(limited(project, B={"due": 3}))
    early = tcq.Schedule(project, tcq.decode(SITE, {"A": "2"}).parts)
    assert tcq.check(early) == ["'A' starts at 0, but not_before is 1"]
    tcq.solve(project, "random", evaluations=99).save(tmp_path / "front.tcq")
    front = tcq.load(tmp_path / "front.tcq")
    assert (front.project, front[0].parts[0].start) == (project, 1)
    assert tcq.gaps(front).bound.tolist() == [39, 19]
    assert front.guarantee is not None
    assert tcq.simulate(front[0], draws=3).to_frame().time.tolist() == [4] * 3
    tcq.write(project, tmp_path / "site.csv")
    assert tcq.read(tmp_path / "site.csv") == project


def test_a_column_settles_its_dates_or_the_user_does(table):
    content = "id,duration,not before\nA,1,3/2/27\nB,1,{}"
    for other, start in (("13/2/27", 2), ("2/13/27", 21)):
        project = tcq.read(table(content.format(other)), start="2027-02-01")
        assert project.activities[0].not_before == start
    with pytest.raises(tcq.ProjectError, match=r"row 2: .*dates='dmy' or dates='mdy'"):
        tcq.read(path := table(content.format("4 March 2027")), start="2027-02-01")
    assert [a.not_before for a in tcq.read(path, start="2027-02-01", dates="dmy").activities] == [
        2,
        23,
    ]
    with pytest.raises(tcq.ProjectError, match=r"row 2: .* no calendar"):
        tcq.read(path, dates="dmy")


def test_the_command_the_explorer_and_the_reports_show_dates(table, tmp_path):
    path = table("id,mode,duration,cost\nA,slow,6,1\nA,fast,4,5\nA,rush,2,9")
    days = ["--start", "2027-03-01", "--holidays", "2027-03-03", "--deadline", "2027-03-05"]
    assert main(["solve", str(path), *days, "--out", str(tmp_path)]) == 0
    assert pd.read_csv(tmp_path / "schedule.csv").finish_date.tolist() == ["2027-03-05"]
    assert pd.read_csv(tmp_path / "front.csv").finish_date.tolist() == ["2027-03-02", "2027-03-05"]
    assert "<dt>Last day</dt><dd>2027-03-05</dd>" in (tmp_path / "report.html").read_text(
        encoding="utf-8"
    )
    assert "ending 2027-03-05" in repr(tcq.explore(tcq.load(tmp_path / "front.tcq")))


def test_the_sample_of_listed_plans_opens_without_its_milestone():
    """Written by release 0.2.0. A waits until 1, B is due at 3, and they share a crew."""
    front = tcq.load(SAMPLES / "front-2-dates-parts.tcq")
    starts = [[(part.activity, part.start) for part in plan.parts] for plan in front]
    assert starts == [[("A", 1), ("B", 0)], [("A", 1), ("B", 0)], [("A", 3), ("B", 0)]]
    assert rows(front) == [(3, 39, 0), (5, 19, 0), (7, 15, 0)]
    assert_sound(front)


@pytest.mark.parametrize("name", ["front-2-dates", "front-2-dates-parts", "front-3"])
def test_a_front_with_dates_is_saved_in_format_3(name, tmp_path):
    front = tcq.load(SAMPLES / f"{name}.tcq")
    assert_sound(front)
    front.save(tmp_path / "again.tcq")
    with zipfile.ZipFile(tmp_path / "again.tcq") as archive:
        assert json.loads(archive.read("front.json"))["version"] == 3
    assert list(tcq.load(tmp_path / "again.tcq")) == list(front)


def test_a_problem_scores_lateness_as_a_violation():
    project = limited(SITE, A={"not_before": 1}, B={"due": 6})
    problem = tcq.Problem(project)
    values, violation = problem.score([[0, 0, 0], [0, 1, 0], [1, 1, 0]])
    assert (values[:, 0].tolist(), violation.tolist()) == ([8, 6, 4], [2, 0, 0])
    assert problem.n_ieq_constr == 1

    def every_choice(problem):
        problem.score(list(itertools.product(*map(range, problem.mode_counts))))

    assert rows(tcq.solve(project, every_choice)) == [(4, 39, 0), (6, 19, 0)]


def test_a_due_time_limits_the_float():
    project = build({"A": [(2,)], "B": [(1,)], "Long": [(9,)]}, [("A", "B")])
    floats = tcq.decode(limited(project, B={"due": 5, "not_before": 3})).floats
    assert floats == {"A": (2, 1), "B": (1, 1), "Long": (0, 0)}


def test_dates_are_rounded_with_the_project_and_with_a_warning():
    for mode, dates in ((1, {"not_before": 2**0.5}), (2**0.5, {"due": 2**0.5})):
        with pytest.warns(tcq.ProjectWarning, match="rounded to 6 decimals"):
            project = tcq.Project([tcq.Activity("a", [tcq.Mode(mode)], **dates)])
        assert tcq.check(tcq.solve(project)[0]) == []


def test_an_odd_date_leaves_the_durations_as_they_are():
    thirds = {id_: [(2 / 3,)] for id_ in "abc"}
    chain = build(thirds | {"d": [(1,)]}, [("a", "b"), ("b", "c")])
    with pytest.warns(tcq.ProjectWarning, match="rounded to 6 decimals"):
        project = limited(chain, c={"due": 2}, d={"not_before": 0.5**0.5})
    assert rows(tcq.solve(project)) == [(2, 0, 0)]


@pytest.mark.parametrize("order", ["ab", "ba"])
def test_an_impossible_due_time_on_a_cycle_is_infeasible_and_named(order):
    modes = {"a": [(1,), (5,)], "b": [(1,)]}
    project = build({id_: modes[id_] for id_ in order}, [("a", "b", "SS", 1), ("b", "a", "SF", 2)])
    for door in (tcq.solve, tcq.optimize, tcq.Problem):
        with pytest.raises(tcq.Infeasible, match="'a' cannot finish by its due time of 2"):
            door(limited(project, a={"due": 2}))


def test_a_due_time_beyond_any_schedule_changes_nothing():
    assert rows(tcq.solve(limited(SITE, B={"due": 1e30}))) == rows(tcq.solve(SITE))


def test_due_times_on_everything_end_the_waiting_that_interest_rewards():
    project = build({"A": [(1, 100), (1, 0)], "B": [(1, 5)]}, [("A", "B")], interest_rate=0.01)
    answer = tcq.optimize(limited(project, B={"due": 26}))
    assert (answer.proven, answer.value) == (True, 5 - 26)


@pytest.mark.parametrize("crew", [False, True])
def test_the_search_finds_the_whole_front_of_small_projects(crew):
    for seed in range(15):
        project = with_resources(seed, decimals=0) if crew else random_project(seed, (4, 6))
        project = with_dates(project, seed)
        try:
            proven = tcq.solve(project, "exact")
        except tcq.Infeasible:
            continue
        for objectives in (None, ["time"]):
            front = tcq.solve(project, "search", evaluations=20_000, objectives=objectives)
            assert_sound(front)
            assert front[0].time == proven[0].time
            assert objectives or rows(front) == rows(proven)


@pytest.mark.parametrize("day", ["9999-12-31", "2201-01-01", "0001-01-01"])
def test_a_far_date_is_refused_wherever_it_stands(day):
    calendar = tcq.Calendar("2027-03-01", "Mon-Sun")
    one = [tcq.Activity("A", [tcq.Mode(1)], calendar="site")]
    for attempt in (
        lambda: tcq.Calendar(day),
        lambda: tcq.Calendar("2027-03-01", holidays=[day]),
        lambda: tcq.Activity("A", [tcq.Mode(1)], due=day),
        lambda: tcq.Project(
            one, calendar=calendar, calendars={"site": f"Mon 8:00-9:00; {day} off"}
        ),
        lambda: tcq.solve(build({"A": [(1,)]}, calendar=calendar), deadline=day),
    ):
        with pytest.raises(tcq.ProjectError, match="from 1900 to 2200"):
            attempt()


def test_the_last_day_has_an_evening():
    assert tcq.Calendar("2200-12-31", "Mon-Sun").finish_time("2200-12-31") == 1


def test_a_time_that_no_date_can_show_is_refused():
    calendar = tcq.Calendar("2027-03-01")
    with pytest.raises(tcq.ProjectError, match="at most 300,000"):
        build({"A": [(10**7,)]}, calendar=calendar)
    with pytest.raises(tcq.ProjectError, match="at most 300,000"):
        calendar.finish_date(10**7)
