"""The `tcq` command."""

import argparse
import io
import json
import logging
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import tcqlib as tcq
from tcqlib import audit_command
from tcqlib.errors import plain
from tcqlib.io.planners.exporting import require_exportable
from tcqlib.model.calendar import is_date
from tcqlib.model.curves import CURVES
from tcqlib.model.display import counted
from tcqlib.model.internal import summary
from tcqlib.model.points import summary_on
from tcqlib.reports.advice import with_flags
from tcqlib.reports.decision import decision_on, standing_plan
from tcqlib.reports.screen import checked, decided
from tcqlib.reports.template import write_template
from tcqlib.runner.materials import copy_materials
from tcqlib.runtime.commands import command_line
from tcqlib.runtime.interrupts import catching_interrupts
from tcqlib.runtime.paths import user_path
from tcqlib.solvers.least_cost import least_cost_in_words
from tcqlib.solvers.methods import built_in
from tcqlib.solvers.routing import METHODS

READ_OPTIONS = (
    "indirect_cost",
    "fixed_cost",
    "late_penalty",
    "early_bonus",
    "interest_rate",
    "start",
    "workdays",
    "holidays",
    "options",
    "project",
    "curve",
    "sheet",
    "ignore",
    "cells",
    "separator",
    "dates",
    "decimal",
    "encoding",
)
SOLVE_OPTIONS = (
    "deadline",
    "budget",
    "min_quality",
    "objectives",
    "confidence",
    "time_limit",
    "evaluations",
    "seed",
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}. See '{self.prog} --help'.\n")


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=VALUE")
    return name, value


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _time(text: str) -> float | str:
    return text if is_date(text) else float(text)


def _separator(text: str) -> str:
    return {"tab": "\t", "\\t": "\t"}.get(text, text)


