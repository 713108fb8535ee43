from dataclasses import replace

import pytest

import tcqlib as tcq
from oracle import brute_front, random_limits, random_project

OBJECTIVES = {"time": (0, min), "cost": (1, min), "quality": (2, max)}


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_answer_is_optimal_and_not_dominated(objective):
    column, best = OBJECTIVES[objective]
    for seed in range(25):
        project = random_project(seed, max_lags=0.2)
        limits = random_limits(project, seed) if seed % 3 else {}
        if not (front := brute_front(project, **limits)):
            with pytest.raises(tcq.Infeasible):
                tcq.optimize(project, objective, **limits)
            continue
        answer = tcq.optimize(project, objective, **limits)
        plan = answer.schedule
        assert answer.proven
        assert answer.value == answer.bound == best(point[column] for point in front)
        assert (plan.time, plan.cost, plan.quality) in front
        assert tcq.check(plan, **limits) == []


def test_without_time_the_answer_is_feasible_and_unproven(clinic, clinic_front):
    answer = tcq.optimize(clinic, "cost", deadline=130, time_limit=0)
    assert not answer.proven
    assert answer.bound <= clinic_front.best("cost", deadline=130).cost <= answer.value
    assert tcq.check(answer.schedule, deadline=130) == []


def test_running_out_of_time_is_not_infeasibility(clinic, clinic_front):
    hard = clinic_front.best("cost", deadline=120, min_quality=0.92)
    with pytest.raises(tcq.NothingFound, match="time limit"):
        tcq.optimize(clinic, deadline=120, min_quality=0.92, budget=hard.cost, time_limit=0)


def test_an_unknown_objective_is_refused(clinic):
    with pytest.raises(tcq.ProjectError, match="'price' is not an objective"):
        tcq.optimize(clinic, "price")


@pytest.mark.filterwarnings("ignore::tcqlib.ProjectWarning")
@pytest.mark.parametrize("decimals", [9, 15])
def test_finely_graded_durations_do_not_mislead_the_solver(decimals):
    for seed in range(12):
        whole = random_project(seed, decimals=0)
        thirds = [
            replace(
                a, modes=[replace(m, duration=round(m.duration / 3, decimals)) for m in a.modes]
            )
            for a in whole.activities
        ]
        project = replace(whole, activities=thirds, indirect_cost=0)
        front = brute_front(project)
        answer = tcq.optimize(project, "cost")
        assert (answer.value, answer.proven) == (min(cost for _, cost, _ in front), True)
        assert tcq.optimize(project, "time").value == pytest.approx(front[0][0], abs=1e-5)
        split = replace(
            project, activities=[replace(a, max_interruptions=1) for a in project.activities]
        )
        assert tcq.optimize(split, "cost").value == pytest.approx(answer.value)
