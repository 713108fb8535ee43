import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

import tcqlib as tcq
from oracle import assert_sound, brute_front, build, random_project, rows
from tcqlib.decoders.listed import schedule_of
from tcqlib.decoders.parts import PartsDecoder
from tcqlib.exact.network import Network
from tcqlib.exact.preemptive import PartsProgram
from tcqlib.heuristics.parts_encoding import PartsEncoding
from tcqlib.model.limits import Limits
from tcqlib.run import Run
from tcqlib.studies import generate


def interruptible(project, id_, count=1, max_gap=None, min_run=0):
    def changed(a):
        modes = [replace(mode, min_run=min_run) for mode in a.modes]
        return replace(a, modes=modes, max_interruptions=count, max_gap=max_gap)

    return replace(
        project, activities=[changed(a) if a.id == id_ else a for a in project.activities]
    )


def random_preemptive(seed, most=3, **options):
    rng, project = random.Random(seed), random_project(seed, **options)
    for activity in project.activities[::2]:
        gap, run = rng.choice([None, 0, 1.5, 3]), rng.choice([0, 1, 2.5])
        project = interruptible(project, activity.id, rng.randint(1, most), gap, run)
    return project


MIXING = interruptible(build({"A": [(10, 100, 0.9), (20, 50, 0.8)]}), "A")
CHAIN = build({"A": [(10,)], "B": [(4,)], "C": [(10,)]}, [("A", "B", "FF"), ("B", "C", "SS")])
STRETCHING = interruptible(CHAIN, "B", max_gap=3, min_run=1)


def decoded(project, modes, shares):
    decoder, modes, shares = PartsDecoder(project), np.array([modes]), np.array([shares], float)
    decoder.evaluate(modes, shares)
    plan = schedule_of(project, decoder.parts(modes[0], shares[0]))
    assert tcq.check(plan) == []
    return plan


def test_mixing_by_milp_and_by_decoder():
    answer = tcq.optimize(MIXING, "cost", deadline=15)
    assert answer.proven
    for plan in (answer.schedule, decoded(MIXING, [[0, 1]], [[0.5, 0.5]])):
        assert (plan.time, plan.cost, plan.quality) == pytest.approx((15, 75, 0.85))
        assert plan.to_frame()[["duration", "cost"]].to_numpy().tolist() == [[5, 50], [10, 25]]


def test_stretching_by_milp_and_by_decoder():
    assert tcq.optimize(CHAIN, "time").value == 16
    for plan in (
        tcq.optimize(STRETCHING, "time").schedule,
        decoded(STRETCHING, [[0, -1], [0, 0], [0, -1]], [[1, 0], [0.5, 0.5], [1, 0]]),
    ):
        first, second = (part for part in plan.parts if part.activity == "B")
        assert (plan.time, first.start, second.start - first.finish) == (13, 3, 3)
        assert plan.critical == ["A", "B", "C"]


def test_a_gap_that_shortens_nothing_is_closed():
    project = replace(STRETCHING, links=CHAIN.links[:1])
    plan = decoded(project, [[0, -1], [0, 0], [0, -1]], [[1, 0], [0.5, 0.5], [1, 0]])
    assert [(p.start, p.finish) for p in plan.parts if p.activity == "B"] == [(6, 10)]


def test_the_decoder_repairs_lengths_and_drops_parts_that_cannot_fit():
    project = interruptible(MIXING, "A", count=2, min_run=4)
    assert list(decoded(project, [[0, 1, -1]], [[0.1, 0.7, 0]]).to_frame().duration) == [4, 12]
    assert len(decoded(interruptible(MIXING, "A", min_run=8), [[0, 1]], [[1, 1]]).parts) == 1


def test_a_cycle_that_only_a_gap_satisfies():
    activities = [
        tcq.Activity("A", [tcq.Mode(9)]),
        tcq.Activity("B", [tcq.Mode(4)], max_interruptions=1),
    ]
    project = tcq.Project(activities, [tcq.Link("A", "B", kind, 0, 0) for kind in ("SS", "FF")])
    plan = tcq.optimize(project, "time").schedule
    assert (tcq.check(plan), plan.time, len(plan.parts)) == ([], 9, 3)


