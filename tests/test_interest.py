import itertools
import math
from dataclasses import replace

import pandas as pd
import pytest

import tcqlib as tcq
from oracle import (
    assert_sound,
    brute_front,
    build,
    earliest,
    exact,
    pareto,
    point,
    random_project,
    rows,
)
from support.page import printed

A1 = {"crash_duration": 3, "crash_cost": 2000, "max_duration": 10, "delay_cost": 375}


def test_curves_pass_through_their_ends_and_give_a1s_constants():
    cost = {m.duration: m.cost for m in tcq.crash_modes(8, 500, curve="exponential", **A1)}
    assert list(cost) == [8, 7, 6, 5, 4, 3, 9, 10]
    assert (cost[3], cost[8], cost[10]) == (2000, 500, 375)
    for days, value in cost.items():
        alpha, beta = (4594.79, 0.27726) if days <= 8 else (1580.25, 0.14384)
        assert value == pytest.approx(alpha * math.exp(-beta * days), rel=2e-5)
    assert [m.cost for m in tcq.crash_modes(8, 500, **A1)] == [
        500,
        800,
        1100,
        1400,
        1700,
        2000,
        437.5,
        375,
    ]


def test_an_activity_that_cannot_be_crashed_and_one_with_half_days():
    assert tcq.crash_modes(5, 90, crash_duration=5, crash_cost=90) == [tcq.Mode(5, 90, name="5")]
    assert [m.duration for m in tcq.crash_modes(4.5, crash_duration=2.5)] == [4.5, 4, 3, 2.5]


def test_table_2_reads_whole():
    project = tcq.read(printed("shahriari-2016", "table-2"), curve="exponential")
    durations = [[mode.duration for mode in a.modes] for a in project.activities]
    assert [sum(map(pick, durations)) for pick in (min, lambda own: own[0], max)] == [228, 378, 474]


def brute_points(project, deadline):
    """Every choice of modes with every whole start time."""
    ids, rate, points = [a.id for a in project.activities], exact(project.interest_rate), set()
    for modes in itertools.product(*(a.modes for a in project.activities)):
        extra = [
            exact(m.cost) - exact(a.modes[0].cost)
            for a, m in zip(project.activities, modes, strict=True)
        ]
        for starts in itertools.product(*(range(deadline - int(m.duration) + 1) for m in modes)):
            start = dict(zip(ids, starts, strict=True))
            if min(starts) == 0 and earliest(project, modes, start) == start:
                time, cost, quality = point(project, modes, start)
                points.add(
                    (
                        time,
                        cost
                        + rate * sum(e * (time - s) for e, s in zip(extra, starts, strict=True)),
                        quality,
                    )
                )
    return points


@pytest.mark.parametrize("seed", range(20))
def test_exact_equals_brute_force_over_modes_and_start_times(seed):
    project = random_project(seed, size=(3, 3), decimals=0, density=0.7, max_lags=0.15)
    project = replace(project, interest_rate=[0.1, 0.03][seed % 2])
    if not (expected := pareto(brute_points(project, 15))):
        with pytest.raises(tcq.Infeasible):
            tcq.solve(project, "exact", deadline=15)
        return
    front = tcq.solve(project, "exact", deadline=15)
    assert front.complete
    assert rows(front) == expected
    assert_sound(front, deadline=15)
    assert tcq.optimize(project, "cost", deadline=15).value == min(cost for _, cost, _ in expected)
    assert tcq.optimize(project, "time", deadline=15, budget=expected[-1][1]).value == min(
        time for time, cost, _ in expected if cost <= expected[-1][1]
    )


def test_a_crashed_activity_with_float_starts_late():
    project = build({"A": [(10, 0)], "B": [(12, 100), (4, 200)]}, interest_rate=0.1, fixed_cost=7)
    plan = tcq.optimize(project, "time").schedule
    assert (plan.parts[1].start, plan.cost) == (6, 7 + 200 + 100 * 0.1 * 4)
    assert tcq.decode(project, {"B": "2"}).cost == 7 + 200 + 100 * 0.1 * 10
    assert plan.to_frame().interest.tolist() == [0, 40]
    assert tcq.solve(project).complete


def test_a_rate_of_zero_gives_the_ordinary_front():
    project = random_project(4, decimals=0)
    assert rows(tcq.solve(replace(project, interest_rate=0))) == brute_front(project)


def test_endless_waiting_is_not_called_complete():
    project = build({"A": [(2, 100), (3, 50)], "B": [(1, 0)]}, [("A", "B")], interest_rate=0.1)
    front = tcq.solve(project)
    assert (front.complete, "Give a deadline" in front.note) == (False, True)
    assert not tcq.optimize(project, "cost").proven
    assert tcq.optimize(project, "cost", deadline=30).value == 50 - 50 * 0.1 * 30


def test_the_papers_nsga2_prices_interest_as_the_checker_does():
    project = replace(random_project(2, size=(6, 6)), interest_rate=0.1)
    front = tcq.solve(project, "nsga2", setting="shahriari", iterations=10)
    assert front.evaluations == 500
    assert_sound(front)
    every = itertools.product(*([(a.id, m.name) for m in a.modes] for a in project.activities))
    plans = [tcq.decode(project, dict(modes)) for modes in every]
    assert front.best("cost").cost == min(plan.cost for plan in plans)


@pytest.mark.parametrize("method", ["cec", "eec", "dsamopso", "mspbea", "adaptive-nsga2"])
def test_methods_that_cannot_price_interest_refuse_it(method):
    with pytest.raises(tcq.ProjectError, match=r"cannot honour interest.*exact"):
        tcq.solve(build({"A": [(1, 1)]}, interest_rate=0.1), method)


def test_an_arrow_network_with_a_dummy_is_read_and_drawn():
    arrows = [["A", 1, 2, 3], ["B", 1, 3, 5], [None, 2, 3, 0], ["C", 2, 4, 1], ["D", 3, 4, 2]]
    table = pd.DataFrame(arrows, columns=["activity", "from", "to", "duration"])
    pairs = {(link.predecessor, link.successor) for link in tcq.read(table).links}
    assert pairs == {("A", "C"), ("A", "D"), ("B", "D")}
    lines = [patch.get_linestyle() for patch in tcq.plots.arrows(table).patches]
    assert sorted(lines) == ["-"] * 4 + ["--"]
