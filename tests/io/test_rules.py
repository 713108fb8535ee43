"""What a table asks of an activity holds in every mode, also in those that options add."""

import itertools
import random
from datetime import date
from fractions import Fraction

import pandas as pd
import pytest

import tcqlib as tcq
from oracle import KINDS, rows
from tcqlib.reports.template import options_table

CONSTRAINED = "activity,predecessors,mode,duration,cost,Constraint Type,Constraint Date\n"
FASTER = pd.DataFrame({"activity": ["A"], "mode": ["fast"], "duration": [6], "cost": [1000]})
SITE = "Mon-Fri 08:00-15:00"


def dates_of(plan, id_):
    row = plan.to_frame().set_index("activity").loc[id_]
    return row.start_date.date(), row.finish_date.date()


def test_a_percentage_lag_follows_an_option(table, tmp_path):
    path = table("activity,predecessors,duration,cost\nA,,10,0\nB,A FS-50%,10,0\n")
    assert tcq.read(path).links == (tcq.Link("A", "B", "FS", -5),)
    project = tcq.read(path, options=FASTER)
    assert rows(tcq.solve(project)) == [(13, 1000, 0), (15, 0, 0)]
    tcq.write(project, tmp_path / "again.csv")
    assert tcq.read(tmp_path / "again.csv") == project


def test_an_earliest_finish_holds_in_a_faster_mode(table):
    text = "A,,slow,10,100,Finish No Earlier Than,2027-03-19\nA,,fast,2,200,,\nB,A,only,1,100,,\n"
    front = tcq.solve(tcq.read(table(CONSTRAINED + text), start="2027-03-01"))
    assert (rows(front), front.complete) == ([(16, 200, 0)], True)
    assert dates_of(front[0], "A") == (date(2027, 3, 8), date(2027, 3, 19))


def test_a_latest_start_does_not_rule_out_a_slower_mode(table):
    text = "A,,fast,2,200,Start No Later Than,2027-03-01\nA,,slow,10,100,,\n"
    front = tcq.solve(tcq.read(table(CONSTRAINED + text), start="2027-03-01"))
    assert rows(front) == [(2, 200, 0), (10, 100, 0)]


def test_options_may_bring_the_constraint(table):
    options = FASTER.assign(**{"Constraint Type": "FNET", "Constraint Date": "2027-03-10"})
    project = tcq.read(
        table("activity,duration,cost\nA,10,0\n"), options=options, start="2027-03-01"
    )
    assert rows(tcq.solve(project)) == [(8, 1000, 0), (10, 0, 0)]


def test_an_option_does_not_lift_the_due_time_of_the_schedule(table):
    project = tcq.read(
        table("activity,duration,cost,due\nA,10,0,8\n"), options=FASTER.assign(due=12)
    )
    assert rows(tcq.solve(project)) == [(6, 1000, 0)]


@pytest.mark.parametrize(
    ("constraint", "day", "expected"),
    [("Finish No Earlier Than", 9, (5, 9)), ("Must Start On", 5, (5, 9))],
)
def test_a_constraint_counts_the_days_of_the_activitys_calendar(table, constraint, day, expected):
    text = "activity,duration,works_on,calendar:site,Constraint Type,Constraint Date\n"
    text += f"A,3,site,{SITE},{constraint},2027-03-0{day}\n"
    plan = tcq.solve(tcq.read(table(text), start="2027-03-01", workdays="Mon-Sun"))[0]
    assert tuple(each.day for each in dates_of(plan, "A")) == expected


@pytest.mark.parametrize(
    ("column", "cell", "lag", "cause"),
    [
        ("max_interruptions", "1", "+50%", "it can be interrupted"),
        ("method", "m", "+50%", "modes of one method differ"),
        ("duration_sd", "1", "+50%", "its duration is uncertain"),
        ("weight", "1", "-150%", "over 100 %"),
    ],
)
def test_a_lag_that_cannot_follow_the_mode_is_refused(table, column, cell, lag, cause):
    text = f"activity,mode,duration,predecessors,{column}\nA,a,4,,{cell}\nA,b,6,,{cell}\n"
    with pytest.raises(tcq.ProjectError, match=cause):
        tcq.read(table(f"{text}B,a,1,A FS{lag},\n"))


def brute_front(modes, links, limits):
    points = set()
    for chosen in itertools.product(*modes):
        length, start, is_late = [duration for duration, _ in chosen], [], False
        for j, (kind, time) in enumerate(limits):
            earliest = [0, time - length[j] if kind == "FNET" else 0]
            for i, link, share in links[j]:
                event = start[i] + (length[i] if link[0] == "F" else 0)
                shift = length[j] if link[1] == "F" else 0
                earliest.append(event + Fraction(share, 100) * length[i] - shift)
            start.append(max(earliest))
            is_late |= kind == "SNLT" and start[j] > time - 1
        if not is_late:
            end = max(s + d for s, d in zip(start, length, strict=True))
            points.add((float(end), sum(cost for _, cost in chosen), 0))
    return sorted(p for p in points if sum(q[0] <= p[0] and q[1] <= p[1] for q in points) == 1)


