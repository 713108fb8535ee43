"""Where jobs run. Each function yields (key, run or error text) as jobs end."""

import logging
import os
import signal
import subprocess
import sys
from collections.abc import Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path

from joblib.externals.loky import ProcessPoolExecutor

from tcqlib.errors import ProjectError
from tcqlib.runtime.commands import pip_install
from tcqlib.runtime.machine import cores, free_memory
from tcqlib.studies import watchdog
from tcqlib.studies.jobs import Job, Run, failure, work

Results = Generator[tuple[str, Run | str], None, None]
IDLE_SECONDS = 60
POLL_SECONDS = 0.2  # on Windows, Ctrl-C does not end a wait
WORKER_BYTES = 5e8  # what a worker takes once it has loaded the solvers
_idle: list[ProcessPoolExecutor] = []  # warm workers, kept for the next batch
_idle_paths: list[str] = []  # where those look for modules and files


def usual_workers() -> int:
    """One for each core, as far as the memory goes."""
    affordable = len(_idle) + int(free_memory() // WORKER_BYTES)
    return max(1, min(cores(), affordable))


def in_this_process(jobs: Mapping[str, Job]) -> Results:
    for key, job in jobs.items():
        yield key, work(job)


def on_local_cores(jobs: Mapping[str, Job], workers: int) -> Results:
    """Yield results as they come. Each worker is a pool, so a crash takes only one job along."""
    if _idle_paths != (paths := [str(Path.cwd()), *sys.path]):
        _idle_paths[:] = paths
        while _idle:
            _idle.pop().shutdown(wait=False, kill_workers=True)
    waiting = list(jobs.items())[::-1]
    running: dict[Future, tuple[str, ProcessPoolExecutor]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                key, job = waiting.pop()
                future, worker = _submit(job)
                running[future] = key, worker
            for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
                key, worker = running.pop(future)
                if error := future.exception():
                    worker.shutdown(wait=False, kill_workers=True)
                else:
                    _idle.append(worker)
                yield key, failure(error) if error else future.result()
    finally:
        for _, worker in running.values():
            worker.shutdown(wait=False, kill_workers=True)


def _submit(job: Job) -> tuple[Future, ProcessPoolExecutor]:
    while _idle:
        worker = _idle.pop()
        try:
            return worker.submit(work, job), worker
        except RuntimeError:  # it died while idle
            continue
    worker = ProcessPoolExecutor(
        1, timeout=IDLE_SECONDS, initializer=_start_worker, initargs=(os.getpid(),)
    )
    return worker.submit(work, job), worker


def _start_worker(batch_pid: int) -> None:
    # Ctrl-C is for the batch, which then ends its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("tcqlib").setLevel(logging.ERROR)  # or each worker would say it compiles
    # A batch that is killed cannot end them.
    command = [sys.executable, "-P", watchdog.__file__, str(batch_pid), str(os.getpid())]
    subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def on_cluster(jobs: Mapping[str, Job], scheduler: str) -> Results:
    """Dask itself gives the jobs of a lost worker to the others."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        command = pip_install("dask[distributed]")
        raise ProjectError(f"a scheduler needs Dask. Install it with: {command}") from None
    try:
        client = Client(scheduler, set_as_default=False)
    except OSError as error:
        raise ProjectError(f"no Dask scheduler answers at {scheduler} ({error}).") from None
    with client:
        keys = {
            client.submit(work, job, pure=False, priority=-place): key
            for place, (key, job) in enumerate(jobs.items())
        }
        for future in as_completed(list(keys), loop=client.loop):
            try:
                result = future.result()
            except Exception as error:
                result = failure(error)
            yield keys.pop(future), result