def _typed(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text


def _add(group: Any, name: str, kind: Any, text: str, **more: Any) -> None:
    """An option under its Python name, which also answers to dashes."""
    flags = dict.fromkeys([f"--{name.replace('_', '-')}", f"--{name}"])
    group.add_argument(*flags, type=kind, help=text, **more)


def _add_reading(command: argparse.ArgumentParser, *names: str, **more: Any) -> None:
    command.add_argument(*names or ["file"], type=Path, help="a table, or a planner's file", **more)
    group = command.add_argument_group("reading")
    _add(group, "indirect_cost", float, "cost per period of the project's time", metavar="X")
    _add(group, "fixed_cost", float, "cost that no choice changes", metavar="X")
    term = {"nargs": 2, "metavar": ("TIME", "X")}
    _add(group, "late_penalty", _typed, "cost X for each period after TIME", **term)
    _add(group, "early_bonus", _typed, "earn X for each period before TIME", **term)
    _add(group, "interest_rate", float, "simple interest per period", metavar="X")
    _add(
        group,
        "curve",
        str,
        "joins normal and crash costs (linear)",
        choices=CURVES,
        default="linear",
    )
    _add(group, "start", str, "the first day, as 2027-03-01", metavar="DATE")
    _add(group, "workdays", str, "the working days (Mon-Fri)", metavar="DAYS")
    _add(group, "holidays", _names, "dates, with commas between", metavar="DATES")
    _add(group, "options", Path, "a table that adds modes by activity id", metavar="FILE")
    _add(group, "project", str, "one of several in a planner's file", metavar="NAME")
    _add(
        group,
        "ignore",
        str,
        "a column to pass over or, of a planner's file, due, crews or calendars; repeatable",
        action="append",
        default=[],
        metavar="HEADER",
    )
    _add(group, "cells", str, "the range to read, as A3:F40", metavar="RANGE")
    _add(group, "separator", _separator, "between cells: a character, or tab", metavar="MARK")
    _add(group, "dates", str, "whether the day or the month comes first", choices=["dmy", "mdy"])
    _add(group, "sheet", str, "the workbook's sheet", metavar="NAME")
    pairs = {"action": "append", "default": [], "metavar": "NAME=HEADER"}
    _add(group, "columns", _pair, "a column's header, as in duration=Napok; repeatable", **pairs)
    pairs |= {"metavar": "NAME=AMOUNT"}
    _add(group, "capacities", _pair, "a resource's capacity, as in crew=8; repeatable", **pairs)
    _add(group, "decimal", str, "the decimal mark, '.' or ','", metavar="MARK")
    _add(group, "encoding", str, "the file's encoding, such as cp1250", metavar="NAME")


def _add_solving(command: argparse.ArgumentParser) -> None:
    _add(command, "out", Path, "the folder for the results (out)", default="out", metavar="DIR")
    _add(command, "export", Path, "write the schedule as Project .xml or .xer", metavar="FILE")
    group = command.add_argument_group("solving")
    _add(group, "deadline", _time, "the latest allowed finish, or its date", metavar="X")
    _add(group, "budget", float, "the most allowed cost", metavar="X")
    _add(group, "min_quality", float, "the least allowed quality, from 0 to 1", metavar="X")
    pairs = {"action": "append", "default": [], "metavar": "NAME=VALUE"}
    _add(group, "limits", _pair, "an objective's worst value, as in co2=500; repeatable", **pairs)
    _add(group, "objectives", _names, "those to trade off, as in time,co2 (all)", metavar="NAMES")
    _add(group, "confidence", float, "promise the values with this, such as 0.9", metavar="X")
    _add(group, "objective", str, "what picks the schedule (cost)", metavar="NAME")
    _add(
        group, "method", str, f"one of {', '.join(METHODS)} (auto)", default="auto", metavar="NAME"
    )
    _add(group, "time_limit", float, "stop after this many seconds", metavar="X")
    _add(group, "evaluations", int, "stop after this many evaluations", metavar="N")
    _add(group, "seed", int, "the seed of a randomised method (0)", default=0, metavar="N")
    _add(group, "option", _pair, "an option of the method; repeatable", **pairs)
    switch = argparse.BooleanOptionalAction
    group.add_argument("--progress", action=switch, default=True, help="show a bar in a terminal")


def _add_reproducing(command: argparse.ArgumentParser) -> None:
    command.add_argument("names", nargs="*", help="how the notebooks' names begin (all)")
    _add(command, "notebooks", Path, "their folder (notebooks)", default="notebooks", metavar="DIR")
    _add(command, "out", Path, "the folder for the results (out)", default="out", metavar="DIR")
    _add(command, "scale", str, "the experiments' size: smoke, quick or paper (quick)")
    _add(command, "seed", int, "the seed of the experiments (0)", metavar="N")
    _add(command, "scheduler", str, "a Dask scheduler for the batches", metavar="ADDRESS")
    _add(command, "parameters", Path, "a YAML file of parameters and sweeps", metavar="FILE")
    pairs = {"action": "append", "default": [], "metavar": "NAME=VALUE"}
    _add(command, "set", _pair, "a notebook's parameter; repeatable", **pairs)
    command.add_argument("--again", action="store_true", help="also repeat finished notebooks")
    text = "run with the defaults, and replace the notebooks and figures/"
    command.add_argument("--refresh", action="store_true", help=text)


def _add_suite(command: argparse.ArgumentParser) -> None:
    actions = command.add_subparsers(required=True, metavar="ACTION")
    export = actions.add_parser("export", help="write the projects and their fronts as plain CSV")
    export.add_argument("folder", type=Path)
    export.add_argument("names", nargs="*", help="the projects to write (all)")
    export.set_defaults(command=_export_suite)
    score = actions.add_parser("score", help="measure a CSV of plans against the proven front")
    score.add_argument("name", help="a project of the suite, such as dense-020")
    score.add_argument("file", type=Path, help="a line for each plan, with modes from 1")
    score.set_defaults(command=_score_on_suite)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="tcq", description=tcq.__doc__.splitlines()[0], allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"tcqlib {tcq.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    solve = commands.add_parser("solve", help="find a project's front", allow_abbrev=False)
    _add_reading(solve)
    _add_solving(solve)
    solve.set_defaults(command=_solve)
    check = commands.add_parser("check", help="show how a file is read", allow_abbrev=False)
    _add_reading(check)
    check.add_argument("--all", action="store_true", help="print every row, and not a screen")
    check.set_defaults(command=_check)
    audit = commands.add_parser("audit", help=audit_command.HELP, allow_abbrev=False)
    _add_reading(audit)
    audit_command.add_arguments(audit)
    audit.set_defaults(command=lambda args: audit_command.run(_read(args), args))
    template = commands.add_parser("template", help="write a workbook to fill in")
    text = "(project.xlsx, or with --from, options.xlsx)"
    template.add_argument("workbook", type=Path, nargs="?", metavar="FILE", help=text)
    _add_reading(template, "--from", dest="file", metavar="SCHEDULE")
    template.set_defaults(command=_template)
    notebooks = commands.add_parser("notebooks", help="copy the notebooks, data and manual")
    notebooks.add_argument(
        "folder", type=Path, metavar="DIR", help="files that you changed are kept"
    )
    notebooks.set_defaults(command=_notebooks)
    reproduce = commands.add_parser("reproduce", help="run the notebooks", allow_abbrev=False)
    _add_reproducing(reproduce)
    reproduce.set_defaults(command=_reproduce)
    _add_suite(
        commands.add_parser("suite", help="export the benchmark suite, or score plans on it")
    )
    return parser


def _read(args: argparse.Namespace) -> tcq.Project:
    options = {name: getattr(args, name) for name in READ_OPTIONS}
    options["capacities"] = {name: _typed(amount) for name, amount in args.capacities}
    columns = {name: None if header in ("", "None") else header for name, header in args.columns}
    return tcq.read(args.file, columns=columns, **options)


def _objective(args: argparse.Namespace, project: tcq.Project) -> str:
    """Asking for an objective that the table lacks may mean that a column was not understood."""
    asked = {"cost": args.budget, "quality": args.min_quality, **dict(args.limits)}
    for name, limit in (asked | {args.objective or "time": True}).items():
        if name not in project.objectives and limit is not None:
            raise tcq.ProjectError(
                f"{args.file} has no {name}, but an option asks for it. 'tcq check' shows how the "
                "file is read."
            )
    traded = args.objectives or project.objectives
    if args.objective and args.objective not in traded:
        raise tcq.ProjectError(f"--objective {args.objective} is not among --objectives. Add it.")
    return args.objective or ("cost" if "cost" in traded else traded[0])


def _solve(args: argparse.Namespace) -> None:
    """An interrupt ends the search, and what it has found is still written."""
    from tcqlib.reports.folder import FILES  # slow to import

    project = _read(args)
    objective = _objective(args, project)
    paths = [args.out / name for name in FILES]
    if args.export:
        paths.append(args.export)
        require_exportable(project, args.export)
    options = {name: getattr(args, name) for name in SOLVE_OPTIONS}
    options["limits"] = {name: _typed(value) for name, value in args.limits}
    of_method = {name: _typed(value) for name, value in args.option}
    built_in(args.method, {name: of_method[name] for name in of_method.keys() - {"archive"}})
    outputs = tcq.Outputs(paths, inputs=[args.file, args.options])
    with catching_interrupts() as interrupt:
        front = tcq.solve(project, args.method, progress=args.progress, **options, **of_method)
        if len(front) or not interrupt.requested:
            plan = front.best(objective)
            if decision := decision_on(plan, standing_plan(project)):
                print(decided(decision))
                for sentence in [] if args.export else decision.overloads:  # export warns itself
                    _say("warning", sentence)
            print(f"Project: {summary(project)}\nFront: {summary(front)}")
            print(f"Best in {objective}: {summary_on(front, plan)}")
            _hand_over(front, plan, outputs, args)
    if interrupt.requested:
        raise KeyboardInterrupt


def _hand_over(
    front: tcq.Front, plan: tcq.Schedule, outputs: tcq.Outputs, args: argparse.Namespace
) -> None:
    from tcqlib.reports.folder import write_results  # slow to import

    if least_cost := least_cost_in_words(front, plan):
        print(least_cost)
    exported, refusal = None, None
    with outputs.drafting() as draft:
        names = write_results(front, plan, least_cost, lambda name: draft(args.out / name))
        if args.export:
            try:
                exported = tcq.export(plan, draft(args.export))
            except tcq.ProjectError as error:  # it must not cost the results of a long run
                refusal = error
    print(f"Wrote {', '.join(names)} to {args.out}")
    if exported:
        print(exported)
    if refusal:
        raise refusal


def _check(args: argparse.Namespace) -> None:
    """Warnings wait for the verdict. Those of a planner's file are part of its reading."""
    doubts: list[str] = []
    printed = ""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: doubts.append(str(message))
            project = _read(args)
        printed = checked(project, doubts, everything=args.all)
        print(printed, flush=True)
        if project.reading and project.reading.path:
            doubts = [doubt for doubt in doubts if doubt.partition(": ")[2] not in printed]
    finally:
        for doubt in doubts:
            _say("warning", doubt)


def _template(args: argparse.Namespace) -> None:
    path = args.workbook or Path("options.xlsx" if args.file else "project.xlsx")
    write_template(path, _read(args) if args.file else None, [args.file, args.options])
    if args.file:
        print(f"Wrote {path}. Add modes to it, then give it to 'tcq solve' as --options.")
    else:
        print(f"Wrote {path}. Fill it in, then try 'tcq check' and 'tcq solve' on it.")


def _notebooks(args: argparse.Namespace) -> None:
    folder = user_path(args.folder)
    copied, kept = copy_materials(folder)
    print(f"Copied {counted(copied, 'file')} to {folder}, and kept {kept} already there.")
    # Jupyter serves nothing above where it starts, and the notebooks link to ../docs.
    print(f"To open them: {command_line('jupyter', 'lab', str(folder))}")
    print(f"Begin with notebooks/00_start_here.ipynb. In {folder}, 'tcq reproduce' runs them all.")


def _reproduce(args: argparse.Namespace) -> int:
    from tcqlib.runner import refresh, reproduce, sweeps  # papermill is slow to import

    # After Ctrl-C, asyncio would print the traceback of the cell that was stopped.
    logging.getLogger("asyncio").setLevel(logging.CRITICAL)
    notebooks = sweeps.find_notebooks(args.notebooks, args.names)
    given = {name: _typed(value) for name, value in args.set}
    given |= {k: v for k in ("scale", "seed", "scheduler") if (v := getattr(args, k)) is not None}
    if not args.refresh:
        runs = sweeps.planned_runs(notebooks, given, args.parameters)
        well = reproduce.reproduce(runs, user_path(args.out), args.parameters, again=args.again)
        return 0 if well else 1
    if given or args.parameters:
        raise tcq.ProjectError("--refresh runs the notebooks' defaults. Leave out the parameters.")
    return 0 if refresh.refresh(notebooks) else 1


def _export_suite(args: argparse.Namespace) -> None:
    tcq.studies.suite.export(args.folder, args.names or None)
    print(f"Wrote the suite to {args.folder}. README.txt there explains its tables.")


def _score_on_suite(args: argparse.Namespace) -> None:
    for name, value in tcq.studies.suite.score(args.name, args.file).items():
        print(f"{name},{plain(value)}")


def _say(kind: str, message: object) -> None:
    print(f"tcq: {kind}: {with_flags(' '.join(str(message).splitlines()))}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Exit with 0 on success, 1 on bad input or a failure, 2 on bad usage, 130 on Ctrl-C."""
    args = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a legacy console cannot show every name
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("always", tcq.ProjectWarning)
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:
            return args.command(args) or 0
        except (tcq.ProjectError, tcq.Infeasible, tcq.NothingFound) as error:
            _say("error", error)
            return 1
        except OSError as error:
            _say("error", f"{error.filename or 'a file'}: {error.strerror}.")
            return 1
        except KeyboardInterrupt:
            _say("error", "interrupted.")
            return 130
