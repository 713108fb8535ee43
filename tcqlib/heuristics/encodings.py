"""Choose the encoding that fits a project."""

from tcqlib.heuristics.encoding import Encoding, ModeEncoding
from tcqlib.heuristics.list_encoding import ListEncoding
from tcqlib.heuristics.parts_encoding import PartsEncoding
from tcqlib.model.project import Project


def encoding_for(project: Project) -> Encoding:
    if "preemption" in project._features:
        return PartsEncoding(project)
    if project._features & {"resources", "groups"}:
        return ListEncoding(project)
    return ModeEncoding(project)