def least_cost_by_enumeration(project, deadline):
    """One plain LP over starts and lengths for every sequence of parts."""
    sequences = [
        [
            s
            for n in range(a.max_interruptions + 1)
            for s in itertools.combinations_with_replacement(a.modes, n + 1)
            if n == 0 or all(m.duration > m.min_run for m in s)
        ]
        for a in project.activities
    ]
    best = np.inf
    for chosen in itertools.product(*sequences):
        unit = iter(np.eye(2 * sum(map(len, chosen)) + 1))
        time = next(unit)
        cost, equal, below, ends = project.indirect_cost * time, [], [(time, deadline)], {}
        for activity, modes in zip(project.activities, chosen, strict=True):
            parts = [(next(unit), next(unit), mode) for mode in modes]
            spans = [(start, start + share * mode.duration) for start, share, mode in parts]
            equal.append(sum(share for _, share, _ in parts))
            cost = cost + sum(share * mode.cost for _, share, mode in parts)
            below += [(-share * m.duration, -m.min_run) for _, share, m in parts if len(parts) > 1]
            for (_, finish), (start, _) in itertools.pairwise(spans):
                below += [
                    (finish - start, 0),
                    (start - finish, 999 if activity.max_gap is None else activity.max_gap),
                ]
            ends[activity.id] = {"S": spans[0][0], "F": spans[-1][1]}
            below.append((spans[-1][1] - time, 0))
        for k in project.links:
            lag = ends[k.successor][k.kind[1]] - ends[k.predecessor][k.kind[0]]
            below += [(-lag, -k.lag), (lag, 999 if k.max_lag is None else k.max_lag)]
        result = linprog(cost, *zip(*below, strict=True), equal, np.ones(len(equal)))
        best = min(best, result.fun if result.success else np.inf)
    return best + project.fixed_cost


@pytest.mark.parametrize("seed", range(14))
def test_the_milp_equals_enumeration_of_parts(seed):
    project = random_preemptive(seed, most=2, size=(2, 3), density=0.9, max_lags=0.2)
    if least_cost_by_enumeration(project, 999) == np.inf:
        with pytest.raises(tcq.Infeasible):
            tcq.optimize(project, "time")
        return
    shortest = tcq.optimize(project, "time").value
    assert least_cost_by_enumeration(project, shortest - 0.01) == np.inf
    answer = tcq.optimize(project, "cost", deadline=shortest + 0.7)
    assert answer.proven
    assert answer.value == pytest.approx(
        least_cost_by_enumeration(project, shortest + 0.7), abs=1e-4
    )
    assert tcq.check(answer.schedule, deadline=shortest + 0.7) == []


@pytest.mark.parametrize("seed", range(6))
def test_without_interruptions_the_answers_are_the_plain_ones(seed):
    project = random_project(seed, size=(3, 4))
    expected = brute_front(project)
    network = Network.of(project._scaled)
    program = PartsProgram(network, Run(project))
    for time, cost, quality in expected[:5]:
        ceilings = program.ceilings(Limits(deadline=time, min_quality=quality))
        assert schedule_of(project, program.minimise([0, 1, 0], ceilings).plan).cost == cost
    assert rows(tcq.solve(project, "adaptive-nsga2", iterations=30, archive_size=99)) == expected


@pytest.mark.parametrize("seed", range(25))
def test_every_decoded_chromosome_passes_the_checker(seed):
    project = random_preemptive(seed, max_lags=0.1)
    encoding, rng = PartsEncoding(project), np.random.default_rng(seed)
    genomes = encoding.sample(12, rng)
    for _ in range(4):
        genomes = encoding.mutate(np.vstack(encoding.cross(genomes[:6], genomes[6:], rng)), rng)
        modes, shares = encoding.plans(genomes)
        points, overrun = encoding.decoder.evaluate(modes, shares)
        for k in np.flatnonzero(overrun == 0):
            plan = schedule_of(project, encoding.decoder.parts(modes[k], shares[k]))
            assert tcq.check(plan) == []
            assert (plan.time, plan.cost, plan.quality) == pytest.approx(points[k])


