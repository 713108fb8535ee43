import _thread
import signal

import highspy
import pytest

import tcqlib as tcq
from oracle import assert_sound, random_project
from tcqlib import run
from tcqlib.exact import labels
from tcqlib.search.pool import Pool
from tcqlib.studies import generate


@pytest.mark.parametrize("engine", ["diagram", "milp"])
def test_a_time_limit_returns_feasible_points(clinic, engine):
    front = tcq.solve(clinic, "exact", engine=engine, time_limit=0, deadline=150)
    assert not front.complete
    assert "time limit" in front.note
    assert len(front) > 3
    assert_sound(front, deadline=150)


def test_an_evaluation_budget_caps_the_milp_solves(clinic):
    front = tcq.solve(clinic, "exact", engine="milp", evaluations=5)
    assert (front.complete, front.evaluations) == (False, 5)
    assert_sound(front)


@pytest.fixture(autouse=True)
def ctrl_c_works():
    """A background job starts with the signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def interrupt_on_call(monkeypatch, owner, name, number):
    original, calls = getattr(owner, name), []

    def wrapper(*args):
        calls.append(name)
        if len(calls) == number:
            _thread.interrupt_main()
        return original(*args)

    monkeypatch.setattr(owner, name, wrapper)


def test_an_interrupt_in_the_diagram_keeps_its_labels(clinic, monkeypatch):
    interrupt_on_call(monkeypatch, labels, "advance", 8)
    front = tcq.solve(clinic, "exact")
    assert (front.complete, front.note) == (False, "Interrupted.")
    assert len(front) > 500
    assert_sound(front.thin(40))


def test_an_interrupt_in_the_milp_keeps_its_answers(clinic, clinic_front, monkeypatch):
    interrupt_on_call(monkeypatch, highspy.Highs, "run", 3)
    front = tcq.solve(clinic, "exact", engine="milp", evaluations=30)
    assert (front.complete, front.note) == (False, "Interrupted.")
    assert front.evaluations == 3
    assert_sound(front)


@pytest.mark.parametrize("method", ["search", "auto"])
def test_an_interrupt_in_the_search_keeps_its_archive(monkeypatch, method):
    interrupt_on_call(monkeypatch, Pool, "add", 6)
    front = tcq.solve(generate.wide(150), method, evaluations=10**9)
    assert front.note.endswith("Interrupted.")
    assert len(front) > 50
    assert_sound(front.thin(20))


@pytest.mark.parametrize("engine", ["diagram", "milp"])
@pytest.mark.parametrize("progress", [True, False])
def test_progress_bar(monkeypatch, capsys, engine, progress):
    monkeypatch.setattr(run, "QUIET_SECONDS", 0)
    tcq.solve(random_project(1), "exact", engine=engine, progress=progress)
    assert ("Proving the front" in capsys.readouterr().err) == progress


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "exakt"}, "Did you mean 'exact'"),
        ({"dedline": 3}, "Did you mean 'deadline'"),
        ({"method": "exact", "engine": "fast"}, "engine is 'fast'"),
        ({"min_quality": 90}, "from 0 to 1"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"deadline": float("nan")}, "finite"),
        ({"seed": 1.5}, "whole number"),
    ],
)
def test_bad_options_are_refused(clinic, options, words):
    with pytest.raises(tcq.ProjectError, match=words):
        tcq.solve(clinic, **options)
