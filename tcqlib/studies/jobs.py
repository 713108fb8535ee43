"""One run of a batch, and how a worker carries it out."""

import threading
import warnings
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from tcqlib.model.activities import Activity, Link, Mode
from tcqlib.model.errors import ProjectError
from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.model.project import Project
from tcqlib.runtime.interrupts import catching_interrupts
from tcqlib.solvers.front_doors import solve

# CPU time is counted per process, so a process runs one job at a time.
_ONE_AT_A_TIME = threading.Lock()
_warm: set[tuple[str, frozenset[str]]] = set()


@dataclass(frozen=True, eq=False)
class Job:
    """`options` are the keywords of `solve`, with method and seed."""

    project: Project
    options: dict[str, Any]


def work(job: Job) -> Front | str:
    """The front, or what went wrong."""
    result: Front | str
    with _ONE_AT_A_TIME, catching_interrupts() as interrupt:
        try:
            _warm_up(job)
            result = solve(job.project, **job.options, progress=False)
        except Exception as error:
            result = failure(error)
    if interrupt.requested:  # half a run must not pass for a result
        raise KeyboardInterrupt
    return result


def failure(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def _warm_up(job: Job) -> None:
    """Import and compile a method on a tiny project, so that the timed run does neither."""
    method = job.options["method"]
    features = frozenset(inner(job.project).features)
    if method == "auto" and not features & {"preemption", "interest"}:
        _warm_up(Job(job.project, {"method": "search"}))  # a tiny project never needs it
    if (method, features) not in _warm:
        crew = {"crew": 1} if "resources" in features else {}
        modes = [Mode(2, 3, 0.5, use=crew), Mode(4, 1, 0.9)]
        links = [Link("A", "B", "SS"), Link("B", "C", "FF")]
        details: dict[str, Any] = {"max_interruptions": int("preemption" in features)}
        details["group"] = "all" if "groups" in features else ""
        tiny = Project(
            [Activity(id_, modes, **details) for id_ in "ABC"],
            links,
            capacities=crew,
            interest_rate=0.1 * ("interest" in features),
        )
        with warnings.catch_warnings(action="ignore"), suppress(ProjectError):
            solve(
                tiny,
                method,
                evaluations=5 if method in ("auto", "cec", "eec") else 600,
                progress=False,
            )
        _warm.add((method, features))
