import itertools
import random
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tcqlib as tcq
from oracle import assert_sound, earliest, exact, pareto, point, random_project, rows, within
from tcqlib.decoders.listed import schedule_of
from tcqlib.heuristics.list_encoding import ListEncoding
from tcqlib.studies import generate

FIVE = ["moica", "nsga2", "spea2", "pesa2-grid", "pesa2-cluster"]


def with_resources(seed, renewable=True, **options):
    rng, project = random.Random(seed), random_project(seed, **{"size": (3, 4), **options})

    def mode(k, old):
        use = {"crew": rng.randint(1, 4), "crane": rng.choice([0.5, 1])} if renewable else {}
        return replace(old, use=use, spend={"steel": rng.randint(1, 5)}, method="xy"[k % 2])

    activities = [
        replace(
            a, modes=[mode(*pair) for pair in enumerate(a.modes)], group=rng.choice(["", "g", "g"])
        )
        for a in project.activities
    ]
    capacities = {"steel": 3.5 * len(activities)} | ({"crew": 5, "crane": 1.5} if renewable else {})
    return replace(project, activities=activities, capacities=capacities)


def overload(project, modes, start):
    """Activities that together need too much at some moment, if there are any."""
    runs = [(a.id, m) for a, m in zip(project.activities, modes, strict=True)]
    for moment, name in itertools.product(start.values(), project.capacities):
        busy = [(i, m) for i, m in runs if start[i] <= moment < start[i] + exact(m.duration)]
        if sum(m.use.get(name, 0) for _, m in busy) > project.capacities[name]:
            return [i for i, _ in busy]
    return []


def schedules(project, modes, extra=()):
    """Resolve each overload by putting one of its activities after another, in every way."""
    linked = type(
        "Linked", (), {"activities": project.activities, "links": (*project.links, *extra)}
    )
    if (start := earliest(linked, modes)) is not None:
        if not (clash := overload(project, modes, start)):
            yield start
        for pair in itertools.permutations(clash, 2):
            yield from schedules(project, modes, (*extra, tcq.Link(*pair)))


def brute_points(project):
    points = set()
    for modes in itertools.product(*(a.modes for a in project.activities)):
        methods = {m.method for a, m in zip(project.activities, modes, strict=True) if a.group}
        if (
            len(methods) <= 1
            and sum(m.spend["steel"] for m in modes) <= project.capacities["steel"]
        ):
            points |= {point(project, modes, start) for start in schedules(project, modes)}
    return points


@pytest.mark.parametrize("renewable", [True, False])
@pytest.mark.parametrize("seed", range(20))
def test_exact_and_optimize_equal_brute_force(seed, renewable):
    project = with_resources(seed, renewable, max_lags=0.2)
    limits = {"min_quality": 0.7} if seed % 3 == 0 else {}
    if not (expected := pareto(within(brute_points(project), **limits))):
        with pytest.raises(tcq.Infeasible):
            tcq.solve(project, "exact", **limits)
        return
    front = tcq.solve(project, "exact", **limits)
    assert front.complete
    assert rows(front) == expected
    assert_sound(front, **limits)
    assert tcq.optimize(project, "cost", **limits).value == min(cost for _, cost, _ in expected)
    assert set(rows(tcq.solve(project, "eec", cost_step=0.5, quality_step=0.5, **limits))) <= set(
        expected
    )


@pytest.mark.parametrize("seed", range(25))
def test_every_decoded_schedule_passes_the_checker(seed):
    project = with_resources(seed, size=(4, 10), density=0.25, max_lags=0.15 * (seed % 2))
    encoding, rng = ListEncoding(project), np.random.default_rng(seed)
    genomes = encoding.sample(10, rng)
    for _ in range(3):
        genomes = encoding.mutate(np.vstack(encoding.cross(genomes[:5], genomes[5:], rng)), rng)
        genomes = encoding.assimilate(genomes, genomes[::-1], 0.4, rng)
        choices, orders = encoding.plans(genomes)
        assert (np.sort(orders) == np.arange(len(project.activities))).all()
        starts, _, broken = encoding.decoder.evaluate(choices, orders)
        for parts, amount in zip(encoding.decoder.parts(choices, starts), broken, strict=True):
            messages = tcq.check(schedule_of(project, parts, floats=False))
            assert bool(messages) == bool(amount)
            assert not any("group" in message for message in messages)


