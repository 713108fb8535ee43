"""The HTML report: one file, with no scripts and nothing to fetch."""

from base64 import b64encode
from collections.abc import Mapping
from html import escape

import pandas as pd

from tcqlib.model.display import table_html
from tcqlib.model.front import Front
from tcqlib.model.internal import shown_frame
from tcqlib.model.schedule import Schedule
from tcqlib.reports.contents import CAPTIONS, alternatives, facts

SHOWN_POINTS = 30
STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; max-width: 62em; margin: 2em auto;
       padding: 0 1em }
h2 { margin-top: 1.8em; border-bottom: 1px solid #ddd }
img { max-width: 100% }
dt { font-weight: 600 }
dd { margin: 0 0 .5em; white-space: pre-line }
summary { cursor: pointer; color: #0072B2; margin: .6em 0 }
.table { overflow-x: auto }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: .2em .7em; text-align: right }
td { white-space: nowrap }
tbody tr:nth-child(odd) { background: #f4f4f4 }
"""


def _table(table: pd.DataFrame) -> str:
    table = table.rename(columns=lambda name: name.replace("_", " "))
    return f'<div class="table">{table_html(table)}</div>'


def _folded(title: str, table: pd.DataFrame) -> str:
    return f"<details><summary>{title}</summary>{_table(table)}</details>" if len(table) else ""


def html_page(front: Front, plan: Schedule, pictures: Mapping[str, bytes]) -> str:
    project, title = front.project, escape(front.project.name or "Time, cost and quality")
    images = dict.fromkeys(CAPTIONS, "") | {
        name: f'<img alt="{CAPTIONS[name]}" src="data:image/png;base64,{b64encode(png).decode()}">'
        for name, png in pictures.items()
    }
    spread = front.thin(SHOWN_POINTS).to_frame()[list(project.objectives)].round(4)
    body = [
        f"<h1>{title}</h1><dl>",
        *(f"<dt>{k}</dt><dd>{escape(text)}</dd>" for k, text in facts(front, plan).items()),
        "</dl><h2>The trade-off</h2>",
        "<p>No plan on the front can gain in one objective without losing in another. The knee "
        "is the plan nearest to the best of all, with each objective scaled to its range.</p>",
        images["front"],
        _table(alternatives(front, plan).round(4)),
        _folded(f"{len(spread)} of the {len(front):,} plans", spread),
    ]
    if "cost" in project.objectives:
        steps = _folded("The cost of each period saved", front.cost_per_day().round(2))
        body += ["<h2>The price of speed</h2>", images["costs"], steps]
    body += [
        "<h2>The chosen plan</h2>",
        images["resources"] or images["gantt"],
        _table(shown_frame(plan)),
        "<h2>The inputs</h2>",
        images["network"],
        _folded("Every mode of every activity", shown_frame(project)),
    ]
    head = f'<meta charset="utf-8"><title>{title}</title><style>{STYLE}</style>'
    head += '<meta name="viewport" content="width=device-width, initial-scale=1">'
    return "\n".join(
        [f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>', *body, "</body></html>\n"]
    )
