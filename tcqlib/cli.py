"""The `tcq` command."""

import argparse
import json
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import tcqlib as tcq
from tcqlib.methods import METHODS
from tcqlib.model.curves import CURVES
from tcqlib.model.project import OBJECTIVES

READ_OPTIONS = (
    "indirect_cost",
    "fixed_cost",
    "interest_rate",
    "curve",
    "sheet",
    "decimal",
    "encoding",
)
SOLVE_OPTIONS = ("deadline", "budget", "min_quality", "time_limit", "evaluations", "seed")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}. See '{self.prog} --help'.\n")


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=VALUE")
    return name, value


def _typed(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text


def _add(group: Any, name: str, kind: Any, text: str, **more: Any) -> None:
    """An option under its Python name, which also answers to dashes."""
    flags = dict.fromkeys([f"--{name.replace('_', '-')}", f"--{name}"])
    group.add_argument(*flags, type=kind, help=text, **more)


def _add_reading(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", type=Path, help="the project table")
    group = command.add_argument_group("reading")
    _add(group, "indirect_cost", float, "cost per period of the project's time", metavar="X")
    _add(group, "fixed_cost", float, "cost that no choice changes", metavar="X")
    _add(group, "interest_rate", float, "simple interest per period", metavar="X")
    _add(
        group,
        "curve",
        str,
        "joins normal and crash costs (linear)",
        choices=CURVES,
        default="linear",
    )
    _add(group, "sheet", str, "the workbook's sheet", metavar="NAME")
    pairs = {"action": "append", "default": [], "metavar": "NAME=HEADER"}
    _add(group, "columns", _pair, "a column's header, as in duration=Napok; repeatable", **pairs)
    pairs |= {"metavar": "NAME=AMOUNT"}
    _add(group, "capacities", _pair, "a resource's capacity, as in crew=8; repeatable", **pairs)
    _add(group, "decimal", str, "the decimal mark, '.' or ','", metavar="MARK")
    _add(group, "encoding", str, "the file's encoding, such as cp1250", metavar="NAME")


def _add_solving(command: argparse.ArgumentParser) -> None:
    _add(command, "out", Path, "the folder for the results (out)", default="out", metavar="DIR")
    group = command.add_argument_group("solving")
    _add(group, "deadline", float, "the latest allowed finish", metavar="X")
    _add(group, "budget", float, "the most allowed cost", metavar="X")
    _add(group, "min_quality", float, "the least allowed quality, from 0 to 1", metavar="X")
    _add(
        group,
        "objective",
        str,
        "what picks the schedule (cost)",
        choices=OBJECTIVES,
        default="cost",
    )
    _add(
        group, "method", str, f"one of {', '.join(METHODS)} (auto)", default="auto", metavar="NAME"
    )
    _add(group, "time_limit", float, "stop after this many seconds", metavar="X")
    _add(group, "evaluations", int, "stop after this many evaluations", metavar="N")
    _add(group, "seed", int, "the seed of a randomised method (0)", default=0, metavar="N")
    pairs = {"action": "append", "default": [], "metavar": "NAME=VALUE"}
    _add(group, "option", _pair, "an option of the method; repeatable", **pairs)
    switch = argparse.BooleanOptionalAction
    shown = sys.stderr.isatty()
    group.add_argument("--progress", action=switch, default=shown, help="show a bar on long runs")


def _add_reproducing(command: argparse.ArgumentParser) -> None:
    command.add_argument("names", nargs="*", help="how the notebooks' names begin (all)")
    _add(command, "notebooks", Path, "their folder (notebooks)", default="notebooks", metavar="DIR")
    _add(command, "out", Path, "the folder for the results (out)", default="out", metavar="DIR")
    scales = {"choices": ("smoke", "quick", "paper"), "default": "quick"}
    _add(command, "scale", str, "how large the experiments are (quick)", **scales)
    _add(command, "seed", int, "the seed of the experiments (0)", default=0, metavar="N")
    text = "run with the defaults, and replace the notebooks and figures/"
    command.add_argument("--refresh", action="store_true", help=text)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="tcq", description=tcq.__doc__.splitlines()[0], allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"tcqlib {tcq.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    solve = commands.add_parser("solve", help="find a project's front", allow_abbrev=False)
    _add_reading(solve)
    _add_solving(solve)
    solve.set_defaults(command=_solve)
    reproduce = commands.add_parser("reproduce", help="run the notebooks", allow_abbrev=False)
    _add_reproducing(reproduce)
    reproduce.set_defaults(command=_reproduce)
    return parser


def _read(args: argparse.Namespace) -> tcq.Project:
    options = {name: getattr(args, name) for name in READ_OPTIONS}
    options["capacities"] = {name: _typed(amount) for name, amount in args.capacities}
    return tcq.read(
        args.file, columns={name: header or None for name, header in args.columns}, **options
    )


def _solve(args: argparse.Namespace) -> None:
    from tcqlib.results import prepare_folder, write_results  # matplotlib is slow to import

    project = _read(args)
    prepare_folder(args.out, keep=args.file)  # fail now, not after a long run
    options = {name: getattr(args, name) for name in SOLVE_OPTIONS}
    options |= {name: _typed(value) for name, value in args.option}
    front = tcq.solve(project, **{"method": args.method, "progress": args.progress, **options})
    plan = front.best(args.objective)
    written = write_results(front, plan, args.out)
    print(f"Project: {project._summary()}\nFront: {front._summary()}")
    print(f"Best in {args.objective}: {plan._summary()}")
    print(f"Wrote {', '.join(written)} to {args.out}")


def _reproduce(args: argparse.Namespace) -> None:
    from tcqlib.studies.reproduce import find_notebooks, refresh, reproduce

    notebooks = find_notebooks(args.notebooks, args.names)
    if args.refresh:
        refresh(notebooks)
    else:
        reproduce(notebooks, args.out, {"scale": args.scale, "seed": args.seed})


def _say(kind: str, message: object) -> None:
    print(f"tcq: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Exit with 0 on success, 1 on bad input or no schedule, 2 on bad usage, 130 on Ctrl-C."""
    args = _parser().parse_args(argv)
    with warnings.catch_warnings():
        warnings.simplefilter("always", tcq.ProjectWarning)
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:
            args.command(args)
        except (tcq.ProjectError, tcq.Infeasible, tcq.NothingFound) as error:
            _say("error", error)
            return 1
        except OSError as error:
            _say("error", f"{error.filename or 'a file'}: {error.strerror}.")
            return 1
        except KeyboardInterrupt:
            _say("error", "interrupted.")
            return 130
    return 0
