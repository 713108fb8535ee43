"""The `tcq audit` command. `cli` reads the project, and hands it to `run`."""

import argparse
import re
import shlex
from pathlib import Path
from typing import Any

import pandas as pd

from tcqlib.errors import ProjectError, readable
from tcqlib.io.outputs import Outputs
from tcqlib.io.saved import load
from tcqlib.io.tables.workbook import write_workbook
from tcqlib.io.tables.writer import write_csv
from tcqlib.model.calendar import is_date
from tcqlib.model.internal import summary
from tcqlib.model.project import Project
from tcqlib.runtime.interrupts import catching_interrupts

HELP = "say which rows of a published table are optimal"
# The flag for each argument of `audit` that a message may advise. The plain --columns, --sheet,
# --decimal and --encoding are for the project's own file.
FLAGS = {
    "columns": "--points-columns",
    "sheet": "--points-sheet",
    "decimal": "--points-decimal",
    "encoding": "--points-encoding",
    "units": "--units",
}
ADVICE = re.compile(rf"\b({'|'.join(FLAGS)})=(?:\{{'(.*?)': '?(.*?)'?\}}|'(.*?)')?")
ALL_IMPOSSIBLE = (
    "Every row is impossible. Check that the table and the project have the same units and the "
    "same indirect cost."
)


def add_arguments(command: argparse.ArgumentParser) -> None:
    """Add what follows the project's own argument, which must be named `file`."""
    command.add_argument("points", type=Path, help="a table with a row for each plan")
    _add(command, "out", Path, "FILE", "write the audited table, as .csv or .xlsx")
    _add(command, "schedules", Path, "FILE", "write the schedules that match or beat its rows")

    pairs = {"action": "append", "default": []}
    table = command.add_argument_group("reading the table of plans")
    _add(table, "points_columns", _pair, "NAME=HEADER", "as in time=Days; repeatable", **pairs)
    _add(table, "units", _amount, "NAME=X", "cost=1000 for thousands; repeatable", **pairs)
    _add(table, "rounded_to", _amount, "NAME=X", "cost=100 for hundreds; repeatable", **pairs)
    _add(table, "points_sheet", str, "NAME", "the workbook's sheet")
    _add(table, "points_decimal", str, "MARK", "the decimal mark, '.' or ','")
    _add(table, "points_encoding", str, "NAME", "the file's encoding, such as cp1250")

    judging = command.add_argument_group("judging")
    _add(judging, "time_limit", float, "X", "stop after this many seconds (60)")
    _add(judging, "front", Path, "FILE", "a saved front.tcq to use, in place of solving")
    _add(judging, "deadline", _time, "X", "the plans' latest allowed finish, or its date")
    _add(judging, "budget", float, "X", "their most allowed cost")
    _add(judging, "min_quality", float, "X", "their least allowed quality, from 0 to 1")
    _add(judging, "limits", _amount, "NAME=X", "as in co2=500; repeatable", **pairs)
    switch = argparse.BooleanOptionalAction
    judging.add_argument("--progress", action=switch, default=True, help="show a bar in a terminal")


def run(project: Project, args: argparse.Namespace) -> int:
    """Print the verdicts, write the files that were asked for, and return the exit code.

    That is 0 whatever the verdicts. After an interrupt, what is known so far is still written.
    """
    paths = _paths_to_write(args)
    inputs = [args.file, args.points, args.front, getattr(args, "options", None)]
    outputs = Outputs(paths, inputs=inputs)
    with catching_interrupts() as interrupt:
        table = _audited(project, args)
        print(_as_text(table))
        print(f"Judged against: {summary(project)}{_without_indirect_cost(project)}.")
        with outputs.drafting() as draft:
            if args.out:
                _write(table.drop(columns="our_schedule"), draft(args.out), "Audit")
            if args.schedules:
                _write(_schedules(table), draft(args.schedules), "Schedules")
        for path in paths:
            print(f"Wrote {path}.")
    if interrupt.requested:
        raise KeyboardInterrupt
    return 0


def _without_indirect_cost(project: Project) -> str:
    """A paper's costs often include one, and its flag is easy to forget."""
    return "" if project.indirect_cost else ", and no indirect cost"


