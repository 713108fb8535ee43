import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2

import tcqlib as tcq
from oracle import assert_sound, rows
from tcqlib.studies import generate, jobs, load_batch, run_batch, store, workers

INSTANCES = {name: generate.generalized(6, seed=seed) for seed, name in enumerate("ab")}
METHODS = {"swarm": {"method": "dsamopso", "iterations": 5}, "exact": {}}


def outcome(table):
    return [
        (r.instance, r.method, r.setting, r.seed, r.evaluations, rows(r.front))
        for r in table.itertuples()
    ]


def wait_for(condition, seconds=120):
    ends = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < ends, "timed out"
        time.sleep(0.01)


def test_each_run_has_its_own_cpu_time():
    """Windows counts it in steps of 16 ms, so these runs last several."""

    def busy(problem, seconds):
        ends = time.process_time() + seconds
        while time.process_time() < ends:
            problem.score([0 * problem.mode_counts])

    methods = {"long": {"method": busy, "seconds": 0.4}, "short": {"method": busy, "seconds": 0.1}}
    table = run_batch(INSTANCES, methods, settings={"ample": {"evaluations": 10**9}}, workers=2)
    spent = table.groupby("method").cpu_seconds.min()
    assert spent.long > 0.35 and 0.05 < spent.short < spent.long


def test_rows_equal_plain_solves_on_any_number_of_workers():
    settings = {"free": {}, "good": {"min_quality": 0.93}}
    table = run_batch(INSTANCES, METHODS, settings=settings, seeds=[0, 1], workers=2, shuffle=True)
    assert len(table) == 16
    for run in table.itertuples():
        options = {"method": run.method, **METHODS[run.method], **settings[run.setting]}
        assert rows(run.front) == rows(tcq.solve(INSTANCES[run.instance], seed=run.seed, **options))
    assert outcome(table) == outcome(
        run_batch(INSTANCES, METHODS, settings=settings, seeds=[0, 1], workers=1)
    )


def test_only_new_damaged_or_outdated_runs_are_repeated(tmp_path, monkeypatch):
    done = []
    monkeypatch.setattr(workers, "work", lambda job: done.append(job) or jobs.work(job))

    def new_runs(instances=INSTANCES, **options):
        done.clear()
        run_batch(instances, METHODS, store=tmp_path, workers=1, **options)
        return len(done)

    assert [new_runs(), new_runs(), new_runs(seeds=[0, 1])] == [4, 0, 4]
    assert len(load_batch(tmp_path)) == 8
    next(tmp_path.iterdir()).write_bytes(b"damaged")
    assert new_runs(seeds=[0, 1]) == 1
    assert new_runs({"a": generate.generalized(5)}) == 2
    monkeypatch.setattr(store, "__version__", "99")
    assert new_runs() == 4


def test_a_killed_batch_resumes(tmp_path):
    script = (
        "from tcqlib.studies import generate, run_batch; "
        "run_batch({'a': generate.generalized(6)}, ['dsamopso'], seeds=range(8), workers=1, "
        f"store={str(tmp_path)!r})"
    )
    with subprocess.Popen([sys.executable, "-c", script]) as process:
        wait_for(lambda: len(list(tmp_path.glob("*.tcq"))) >= 2)
        process.kill()
    before = load_batch(tmp_path)
    assert 2 <= len(before) < 8
    after = run_batch(
        {"a": generate.generalized(6)}, ["dsamopso"], seeds=range(8), workers=1, store=tmp_path
    )
    assert list(after.cpu_seconds[: len(before)]) == list(before.cpu_seconds)
    assert len(load_batch(tmp_path)) == 8


def test_a_failed_run_is_reported_and_spoils_no_other(tmp_path):
    instances = {"fine": INSTANCES["a"], "hopeless": (INSTANCES["b"], {"deadline": 1})}
    with pytest.warns(tcq.ProjectWarning, match="1 of 2 runs failed.*exact on hopeless"):
        table = run_batch(instances, ["exact"], workers=1, store=tmp_path)
    assert table.front[0].complete
    assert table.error[1].startswith("Infeasible")
    assert len(load_batch(tmp_path)) == 1


def test_a_crashed_worker_takes_only_its_own_run():
    class Fatal:
        def __reduce__(self):
            return os._exit, (1,)

    fine = jobs.Job(INSTANCES["a"], {"method": "exact"})
    results = dict(workers.on_local_cores({"a": fine, "b": Fatal(), "c": fine, "d": fine}, 2))
    assert [key for key, result in sorted(results.items()) if isinstance(result, str)] == ["b"]
    assert len(results) == 4


