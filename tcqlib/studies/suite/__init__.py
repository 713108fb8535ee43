"""A fixed benchmark of made-up projects, each with its proven front."""

from tcqlib.studies.suite.catalogue import VERSION, front, index, projects
from tcqlib.studies.suite.exchange import export, score

__all__ = ["VERSION", "export", "front", "index", "projects", "score"]
