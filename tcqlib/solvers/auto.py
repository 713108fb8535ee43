"""The default method: a proof where that fits the time, and else the search."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tcqlib.decoders.listed import listed_front
from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.model.objectives import no_points
from tcqlib.solvers.exact import Proof, exact
from tcqlib.solvers.programs.sampling import sample
from tcqlib.solvers.run import Run
from tcqlib.solvers.search.rounds import Search
from tcqlib.solvers.search.simplified import whole_plans

DEFAULT_SECONDS = 60.0
PROOF_SHARE = 0.6  # of the time, at most; a proof that will not make it gives up far sooner
SAMPLE_SHARE = 0.6
FIRST_SEARCH_SECONDS = 0.3
SOLVES_PER_SECOND = 25  # at best, on small projects; a scan needs about two for each point
MOST_SCANNED_ACTIVITIES = 400
FINISH_SHARE = 0.02  # of the time, to build the front
NO_TIME = "A proof did not fit the time."


def auto(run: Run) -> Front:
    if not run.has_budget:
        run.time_limit = DEFAULT_SECONDS
    features = inner(run.project).features
    if features & {"preemption", "interest"}:
        return _beyond_the_search(run)
    proof = Proof(run)
    if not features and _attempt(proof, proof.without_solver, PROOF_SHARE):
        return proof.result()
    searcher = Search(run)
    if run.max_evaluations is None:  # what follows goes by the clock, so it would not repeat
        searcher.improve(min(FIRST_SEARCH_SECONDS, run.seconds_left / 10), seeding=False)
    points = searcher.points_within_limits()
    if _worth_a_scan(run, points) and _attempt(
        proof, proof.by_scan, PROOF_SHARE if points else 0.9
    ):
        return proof.result()
    if proof.found is not None:
        searcher.engine.absorb(proof.found)
    searcher.improve(run.seconds_left * (1 - FINISH_SHARE))
    front = searcher.front()
    reasons = list(dict.fromkeys(proof.obstacles)) or [NO_TIME]
    return replace(front, note=" ".join([*reasons, front.note]))


def _attempt(proof: Proof, step: Callable[[], None], share: float) -> bool:
    """Give a proof a share of the time that is left. Returns whether it succeeded."""
    with proof.run.trial(share):
        step()
    return proof.done


def _worth_a_scan(run: Run, points: int) -> bool:
    """A solver is also the one way to find a first schedule, or to prove that there is none."""
    small = len(run.project.activities) <= MOST_SCANNED_ACTIVITIES
    fits = small and 2 * points <= SOLVES_PER_SECOND * PROOF_SHARE * run.seconds_left
    return not run.stop_reason and (not points or (fits and run.max_evaluations is None))


def _beyond_the_search(run: Run) -> Front:
    """Only a solver chooses interruptions and start times. The search fills the gaps it leaves."""
    if run.max_evaluations is not None:
        return exact(run) if run.project.interest_rate else sample(run)
    proof = Proof(run)
    if run.project.interest_rate and (_attempt(proof, proof.by_scan, 0.5) or proof.obstacles):
        return proof.result()
    with run.trial(SAMPLE_SHARE):
        sampled = sample(run)
        if not run.stop_reason and not run.project.interest_rate:
            return sampled
    fronts = [sampled, *([] if proof.found is None else [proof.found])]
    plans = [plan for front in fronts for plan in _tables_of_parts(front)]
    whole, points = ([], no_points()) if run.interrupted else whole_plans(run)
    points = np.vstack([*(inner(front).points for front in fronts), points])
    opening = NO_TIME if run.project.interest_rate else "A sample of a continuous front."
    ending = run.stop_reason if run.interrupted else "The search added plans of earliest starts."
    note = f"{opening} A solver gave {sum(map(len, fronts))} schedules. {ending}"
    return listed_front(run.project, plans + whole, run.limits, note=note, points=points)


def _tables_of_parts(front: Front) -> list[np.ndarray]:
    arrays = inner(front).plans.arrays()
    return np.split(arrays["parts"], arrays["bounds"][1:-1]) if len(front) else []
