"""The generators behind `random.randrange` and `numpy.random.randint`, in the runs of a batch."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

GENERATORS = (random.random.__self__, np.random.random.__self__)  # type: ignore[attr-defined]
PLACES = {id(generator): place for place, generator in enumerate(GENERATORS)}


def generator_at(place: int) -> object:
    """A worker must use its own. With a copy of the caller's, all runs would draw alike."""
    return GENERATORS[place]


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Start both from a run's seed, so that their state is no input of the run."""
    python_state, numpy_state = random.getstate(), np.random.get_state(legacy=False)  # noqa: NPY002
    random.seed(seed)
    np.random.seed(random.getrandbits(32))  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002