def crew_project(uses, links=(), capacity=3):
    activities = [tcq.Activity(k, [tcq.Mode(d, use={"crew": u})]) for k, (d, u) in uses.items()]
    return tcq.Project(
        activities, [tcq.Link(*link) for link in links], capacities={"crew": capacity}
    )


def test_the_generator_by_hand_with_floats_through_the_resource():
    plan = tcq.decode(crew_project({"A": (3, 2), "B": (2, 2), "C": (4, 1)}))
    assert [part.start for part in plan.parts] == [0, 3, 0]
    assert plan.critical == ["A", "B"]
    assert plan.floats["C"] == (1, 1)


def test_the_generator_holds_an_activity_back_for_a_maximum_lag():
    project = crew_project({"X": (5, 3), "A": (1, 0), "B": (2, 3)}, [("A", "B", "FS", 0, 1)])
    assert [part.start for part in tcq.decode(project).parts] == [0, 3, 5]


def test_assimilation_as_in_the_papers_figure_4():
    encoding = ListEncoding(generate.mode_identity(7))
    imperialist = np.array([[3, 2, 5, 1, 6, 4, 7, 3, 2, 1, 1, 2, 3, 3, 0, 0, 1, 0, 1, 1, 1]])
    colony = np.array([[2, 4, 7, 3, 5, 1, 6, 2, 3, 3, 1, 2, 1, 1, 1, 0, 0, 1, 0, 1, 0]])
    mask = np.array([0, 1, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 1, 0, 0, 0, 1, 0, 0], bool)
    moved = encoding.blended(colony - 1, imperialist - 1, mask.reshape(1, 3, 7)) + 1
    assert moved.ravel().tolist() == [4, 2, 7, 1, 3, 5, 6, 2, 3, 1, 1, 2, 3, 1, 0, 0, 0, 1, 1, 1, 0]


@pytest.mark.parametrize("method", FIVE)
def test_the_five_methods_repeat_and_stay_feasible(method, tmp_path):
    project = generate.mode_identity(9, seed=1)
    front, again = (
        tcq.solve(project, method, evaluations=900, population=30, deadline=30) for _ in "ab"
    )
    assert len(front) > 3
    assert_sound(front, deadline=30)
    front.save(tmp_path / "front.tcq")
    assert list(tcq.load(tmp_path / "front.tcq")) == list(again)


@pytest.mark.parametrize("method", FIVE)
def test_the_five_methods_find_a_tiny_front_whole(method):
    project = generate.mode_identity(3, methods=2, groups=1, seed=2)
    assert rows(tcq.solve(project, method, iterations=12)) == rows(tcq.solve(project, "exact"))


def test_moica_stops_when_one_empire_is_left():
    front = tcq.solve(generate.mode_identity(6), "moica", population=6, empires=2, iterations=10**6)
    assert front.evaluations < 10**5


def test_a_mode_over_capacity_is_never_chosen_and_a_stuck_activity_is_named():
    modes = [tcq.Mode(1, use={"crew": 9}), tcq.Mode(5, use={"crew": 2})]
    project = tcq.Project([tcq.Activity("Pour", modes)], capacities={"crew": 3})
    for method in ("exact", "moica"):
        assert rows(tcq.solve(project, method, evaluations=300)) == [(5, 0, 0)]
        with pytest.raises(
            tcq.ProjectError, match=r"'Pour' needs more than the capacity of 'crew'"
        ):
            tcq.solve(replace(project, capacities={"crew": 1}), method)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"capacities": {}}, "'crew' has no capacity"),
        ({"capacities": {"crow": 1}}, "Did you mean 'crew'"),
    ],
)
def test_capacities_must_match_the_resources(change, words):
    with pytest.raises(tcq.ProjectError, match=words):
        replace(crew_project({"A": (1, 1)}), **change)


