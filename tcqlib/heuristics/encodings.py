"""Choose the encoding that fits a project."""

from tcqlib.heuristics.encoding import Encoding, ModeEncoding
from tcqlib.heuristics.parts_encoding import PartsEncoding
from tcqlib.model.project import Project


def encoding_for(project: Project) -> Encoding:
    return PartsEncoding(project) if "preemption" in project._features else ModeEncoding(project)
