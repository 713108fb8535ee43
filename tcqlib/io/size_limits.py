"""How much the reader takes. Each limit is far above real use, and is checked before the work."""

from tcqlib.errors import ProjectError

MOST = {
    "bytes": 50_000_000,
    "bytes when unpacked": 100_000_000,
    "lines": 2_000_000,
    "columns": 16_384,
    "cells": 20_000_000,
    "merged cells": 1_000_000,
    "characters in one value": 1_000,
    "levels of outline": 100,
    "activities": 100_000,
    "modes": 1_000_000,
    "resources": 10_000,
    "links": 2_000_000,
}


def require_at_most(source: str, count: float, what: str) -> None:
    if count > MOST[what]:
        raise ProjectError(
            f"{source}: it has {count:,.0f} {what}, over the limit of {MOST[what]:,}. "
            "Remove what is not needed, or split the project."
        )


def require_few_lines(source: str, text: str) -> None:
    require_at_most(source, max(text.count("\n"), text.count("\r")), "lines")
