"""Figures. Each function draws on `ax`, or on a new figure, and returns the axes."""

from tcqlib.plots.arrow_diagram import arrows
from tcqlib.plots.comparisons import attainment, convergence, critical_difference
from tcqlib.plots.effects import main_effects
from tcqlib.plots.fronts import compare, costs, front
from tcqlib.plots.gantt_chart import gantt
from tcqlib.plots.many import pairs, parallel
from tcqlib.plots.network_diagram import network
from tcqlib.plots.profiles import resources
from tcqlib.plots.risk import criticality, s_curve
from tcqlib.plots.saving import save
from tcqlib.plots.style import label_objectives, looks, use_style

__all__ = [
    "arrows",
    "attainment",
    "compare",
    "convergence",
    "costs",
    "critical_difference",
    "criticality",
    "front",
    "gantt",
    "label_objectives",
    "looks",
    "main_effects",
    "network",
    "pairs",
    "parallel",
    "resources",
    "s_curve",
    "save",
    "use_style",
]
