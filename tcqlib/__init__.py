"""Time-cost-quality trade-offs in project scheduling.

The public interface is what `__all__` lists here and in the modules that it names.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from tcqlib.decoders.by_name import decode
from tcqlib.io.saved import load
from tcqlib.io.tables import example, read, write
from tcqlib.model.activities import Activity, Link, Mode
from tcqlib.model.answer import Answer
from tcqlib.model.check import check
from tcqlib.model.errors import Infeasible, NothingFound, ProjectError, ProjectWarning
from tcqlib.model.front import Front
from tcqlib.model.project import Project
from tcqlib.model.schedule import Part, Schedule
from tcqlib.solving import optimize, solve
from tcqlib.version import __version__

__all__ = [
    "Activity",
    "Answer",
    "Front",
    "Infeasible",
    "Link",
    "Mode",
    "NothingFound",
    "Part",
    "Project",
    "ProjectError",
    "ProjectWarning",
    "Schedule",
    "__version__",
    "check",
    "decode",
    "example",
    "load",
    "optimize",
    "plots",
    "read",
    "solve",
    "studies",
    "write",
]

if TYPE_CHECKING:
    from tcqlib import plots, studies
else:

    def __getattr__(name: str) -> ModuleType:
        """Import the slow subpackages on first use."""
        if name in __all__:
            return import_module(f"tcqlib.{name}")
        raise AttributeError(f"module 'tcqlib' has no attribute {name!r}")
