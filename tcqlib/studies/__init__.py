"""Tools for experiments: generated instances, batches of runs, and metrics."""

from tcqlib.studies import generate, metrics, taguchi
from tcqlib.studies.batch import run_batch
from tcqlib.studies.store import load_batch

__all__ = ["generate", "load_batch", "metrics", "run_batch", "taguchi"]
