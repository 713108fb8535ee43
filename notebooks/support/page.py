"""A notebook's scale, its output folder and its computed sentences."""

from pathlib import Path
from typing import TypeVar

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import Markdown, display

import tcqlib as tcq

SCALES = ("smoke", "quick", "paper")
T = TypeVar("T")


class Page:
    def __init__(self, scale: str, out_dir: str) -> None:
        if scale not in SCALES:
            raise ValueError(f"scale is {scale!r}. Use one of {', '.join(SCALES)}.")
        self.scale, self.folder = scale, Path(out_dir)
        for part in ("figures", "tables"):
            (self.folder / part).mkdir(parents=True, exist_ok=True)
        tcq.plots.use_style()
        pd.set_option("display.max_columns", 40, "display.max_colwidth", 120)

    def by_scale(self, *, smoke: T, quick: T, paper: T) -> T:
        return {"smoke": smoke, "quick": quick, "paper": paper}[self.scale]

    def figure(self, name: str) -> None:
        """Save the current figure and show it."""
        plt.savefig(self.folder / "figures" / f"{name}.png", dpi=100)
        plt.show()

    def table(self, name: str, table: pd.DataFrame) -> pd.DataFrame:
        """Save a table and hand it back for display."""
        numbered = isinstance(table.index, pd.RangeIndex)
        table.to_csv(self.folder / "tables" / f"{name}.csv", index=not numbered)
        return table


def say(text: str) -> None:
    """Show a sentence whose numbers were computed."""
    display(Markdown(text))
