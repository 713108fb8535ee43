"""Choose the encoding that fits a project."""

from tcqlib.model.internal import inner
from tcqlib.model.project import Project
from tcqlib.solvers.papers.encodings.interface import Encoding
from tcqlib.solvers.papers.encodings.lists import ListEncoding
from tcqlib.solvers.papers.encodings.modes import ModeEncoding
from tcqlib.solvers.papers.encodings.parts import PartsEncoding


def encoding_for(project: Project) -> Encoding:
    if "preemption" in inner(project).features:
        return PartsEncoding(project)
    if inner(project).features & {"resources", "groups"}:
        return ListEncoding(project)
    return ModeEncoding(project)
