import itertools
import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tcqlib as tcq
from oracle import (
    assert_sound,
    brute_front,
    build,
    random_limits,
    random_project,
    rows,
    without_quality,
)
from tcqlib.solvers.proofs import joining, segments
from tcqlib.studies import generate

FAMILIES = {
    "all links": {},
    "maximum lags": {"max_lags": 0.35},
    "series and parallel": {"kinds": ["FS"], "density": 0.3, "size": (5, 8)},
    "mostly finish to start": {
        "kinds": ["FS"] * 5 + ["SS", "FF"],
        "density": 0.25,
        "max_lags": 0.1,
    },
    "dense": {"density": 0.95, "size": (5, 7)},
}


def assert_equals_brute_force(project, engine, **limits):
    expected = brute_front(project, **limits)
    if not expected:
        with pytest.raises(tcq.Infeasible):
            tcq.solve(project, "exact", engine=engine, **limits)
        return
    front = tcq.solve(project, "exact", engine=engine, **limits)
    assert front.complete
    assert rows(front) == expected
    assert_sound(front, **limits)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("engine", "count"), [("diagram", 80), ("milp", 12)])
def test_front_equals_brute_force(family, engine, count):
    for seed in range(count):
        assert_equals_brute_force(random_project(seed, **FAMILIES[family]), engine)


@pytest.mark.parametrize("family", ["all links", "series and parallel", "dense"])
def test_elimination_equals_brute_force(family):
    for seed in range(60):
        project = without_quality(random_project(seed, decimals=seed % 2, **FAMILIES[family]))
        limits = random_limits(project, seed) if seed % 3 == 0 else {}
        assert_equals_brute_force(project, "elimination", **limits)


def test_elimination_says_when_it_does_not_fit(clinic):
    front = tcq.solve(clinic, "exact", engine="elimination")
    assert (front.complete, front.note) == (False, "Elimination does not fit this project.")


@pytest.mark.parametrize("few_pairs", [0, 10**6], ids=["on a grid", "listed"])
def test_segments_walked_from_both_ends_equal_brute_force(monkeypatch, few_pairs):
    monkeypatch.setattr(segments, "LEAST_LAYERS", 2)
    monkeypatch.setattr(segments, "JOIN_WORK", 0)
    monkeypatch.setattr(segments, "BACKWARD_WORK", 0.5)
    monkeypatch.setattr(joining, "FEW_PAIRS", few_pairs)
    for seed in range(40):
        project = random_project(seed, (6, 7), density=0.8, max_lags=0.02, decimals=0)
        limits = random_limits(project, seed) if seed % 3 == 0 else {}
        assert_equals_brute_force(project, "diagram", **limits)


def test_segments_give_the_front_of_one_long_walk(monkeypatch):
    project = generate.generalized(40, seed=3)
    in_segments = tcq.solve(project, "exact")
    assert_sound(in_segments.thin(30))
    monkeypatch.setattr(segments, "LEAST_LAYERS", 40)
    assert rows(tcq.solve(project, "exact")) == rows(in_segments)


@pytest.mark.parametrize("engine", ["diagram", "milp"])
def test_front_under_limits_equals_brute_force(engine):
    for seed in range(100, 150):
        project = random_project(seed, max_lags=0.2)
        assert_equals_brute_force(project, engine, **random_limits(project, seed))


@pytest.mark.parametrize("engine", ["diagram", "milp"])
def test_a_longer_and_dearer_mode_can_shorten_the_project(engine):
    modes = {"A": [(10, 1)], "B": [(4, 1), (8, 5)], "C": [(10, 1)]}
    project = build(modes, [("A", "B", "FF"), ("B", "C", "SS")])
    assert rows(tcq.solve(project, "exact", engine=engine)) == [(12, 7, 0), (16, 3, 0)]


@pytest.mark.parametrize("engine", ["diagram", "milp"])
def test_a_cycle_that_only_some_modes_satisfy(engine):
    modes = {"A": [(2, 1)], "B": [(3, 9), (6, 1)], "C": [(1, 1)]}
    project = build(modes, [("A", "B"), ("B", "C"), ("A", "C", "FS", 0, 4)])
    assert rows(tcq.solve(project, "exact", engine=engine)) == [(6, 11, 0)]


@pytest.mark.parametrize("engine", ["diagram", "milp"])
@pytest.mark.parametrize("limits", [{}, {"deadline": 50}])
def test_links_that_need_a_duration_between_the_modes_are_refused(engine, limits):
    links = [("A", "B", "SS", 0, 0), ("A", "B", "FF", 0, 0)]
    project = build({"A": [(5, 1)], "B": [(3, 9), (7, 1)]}, links)
    with pytest.raises(tcq.ProjectError, match=r"No choice of modes .* 'A', 'B'"):
        tcq.solve(project, "exact", engine=engine, **limits)


