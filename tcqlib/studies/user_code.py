"""A user's method as a batch needs it: a digest that changes with its code, and bytes to send."""

import builtins
import hashlib
import inspect
import io
import pickle
import sys
import threading
import uuid
from abc import ABC
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import cloudpickle
import numpy as np

from tcqlib.studies import global_generators
from tcqlib.studies.own_modules import is_own

# These cannot be pickled, but they hold no setting either.
STATELESS = (
    io.IOBase,
    type(threading.Lock()),
    type(threading.RLock()),
    type(vars(ABC)["_abc_impl"]),
)
_before_its_runs: dict[tuple[int, str], str] = {}  # by a value's id and its digest after them


class Fingerprint:
    """A digest of a value and all that it refers to, the same in every process.

    It follows a function into its constants, defaults, closure and the globals that it names. Code
    of installed libraries counts by its name and version. `modules` are the user's own that it met.
    """

    def __init__(self, value: Any) -> None:
        self.modules: set[ModuleType] = set()
        self._open: list[int] = []
        self._defined: dict[Any, str] = {}
        self.digest = self._of(value)[:12]

    def _of(self, value: Any) -> str:
        if id(value) in self._open:  # recursion
            return f"up {self._open[::-1].index(id(value))}"
        self._open.append(id(value))
        text = repr([type(value).__name__, self._contents(value)])
        self._open.pop()
        return hashlib.sha256(text.encode()).hexdigest()

    def _contents(self, value: Any) -> Any:
        if value is None or isinstance(value, str | bytes | int | float | complex):
            return value
        if type(value) in (list, tuple):
            return [self._of(item) for item in value]
        if type(value) is dict:
            return self._of(list(value.items()))
        if isinstance(value, set | frozenset):
            return sorted(map(self._of, sorted(value, key=repr)))
        if isinstance(value, np.ndarray) and value.dtype != object:
            return value.shape, str(value.dtype), hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, CodeType):  # without its line numbers
            names = value.co_names, value.co_varnames, value.co_freevars
            return value.co_code, value.co_exceptiontable, names, self._of(value.co_consts)
        if isinstance(value, FunctionType | ModuleType | type):
            return self._definition(value)
        return self._of(_state(value))

    def _definition(self, value: Any) -> Any:
        module = value if isinstance(value, ModuleType) else sys.modules.get(value.__module__)
        if module is not None and not is_own(module):
            package = sys.modules[module.__name__.partition(".")[0]]
            name = module.__name__, getattr(value, "__qualname__", "")
            # A library's decorator may have wrapped the user's function.
            held = [vars(value).get("__wrapped__")]
            if isinstance(value, FunctionType) and "<locals>" in value.__qualname__:
                held.append(_closure(value))  # a library made it from the user's arguments
            return name, str(vars(package).get("__version__")), self._of(held)
        if module is not None and module.__name__ != "__main__":
            self.modules.add(module)
        if value not in self._defined:  # once is enough, however many refer to it
            members = {
                k: v for k, v in vars(value).items() if inspect.isroutine(v) or k[:2] != "__"
            }
            parts = [members, getattr(value, "__bases__", ())]
            if isinstance(value, FunctionType):
                parts += [value.__code__, value.__defaults__, value.__kwdefaults__]
                parts += [_globals(value), _closure(value)]
            self._defined[value] = self._of(parts)
        return self._defined[value]


def digest_of(value: Any) -> str:
    digest = Fingerprint(value).digest
    return _before_its_runs.get((id(value), digest), digest)


@contextmanager
def forgiving_changes(values: Iterable[Any]) -> Iterator[None]:
    """What a method does to its own state within this block, such as a log, counts as no edit."""
    distinct = {id(value): value for value in values}
    before = {place: digest_of(value) for place, value in distinct.items()}
    try:
        yield
    finally:
        for place, value in distinct.items():
            if (after := Fingerprint(value).digest) != before[place]:
                _before_its_runs[place, after] = before[place]


def _globals(function: FunctionType) -> dict[str, Any]:
    """The globals that cloudpickle would send along. A stand-in spares it their values."""
    names = dict.fromkeys(function.__globals__) | {"__name__": "__main__", "__builtins__": builtins}
    cells = tuple(CellType() for _ in function.__code__.co_freevars)
    sent = pickle.loads(cloudpickle.dumps(FunctionType(function.__code__, names, closure=cells)))
    used = sorted(name for name in sent.__globals__ if not name.endswith("__"))
    return {name: function.__globals__[name] for name in used}


def _closure(function: FunctionType) -> dict[str, Any]:
    values = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not assigned yet
            values[name] = cell.cell_contents
    return values


def _state(value: Any) -> Any:
    """What cloudpickle would save of an object; of a library's wrapper, what it wraps."""
    if id(value) in global_generators.PLACES or isinstance(value, WeakKeyDictionary):
        return None  # each run seeds the former, and the latter is a cache
    from_library = not is_own(sys.modules.get(type(value).__module__, builtins))
    if from_library and callable(value):
        with suppress(AttributeError):
            return value.__wrapped__
    reducer = cloudpickle.Pickler.dispatch_table.get(type(value))
    try:
        parts = reducer(value) if reducer else value.__reduce_ex__(4)
    except (TypeError, ValueError, pickle.PicklingError):
        # What cannot be looked into may have changed, so its runs are always made again.
        return None if isinstance(value, STATELESS) else uuid.uuid4().hex
    if isinstance(parts, str):
        return parts
    return [list(part) if isinstance(part, Iterator) else part for part in parts]


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if id(value) in global_generators.PLACES:
            return global_generators.generator_at, (global_generators.PLACES[id(value)],)
        return super().reducer_override(value)


def packed(value: Any) -> bytes:
    """The user's own modules travel whole, since a worker may lack them, or hold older copies."""
    known = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in Fingerprint(value).modules if module.__name__ not in known]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        _Pickler(file := io.BytesIO()).dump(value)
        return file.getvalue()
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
