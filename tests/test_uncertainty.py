import itertools
import math
import random
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

import tcqlib as tcq
from oracle import brute_front, build, earliest, random_project
from tcqlib.studies import generate

Z95 = 1.6448536269514722
PHI = NormalDist().cdf


def project_of(modes, links=(), **settings):
    activities = [tcq.Activity(id_, own) for id_, own in modes.items()]
    return tcq.Project(activities, links, **settings)


def uncertain(seed):
    rng, project = random.Random(seed), random_project(seed, size=(3, 4), max_lags=0.1)

    def mode(m):
        return replace(
            m,
            duration_sd=rng.uniform(0, 1),
            cost_sd=rng.uniform(0, 9),
            quality_sd=rng.uniform(0, 0.2),
        )

    activities = [replace(a, modes=[mode(m) for m in a.modes]) for a in project.activities]
    links = [replace(k, lag_sd=rng.uniform(0, 0.3)) for k in project.links]
    return replace(project, activities=activities, links=links)


def promises(project, z):
    """(time, cost, quality) that each choice of modes can promise."""
    links = [replace(k, lag=k.lag + z * k.lag_sd, max_lag=None) for k in project.links]
    links += [
        tcq.Link(k.successor, k.predecessor, k.kind[::-1], -k.max_lag)
        for k in project.links
        if k.max_lag is not None
    ]
    padded = type("Padded", (), {"activities": project.activities, "links": links})
    weights = np.array([a.weight for a in project.activities])
    weights = weights / weights.sum()
    for modes in itertools.product(*(a.modes for a in project.activities)):
        modes = [replace(m, duration=m.duration + z * m.duration_sd) for m in modes]
        if (start := earliest(padded, modes)) is not None:
            time = max(float(s) + m.duration for s, m in zip(start.values(), modes, strict=True))
            cost = project.fixed_cost + project.indirect_cost * time + sum(m.cost for m in modes)
            cost += z * math.hypot(*(m.cost_sd for m in modes))
            quality = weights @ [m.quality for m in modes] - z * math.hypot(
                *weights * [m.quality_sd for m in modes]
            )
            yield time, cost, quality


def test_closed_form():
    modes = {"A": [tcq.Mode(10, 100, 0.9, duration_sd=2, cost_sd=3, quality_sd=0.06)]}
    modes["B"] = [tcq.Mode(5, 50, 0.7, duration_sd=1, cost_sd=4, quality_sd=0.08)]
    project = project_of(modes, [tcq.Link("A", "B", "FS", 2, lag_sd=0.5)])
    expected = {"time": 17 + 3.5 * Z95, "cost": 150 + 5 * Z95, "quality": 0.8 - 0.05 * Z95}
    for objective, value in expected.items():
        answer = tcq.optimize(project, objective, confidence=0.95)
        assert (answer.value, answer.proven) == (pytest.approx(value), True)
        assert (tcq.check(answer.schedule), answer.schedule.critical) == ([], ["A", "B"])
    assert tcq.optimize(project, "time", confidence={"cost": 0.95}).value == 17
    assert tcq.optimize(project, "cost", confidence=(0.95, 0.5, 0.95)).value == 150
    assert tcq.check(replace(answer.schedule, padding=2))


def test_padding_each_cost_separately_picks_the_wrong_mode():
    risky, safe = tcq.Mode(1, 100, cost_sd=10, name="risky"), tcq.Mode(1, 110, name="safe")
    assert risky.cost + Z95 * risky.cost_sd > safe.cost
    project = project_of({"A": [tcq.Mode(1, 500, cost_sd=50)], "B": [risky, safe]})
    answer = tcq.optimize(project, "cost", confidence=0.95)
    assert answer.schedule.parts[1].mode == "risky"
    assert answer.value == pytest.approx(600 + Z95 * math.hypot(50, 10))


