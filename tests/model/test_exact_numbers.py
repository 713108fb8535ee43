"""Fractions stay exact, and what must be rounded is rounded so that a proof stays true."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest

import tcqlib as tcq
from oracle import KINDS, build, rows
from tcqlib.arithmetic.fractions import exact


def chain(durations, costs=None, **settings):
    modes = {f"A{k}": [(d, costs[k] if costs else 100)] for k, d in enumerate(durations)}
    return build(modes, list(itertools.pairwise(modes)), **settings)


def test_the_minutes_of_any_working_day_are_exact():
    rng = random.Random(0)
    for _ in range(3000):
        day = rng.randint(1, 1440)
        minutes = rng.randint(0, day * rng.choice([1, 100, 5000]))
        assert exact(minutes / day) == Fraction(minutes, day)


def test_a_typed_decimal_is_never_taken_for_a_fraction():
    rng = random.Random(0)
    for _ in range(3000):
        typed = Fraction(rng.randrange(10**15), 10 ** rng.randint(2, 9))
        assert exact(float(typed)) == typed
    assert exact(0.571429) == Fraction(571_429, 10**6)


@pytest.mark.parametrize("sevenths", [4 / 7, 0.571428571428571], ids=["computed", "spreadsheet"])
def test_seven_times_four_sevenths_is_four(sevenths):
    project = chain([sevenths] * 7, indirect_cost=10)
    assert rows(tcq.solve(project, deadline=4)) == [(4, 740, 0)]
    with pytest.raises(tcq.Infeasible):
        tcq.solve(project, deadline=4 - 1e-9)


def test_a_schedule_costs_what_its_point_says_however_fine_its_time():
    project = chain([1000 + 1 / 97, 1 / 89, 1 / 83], late_penalty=(1000, 10**6))
    front = tcq.solve(project)
    late = Fraction(1, 97) + Fraction(1, 89) + Fraction(1, 83)
    assert front[0].cost == rows(front)[0][1] == float(300 + late * 10**6)


def test_costs_qualities_and_weights_may_be_fractions_too():
    activities = [
        tcq.Activity(f"A{k}", [tcq.Mode(1, 2000 / 7, 2 / 3)], weight=1 / 7) for k in range(7)
    ]
    plan = tcq.solve(tcq.Project(activities), budget=2000, min_quality=2 / 3)[0]
    assert (plan.cost, plan.quality) == (2000, 2 / 3)


def test_interest_takes_sevenths():
    modes = {"A": [(4 / 7, 70), (2 / 7, 140)], "B": [(1, 0)]}
    project = build(modes, [("A", "B")], interest_rate=0.1)
    assert rows(tcq.solve(project)) == [(9 / 7, 149, 0), (11 / 7, 70, 0)]


def test_a_large_cost_leaves_the_durations_alone():
    assert rows(tcq.solve(chain([0.125] * 8, [1e9 / 7] + [2e12] * 7)))[0][0] == 1
    with pytest.warns(tcq.ProjectWarning, match="^Costs"):
        project = chain([0.125] * 8, [math.pi * 1e8] + [2e12] * 7)
    assert rows(tcq.solve(project))[0][0] == 1


def test_costs_that_cannot_be_counted_with_such_times_are_refused():
    with pytest.raises(tcq.ProjectError, match="cost for each period"):
        chain([1.000001, 2], [2e12, 2e12], indirect_cost=7)


def test_times_that_are_exact_stay_so_beside_one_that_is_not():
    with pytest.warns(tcq.ProjectWarning, match="^Times .* 6 decimals"):
        project = chain([4 / 7, math.pi])
    assert [a.modes[0].duration for a in project.activities] == [4 / 7, 3.141592]
    assert replace(project) == project


@pytest.mark.filterwarnings("ignore::tcqlib.ProjectWarning")
@pytest.mark.parametrize("seed", range(30))
def test_rounding_loses_no_schedule(seed):
    """The links, dates and limits are drawn tight round one schedule of the true numbers."""
    rng = random.Random(seed)
    spans, activities = [], []
    for k in range(4):
        start, mode = 9 * rng.random(), tcq.Mode(9 * rng.random(), 99 * rng.random(), rng.random())
        spans.append({"S": start, "F": start + mode.duration})
        window = {"not_before": start, "due": spans[k]["F"]} if rng.random() < 0.5 else {}
        activities.append(tcq.Activity(f"A{k}", [mode], **window))
    links = []
    for i, j in itertools.combinations(range(4), 2):
        kind = rng.choice(KINDS)
        lag = spans[j][kind[1]] - spans[i][kind[0]]
        links.append(tcq.Link(f"A{i}", f"A{j}", kind, lag, lag))
    modes = [activity.modes[0] for activity in activities]
    limits = {
        "deadline": max(span["F"] for span in spans),
        "budget": math.fsum(mode.cost for mode in modes),
        "min_quality": math.fsum(mode.quality for mode in modes) / 4,
    }
    assert len(tcq.solve(tcq.Project(activities, links), **limits)) == 1


@pytest.mark.parametrize("kind", ["use", "spend"])
def test_three_times_two_thirds_fit_a_capacity_of_two(kind):
    activities = [tcq.Activity(id_, [tcq.Mode(1, **{kind: {"x": 2 / 3}})]) for id_ in "ABC"]
    assert tcq.solve(tcq.Project(activities, capacities={"x": 2}))[0].time == 1


def test_parts_of_minutes_do_not_add_up_to_miss_a_date():
    activities = [tcq.Activity(f"A{k}", [tcq.Mode(5 / 7)], calendar="site") for k in range(7)]
    project = tcq.Project(
        activities,
        [tcq.Link(f"A{k}", f"A{k + 1}") for k in range(6)],
        calendar=tcq.Calendar("2027-03-01", "Mon-Sun"),
        calendars={"site": "Mon-Fri 08:00-16:00"},
    )
    assert tcq.check(tcq.solve(project, deadline="2027-03-05")[0], deadline="2027-03-05") == []
