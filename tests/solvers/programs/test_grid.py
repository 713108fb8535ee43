"""`Infeasible` holds on and off a grid of time, and stocks need none."""

import pandas as pd
import pytest

import tcqlib as tcq


def round_another(duration, min_run, **needs):
    """A must start 4 before B and finish 4 after it, so it pauses, and the project takes 10."""
    mode = tcq.Mode(duration, 100, min_run=min_run, **needs)
    activities = [tcq.Activity("A", [mode], max_interruptions=1), tcq.Activity("B", [tcq.Mode(2)])]
    links = [tcq.Link("A", "B", "SS", 4), tcq.Link("B", "A", "FF", 4)]
    return tcq.Project(activities, links, capacities={"x": 5})


@pytest.mark.parametrize(("duration", "min_run"), [(3, 1.5), (4 / 3, 2 / 3), (1, 0)])
def test_a_stock_that_never_binds_changes_nothing(duration, min_run):
    plan = tcq.solve(round_another(duration, min_run, spend={"x": 1}), evaluations=4)[0]
    assert (plan.time, tcq.check(plan)) == (10, [])


@pytest.mark.parametrize(("duration", "min_run"), [(3, 1.5), (4 / 3, 2 / 3), (1, 3 / 7)])
def test_the_grid_holds_min_run(duration, min_run):
    plan = tcq.solve(round_another(duration, min_run, use={"x": 1}))[0]
    assert (plan.time, tcq.check(plan)) == (10, [])


@pytest.mark.parametrize("door", [tcq.solve, tcq.optimize, tcq.goal_program])
def test_nothing_on_the_grid_is_no_proof(door):
    with pytest.raises(tcq.NothingFound, match="whole periods"):
        door(round_another(1, 0, use={"x": 1}))


@pytest.mark.parametrize("door", [tcq.solve, tcq.optimize, tcq.goal_program])
def test_what_fails_off_the_grid_too_is_infeasible(door):
    with pytest.raises(tcq.Infeasible):
        door(round_another(3, 2, use={"x": 1}))
    with pytest.raises(tcq.Infeasible, match="shortest time is 10"):
        door(round_another(3, 1, use={"x": 1}), deadline=9.5)


def test_a_complete_front_on_a_grid_proves_nothing_off_it():
    """Half in each mode, the activity takes 1.5 and costs 15."""
    modes = [tcq.Mode(2, 10, use={"x": 1}), tcq.Mode(1, 20, use={"x": 1})]
    project = tcq.Project([tcq.Activity("A", modes, max_interruptions=1)], capacities={"x": 1})
    halves = tcq.Schedule(project, [tcq.Part("A", "1", 0, 1), tcq.Part("A", "2", 1, 1.5)])
    assert tcq.check(halves, deadline=1.5, budget=15) == []
    with pytest.raises(tcq.NothingFound):
        tcq.solve(project).best(deadline=1.5, budget=15)
    with pytest.raises(tcq.NothingFound):
        tcq.optimize(project, deadline=1.5, budget=15)
    printed = pd.DataFrame({"time": ["1.50", "1.50", "2.00"], "cost": ["15.0", "14.0", "10.0"]})
    assert list(tcq.studies.audit(project, printed).verdict) == ["unknown", "impossible", "optimal"]


def test_a_share_of_a_mode_fits_a_stock_that_the_whole_does_not():
    modes = [tcq.Mode(8, 10), tcq.Mode(4, 30, spend={"fuel": 8})]
    project = tcq.Project([tcq.Activity("A", modes, max_interruptions=1)], capacities={"fuel": 5})
    answer = tcq.optimize(project, "time")
    assert answer.value == pytest.approx(5 / 8 * 4 + 3 / 8 * 8)
    assert (answer.proven, tcq.check(answer.schedule)) == (True, [])
    assert all(tcq.check(plan) == [] for plan in tcq.solve(project, time_limit=2))


def test_only_a_mixture_may_fit_two_stocks():
    modes = [tcq.Mode(2, 10, spend={"x": 2}), tcq.Mode(4, 10, spend={"y": 2})]
    activity = tcq.Activity("A", modes, max_interruptions=1)
    front = tcq.solve(tcq.Project([activity], capacities={"x": 1, "y": 1}), time_limit=2)
    assert [(plan.time, tcq.check(plan)) for plan in front] == [(3, [])]


def test_savings_may_earn_enough_by_a_deadline_between_two_steps():
    """Each period before the end, A's saving of 100 earns 10."""
    modes = [tcq.Mode(1, 200), tcq.Mode(1, 100)]
    activities = [tcq.Activity("A", modes), tcq.Activity("B", [tcq.Mode(1)])]
    project = tcq.Project(activities, interest_rate=0.1)
    waiting = tcq.Schedule(project, [tcq.Part("A", "2", 0, 1), tcq.Part("B", "1", 1.5, 2.5)])
    assert tcq.check(waiting, deadline=2.5, budget=75) == []
    with pytest.raises(tcq.NothingFound):
        tcq.optimize(project, deadline=2.5, budget=75)
    with pytest.raises(tcq.Infeasible):
        tcq.optimize(project, deadline=2.5, budget=69)