def test_each_operator_changes_only_what_the_paper_says():
    encoding, rng = PartsEncoding(generate.preemptive(5)), np.random.default_rng(0)
    before = encoding.sample(200, rng)
    old = encoding.lines(before)
    counts, _, _ = encoding.lines(encoding.recount(before, rng))
    assert set(np.sign(counts - old[0]).sum(axis=1)) == {-1, 0, 1}
    assert (counts != old[0]).sum(axis=1).max() == 1
    counts, modes, _ = encoding.lines(encoding.change_mode(before, rng))
    assert np.array_equal(counts, old[0])
    assert (modes != old[1]).sum(axis=(1, 2)).max() == 1
    _, modes, lengths = encoding.lines(encoding.swap_lengths(before, rng))
    assert np.array_equal(modes, old[1])
    assert set((lengths != old[2]).sum(axis=(1, 2))) <= {0, 2}
    assert np.array_equal(lengths.sum(axis=(1, 2)), old[2].sum(axis=(1, 2)))
    child = encoding.cross(np.zeros_like(before), np.ones_like(before), rng)[0].reshape(200, 5, -1)
    assert np.array_equal(child.min(axis=2), np.sort(child.max(axis=2)))
    assert set(child[:, :, 0].sum(axis=1)) == {1, 2, 3, 4}


@pytest.mark.parametrize("method", ["adaptive-nsga2", "nsga2"])
def test_no_heuristic_point_beats_the_milp(method):
    project = generate.preemptive(5, seed=2)
    front = tcq.solve(project, method, iterations=25, population=40, min_quality=0.9)
    assert_sound(front, min_quality=0.9)
    for plan in front.thin(6):
        answer = tcq.optimize(project, "cost", deadline=plan.time, min_quality=plan.quality)
        assert answer.value <= plan.cost + 1e-4


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("auto", {"evaluations": 25}),
        ("cec", {"cost_step": 0.34, "quality_step": 0.5}),
        ("eec", {"cost_step": 0.34, "quality_step": 0.5}),
    ],
)
def test_a_preemptive_front_is_a_sample_that_saves_whole(method, options, tmp_path):
    project = generate.preemptive(5, seed=1)
    front = tcq.solve(project, method, **options)
    assert len(front) > 3
    assert not front.complete
    assert "sample" in front.note
    assert_sound(front)
    front.save(tmp_path / "front.tcq")
    assert list(tcq.load(tmp_path / "front.tcq")) == list(front)


@pytest.mark.parametrize("method", ["exact", "dsamopso", "mspbea"])
def test_other_methods_refuse_and_name_those_that_can(method):
    with pytest.raises(tcq.ProjectError, match=r"cannot honour preemption.*adaptive-nsga2"):
        tcq.solve(MIXING, method)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ([("1", 0, 5), ("2", 9, 19)], "pauses for 4"),
        ([("1", 0, 5), ("2", 4, 14)], "overlap"),
        ([("1", 0, 1), ("2", 1, 19)], "under the least run"),
        ([("1", 0, 5), ("2", 5, 13)], "90 % of its work"),
        ([("1", 0, 3), ("1", 3, 6), ("1", 6, 10)], "runs 3 times"),
    ],
)
def test_check_knows_the_rules_of_preemption(parts, words):
    project = interruptible(MIXING, "A", max_gap=3, min_run=2)
    (message,) = tcq.check(tcq.Schedule(project, [tcq.Part("A", *part) for part in parts]))
    assert words in message


def test_preemption_in_tables(table):
    text = (
        "activity,duration,max_interruptions,min_run,max_gap\n"
        "A,9,2,1.5,3\nA,6,,,\nA,4,,1,\nB,2,,,\n"
    )
    a, b = tcq.read(table(text)).activities
    assert (a.max_interruptions, a.max_gap, b.max_interruptions, b.max_gap) == (2, 3, 0, None)
    assert [mode.min_run for mode in a.modes] == [1.5, 1.5, 1]
    for seed in range(5):
        assert tcq.read(random_preemptive(seed).to_frame()) == random_preemptive(seed)


def test_a_missed_deadline_names_the_shortest_time():
    with pytest.raises(tcq.Infeasible, match="shortest time is 10"):
        tcq.solve(MIXING, deadline=1)


def test_the_cost_curve_of_a_sample_adds_up():
    curve = tcq.solve(replace(MIXING, indirect_cost=1), evaluations=20).cost_curve()
    assert len(curve) > 5
    assert list(curve.direct) == pytest.approx(list(150 - 5 * curve.time))
    assert list(curve.indirect) == pytest.approx(list(curve.time))