def test_rounding_noise_neither_adds_nor_drops_a_point():
    modes = {"A": [(0.1, 0.1), (0.3, 0)], "B": [(0.2, 0.2), (0, 0.3)]}
    front = tcq.solve(build(modes, [("A", "B")]))
    assert rows(front) == [(0.1, 0.4, 0), (0.3, 0.3, 0), (0.5, 0.2, 0)]


def test_a_long_chain_needs_checkpoints_and_equals_dynamic_programming():
    rng = random.Random(1)
    modes = {
        f"T{i}": [(rng.randint(1, 9), rng.randint(1, 99)) for _ in range(5)] for i in range(90)
    }
    # FS-1 keeps the reduction from merging the chain, so that trails outgrow one integer.
    project = build(modes, [(a, b, "FS", -1) for a, b in itertools.pairwise(modes)])
    cheapest = {1: 0}
    for options in modes.values():
        longer = {}
        for (time, cost), (duration, price) in itertools.product(cheapest.items(), options):
            key = time + duration - 1
            longer[key] = min(longer.get(key, 10**9), cost + price)
        cheapest = longer
    front = tcq.solve(project, "exact", engine="diagram")
    assert rows(front) == [
        (time, cost, 0)
        for time, cost in sorted(cheapest.items())
        if all(cost < other for earlier, other in cheapest.items() if earlier < time)
    ]
    assert_sound(front.thin(20))


def test_long_cycles_go_to_the_milp():
    modes = {f"T{i}": [(1, 3), (2, 1)] for i in range(14)}
    links = [(a, b, "FS", 0, 1) for a, b in itertools.pairwise(modes)]
    front = tcq.solve(build(modes, links), "exact")
    assert "MILP" in front.note
    assert front.complete
    assert rows(front) == [(14 + k, 42 - 2 * k, 0) for k in range(15)]


def test_a_diagram_that_outgrows_memory_gives_way_to_the_milp():
    project = random_project(3, size=(5, 5))
    front = tcq.solve(project, "exact", memory_limit=0)
    assert "MILP" in front.note
    assert rows(front) == brute_front(project)


def test_labels_that_outgrow_memory_are_sampled_and_say_so(clinic):
    front = tcq.solve(clinic, "exact", engine="diagram", memory_limit=0.0003)
    assert not front.complete
    assert "needs over" in front.note
    assert_sound(front.thin(30))


def test_the_two_engines_agree_on_the_example(clinic):
    limits = {"deadline": 112, "min_quality": 0.912}
    by_milp = tcq.solve(clinic, "exact", engine="milp", **limits)
    assert len(by_milp) > 10
    assert rows(by_milp) == rows(tcq.solve(clinic, "exact", engine="diagram", **limits))


def test_an_impossible_deadline_names_the_shortest_time():
    project = build({"A": [(4, 9), (6, 1)], "B": [(3, 1)]}, [("A", "B")])
    with pytest.raises(tcq.Infeasible, match=r"deadline of 5\. The shortest time is 7\."):
        tcq.solve(project, deadline=5)
    with pytest.raises(tcq.Infeasible, match="With a budget of 3, the shortest time is 9; with"):
        tcq.solve(project, deadline=7, budget=3)


@pytest.mark.parametrize("name", ["dense-10-a.csv", "dense-10-b.csv", "dense-50-a.csv"])
def test_dense_benchmark(benchmarks, name):
    known = pd.read_csv(benchmarks / "generated" / "fronts.csv", index_col="file").loc[name]
    front = tcq.solve(tcq.read(benchmarks / "generated" / name), "exact")
    table = front.to_frame()
    assert front.complete
    assert [
        len(table),
        table.time.min(),
        table.cost.min(),
        table.time.sum(),
        table.cost.sum(),
    ] == list(known)
    assert_sound(front.thin(20))


def test_construction_benchmark(benchmarks):
    name = "146_4000_activity.txt"
    known = pd.read_csv(benchmarks / "construction" / "fronts.csv").query("file == @name")
    project = tcq.read(benchmarks / "construction" / name)
    front = tcq.solve(replace(project, indirect_cost=4000), "exact")
    assert front.complete
    assert front.best("cost").cost == 6_227_500
    assert np.array_equal(front.cost_curve()[["time", "direct"]], known[["time", "direct_cost"]])
