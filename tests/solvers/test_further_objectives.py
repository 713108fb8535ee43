"""Impacts and scores. The differential test holds the comparisons with brute force."""

import random
from dataclasses import replace

import moocore
import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.util.ref_dirs import get_reference_directions

import tcqlib as tcq
from feature_oracle import GREEN, with_further
from oracle import rows
from tcqlib.solvers.search import folding
from tcqlib.studies import compare, generate, metrics, run_batch

FRONT = [  # by hand: time, cost, quality, co2, safety
    (4, 90, 0.75, 13, 0.65),
    (6, 60, 0.85, 9, 0.85),
    (7, 70, 0.8, 7, 0.55),
    (9, 40, 0.9, 3, 0.75),
]


def test_impacts_add_up_and_scores_are_means():
    front = tcq.solve(GREEN)
    assert (front.complete, rows(front)) == (True, FRONT)
    assert front.objectives == GREEN.objectives == ("time", "cost", "quality", "co2", "safety")
    assert (front[0].impact, front[0].score) == ({"co2": 13}, {"safety": 0.65})
    assert front[0].to_frame().co2.tolist() == [5, 8]
    assert tcq.changes(front[0], front[1]).co2_change.tolist() == [-4]


def test_choosing_goes_by_name():
    front = tcq.solve(GREEN)
    assert [front.best(name).time for name in ("co2", "safety")] == [9, 6]
    assert front.best("time", limits={"co2": 8.9}).time == 7
    assert front.best("time", limits={"co2": 8.9, "safety": 0.6}).time == 9
    assert (front.knee().time, front.compromise({"time": 9}).time) == (9, 4)
    assert front.compromise({"safety": 9}).time == 6
    assert tcq.optimize(GREEN, "co2", deadline=8).value == 7
    assert tcq.goal_program(GREEN, {"co2": 7}, weights={"safety": 0, "time": 0}).schedule.time == 9
    assert tcq.check(front[0], limits={"co2": 12, "safety": 0.7}) == [
        "the co2 of 13 is over the limit of 12",
        "the safety of 0.65 is under the floor of 0.7",
    ]


def test_an_impossible_limit_says_what_is_attainable():
    for ask in (tcq.solve(GREEN).best, lambda **limits: tcq.solve(GREEN, **limits)):
        with pytest.raises(tcq.Infeasible, match=r"a co2 limit of 2\. The least co2 is 3\."):
            ask(limits={"co2": 2})


