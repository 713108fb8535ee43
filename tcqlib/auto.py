"""The default method."""

from tcqlib.exact.complete import exact
from tcqlib.exact.sampling import sample
from tcqlib.model.front import Front
from tcqlib.run import Run


def auto(run: Run) -> Front:
    """Prove the complete front, or sample one that is continuous."""
    return sample(run) if "preemption" in run.project._features else exact(run)