def test_check_knows_resources_and_groups():
    modes = [tcq.Mode(2, use={"crew": 2}, spend={"steel": 3}), tcq.Mode(2)]
    members = [tcq.Activity(id_, modes, group="g") for id_ in "AB"]
    project = tcq.Project(members, capacities={"crew": 3, "steel": 6})

    def broken(project, mode, start):
        parts = [tcq.Part("A", "1", 0, 2), tcq.Part("B", mode, start, start + 2)]
        return tcq.check(tcq.Schedule(project, parts))

    assert broken(project, "1", 2) == []
    assert broken(project, "1", 1.5) == ["'crew' is used beyond its capacity of 3 at time 1.5"]
    assert broken(project, "2", 0) == ["the group 'g' mixes the methods '1', '2'"]
    assert (
        "6 of 'steel' is spent"
        in broken(replace(project, capacities={"crew": 3, "steel": 5}), "1", 2)[0]
    )


def test_resources_in_tables(table, tmp_path):
    text = (
        "activity,duration,group,method,use:crew,spend:steel\nA,2,g,x,3,\nA,1,,y,4,2\nB,2,g,x,,1\n"
    )
    a, b = tcq.read(table(text), capacities={"crew": 8, "steel": 2}).activities
    assert a.modes[1] == tcq.Mode(1, name="2", method="y", use={"crew": 4}, spend={"steel": 2})
    assert (b.group, b.modes[0].use) == ("g", {})
    tcq.write(with_resources(1), tmp_path / "project.csv")
    assert tcq.read(tmp_path / "project.csv") == with_resources(1)


def test_made_up_instance_files(table):
    patterson = tcq.read(table("4 1\n3\n0 0 2 2 3\n4 2 1 4\n5 2 1 4\n0 0 0\n", "tiny.rcp"))
    assert ([a.id for a in patterson.activities], patterson.capacities) == (["2", "3"], {"R1": 3})
    assert tcq.optimize(patterson, "time").value == 9
    links = "2 1 0 0\n0 1 1 1 [0]\n1 1 1 2 [1]\n2 1 2 1 3 [-2] [5]\n3 1 0\n"
    text = links + "0 1 0 0\n1 1 4 2\n2 1 5 2\n3 1 0 0\n3\n"
    with pytest.raises(tcq.Infeasible):
        tcq.optimize(tcq.read(table(text, "tiny.sch")), "time")
    assert tcq.optimize(tcq.read(table(text, "tiny.sch"), capacities={"R1": 4}), "time").value == 6
    with pytest.raises(tcq.ProjectError, match="not a whole psplib file"):
        tcq.read(table("activity,duration\n", "tiny.mm"))


@pytest.mark.parametrize(
    "name", ["psplib/j1010_1.mm", "psplib/j301_1.sm", "psplib/pat1.rcp", "rcpsp-max/j10-PSP1.SCH"]
)
def test_published_optima(benchmarks, name):
    known = pd.read_csv((benchmarks / name).with_name("makespans.csv"), index_col="file")
    answer = tcq.optimize(tcq.read(benchmarks / name), "time")
    assert (answer.proven, answer.value) == (True, known.makespan[name.split("/")[1]])
    assert tcq.check(answer.schedule) == []


def test_the_generator_follows_section_4_1(clinic):
    project = generate.mode_identity(clinic, resources=3, methods=2, groups=4)
    assert project.links == clinic.links
    assert len({activity.group for activity in project.activities}) == 4
    for activity in project.activities:
        for normal, crash in zip(activity.modes[::2], activity.modes[1::2], strict=True):
            assert normal.method == crash.method
            assert normal.duration / 3 <= crash.duration <= normal.duration <= 10
            assert (crash.cost >= normal.cost, crash.quality <= normal.quality) == (True, True)
            assert all(1.5 * use <= crash.use[name] <= 2 * use for name, use in normal.use.items())


def test_the_profile_lines_up_under_the_gantt_chart():
    ax = tcq.plots.resources(tcq.decode(crew_project({"A": (3, 2), "B": (2, 2), "C": (4, 1)})))
    values, edges, _ = ax.patches[0].get_data()
    assert (values.tolist(), edges.tolist()) == ([3, 3, 2], [0, 3, 4, 5])
    assert ax.get_xlim() == ax.figure.axes[0].get_xlim()


@pytest.mark.parametrize(
    "order",
    [("ortools.sat.python.cp_model", "highspy"), ("highspy", "ortools.sat.python.cp_model")],
)
def test_both_solvers_load_in_either_order(order):
    script = "import {}, {} as _; import highspy; highspy.Highs().run()".format(*order)
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