def test_a_subset_keeps_to_limits_on_the_others_and_claims_nothing_about_them():
    front = tcq.solve(GREEN, objectives=["safety", "time"])
    assert (front.objectives, rows(front)) == (("time", "safety"), FRONT[:2])
    assert "leaves cost and quality and co2 out" in repr(front)
    with pytest.raises(tcq.NothingFound, match="trades off only time and safety"):
        front.best(budget=50)
    with pytest.raises(tcq.ProjectError, match="time and cost"):
        front.cost_curve()
    assert rows(tcq.solve(GREEN, objectives=["safety", "time"], limits={"co2": 8})) == FRONT[2:]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tcq.solve(GREEN, limits={"c02": 5}), "Did you mean 'co2'"),
        (lambda: tcq.solve(GREEN, limits={"safety": 90}), "from 0 to 1"),
        (lambda: tcq.solve(GREEN, limits=[5]), "Give a dict"),
        (lambda: tcq.solve(GREEN, deadline=5, limits={"time": 6}), "both limit time"),
        (lambda: tcq.solve(GREEN, objectives="time"), "Give a list"),
        (lambda: tcq.solve(GREEN, objectives=[]), "Give a list"),
        (lambda: tcq.solve(GREEN, "moica"), "defined for three"),
        (lambda: tcq.solve(GREEN, "eec", objectives=["cost", "co2", "safety"]), "minimises time"),
        (lambda: with_further(GREEN, ["a", "b", "c"], ["d"]), "7 objectives"),
        (lambda: with_further(GREEN, ["cost"], []), "already names"),
        (lambda: with_further(GREEN, ["x"], ["x"]), "already names"),
        (lambda: tcq.Mode(1, score={"safety": 2}), "from 0 to 1"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(tcq.ProjectError, match=words):
        call()


def test_a_missing_score_is_not_passed_over_in_silence():
    with pytest.warns(tcq.ProjectWarning, match="'C' has no score 'safety'"):
        project = replace(GREEN, activities=[*GREEN.activities, tcq.Activity("C", [tcq.Mode(1)])])
    assert tcq.decode(project).score == {"safety": 0.5}


def test_own_methods_see_the_objectives_that_are_traded_off():
    assert tcq.Problem(GREEN).score([[0, 0]])[0].tolist() == [[9, 40, -0.9, 3, -0.75]]
    problem = tcq.Problem(GREEN, objectives=["safety", "cost"], limits={"co2": 10})
    values, violation = problem.score([[0, 0], [1, 1]])
    assert (values.tolist(), violation.round(9).tolist()) == ([[40, -0.75], [90, -0.65]], [0, 3])
    algorithm = NSGA3(get_reference_directions("das-dennis", 5, n_partitions=2))
    front = tcq.solve(GREEN, algorithm, evaluations=200, archive="all", record=True)
    assert rows(front) == FRONT
    assert list(front.history)[-2:] == ["co2", "safety"]


@pytest.mark.parametrize("count", [4, 5, 6])
def test_the_diagram_equals_all_plans_of_a_larger_project(count):
    project = with_further(generate.wide(9, seed=count), ["a", "b"][: count - 4], ["s"])
    every = np.indices([len(a.modes) for a in project.activities]).reshape(9, -1).T
    values = np.unique(tcq.Problem(project).score(every)[0], axis=0)
    front = tcq.solve(project)
    assert front.note.startswith("Proven by a decision diagram")
    found = np.unique(np.array(rows(front)) * [1, 1, -1, *[1] * (count - 4), -1], axis=0)
    assert np.array_equal(found, values[moocore.is_nondominated(values)])


def test_the_search_keeps_a_bounded_spread_and_says_so(monkeypatch):
    monkeypatch.setattr(folding, "MOST_PLANS", 200)
    project = with_further(generate.wide(12, seed=1), ["co2"], ["safety"])
    truth = tcq.solve(project, "exact")
    front, again = (tcq.solve(project, "search", evaluations=20_000) for _ in range(2))
    assert rows(front) == rows(again)
    assert (100 < len(front) <= 200, front.evaluations) == (True, 20_000)
    assert "at most 200 well-spread points" in front.note
    drawn = tcq.solve(project, "random", evaluations=20_000, archive=200)
    assert metrics.igd_plus(front, truth) < metrics.igd_plus(drawn, truth)
    assert not any(map(tcq.check, front))


@pytest.mark.parametrize("project", [generate.wide(60), generate.mode_identity(20)], ids=str)
def test_the_search_finds_plans_within_tight_limits_on_several(project):
    project = with_further(project, ["co2"], ["safety"])
    knee = tcq.solve(project, "search", evaluations=20_000).knee()
    limits = {"co2": knee.impact["co2"], "safety": knee.score["safety"], "quality": knee.quality}
    front = tcq.solve(project, "search", evaluations=20_000, limits=limits, seed=1)
    assert len(front)
    assert not any(tcq.check(plan, limits=limits) for plan in front.thin(20))


def test_metrics_know_which_way_each_objective_is_better():
    front = tcq.solve(GREEN, objectives=["co2", "safety"])
    assert [row[3:] for row in rows(front)] == [(9, 0.85), (3, 0.75)]
    # Scaled, the points are (1, 0) and (0, 1).
    assert metrics.hypervolume(front, front) == pytest.approx(0.21)
    worse = pd.DataFrame({"co2": [9, 3], "safety": [0.8, 0.8]})
    assert metrics.er(worse, front.to_frame()) == metrics.er(worse.to_numpy(), front) == 0.5
    assert metrics.nns(front, metrics.reference_set([front, worse])) == 1
    with pytest.raises(tcq.ProjectError, match="same objectives"):
        metrics.gd(front, tcq.solve(GREEN))


def test_a_batch_is_judged_on_all_objectives(tmp_path):
    def only(modes):
        return lambda problem: problem.score(modes) and None

    methods = {
        "all": only([[0, 0], [0, 1], [1, 0], [1, 1]]),
        "three": only([[0, 0], [0, 1], [1, 1]]),
    }
    projects = {k: replace(GREEN, fixed_cost=random.Random(k).randint(1, 99)) for k in range(3)}
    runs = run_batch(projects, methods, workers=1, store=tmp_path, progress=False)
    shares = compare(runs).scores
    assert (shares["all"] == 1).all() and (shares["three"] < 1).all()


def test_a_subset_refuses_questions_about_the_others():
    front = tcq.solve(GREEN, objectives=["time", "cost"])
    for ask in (lambda: front.cost_curve(min_quality=0.8), lambda: front.compromise({"co2": 9})):
        with pytest.raises(tcq.ProjectError, match="does not trade off"):
            ask()


def test_gaps_hold_only_what_is_traded_off_or_limited():
    def fastest(problem):
        problem.score([[1, 1]])

    assert tcq.gaps(tcq.solve(GREEN, fastest, objectives=["cost"])).bound.tolist() == [40]
    assert tcq.gaps(tcq.solve(GREEN, fastest, objectives=["cost"], deadline=6)).bound[0] == 60


def test_schedules_are_measured_on_all_their_objectives():
    plans = list(tcq.solve(GREEN))
    assert metrics.er(plans, plans) == 0
