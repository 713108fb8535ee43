"""Claims at the edge of what floats can hold. `differential` draws such cases at random."""

import random
from dataclasses import replace

import pytest
from ortools.sat.python import cp_model

import tcqlib as tcq
from differential import claims, general, pauses, truth
from differential.cases import FEATURES, case
from differential.claims import examine
from oracle import brute_front, build, rows
from routes.projects import project_with
from tcqlib.solvers.programs.cpsat import Sum, add_at_most

# Besides the first ones: those that have caught a fault.
SEEDS = [*range(64), 111, 869, 1065, 1151, 1230, 1430, 1695, 2150, 2431, 2478, 3542]
PERT = """Task,Predecessors,Optimistic,Most Likely,Pessimistic
A,,2,3,6
B,A,3,4,6
C,B,1,2,4
D,C,2,5,9
E,D,1,3,6
"""


@pytest.mark.parametrize("seed", SEEDS)
def test_every_claim_agrees_with_brute_force(seed):
    assert examine(seed).total() > 0


@pytest.mark.parametrize("seed", range(24))
def test_so_does_every_claim_under_a_contract(seed):
    assert examine(seed, contract=True).total() > 0


@pytest.mark.parametrize("seed", range(16))
def test_so_does_every_claim_with_long_lags_through_both_ends(seed):
    assert examine(seed, tangled=True).total() > 0


@pytest.mark.parametrize("seed", range(16))
def test_so_does_every_claim_where_several_activities_pause(seed):
    assert pauses.examine(seed).total() > 0


@pytest.mark.parametrize("seed", range(FEATURES.index("preemption"), 96, len(FEATURES)))
def test_so_does_every_claim_where_an_activity_pauses_and_a_stock_is_short(seed):
    assert examine(seed, stocked=True).total() > 0


@pytest.mark.parametrize("seed", range(36))
def test_so_do_further_objectives_mixed_features_and_promised_fronts(seed):
    assert general.examine(seed).total() > 0


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("family", [examine, general.examine, pauses.examine])
def test_so_does_every_claim_with_dates(family, seed):
    assert family(seed, dated=True).total() > 0


@pytest.mark.parametrize("seed", [3046, 3182, 5470, 5542, 4007, 8631, 12599, 14039])
def test_limits_that_all_lie_on_one_plan_admit_it(seed):
    """They leave a solver a sliver of room. Each of these projects has lost it to a presolve."""
    feature, project, _ = case(seed)
    uncertain = feature == "confidence"
    options = {"confidence": truth.CONFIDENCE if uncertain else None, "progress": False}
    for point in truth.pareto(truth.all_points(project, z=truth.Z * uncertain)):
        time, cost, quality = map(float, point)
        hair = 1e-12 * uncertain  # square roots are floats
        limits = {"budget": cost + hair * abs(cost), "min_quality": quality}
        if quality >= 0:
            assert tcq.optimize(project, "time", **limits, **options).value <= time + 1e-6
            tcq.optimize(project, "cost", deadline=time * (1 + hair), **limits, **options)


def test_a_bound_is_never_above_the_answer():
    modes = [(1, 100000000016, 0.007), (2, 0, 0.257), (0, 66666666673, 0.013)]
    project = build({"A": modes}, indirect_cost=9, fixed_cost=2)
    answer = tcq.optimize(project, budget=66666666675, min_quality=0.013)
    assert (answer.value, answer.bound, answer.proven) == (20, 20, True)


def test_large_costs_are_not_infeasible():
    modes = [(7, 1000000000009, 0.13), (2, 666666666681, 0.79), (2, 333333333333, 0.97)]
    answer = tcq.optimize(build({"A": modes}, indirect_cost=83333333337), deadline=2)
    assert (answer.value, answer.proven) == (333333333333 + 2 * 83333333337, True)


