"""A table that adds modes, and what happens to a planner's file without the extra."""

import pandas as pd
import pytest

import tcqlib as tcq
from oracle import rows
from tcqlib.cli import main
from tcqlib.io.planners import java

SCHEDULE = 'id,name,predecessors,duration,cost\nA,Dig,,4,10\nB,Order,,1,0\nC,Lay,"A, B",3,20'


def test_a_template_lists_critical_activities_first_and_joins_by_id(table, tmp_path):
    path, workbook = table(SCHEDULE), tmp_path / "options.xlsx"
    assert main(["template", str(workbook), "--from", str(path)]) == 0
    options = pd.read_excel(workbook)
    assert options.activity.tolist() == ["A", "C", "B"]
    assert tcq.read(path, options=workbook) == tcq.read(path)
    options.loc[2, "cost"] = 5
    options.loc[3, ["activity", "duration", "cost"]] = "A", 2, 30
    assert rows(tcq.solve(tcq.read(path, options=options))) == [(5, 55, 0), (7, 35, 0)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            "id,duration\na,2",
            r"options\.csv: 'a' is not an activity of the schedule\. Did you mean 'A'",
        ),
        ("id,mode,duration\nA,1,5", "takes 5 here, but 4 in the schedule"),
        ("id,duration,predecessors\nA,2,\nB,1,A", "cannot add links"),
        ("id,mode,duration,quality\nA,fast,2,0.9", "none for the mode '1' of 'A'"),
    ],
)
def test_bad_options_are_refused(table, options, words):
    with pytest.raises(tcq.ProjectError, match=words):
        tcq.read(table(SCHEDULE), options=table(options, "options.csv"))


def test_without_the_extra_the_error_gives_the_command(table, monkeypatch):
    monkeypatch.setattr(java, "find_spec", lambda _: None)
    for name, content in {
        "a.mpp": "",
        "a.txt": "ERMHDR\t19",
        "a.xml": "<APIBusinessObjects>",
    }.items():
        with pytest.raises(tcq.ProjectError, match="-m pip install jpype1 mpxj"):
            tcq.read(table(content, name))


def modes_of(project):
    return {a.id: {m.name: (m.duration, m.cost) for m in a.modes[1:]} for a in project.activities}


DATED = "id,predecessors,duration,cost\nA101,,10,100\nA102,A101,5,50\nB,,20,0\nM200,A102,0,0"


def test_one_line_stands_for_many_activities(table):
    lines = [
        "activity,mode,duration,cost,slope,due",
        "*,overtime,80%,110%,,",
        "A10?,second shift,60%,,900,",
        "B,overtime,15,,2,",
        "M200,,,,,2027-03-12",
    ]
    options = table("\n".join(lines), "options.csv")
    project = tcq.read(table(DATED), start="2027-03-01", options=options)
    assert modes_of(project) == {
        "A101": {"overtime": (8, 110), "second shift": (6, 3700)},
        "A102": {"overtime": (4, 55), "second shift": (3, 1850)},
        "B": {"overtime": (15, 10)},
        "M200": {},
    }
    assert [activity.due for activity in project.activities] == [None, None, None, 10]
    assert rows(tcq.solve(project)) == [(15, 3765, 0), (20, 3755, 0)]


def test_percentages_with_a_decimal_comma_and_without_names(table):
    options = table("id;duration;cost\nA*;87,5%;1,5\nA*;50%;200%", "options.csv")
    project = tcq.read(table(DATED), options=options)
    assert list(modes_of(project)["A101"].values()) == [(8.75, 1.5), (5, 200)]


def test_a_percentage_of_no_cost_is_refused(table):
    with pytest.raises(tcq.ProjectError, match="would be free"):
        tcq.read(table(DATED), options=table("id,duration,cost\n*,80%,110%", "options.csv"))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("id,duration\na*,50%", r"row 2: the pattern 'a\*' matches no activity"),
        ("id,duration\nA103,50%", "'A103' is not an activity of the schedule"),
        ("id,duration,cost,slope\nB,5,1,1", "row 2: it has both a cost and a slope"),
        ("id,duration\n*,5x%", "row 2: the duration is '5x%'"),
        ("id,duration\n*,-5%", "row 2: the duration is '-5%'. Give the whole"),
    ],
)
def test_bad_shorthand_is_refused(table, options, words):
    with pytest.raises(tcq.ProjectError, match=words):
        tcq.read(table(DATED), options=table(options, "options.csv"))


def test_the_template_says_what_shortening_an_activity_can_gain(table, tmp_path):
    """B enters through its finish and leaves by its start, so it gains most at 4 days."""
    lines = ["id,predecessors,duration", "A,,4", "B,A FF,7", "C,B SS,6", "D,B,2", "E,,1"]
    workbook = tmp_path / "options.xlsx"
    assert main(["template", str(workbook), "--from", str(table("\n".join(lines)))]) == 0
    gains = pd.read_excel(workbook).set_index("activity").most_gain
    project = tcq.read(tmp_path / "site.csv")
    for k, activity in enumerate(project.activities):
        times = []
        for days in range(int(activity.modes[0].duration) + 1):
            shorter = [*project.activities[:k], tcq.Activity(activity.id, [tcq.Mode(days)])]
            times.append(
                tcq.decode(
                    tcq.Project([*shorter, *project.activities[k + 1 :]], project.links)
                ).time
            )
        assert gains.fillna(0)[activity.id] == times[-1] - min(times)
    assert gains.dropna().to_dict() == {"B": 3, "D": 2}


def test_percentages_slopes_and_gaps_build_on_a_planned_cost_from_the_options(table):
    lines = [
        "id,mode,duration,cost,slope",
        "B,f,80%,110%,",
        "B,g,15,,100",
        "B,h,22,,",
        "B,1,20,2000,",
    ]
    project = tcq.read(table(DATED), options=table("\n".join(lines), "options.csv"))
    assert [mode.cost for mode in project.activities[2].modes] == [2000, 2200, 2500, 2000]


@pytest.mark.parametrize(("asked", "earliest"), [(1, 3), (5, 5)])
def test_an_option_cannot_start_an_activity_before_its_own_date(table, asked, earliest):
    schedule = table("id,predecessors,duration,cost,not_before\nA,,4,10,3")
    options = table(f"activity,mode,duration,cost,not_before\nA,quick,2,30,{asked}", "options.csv")
    assert tcq.read(schedule, options=options).activities[0].not_before == earliest


def test_a_cell_beyond_the_last_column_is_not_dropped(table):
    options = table("activity,mode,duration,cost\n*,quick,50%,30,9", "options.csv")
    with pytest.raises(tcq.ProjectError, match="beyond the last column"):
        tcq.read(table(SCHEDULE), options=options)
