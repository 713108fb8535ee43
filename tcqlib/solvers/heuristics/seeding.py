"""Make pymoo repeat for a seed.

Some of its helpers, such as NSGA-III's tie-break, are called without the algorithm's generator, and
then make an unseeded one. All of them do so in one decorator, through its module's name `np`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import SimpleNamespace
from typing import Any

import numpy as np
import pymoo.util

_fallback: ContextVar[np.random.Generator | None] = ContextVar("fallback", default=None)


class _Numpy:
    """NumPy, except that inside `seeded_helpers` a generator without a seed is the run's."""

    random = SimpleNamespace(
        default_rng=lambda seed=None: np.random.default_rng(
            _fallback.get() if seed is None else seed
        )
    )

    def __getattr__(self, name: str) -> Any:
        return getattr(np, name)


@contextmanager
def seeded_helpers(seed: int) -> Iterator[None]:
    pymoo.util.np = _Numpy()
    token = _fallback.set(np.random.default_rng([seed, 1]))
    try:
        yield
    finally:
        _fallback.reset(token)
