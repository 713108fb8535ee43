"""Progress bars, where somebody can watch them."""

import sys
from typing import Any

QUIET_SECONDS = 2.0  # shorter stages show no bar


def progress_bar(label: str, total: float, wanted: bool) -> Any:
    """A bar to use in a `with` statement. It shows in a terminal or a notebook, and in no log."""
    from tqdm.auto import tqdm  # picks its display when first imported

    return tqdm(
        desc=label,
        total=total,
        disable=not (wanted and _watched()),
        delay=QUIET_SECONDS,
        leave=False,
        miniters=0,
        bar_format="{l_bar}{bar}| {elapsed}",
    )


def _watched() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel") or bool(sys.stderr and sys.stderr.isatty())