@pytest.mark.parametrize("seed", range(25))
def test_the_rules_agree_with_brute_force(seed, table):
    rng, count = random.Random(seed), 4
    modes = [
        [(rng.randint(1, 9), rng.randint(10, 99)) for _ in range(rng.randint(1, 3))]
        for _ in range(count)
    ]
    shares = [-100, -30, 25, 70, 150]
    links = [
        [(i, rng.choice(KINDS), rng.choice(shares)) for i in range(j) if rng.random() < 0.6]
        for j in range(count)
    ]
    limits = [(rng.choice(["", "FNET", "SNLT"]), rng.randint(4, 20)) for _ in range(count)]
    schedule, options = CONSTRAINED, "activity,mode,duration,cost\n"
    for j, (kind, day) in enumerate(limits):
        cell = ";".join(f"T{i} {link}{share:+}%" for i, link, share in links[j])
        (duration, cost), *others = modes[j]
        schedule += (
            f"T{j},{cell},a,{duration},{cost},{kind},{f'2027-03-{day:02}' if kind else ''}\n"
        )
        options += "".join(f"T{j},m{k},{d},{c}\n" for k, (d, c) in enumerate(others))
    given = {"start": "2027-03-01", "workdays": "Mon-Sun", "options": table(options, "more.csv")}
    project = tcq.read(table(schedule), **given)
    if expected := brute_front(modes, links, limits):
        assert rows(tcq.solve(project)) == expected
    else:
        with pytest.raises(tcq.Infeasible):
            tcq.solve(project)


def test_hours_are_those_of_the_working_day(table):
    text = f"activity,predecessors,duration,project_working_hours\nA,,2d 4h,{SITE}\nB,A FS+3h,1d,\n"
    options = pd.DataFrame({"activity": ["A", "B"], "duration": ["14h", "0.5d"]})
    project = tcq.read(table(text), start="2027-03-01", options=options)
    assert [mode.duration for mode in project.activities[0].modes] == [18 / 7, 2]
    assert tcq.decode(project).time == 4


def test_a_lag_in_hours_is_refused_where_days_differ_in_length(table):
    text = f"activity,predecessors,duration,works_on,calendar:site\nA,,2,site,{SITE}\nB,A FS+3h,1,,"
    with pytest.raises(tcq.ProjectError, match=r"row 3: the lag is '\+3h'.* Give it in days"):
        tcq.read(table(text), start="2027-03-01", workdays="Mon-Sun")


def test_the_last_date_of_a_database_is_no_due_date(table):
    text = "activity,duration,cost,{}\nA,3,100,9999-12-31\n"
    assert tcq.read(table(text.format("due")), start="2027-03-01").activities[0].due is None
    with pytest.raises(tcq.ProjectError, match=r"row 2: .* from 1900 to 2200"):
        tcq.read(table(text.format("not_before")), start="2027-03-01")


def test_a_written_lag_takes_no_further_mode_and_no_pattern(table, tmp_path):
    text = (
        "activity,predecessors,mode,duration,cost\nA,,a,10,1000\nA,,b,8,1400\nB,A SS+50%,a,8,2000"
    )
    tcq.write(tcq.read(table(text)), path := tmp_path / "written.csv")
    with pytest.raises(tcq.ProjectError, match="a constraint depends on 'A'"):
        tcq.read(path, options=FASTER)
    options = pd.DataFrame({"activity": ["*B*"], "duration": ["50%"], "cost": ["150%"]})
    assert rows(tcq.solve(tcq.read(path, options=options)))[0] == (8, 4400, 0)


def test_no_gain_is_promised_where_a_lag_would_change_too(table):
    project = tcq.read(table("activity,predecessors,duration\nA,,10\nB,A SS+50%,8\n"))
    assert options_table(project).most_gain.fillna(-1).tolist() == [-1, 3]


@pytest.mark.parametrize("name", ["written.csv", "written.xlsx"])
def test_a_written_table_keeps_its_unit_of_time(table, tmp_path, name):
    project = tcq.read(table("activity,Duration (weeks),cost\nA,10,0\n"))
    tcq.write(project, tmp_path / name)
    assert tcq.read(tmp_path / name) == project
    with pytest.warns(tcq.ProjectWarning, match="days were turned into weeks"):
        again = tcq.read(tmp_path / name, options=FASTER.assign(duration="30 days"))
    assert again.activities[0].modes[1].duration == 6


@pytest.mark.parametrize(
    "rows_of_table",
    [
        "A,,a,10,0,FNET,2027-03-12\n",
        "A,,a,10,0,SNLT,2027-03-02\n",
        "A,,a,10,0,,\nB,A SS+50%,a,8,0,,\n",
    ],
)
def test_options_cannot_outrun_a_rule_that_a_written_table_has_fixed(
    table, tmp_path, rows_of_table
):
    project = tcq.read(table(CONSTRAINED + rows_of_table), start="2027-03-01")
    tcq.write(project, path := tmp_path / "written.csv")
    assert (tcq.read(path), pd.read_csv(path).table_version[0]) == (project, 4)
    with pytest.raises(tcq.ProjectError, match="a constraint depends on 'A'"):
        tcq.read(path, options=FASTER)
