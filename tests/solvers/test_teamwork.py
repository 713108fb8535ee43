"""The search and a solver on one question."""

import random
import time
from dataclasses import replace

import pytest

import tcqlib as tcq
from feature_oracle import points_with_resources, with_resources
from oracle import assert_sound, within
from tcqlib.solvers import teamwork
from tcqlib.solvers.programs.interface import Outcome, Program
from tcqlib.solvers.programs.modes import ModeProgram
from tcqlib.solvers.search import breeding_engine, rounds
from tcqlib.studies import generate


def only_time(project):
    activities = [
        replace(a, modes=[replace(m, cost=0, quality=0) for m in a.modes])
        for a in project.activities
    ]
    return replace(project, activities=activities, indirect_cost=0, fixed_cost=0)


def test_breeding_reaches_the_least_time_with_all_links_stocks_and_groups(monkeypatch):
    bred, breed = [], breeding_engine.breed
    monkeypatch.setattr(
        breeding_engine, "breed", lambda *given: bred.append(breed(*given)) or bred[-1]
    )
    for seed in range(25):
        project = only_time(with_resources(seed, decimals=0))
        if times := [time for time, _, _ in points_with_resources(project)]:
            bred.clear()
            front = tcq.solve(project, "search", evaluations=3000, seed=seed)
            assert_sound(front)
            assert (front[0].time, max(bred) >= 0) == (min(times), True)


def test_every_bred_schedule_of_a_larger_project_is_feasible():
    rng, base = random.Random(0), generate.wide(60, seed=5)

    def needy(mode):
        use = {"crew": rng.randint(0, 6), "crane": rng.choice([0, 0.5, 1])}
        return replace(mode, use=use, spend={"steel": rng.randint(1, 9)})

    activities = [replace(a, modes=list(map(needy, a.modes))) for a in base.activities]
    capacities = {"crew": 11, "crane": 2.5, "steel": 230}
    project = only_time(replace(base, activities=activities, capacities=capacities))
    fronts = [tcq.solve(project, "search", evaluations=n, seed=1) for n in (300, 30_000, 30_000)]
    for front in fronts:
        assert_sound(front)
    assert fronts[0][0].time > fronts[1][0].time
    assert fronts[1][0] == fronts[2][0]


@pytest.mark.parametrize("objective", ["time", "cost", "quality"])
def test_a_solver_that_starts_from_the_search_proves_the_optimum(monkeypatch, objective):
    monkeypatch.setattr(teamwork, "MOST_TRIED_ACTIVITIES", 0)
    starts, minimise = [], Program.minimise
    monkeypatch.setattr(
        Program, "minimise", lambda p, *a: starts.append(p.known) or minimise(p, *a)
    )
    column = ["time", "cost", "quality"].index(objective)
    for seed in range(8):
        project, limits = with_resources(seed, decimals=0), [{}, {"min_quality": 0.7}][seed % 2]
        if values := [p[column] for p in within(points_with_resources(project), **limits)]:
            answer = tcq.optimize(project, objective, **limits)
            best = max(values) if objective == "quality" else min(values)
            assert (answer.proven, answer.value) == (True, float(best))
            assert tcq.check(answer.schedule, **limits) == []
    assert any(starts)


def test_the_search_answers_where_the_solver_has_nothing(monkeypatch):
    project, limits = generate.wide(40, seed=3), {"deadline": 115, "min_quality": 0.88}
    best = tcq.optimize(project, **limits).value
    fronts, front = [], rounds.Search.front

    def stalls(program, question):
        while not fronts and question.clock.seconds_left:
            program.tick()
            time.sleep(0.01)
        return Outcome()

    improve = rounds.Search.improve
    monkeypatch.setattr(teamwork, "ALONE_SECONDS", 0)
    monkeypatch.setattr(rounds.Search, "improve", lambda s, _: improve(s, 0.5))
    monkeypatch.setattr(rounds.Search, "front", lambda s: fronts.append(front(s)) or fronts[-1])
    monkeypatch.setattr(ModeProgram, "answer", stalls)
    answer = tcq.optimize(project, time_limit=120, **limits)
    assert (answer.proven, tcq.check(answer.schedule, **limits)) == (False, [])
    assert answer.bound <= best <= answer.value == fronts[0].best(**limits).cost
