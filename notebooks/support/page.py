"""A notebook's scale, its output folder and its computed sentences."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import Markdown, display

import tcqlib as tcq
from support.sliders import SlidingFigure

DATA = Path(__file__).resolve().parents[2] / "data"
MEASURED = DATA / "measured"
SCALES = ("smoke", "quick", "paper")
FORMATS = {"png": 100, "pdf": 300, "svg": 300}  # and their dots per inch
T = TypeVar("T")


class Page:
    """All files go through `tcq.Outputs`, so none replaces one of `inputs` or a user's own."""

    def __init__(
        self,
        scale: str,
        out_dir: str,
        scheduler: str | None = None,
        *,
        figure_format: str = "png",
        inputs: Iterable[str | None] = (),
    ) -> None:
        if figure_format not in FORMATS:
            raise ValueError(f"figure_format is {figure_format!r}. Use {', '.join(FORMATS)}.")
        self.figure_format = figure_format
        if scale not in SCALES:
            raise ValueError(f"scale is {scale!r}. Use one of {', '.join(SCALES)}.")
        self.scale = scale
        self.folder = Path(out_dir).expanduser()
        self.scheduler = scheduler
        self.sliders: list[SlidingFigure] = []
        self.inputs = list(inputs)
        self.unwritten: set[Path] = set()
        for part in ("figures", "tables"):
            (self.folder / part).mkdir(parents=True, exist_ok=True)
            # A result that was edited since stops the notebook now, and not after its long cells.
            tcq.Outputs(tcq.Outputs.recorded(self.folder / part), inputs=self.inputs)
        tcq.plots.use_style()
        pd.set_option("display.max_columns", 40, "display.max_colwidth", 120)

    def by_scale(self, *, smoke: T, quick: T, paper: T) -> T:
        return {"smoke": smoke, "quick": quick, "paper": paper}[self.scale]

    @property
    def batch_place(self) -> dict[str, Any]:
        """Where batches run and are stored. At smoke scale, new processes would only cost time."""
        workers = 1 if self.scale == "smoke" else None
        return {"store": self.folder / "runs", "scheduler": self.scheduler, "workers": workers}

    def batch(self, instances: Any, methods: Any, **options: Any) -> pd.DataFrame:
        """A batch that resumes from the output folder. A failed run stops the notebook."""
        with warnings.catch_warnings(action="error", category=tcq.ProjectWarning):
            return tcq.studies.run_batch(instances, methods, **self.batch_place | options)

    def reserve(self, figures: Iterable[str], tables: Iterable[str], files: Iterable[str]) -> None:
        """Name all that the notebook may write, where that depends on the user's project."""
        names = [*map(self._figure_file, figures), *map(self._table_file, tables), *files]
        self.unwritten = {self.folder / name for name in names}
        tcq.Outputs(sorted(self.unwritten), inputs=self.inputs)

    def remove_stale(self) -> None:
        """Delete an earlier run's files that were reserved, and that this run has not written."""
        with tcq.Outputs(sorted(self.unwritten), inputs=self.inputs).drafting():
            pass  # what gets no draft is deleted

    @contextmanager
    def files(self, *names: str) -> Iterator[list[Path]]:
        """Drafts to write, which then take these names in the output folder."""
        paths = [self.folder / name for name in names]
        with tcq.Outputs(paths, inputs=self.inputs).drafting() as draft:
            yield [draft(path) for path in paths]
        self.unwritten -= set(paths)

    def _figure_file(self, name: str) -> str:
        return f"figures/{name}.{self.figure_format}"

    def _table_file(self, name: str) -> str:
        return f"tables/{name}.csv"

    def _save(self, name: str) -> None:
        with self.files(self._figure_file(name)) as [file]:
            tcq.plots.save(file, dpi=FORMATS[self.figure_format])

    def figure(self, name: str) -> None:
        """Save the current figure and show it."""
        self._save(name)
        plt.show()

    def slider(
        self, name: str, draw: Callable[[T], object], label: str, values: Iterable[T], start: T
    ) -> None:
        """Show a figure that `draw` makes anew for each value, and save it as it starts."""
        self.sliders.append(panel := SlidingFigure(draw, label, values, start))
        panel.redraw(keep=lambda: self._save(name))
        display(panel)

    def table(self, name: str, table: pd.DataFrame) -> pd.DataFrame:
        """Save a table and hand it back for display."""
        numbered = isinstance(table.index, pd.RangeIndex)
        with self.files(self._table_file(name)) as [file]:
            table.to_csv(file, index=not numbered, encoding="utf-8-sig")  # as Excel expects it
        return table


def printed(paper: str, table: str, **options: Any) -> pd.DataFrame:
    """A table as a paper prints it."""
    return pd.read_csv(DATA / paper / f"{table}.csv", **options)


def full(experiment: str) -> pd.DataFrame:
    """A table of our own, from an experiment at `paper` scale."""
    return pd.read_csv(MEASURED / f"{experiment}.csv")


def beside(**tables: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """Tables side by side, each under a heading that says whose numbers they are."""
    return pd.concat({name.replace("_", " "): table for name, table in tables.items()}, axis=1)


def listed(words: Iterable[object]) -> str:
    *others, last = [str(word) for word in words] or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def say(text: str) -> None:
    """Show a sentence whose numbers were computed."""
    display(Markdown(text))
