"""How promptly a run ends when its time is up, or when it is interrupted."""

import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
from measuring import timed

import tcqlib as tcq
from tcqlib.studies import generate

SECONDS = 2


def _calls(size: Callable[[int], int]) -> dict[str, Callable[..., Any]]:
    wide = generate.wide(size(2000))
    pausing = [replace(a, max_interruptions=2, max_gap=2) for a in wide.activities]
    kinds = {
        "": wide,
        " with resources": generate.mode_identity(wide),
        " with preemption": replace(wide, activities=pausing),
        " with interest": replace(wide, interest_rate=0.001, indirect_cost=5000),
    }
    calls: dict[str, Callable[..., Any]] = {}
    for kind, project in kinds.items():
        calls[f"`auto`, 2,000{kind}"] = partial(tcq.solve, project)
        calls[f"`nsga2`, 2,000{kind}"] = partial(tcq.solve, project, "nsga2")
        calls[f"`optimize`, 2,000{kind}"] = partial(tcq.optimize, project, "time")
    uncertain = generate.wide(size(4000)).with_variance(0.01)
    impossible: dict[str, Any] = {"deadline": 1, "budget": 1, "min_quality": 1}
    others: dict[str, Callable[..., Any]] = {
        "`exact`, 400": partial(tcq.solve, generate.wide(size(400)), "exact"),
        "`eec`, 2,000": partial(tcq.solve, wide, "eec"),
        "`goal_program`, 2,000": partial(tcq.goal_program, wide),
        "`optimize`, 4,000 with confidence": partial(tcq.optimize, uncertain, confidence=0.9),
        "`optimize`, 60 with resources, infeasible": partial(
            tcq.optimize, generate.mode_identity(size(60)), **impossible
        ),
    }
    return calls | others


def _seconds(call: Callable[..., Any], time_limit: float) -> float:
    def quietly() -> None:
        with suppress(tcq.Infeasible, tcq.NothingFound):
            call(time_limit=time_limit, progress=False)

    seconds = timed(quietly)[1]
    for thread in threading.enumerate():  # a solver that was left behind would slow the next run
        if thread.name.startswith("solver"):
            thread.join(30)
    return seconds


def stopping() -> pd.DataFrame:
    """Stopping

    The seconds by which a call outlasts a time limit of 2 s, and an interrupt after 2 s, on
    generated projects of the given number of activities. A dash means that it had ended before.
    """
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for call in _calls(lambda _: 8).values():  # compile and import
        _seconds(call, 0.5)
    rows = []
    for name, call in _calls(lambda size: size).items():
        limited = _seconds(call, SECONDS)
        timer = threading.Timer(SECONDS, os.kill, (os.getpid(), signal.SIGINT))
        interrupted = _seconds(partial(_with_timer, timer, call), 60)
        late = [seconds - SECONDS for seconds in (limited, interrupted)]
        rows.append([name, *(f"{seconds:.2f}" if seconds > 0 else "–" for seconds in late)])
    return pd.DataFrame(rows, columns=["Call", "After the limit", "After the interrupt"])


def _with_timer(timer: threading.Timer, call: Callable[..., Any], **options: Any) -> None:
    timer.start()
    try:
        call(**options)
    finally:
        timer.cancel()
