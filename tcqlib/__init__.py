"""Time-cost-quality trade-offs in project scheduling.

The public interface is what `__all__` lists here and in the modules that it names.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from tcqlib.calibration import calibrate
from tcqlib.decoders.by_name import decode
from tcqlib.decoders.monte_carlo import simulate
from tcqlib.exact.bounds import gaps
from tcqlib.io.saved import load
from tcqlib.io.tables import example, read, write
from tcqlib.model.activities import Activity, Link, Mode
from tcqlib.model.answer import Answer, Calibration, Compromise
from tcqlib.model.check import check
from tcqlib.model.curves import crash_modes
from tcqlib.model.errors import Infeasible, NothingFound, ProjectError, ProjectWarning
from tcqlib.model.front import Front
from tcqlib.model.project import Project
from tcqlib.model.schedule import Part, Schedule
from tcqlib.model.simulation import Simulation
from tcqlib.solving import goal_program, optimize, solve
from tcqlib.version import __version__

__all__ = [
    "Activity",
    "Answer",
    "Calibration",
    "Compromise",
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
    "Simulation",
    "__version__",
    "calibrate",
    "check",
    "crash_modes",
    "decode",
    "example",
    "gaps",
    "goal_program",
    "load",
    "optimize",
    "plots",
    "read",
    "simulate",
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