def test_eec_is_complete_at_large_costs():
    modes = {
        "0": [(7.5, 36487018140, 0.583), (4.5, 65662145124, 0.69), (7, 43088494334, 0.013)],
        "1": [(5, 30403424367, 0.324), (4.5, 52930484728, 0.463)],
        "2": [(4, 76824692675, 0.636), (1.5, 57193452408, 0.446), (6.5, 87895220130, 0.614)],
        "3": [(0.5, 46523865794, 0.305), (4, 50686698262, 0.309)],
    }
    project = build(modes, [("2", "0"), ("2", "1")])
    limits = {"budget": 222309948053, "min_quality": 0.476}
    front = tcq.solve(project, "eec", ranges="whole", cost_step=0, quality_step=0, **limits)
    assert (front.complete, rows(front)) == (True, brute_front(project, **limits))


def test_interest_on_large_costs_loses_no_point():
    modes = [(4, 100000000003, 0.3), (1, 100000000009, 0.1), (3, 66666666667, 0.4)]
    front = tcq.solve(build({"A": modes}, interest_rate=0.001))
    assert front.complete
    assert rows(front) == [(1, 100000000009.006, 0.1), (3, 66566666666.992, 0.4)]


@pytest.mark.parametrize("door", [tcq.solve, tcq.optimize, tcq.goal_program])
def test_a_budget_just_under_the_least_cost_is_infeasible(door):
    priced = build({"a": [(0.5, 6562829473), (1, 6435736891)]}, interest_rate=0.2)
    with pytest.raises(tcq.Infeasible, match=r"least cost is 6,410,318,374\.6\."):
        door(priced, budget=6410318373.6)
    with pytest.raises(tcq.Infeasible, match=r"least cost is 5,000,000,000,000\.04\."):
        door(build({"a": [(1, 5_000_000_000_000.04)]}), budget=5e12)


@pytest.mark.parametrize("cost", [5_000_000_000_000.04, 30_000_000_000_000.04])
def test_the_checker_counts_cents(cost):
    plan = tcq.decode(build({"a": [(1, cost)]}))
    assert (plan.cost, tcq.check(plan, budget=cost)) == (cost, [])
    assert "over the budget" in tcq.check(plan, budget=cost - 0.01)[0]


def test_a_limit_with_the_noise_of_a_sum_still_admits_its_plan():
    plan = tcq.solve(build({"a": [(0.8, 0.8)]}), deadline=0.7 + 0.1, budget=0.7 + 0.1)[0]
    assert tcq.check(plan, deadline=0.7 + 0.1, budget=0.7 + 0.1) == []


def test_a_millionth_counts_in_a_stock_of_a_billion():
    modes = [tcq.Mode(1, 9, spend={"cash": 1e9}), tcq.Mode(2, 1, spend={"cash": 0.000001})]
    activities = [tcq.Activity(id_, modes) for id_ in "ab"]
    project = tcq.Project(activities, [tcq.Link("a", "b")], capacities={"cash": 1e9})
    front = tcq.solve(project, "exact")
    assert (front.complete, rows(front)) == (True, [(4, 2, 0)])
    assert rows(tcq.solve(project, "search", evaluations=500)) == [(4, 2, 0)]
    over = tcq.Schedule(project, [tcq.Part("a", "1", 0, 1), tcq.Part("b", "2", 1, 3)])
    assert "over its capacity" in tcq.check(over)[0]


def test_pert_means_add_up_exactly(table, tmp_path):
    project = tcq.read(table(PERT), indirect_cost=600)
    front = tcq.solve(project, deadline=18)
    assert rows(front) == [(18, 10800, 0)]
    assert tcq.optimize(project, "time", deadline=18).value == 18
    assert tcq.check(front[0], deadline=18) == []
    with pytest.raises(tcq.Infeasible):
        tcq.solve(project, deadline=17.999999)
    tcq.write(project, tmp_path / "again.csv")
    assert tcq.read(tmp_path / "again.csv") == project


