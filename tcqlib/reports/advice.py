"""A message's advice in Python's words, turned into the command line's."""

import re
import shlex

NAMES = (
    "columns|capacities|limits|ignore|objectives|cells|separator|decimal|"
    "dates|encoding|sheet|start|workdays|project|curve"
)
ARGUMENT = re.compile(rf"(?<![\w-])({NAMES})=(\{{.*?\}}|\[.*?\]|'.*?'|)")
TEXT = r"""'(.*?)'|"(.*?)\""""
PAIR = re.compile(rf"(?:{TEXT}): (?:{TEXT}|([^,}}]+))")


def with_flags(message: str) -> str:
    return ARGUMENT.sub(_flags, message)


def _flags(match: re.Match[str]) -> str:
    name, given = match.groups()
    if given.startswith("{"):
        values = [_pair(*(piece for piece in pair if piece)) for pair in PAIR.findall(given)]
    else:
        values = ["".join(text) for text in re.findall(TEXT, given)]
    return " ".join(f"--{name} {shlex.quote(value)}" for value in values) or f"--{name}"


def _pair(key: str, value: str = "") -> str:
    return f"{key}={ {'None': '', '...': 'HEADER'}.get(value, value) }"
