import numpy as np
import pytest

import tcqlib as tcq
from oracle import build, rows


def front_of(*modes, **settings):
    return tcq.solve(build({"A": modes}, **settings))


def test_the_knee_is_farthest_from_the_line_between_the_ends():
    rng = np.random.default_rng(0)
    for _ in range(20):
        times, costs = (np.sort(rng.choice(1000, 8, replace=False)) + 1 for _ in "tc")
        front = front_of(*zip(times, costs[::-1], strict=True))
        (t0, c0, _), *_, (t1, c1, _) = rows(front)
        below = [(t - t0) * (c1 - c0) - (c - c0) * (t1 - t0) for t, c, _ in rows(front)]
        assert below[list(times).index(front.knee().time)] == max(below)


def test_the_knee_of_a_straight_front_is_its_middle():
    assert front_of((1, 50), (2, 40), (3, 30), (4, 20), (5, 10)).knee().time == 3


def test_limits_move_the_knee():
    front = front_of((1, 100), (2, 50), (3, 45), (10, 10), (30, 9))
    assert (front.knee().time, front.knee(deadline=3).time) == (10, 2)
    with pytest.raises(tcq.Infeasible, match="shortest time is 1"):
        front.knee(deadline=0.5)


def test_a_compromise_follows_its_weights_and_reaches_into_a_dent():
    # Regrets in time and cost: (0, 1), (0.6, 0.6) and (1, 0). No weighted sum picks the middle.
    front = front_of((10, 200), (16, 160), (20, 100))
    weights = [None, {"time": 2}, {"cost": 2}, {"time": 1.5}, {"time": 0}]
    assert [front.compromise(each).time for each in weights] == [16, 10, 20, 16, 20]


def test_a_compromise_weighs_quality():
    front = front_of((1, 30, 0.7), (2, 20, 0.8), (3, 10, 0.7), (3, 30, 0.9))
    assert front.compromise().quality == 0.8
    assert front.compromise({"quality": 3}).quality == 0.9


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        ({"speed": 1}, "not an objective"),
        ({"time": -1}, "0 or more"),
        ([1, 2], "Give a dict"),
        ({"time": 0, "cost": 0, "quality": 0}, "every weight is 0"),
    ],
)
def test_bad_weights_are_refused(clinic_front, weights, words):
    with pytest.raises(tcq.ProjectError, match=words):
        clinic_front.compromise(weights)


def test_cost_per_day_by_hand():
    steps = front_of((10, 100), (8, 140), (5, 290), indirect_cost=30).cost_per_day()
    assert steps.to_numpy().tolist() == [[10, 8, 2, 20, -10, 380], [8, 5, 3, 50, 20, 440]]
    assert front_of((10, 100)).cost_per_day().empty
    with pytest.raises(tcq.Infeasible, match=r"best quality is 0\.5"):
        front_of((10, 100, 0.5)).cost_per_day(min_quality=0.9)


def test_a_plan_that_is_kept_for_its_quality_is_no_step_of_the_cost_curve():
    modes = (5, 1000, 0.9), (8, 500, 0.8), (10, 700, 0.95)
    assert list(front_of(*modes, indirect_cost=200).cost_curve().time) == [5, 8]
    assert list(front_of(*modes, indirect_cost=200, interest_rate=1e-4).cost_curve().time) == [5]


def test_a_sampled_front_answers_a_deadline_alone(table):
    lines = "A,,9,7000,.96,1\nA,,5,11000,.81,\nB,A,8,3000,.92,\nB,,5,4200,.9,\nC,,5,9000,.97,\n"
    header = "activity,predecessors,duration,cost,quality,max_interruptions\n"
    front = tcq.solve(tcq.read(table(header + lines + "C,,12,5000,.9,\n")))
    # A in 7 days costs 9,000. B fast and C slow add 9,200. A quarter of a day costs 250.
    assert 18_200 <= round(front.best("cost", deadline=12.25).cost + 250) <= 18_200 + 250


def test_changes_list_what_is_done_differently_and_on_request_what_moves():
    modes = {"B": [(5, 10, 0.9), (3, 25, 0.8)], "A": [(2, 7, 1)], "C": [(1, 1, 1)]}
    project = build(modes, [("B", "A")])
    slow, fast = tcq.decode(project), tcq.decode(project, {"B": "2"})
    assert tcq.changes(slow, fast).to_numpy().tolist() == [["B", "", "1", "2", -2, 15, -0.1, 0]]
    moved = tcq.changes(slow, fast, moves=True)
    assert dict(zip(moved.activity, moved.start_change, strict=True)) == {"B": 0, "A": -2}
    assert tcq.changes(slow, slow).empty
    with pytest.raises(tcq.ProjectError, match="only one plan has 'B'"):
        tcq.changes(slow, tcq.decode(build({"A": [(1,)]})))


def test_changes_add_up_to_the_difference_also_with_parts():
    modes = [tcq.Mode(10, 100, 0.9, name="fast"), tcq.Mode(20, 50, 0.8, name="slow")]
    project = tcq.Project([tcq.Activity("A", modes, max_interruptions=1)])
    whole, mixed = (tcq.optimize(project, deadline=days).schedule for days in (10, 15))
    (change,) = tcq.changes(whole, mixed).itertuples()
    assert set(change.to_mode.split(" + ")) == {"fast", "slow"}
    assert (change.duration_change, change.cost_change) == pytest.approx((5, -25), abs=1e-4)