def test_a_mistyped_option_fails_before_any_run(tmp_path):
    with pytest.raises(tcq.ProjectError, match="Did you mean 'iterations'"):
        run_batch(INSTANCES, {"exact": {}, "dsamopso": {"iteratons": 3}}, store=tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_batch_of_too_many_runs_is_refused_at_once():
    with pytest.raises(tcq.ProjectError, match="over 1,000,000 runs"):
        run_batch(INSTANCES, METHODS, seeds=range(10**12))


def test_the_sample_of_batch_format_1_opens():
    (run,) = load_batch(Path(__file__).parents[1] / "samples" / "batch-1").itertuples()
    assert (run.instance, run.method, run.seed, run.evaluations) == ("footing", "dsamopso", 0, 300)
    assert run.options["iterations"] == 3
    assert run.front.history.step.nunique() == 4
    assert_sound(run.front)


@pytest.fixture
def cluster(tmp_path, dask_works):
    """A real scheduler and two workers, on loopback."""
    distributed = pytest.importorskip("distributed")
    dask, file = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", str(file)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
    processes = [subprocess.Popen([*dask, "scheduler", "--port", "0", *local], **quiet)]
    try:
        wait_for(lambda: file.exists() and file.read_text(encoding="utf-8").endswith("}"))
        address = json.loads(file.read_text(encoding="utf-8"))["address"]
        for _ in range(2):
            command = [*dask, "worker", "--nthreads", "1", "--no-nanny", *local]
            processes.append(subprocess.Popen(command, **quiet))
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_runs_a_function_of_a_notebook_and_a_pymoo_algorithm(cluster):
    cell = "def mine(problem):\n    problem.score(problem.rng.integers(problem.mode_counts))"
    exec(cell, names := {"__name__": "__main__"})
    methods = {"mine": names["mine"], "pymoo": {"method": NSGA2(8), "evaluations": 24}}
    assert outcome(run_batch(INSTANCES, methods, scheduler=cluster[0])) == outcome(
        run_batch(INSTANCES, methods, workers=1)
    )


def test_a_cluster_gives_the_local_results_also_when_a_worker_dies(cluster, tmp_path):
    address, victim = cluster
    assert outcome(run_batch(INSTANCES, METHODS, scheduler=address)) == outcome(
        run_batch(INSTANCES, METHODS, workers=1)
    )

    folder, finished_at_death = tmp_path / "runs", []

    def kill_half_way():
        wait_for(lambda: len(list(folder.glob("*.tcq"))) >= 6)
        victim.send_signal(signal.SIGKILL)
        finished_at_death.append(len(list(folder.glob("*.tcq"))))

    killer = threading.Thread(target=kill_half_way)
    killer.start()
    remote = run_batch(INSTANCES, ["dsamopso"], seeds=range(7), scheduler=address, store=folder)
    killer.join()
    assert finished_at_death[0] < 14
    assert outcome(remote) == outcome(run_batch(INSTANCES, ["dsamopso"], seeds=range(7), workers=1))


def test_a_stored_run_gains_new_labels_and_a_damaged_one_spoils_no_other(tmp_path):
    place = {"store": tmp_path, "workers": 1}
    run_batch({(6, "a"): INSTANCES["a"]}, ["exact"], **place)
    table = run_batch({(6, "b"): INSTANCES["a"]}, ["exact"], **place)
    assert table.instance[0] == (6, "b")
    (tmp_path / "damaged.tcq").write_bytes(b"")
    with pytest.warns(tcq.ProjectWarning, match="damaged.tcq"):
        assert list(load_batch(tmp_path).instance) == [(6, "a"), (6, "b")]


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def test_busy_and_idle_workers_end_when_their_batch_is_killed(tmp_path):
    started = tmp_path / "started"
    # As SCIP does, this sum never lets another thread run.
    endless = f"open({str(started)!r}, 'w').close(); sum(range(10**18))"
    script = f"""
from tcqlib.studies import generate, jobs, workers
class Endless:
    def __reduce__(self):
        return exec, ({endless!r},)
brief = jobs.Job(generate.generalized(3), {{"method": "exact"}})
for key, _ in workers.on_local_cores({{"endless": Endless(), "brief": brief}}, 2):
    print(key, flush=True)
"""
    with psutil.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as batch:
        children = []
        try:
            assert batch.stdout.readline() == "brief\n"
            wait_for(started.exists)
            children = batch.children(recursive=True)
            assert len(children) >= 2
            batch.kill()  # and not reaped, as under a shell that is busy
            wait_for(lambda: not any(map(is_alive, children)), workers.IDLE_SECONDS / 2)
        finally:
            for process in filter(is_alive, [batch, *children]):
                process.kill()