def test_splitting_between_two_risky_modes_diversifies():
    modes = [tcq.Mode(10, 100, cost_sd=10)] * 2
    project = tcq.Project([tcq.Activity("A", modes, max_interruptions=1)])
    answer = tcq.optimize(project, "cost", confidence=0.95)
    assert answer.value == pytest.approx(100 + Z95 * math.hypot(5, 5), abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_optimize_and_goal_program_equal_brute_force(seed):
    project = uncertain(seed)
    if not len(points := np.array(list(promises(project, Z95)))):
        with pytest.raises(tcq.Infeasible):
            tcq.optimize(project, "cost", confidence=0.95)
        return
    deadline, floor = points[len(points) // 2, [0, 2]] + [0.01, -0.001]
    allowed = points[(points[:, 0] <= deadline) & (points[:, 2] >= floor)]
    answer = tcq.optimize(project, "cost", confidence=0.95, deadline=deadline, min_quality=floor)
    assert (answer.value, answer.proven) == (pytest.approx(allowed[:, 1].min()), True)
    assert tcq.check(answer.schedule, deadline=deadline) == []
    result = tcq.goal_program(project, confidence=0.95)
    misses = (points - result.goals.goal.to_numpy()) * [1, 1, -1] / result.goals["range"].to_numpy()
    assert misses.min(axis=0) == pytest.approx(0, abs=1e-6)
    assert result.deviation == pytest.approx(misses.sum(axis=1).min(), abs=1e-6)


def test_at_one_half_or_without_variance_the_answer_is_deterministic(clinic):
    plain = tcq.optimize(clinic, "cost", deadline=120)
    assert tcq.optimize(clinic, "cost", deadline=120, confidence=0.99) == plain
    assert (
        tcq.optimize(clinic.with_variance(), "cost", deadline=120, confidence=0.5).value
        == plain.value
    )


@pytest.mark.parametrize("level", [0.4, 1, 95, "high", (0.9, 0.9), {"price": 0.9}])
def test_a_bad_level_is_refused(clinic, level):
    with pytest.raises(tcq.ProjectError, match="confidence"):
        tcq.optimize(clinic, confidence=level)


def test_confidence_with_preemption_and_all_link_types():
    project = generate.preemptive(5, seed=3).with_variance(quality=0.001)
    answer = tcq.optimize(
        project, "cost", confidence=0.9, deadline=1.2 * tcq.optimize(project, "time").value
    )
    assert answer.proven
    assert tcq.check(answer.schedule) == []
    chance = tcq.simulate(answer.schedule).chance(budget=answer.value).loc["budget"]
    assert chance.probability == pytest.approx(0.9, abs=4 * chance.standard_error)


@pytest.mark.parametrize("seed", range(10))
def test_a_goal_programme_with_users_goals_is_optimal_and_not_dominated(seed):
    project, rng = random_project(seed), random.Random(seed)
    front = brute_front(project)
    goals = {name: rng.choice(front)[k] for k, name in enumerate(project.objectives)}
    result = tcq.goal_program(project, goals, weights={"time": 2, "cost": seed % 2})
    plan, table = result.schedule, result.goals
    assert (plan.time, plan.cost, plan.quality) in front
    misses = np.maximum((np.array(front) - table.goal.to_numpy()) * [1, 1, -1], 0)
    assert result.deviation == pytest.approx(
        (misses @ (table.weight / table["range"])).min(), abs=1e-6
    )
    assert (table.under * table.over == 0).all()


def test_a_goal_programme_by_hand_also_with_resources():
    modes = [tcq.Mode(d, c, use={"crew": 1}) for d, c in [(2, 100), (4, 40), (10, 20)]]
    result = tcq.goal_program(project_of({"A": modes}, capacities={"crew": 1}))
    assert result.goals[["goal", "value", "over", "range"]].to_numpy().tolist() == [
        [2, 4, 2, 8],
        [20, 40, 20, 80],
    ]
    assert (result.deviation, result.proven) == (0.5, True)
    assert tcq.goal_program(result.schedule.project, {"time": 9.5}).schedule.time == 10


def test_a_cost_promised_at_95_percent_holds_in_95_percent_of_draws(clinic):
    project = replace(clinic, indirect_cost=0).with_variance(
        100, duration=0.1, lag=0.1, quality=0.001
    )
    answer = tcq.optimize(project, "cost", confidence=0.95, min_quality=0.9)
    chance = tcq.simulate(answer.schedule, seed=1).chance(budget=answer.value).loc["budget"]
    assert chance.standard_error == pytest.approx(math.sqrt(0.95 * 0.05 / 100_000), rel=0.05)
    assert chance.probability == pytest.approx(0.95, abs=4 * chance.standard_error)


def test_simulation_of_two_parallel_activities_by_hand():
    modes = {
        "A": [tcq.Mode(20, duration_sd=3)],
        "B": [tcq.Mode(18, duration_sd=4)],
        "C": [tcq.Mode(1)],
    }
    plan = tcq.decode(project_of(modes, [tcq.Link("A", "C"), tcq.Link("B", "C")]))
    simulation = tcq.simulate(plan)
    assert simulation.chance(deadline=24).probability["all"] == pytest.approx(
        PHI(1) * PHI(1.25), abs=0.006
    )
    assert list(simulation.criticality) == pytest.approx([PHI(0.4), PHI(-0.4), 1], abs=0.006)
    assert simulation.to_frame().equals(tcq.simulate(plan).to_frame())
    assert simulation.percentiles([50]).time[50] == simulation.to_frame().time.median()
    assert (
        tcq.plots.s_curve(simulation, mark=24).lines[-1].get_ydata()[0]
        == simulation.chance(deadline=24).probability["all"]
    )
    assert [bar.get_width() for bar in tcq.plots.criticality(simulation).patches] == sorted(
        simulation.criticality
    )[::-1]


@pytest.mark.parametrize("seed", range(15))
def test_without_variance_every_draw_is_the_schedule(seed):
    plan = tcq.solve(random_project(seed, size=(4, 8)))[0]
    simulation = tcq.simulate(plan, draws=3)
    assert simulation.to_frame().to_numpy() == pytest.approx(
        np.tile([plan.time, plan.cost, plan.quality], (3, 1))
    )
    assert set(simulation.criticality.index[simulation.criticality == 1]) == set(plan.critical)


def test_negative_draws_maximum_lags_and_resources():
    short = tcq.simulate(tcq.decode(project_of({"A": [tcq.Mode(1, duration_sd=1)]})))
    assert (short.to_frame().time.min(), short.clipped) == (0, pytest.approx(PHI(-1), abs=0.005))
    pair = {"A": [tcq.Mode(10, duration_sd=1)], "B": [tcq.Mode(2)]}
    window = tcq.simulate(
        tcq.decode(project_of(pair, [tcq.Link("A", "B"), tcq.Link("A", "B", "SS", 0, 11)]))
    )
    assert window.broken == pytest.approx(PHI(-1), abs=0.005)
    assert window.chance(deadline=99).probability["deadline"] == pytest.approx(1 - window.broken)
    sharing = {id_: [tcq.Mode(10, duration_sd=1, use={"crew": 1})] for id_ in "AB"}
    time = tcq.simulate(tcq.decode(project_of(sharing, capacities={"crew": 1}))).to_frame().time
    assert (time.mean(), time.var()) == pytest.approx((20, 2), abs=0.05)


def test_calibration_finds_the_cheapest_safe_plan_of_a_chain():
    modes = [tcq.Mode(d, 100 - 5 * d, duration_sd=1) for d in (10, 9, 8, 7)]
    project = project_of(
        dict.fromkeys("ABCD", modes), [tcq.Link(*p) for p in itertools.pairwise("ABCD")]
    )
    result = tcq.calibrate(project, deadline=40, probability=0.95, draws=20_000)
    assert result.schedule.cost == 400 - 5 * 36  # 4 days of slack are two deviations; 3 are too few
    assert result.probability == pytest.approx(PHI(2), abs=0.005)
    assert result.confidence < 0.95
    with pytest.raises(tcq.NothingFound, match=r"best reached 0\.69"):
        tcq.calibrate(project, deadline=29, draws=50_000)


def test_uncertainty_in_tables_and_by_ratio(table):
    text = "activity,predecessors,duration,duration_sd,quality,quality_sd\n"
    text += "A,,4,0.5,90,2\nB,A FS+2~0.5..6,3,,80,\n"
    project = tcq.read(table(text))
    assert project.activities[0].modes[0] == tcq.Mode(
        4, 0, 0.9, name="1", duration_sd=0.5, quality_sd=0.02
    )
    assert project.links == (tcq.Link("A", "B", "FS", 2, 6, lag_sd=0.5),)
    varied = build({"A": [(10, 90, 0.4)], "B": [(1,)]}, [("A", "B", "SS", -2.5)]).with_variance()
    mode = varied.activities[0].modes[0]
    assert (
        mode.duration_sd,
        mode.cost_sd,
        mode.quality_sd,
        varied.links[0].lag_sd,
    ) == pytest.approx((1, 3, 0.2, 0.5))
    assert tcq.read(uncertain(1).to_frame()) == uncertain(1)
