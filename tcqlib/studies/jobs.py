"""One run of a batch, and how a worker carries it out."""

import copy
import pickle
import threading
import warnings
from collections import defaultdict
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from tcqlib.errors import ProjectError
from tcqlib.model.activities import Activity, Link, Mode
from tcqlib.model.features import Feature
from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.model.project import Project
from tcqlib.runtime.interrupts import catching_interrupts
from tcqlib.solvers import routing
from tcqlib.solvers.front_doors import solve
from tcqlib.solvers.routing import Role
from tcqlib.studies import global_generators
from tcqlib.studies.own_modules import Imports
from tcqlib.studies.user_code import packed

# CPU time is counted per process, so a process runs one job at a time.
_ONE_AT_A_TIME = threading.Lock()
_warm: set[tuple[Any, frozenset[str]]] = set()
_imports: dict[str, Imports] = defaultdict(Imports)  # by a method's name and digest
IMPORTED = "imported modules"  # among a run's options; no option of a method has such a name


class Run(NamedTuple):
    """A finished job. Its options are the job's, with the user's modules that it imported."""

    front: Front
    options: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Job:
    """One run of a batch. `options` are the keywords of `solve` as stored, with method and seed.

    They only name a user's own method, so such a job has the real ones as `arguments`.
    `imports_afresh` makes that method read the user's modules from their files. A run needs that if
    it will be stored, or if its process may hold older copies.
    """

    project: Project
    options: dict[str, Any]
    arguments: dict[str, Any] | bytes | None = None
    imports_afresh: bool = False

    def for_another_process(self) -> "Job":
        if self.arguments is None:
            return self
        try:
            return replace(self, arguments=packed(self.arguments), imports_afresh=True)
        except (TypeError, pickle.PicklingError) as error:
            raise ProjectError(
                f"{self.options['method']} cannot be sent to another process ({error}). Make that "
                "object inside the function, or use workers=1."
            ) from None


def work(job: Job) -> Run | str:
    """The run, or what went wrong."""
    result: Run | str
    with _ONE_AT_A_TIME, catching_interrupts() as interrupt:
        try:
            result = _by_name(job) if job.arguments is None else _by_own_method(job)
        except Exception as error:
            result = failure(error)
    if interrupt.requested:  # half a run must not pass for a result
        raise KeyboardInterrupt
    return result


def _by_name(job: Job) -> Run:
    _warm_up(job.project, job.options["method"])
    return Run(solve(job.project, **copy.deepcopy(job.options), progress=False), job.options)


def _by_own_method(job: Job) -> Run:
    _warm_up(job.project, _score_one_plan)  # the user's own may be slow, or count its calls
    imports = _imports[job.options["method"]]
    with (
        imports.from_files() if job.imports_afresh else nullcontext(),
        global_generators.seeded(job.options["seed"]),
    ):
        front = solve(job.project, **_copied(job.arguments), progress=False)
    imported = {IMPORTED: dict(sorted(imports.digests.items()))} if imports.digests else {}
    return Run(front, job.options | imported)


def _copied(arguments: Any) -> dict[str, Any]:
    """No run may leave state for the next."""
    if isinstance(arguments, bytes):
        return pickle.loads(arguments)
    shared = {id(generator): generator for generator in global_generators.GENERATORS}
    try:
        return copy.deepcopy(arguments, shared)
    except TypeError:  # a lock has no copy
        return arguments


def failure(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def _score_one_plan(problem: Any) -> None:
    problem.score([0 * problem.mode_counts])


def _warm_up(project: Project, method: Any) -> None:
    """Import and compile a method on a tiny project, so that the timed run does neither."""
    features = inner(project).features
    if method == "auto" and routing.honoured(Role.SEARCH, features):
        _warm_up(project, "search")  # a tiny project never needs it
    if (method, features) not in _warm:
        crew = {"crew": 1} if inner(project).has(Feature.STOCKS, Feature.RENEWABLES) else {}
        modes = [Mode(2, 3, 0.5, use=crew), Mode(4, 1, 0.9)]
        links = [Link("A", "B", "SS"), Link("B", "C", "FF")]
        details: dict[str, Any] = {"max_interruptions": 1 if Feature.PREEMPTION in features else 0}
        details["group"] = "all" if Feature.GROUPS in features else ""
        tiny = Project(
            [Activity(id_, modes, **details) for id_ in "ABC"],
            links,
            capacities=crew,
            interest_rate=0.1 if Feature.INTEREST in features else 0,
        )
        with warnings.catch_warnings(action="ignore"), suppress(ProjectError):
            solve(
                tiny,
                method,
                evaluations=5 if method in ("auto", "cec", "eec") else 600,
                progress=False,
            )
        _warm.add((method, features))
