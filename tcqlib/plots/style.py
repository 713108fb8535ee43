"""Colours and conventions that all figures share."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any
from unicodedata import east_asian_width

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from tcqlib.model.errors import readable

# Okabe and Ito's colour-blind-safe palette.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, YELLOW, GREY = "#56B4E9", "#CC79A7", "#F0E442", "#777777"
PALETTE = [BLUE, ORANGE, GREEN, RED, SKY, PURPLE, GREY, YELLOW]
TRUETYPE = 42  # journals refuse matplotlib's default, Type 3
# A method has the same colour and marker in every figure.
METHOD_LOOKS = {
    "cec": (PURPLE, "v"),
    "eec": (GREEN, "^"),
    "dsamopso": (ORANGE, "o"),
    "mspbea": (SKY, "s"),
    "nsga2": (BLUE, "D"),
    "adaptive-nsga2": (RED, "P"),
    "moica": ("#882255", "X"),
    "spea2": ("#999933", "<"),
    "pesa2-grid": ("#44AA99", ">"),
    "pesa2-cluster": ("#332288", "p"),
    "random": ("#AAAAAA", "d"),
    "search": ("#000000", "."),
    "exact": (GREY, "h"),
    "auto": ("#444444", "H"),
}
OWN_LOOK = ("#EE3377", "*")  # the first method that is not built in
AXIS_LABELS = {
    "time": "Time (periods)",
    "cost": "Cost (currency units)",
    "quality": "Quality (0 to 1)",
}


def use_style() -> None:
    """Set matplotlib's defaults to the look of the project's notebooks."""
    plt.rcParams.update(
        {
            "axes.prop_cycle": plt.cycler(color=PALETTE),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": 11,
            "axes.titlelocation": "left",
            "figure.constrained_layout.use": True,
            "figure.dpi": 90,
            "figure.figsize": (7.5, 4.5),
            "font.size": 10,
            "legend.frameon": False,
            "pdf.fonttype": TRUETYPE,
            "savefig.dpi": 120,
        }
    )


def looks(methods: Iterable[Any]) -> list[dict[str, Any]]:
    """A `color` and a `marker` for each method: its own if it is built in, and no two alike."""
    methods = list(methods)
    own = [METHOD_LOOKS.get(name) if methods.count(name) == 1 else None for name in methods]
    free = [look for look in [OWN_LOOK, *METHOD_LOOKS.values()] if look not in own]
    spare = cycle(free)
    return [dict(zip(("color", "marker"), look or next(spare), strict=True)) for look in own]


def axes(ax: Axes | None, size: tuple[float, float] = (7.5, 4.5)) -> Axes:
    return ax or plt.subplots(figsize=size, layout="constrained")[1]


def width(text: str) -> int:
    """In Latin letters, of which a Chinese character takes two."""
    return sum(2 if east_asian_width(character) in "WF" else 1 for character in text)


def literal(text: str, most: int = 40) -> str:
    """A user's text, shortened, and safe from being typeset as a formula."""
    if width(text[: most + 1]) > most:
        text = next(text[:end] for end in range(most, -1, -1) if width(text[:end]) < most) + "…"
    return text.replace("$", r"\$")


def thousands() -> FuncFormatter:
    return FuncFormatter(lambda value, _: readable(value))


def label_objectives(ax: Axes, x: str, y: str) -> None:
    """Name both axes with their units, and write costs with thousands separated."""
    for axis, name in ((ax.xaxis, x), (ax.yaxis, y)):
        axis.set_label_text(AXIS_LABELS[name])
        if name == "cost":
            axis.set_major_formatter(thousands())
    if x == "cost":
        ax.locator_params(axis="x", nbins=4)
