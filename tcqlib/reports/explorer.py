"""A panel of sliders that picks a plan from a front."""

import io
import math
from html import escape
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from tcqlib import plots
from tcqlib.model.display import counted
from tcqlib.model.errors import Infeasible, NothingFound
from tcqlib.model.front import Front, require_points, subset
from tcqlib.model.internal import inner, summary
from tcqlib.model.limits import Limits
from tcqlib.model.objectives import QUALITY
from tcqlib.model.schedule import Schedule
from tcqlib.plots.style import label_objectives
from tcqlib.reports.contents import png, styled

MOST_DRAWN = 6000  # the picture shows a sample; the choice is always among all points
DPI = 85
SLIDERS = {"deadline": "Deadline", "budget": "Budget", "min_quality": "Quality floor"}
AIMS = {"cost": "least cost", "time": "least time", "quality": "best quality"}


def explore(
    front: Front,
    *,
    deadline: float | None = None,
    budget: float | None = None,
    min_quality: float | None = None,
) -> "Explorer":
    """Sliders for the limits, the front, and the chosen plan's Gantt chart, for a notebook.

    The limits set where the sliders start. The panel's `plan` is the plan that it shows, or None
    while nothing meets the limits. Where widgets cannot run, it shows as a picture.
    """
    require_points(front)
    return Explorer(front, Limits(deadline, budget, min_quality))


def _slider(label: str, values: np.ndarray, start: float | None, floor: bool) -> Any:
    """One end admits every point, and the other still admits the best."""
    low, high = float(values.min()), float(values.max())
    digits = 2 - math.floor(math.log10(high - low)) if high > low else 6
    if (values % 1 == 0).all() and not floor:
        digits = min(digits, 0)
    outwards = math.floor if floor else math.ceil
    ends = [round(outwards(round(end * 10**digits, 9)) / 10**digits, digits) for end in (low, high)]
    start = ends[not floor] if start is None else start
    return widgets.FloatSlider(
        value=start,
        min=min(ends[0], start),
        max=max(ends[1], start),
        step=10.0**-digits,
        description=label,
        readout_format=f",.{max(digits, 0)}f",
        continuous_update=False,
        layout={"width": "620px", "max_width": "95%"},
    )


class Explorer(widgets.VBox):
    def __init__(self, front: Front, limits: Limits) -> None:
        self.plan: Schedule | None = None
        self._front = front
        self._order = np.random.default_rng(0).permutation(len(front))
        self._sliders = {
            name: _slider(label, inner(front).points[:, k], limits.values[k], floor=k == QUALITY)
            for k, (name, label) in enumerate(SLIDERS.items())
            if k in inner(front.project).columns or k in limits.columns
        }
        aims = [(text, name) for name, text in AIMS.items() if name in front.project.objectives]
        self._aim = widgets.Dropdown(options=[*aims, ("the knee", "knee")], description="Choose")
        self._status = widgets.HTML()
        self._map, self._gantt = (
            widgets.Image(layout={"max_width": "100%", "align_self": "flex-start"}) for _ in "ab"
        )
        controls = [*self._sliders.values(), self._aim]
        super().__init__([*controls, self._status, self._map, self._gantt])
        for control in controls:
            control.style.description_width = "7em"
            control.observe(self._update, "value")
        self._update()

    def _update(self, _change: object = None) -> None:
        front, aim, before = self._front, self._aim.value, self.plan
        limits = {name: slider.value for name, slider in self._sliders.items()}
        within = Limits(**limits).admit(inner(front).points)
        try:
            self.plan = front.knee(**limits) if aim == "knee" else front.best(aim, **limits)
            self._text = f"Chosen: {summary(self.plan)}."
        except (Infeasible, NothingFound) as refusal:
            self.plan, self._text = None, str(refusal)
        self._status.value = f"<b>{escape(self._text)}</b>"
        self._gantt.layout.display = "none" if self.plan is None else None
        with styled():
            self._map.value = self._draw_front(within)
            if self.plan is not None and (before is None or before.parts != self.plan.parts):
                self._gantt.value = png(plots.gantt(self.plan), DPI)

    def _draw_front(self, within: np.ndarray) -> bytes:
        front, ax = self._front, Figure((10, 4.2), layout="constrained").subplots()
        inside, outside = (
            np.sort(self._order[within[self._order] == side][:MOST_DRAWN]) for side in (True, False)
        )
        up = "quality" if "quality" in front.project.objectives else "cost"
        others = subset(front, outside).to_frame()
        ax.plot(others.time, others[up], ".", color="0.85", markersize=4, zorder=0)
        label_objectives(ax, "time", up)
        if len(inside):
            plots.front(subset(front, inside), ax, mark=self.plan)
        sampled = "; a sample is drawn" * (len(inside) + len(outside) < len(front))
        unproven = " (not proven complete)" * (not front.complete)
        count = f"{within.sum():,} of {counted(len(front), 'plan')}"
        ax.set_title(f"Within the limits: {count}{unproven}{sampled}")
        return png(ax, DPI)

    def _picture(self) -> bytes:
        shown = [self._map, *[self._gantt] * (self.plan is not None)]
        parts = [np.asarray(Image.open(io.BytesIO(bytes(image.value)))) for image in shown]
        Image.fromarray(np.vstack(parts)).save(picture := io.BytesIO(), "png")
        return picture.getvalue()

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        live = super()._repr_mimebundle_(**options)
        return {**live, "image/png": self._picture(), "text/plain": self._text}

    def __repr__(self) -> str:
        return f"<Explorer. {self._text}>"
