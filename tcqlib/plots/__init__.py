"""Figures. Each function draws on `ax`, or on a new figure, and returns the axes."""

from tcqlib.plots.arrow_diagram import arrows
from tcqlib.plots.effects import main_effects
from tcqlib.plots.fronts import compare, costs, front
from tcqlib.plots.gantt_chart import gantt
from tcqlib.plots.network_diagram import network
from tcqlib.plots.profiles import resources
from tcqlib.plots.risk import criticality, s_curve
from tcqlib.plots.style import use_style

__all__ = [
    "arrows",
    "compare",
    "costs",
    "criticality",
    "front",
    "gantt",
    "main_effects",
    "network",
    "resources",
    "s_curve",
    "use_style",
]