def test_with_interest_starts_lie_on_the_finest_decimal():
    project = build({"a": [(0.5, 100), (0.5, 50)], "b": [(1, 1)]}, [("a", "b")], interest_rate=0.1)
    front = tcq.solve(project, deadline=3)
    assert front.complete
    assert rows(front) == [(tenths / 10, 51 - tenths / 2, 0) for tenths in range(15, 31)]
    assert front[1].floats == {"a": (0.1, 0.1), "b": (0, 0)}


def test_with_interest_the_cost_curve_skips_no_time():
    project = build({"a": [(2, 15), (3, 14), (4, 11)]}, indirect_cost=2, interest_rate=0.1)
    curve = tcq.solve(project).cost_curve()
    assert (list(curve.time), list(curve.direct)) == ([2, 3, 4], [15, 13.7, 9.4])


def test_a_quality_that_longer_waiting_would_afford_is_not_ruled_out():
    modes = {"A": [(1, 100, 0.5), (1, 0, 0.5)], "B": [(1, 0, 0.1), (1, 500, 0.9)]}
    project = build(modes, [("A", "B")], interest_rate=0.1)
    assert tcq.optimize(project, "quality", budget=0, deadline=100).value == 0.7
    answer = tcq.optimize(project, "quality", budget=0)
    assert (answer.proven, answer.bound >= 0.7) == (False, True)


@pytest.mark.parametrize("rate", [0, 0.001])
def test_rials_get_the_same_proofs_as_millions_of_rials(rate):
    rng = random.Random(0)
    modes = {str(i): [(d, rng.randint(10**9, 10**10), 0.9) for d in (7, 5, 2)] for i in range(6)}
    links = [(str(rng.randrange(i)), str(i)) for i in range(1, 6)]
    rials = build(modes, links, indirect_cost=2 * 10**8, interest_rate=rate)
    activities = [
        replace(a, modes=[replace(m, cost=m.cost / 1e6) for m in a.modes]) for a in rials.activities
    ]
    millions = replace(rials, activities=activities, indirect_cost=200)
    large, small = (tcq.optimize(project, deadline=16) for project in (rials, millions))
    assert (large.proven, small.proven) == (True, True)
    assert large.schedule.parts == small.schedule.parts


@pytest.mark.parametrize("seed", range(10))
def test_sums_beyond_64_bits_are_compared_exactly(seed):
    rng = random.Random(seed)
    factors = [rng.randint(-(10**30), 10**30) for _ in range(3)]
    counts = [rng.randint(0, 9) for _ in factors]
    total = sum(map(lambda a, b: a * b, factors, counts))
    for limit, status in ((total, cp_model.OPTIMAL), (total - 1, cp_model.INFEASIBLE)):
        model = cp_model.CpModel()
        variables = [model.new_int_var(count, count, "") for count in counts]
        add_at_most(model, Sum.of(factors, variables, 9), limit)
        assert cp_model.CpSolver().solve(model) == status


def test_cp_sat_does_not_call_a_plan_that_it_has_found_impossible():
    """Its presolve did, in the last tie-break of the least cost, where the numbers are large."""
    project = project_with(("cycle", "dates", "crew", "confidence", "many"))
    assert tcq.goal_program(project, confidence=0.9).proven


@pytest.mark.parametrize(("seed", "verdict"), [(39, "infeasible"), (167, "complete")])
def test_a_huge_bonus_leaves_a_promised_front_true(seed, verdict):
    """One bonus is just beyond 63 bits in the solver's steps, and one dwarfs the budget."""
    assert claims.examine(seed, contract=True)[verdict] > 0


@pytest.mark.parametrize("seed", [281, 623])
def test_a_tiny_promised_front_with_a_crew_is_proven(seed):
    """One worker of CP-SAT alone never finished these, in steps of a millionth of a period."""
    assert general.examine(seed)["complete"] > 0
