"""Names for the colours that `tcq.plots.use_style` sets, and the looks that drawings share."""

from collections.abc import Iterable

import tcqlib as tcq

PALETTE = [f"C{k}" for k in range(8)]
BLUE, ORANGE, GREEN, RED, SKY, PURPLE, GREY, YELLOW = PALETTE


def colours_of(methods: Iterable[str]) -> dict[str, str]:
    names = list(dict.fromkeys(methods))
    return {name: look["color"] for name, look in zip(names, tcq.plots.looks(names), strict=True)}