def _add(group: Any, name: str, kind: Any, metavar: str, text: str, **more: Any) -> None:
    """An option under its Python name, which also answers to dashes."""
    flags = dict.fromkeys([f"--{name.replace('_', '-')}", f"--{name}"])
    group.add_argument(*flags, type=kind, metavar=metavar, help=text, **more)


def _pair(text: str) -> tuple[str, str | None]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=VALUE")
    return name, None if value in ("", "None") else value


def _amount(text: str) -> tuple[str, float]:
    name, value = _pair(text)
    try:
        return name, float(value or "")
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=NUMBER") from None


def _time(text: str) -> float | str:
    return text if is_date(text) else float(text)


def _paths_to_write(args: argparse.Namespace) -> list[Path]:
    given = {"--out": args.out, "--schedules": args.schedules}
    for flag, path in given.items():
        if path and path.suffix.lower() not in (".csv", ".xlsx"):
            raise ProjectError(f"{flag} is {path}. Name a file that ends in .csv or .xlsx.")
    return [path for path in given.values() if path]


def _audited(project: Project, args: argparse.Namespace) -> pd.DataFrame:
    """The audit, with its advice in the words of this command."""
    from tcqlib.studies import audit  # slow to import

    try:
        return audit(
            project,
            args.points,
            time_limit=args.time_limit,
            front=load(args.front) if args.front else None,
            deadline=args.deadline,
            budget=args.budget,
            min_quality=args.min_quality,
            limits=dict(args.limits),
            columns=dict(args.points_columns),
            units=dict(args.units),
            rounded_to=dict(args.rounded_to),
            sheet=args.points_sheet,
            decimal=args.points_decimal,
            encoding=args.points_encoding,
            progress=args.progress,
        )
    except ProjectError as error:
        raise ProjectError(_with_flags(str(error))) from None


def _with_flags(message: str) -> str:
    def flag(match: re.Match[str]) -> str:
        argument, name, value, text = match.groups()
        given = text if name is None else f"{name}={value}"
        return FLAGS[argument] if given is None else f"{FLAGS[argument]} {shlex.quote(given)}"

    return ADVICE.sub(flag, message)


def _as_text(table: pd.DataFrame) -> str:
    """The table without its long columns, the reason for each open row, and a count."""
    from tcqlib.studies.judging import IMPOSSIBLE, UNKNOWN, VERDICTS

    numbered = table.set_axis(range(1, len(table) + 1))
    shown = numbered.drop(columns=["reason", "front_row", "our_schedule"])
    lines = [shown.to_string(na_rep="", float_format=readable), ""]
    for row, reason in numbered.reason[numbered.verdict.isin([IMPOSSIBLE, UNKNOWN])].items():
        lines.append(f"Plan {row}: {reason}")
    verdicts = table.verdict.tolist()
    lines.append(", ".join(f"{verdicts.count(each)} {each}" for each in VERDICTS) + ".")
    if UNKNOWN in verdicts:
        lines.append("A longer --time-limit may settle more.")
    if len(verdicts) > 1 and set(verdicts) == {IMPOSSIBLE}:
        lines.append(ALL_IMPOSSIBLE)
    return "\n".join(lines)


def _schedules(table: pd.DataFrame) -> pd.DataFrame:
    """All of our schedules in one table, each under the number of its plan, from 1."""
    frames = {
        plan: schedule.to_frame()
        for plan, schedule in enumerate(table.our_schedule, 1)
        if schedule is not None
    }
    if not frames:
        return pd.DataFrame(columns=["plan", "activity", "mode", "start", "finish"])
    return pd.concat(frames, names=["plan", None]).reset_index(level="plan")


def _write(table: pd.DataFrame, path: Path, title: str) -> None:
    # The writers find columns by name, and a printed table may repeat a header or leave one out.
    names: list[str] = []
    for k, name in enumerate(table.columns, 1):
        names.append(name if name and name not in names else f"{name} (column {k})".strip())
    table = table.set_axis(names, axis=1)
    if path.suffix.lower() == ".xlsx":
        write_workbook({title: table}, path)
    else:
        write_csv(table, path)
