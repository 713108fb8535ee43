"""One question, one schedule: a solver for the proof, and the search for a good schedule early."""

import math
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from tcqlib.model.answer import Answer
from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.model.objectives import COST, OBJECTIVES
from tcqlib.runtime.machine import cores
from tcqlib.solvers.programs.best_schedule import TIE_BREAK_SECONDS, answer_from
from tcqlib.solvers.programs.interface import ALONE, Outcome
from tcqlib.solvers.programs.selection import program_for
from tcqlib.solvers.run import Run
from tcqlib.solvers.search.rounds import Search

FIRST_TRY_SHARE, FIRST_TRY_SECONDS = 0.05, 1.0  # for the solver alone; most questions need no more
MOST_TRIED_ACTIVITIES = 400
SEARCH_SHARE = 0.62  # of the time, at most, which leaves the solver over a third
ACTIVITIES_IN_A_SECOND = 35  # the search settles so many; its time grows with their square
MOST_UNTIMED_SECONDS = 10.0
ALONE_SECONDS = 0.5  # before the search joins a solver that leaves cores idle
FINISH_SHARE = 0.03


def best_schedule(run: Run, column: int) -> Answer:
    """Minimise one objective, then spend a little longer on the other two among its ties."""
    own = inner(run.project)
    order = [column, *(k for k in own.columns if k != column)]
    with run.bar(f"Optimising {OBJECTIVES[column]}", 1.0) as bar:

        def tick() -> None:
            bar.update(max(0, min(run.seconds / (run.time_limit or math.inf), 1) - bar.n))

        return (_in_turns if own.resources.renewable else _side_by_side)(run, order, tick)


def head_start(run: Run) -> float:
    """The seconds for which the search works on one objective before a solver takes over."""
    enough = (len(run.project.activities) / ACTIVITIES_IN_A_SECOND) ** 2
    return min(enough, SEARCH_SHARE * (run.time_limit or MOST_UNTIMED_SECONDS), run.seconds_left)


def _in_turns(run: Run, order: list[int], tick: Callable[[], object]) -> Answer:
    """CP-SAT uses all cores, and can start from a given schedule."""
    program, first = None, Outcome()
    if len(run.project.activities) <= MOST_TRIED_ACTIVITIES:
        program = program_for(run)
        seconds = min(FIRST_TRY_SECONDS, FIRST_TRY_SHARE * run.seconds_left)
        first = program.minimise(ALONE[order[0]], program.ceilings(), seconds)
    found = None
    if not first.proven:
        searcher = Search(replace(run), focus=order[0])
        searcher.improve(head_start(run), enough=-1 if order[0] == COST else first.bound)
        found = searcher.front()
    program = program or program_for(run)
    program.tick, program.known = tick, [first] * first.found
    if found is not None:
        program.suggest(found)
    outcomes = program.lexicographic(order, program.ceilings(), TIE_BREAK_SECONDS, first=first)
    return answer_from(program, order, outcomes, found)


def _side_by_side(run: Run, order: list[int], tick: Callable[[], object]) -> Answer:
    """HiGHS leaves cores idle. The search uses them, in case time runs out before the proof."""
    program, own = program_for(run), replace(run, progress=False)
    unsearchable = run.deviations.any() or inner(run.project).features & {"preemption", "interest"}
    jobs: list[Future[Front]] = []

    def search() -> Front:
        searcher = Search(own, focus=order[0], threads=max(1, cores() // 2))
        searcher.improve((1 - FINISH_SHARE) * own.seconds_left)
        return searcher.front()

    def start_if_due() -> None:
        tick()
        if ALONE_SECONDS < run.seconds < (run.time_limit or 0) and not (jobs or unsearchable):
            jobs.append(ThreadPoolExecutor(1, "search").submit(search))

    program.tick = start_if_due
    try:
        outcomes = program.lexicographic(order, program.ceilings(), TIE_BREAK_SECONDS)
    finally:
        own.time_limit = 0
    found = run.wait_for(jobs[0], lambda: None, tick) if jobs and not outcomes[0].proven else None
    return answer_from(program, order, outcomes, found)
