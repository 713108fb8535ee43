"""The user's own modules, as against installed ones, and which of them a run imports."""

import hashlib
import importlib
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib.machinery import ExtensionFileLoader, ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any


def is_own(module: ModuleType) -> bool:
    """Whether the user may edit this module. An installed one changes only with its version."""
    names = vars(module)
    file = names.get("__file__")  # a folder without __init__.py has only a path
    try:
        places = [file] if file else list(names.get("__path__", []))
    except KeyError:  # the package above such a folder is no longer loaded
        return True
    return module.__name__ == "__main__" or any(map(_is_own_place, places))


@cache
def _is_own_place(place: str) -> bool:
    return not any(map(Path(place).resolve().is_relative_to, _library_folders()))


@cache
def _library_folders() -> list[Path]:
    named = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    windows = str(Path(sys.base_prefix, "DLLs"))
    # Clusters and `pip install --target` put libraries in folders of their own.
    added = [folder for folder in sys.path[1:] if any(Path(folder).glob("*.dist-info"))]
    ours = str(Path(__file__).parents[1])
    folders = [ours, windows, *named, *added, *site.getsitepackages(), site.getusersitepackages()]
    return [Path(folder).resolve() for folder in folders]


def file_digest(name: str) -> str | None:
    """A digest of the user's file that `import name` would read now, if there is one."""
    spec = _spec_of(name)
    if not (spec and spec.has_location and spec.origin and _is_own_place(spec.origin)):
        return None
    try:
        return hashlib.sha256(Path(spec.origin).read_bytes()).hexdigest()[:12]
    except OSError:  # as in a zip file
        return "unread"


def are_unchanged(digests: Mapping[str, str]) -> bool:
    return all(digest == file_digest(name) != "unread" for name, digest in digests.items())


def _spec_of(name: str) -> ModuleSpec | None:
    """`importlib.util.find_spec` would run the packages above a module, or trust a loaded one."""
    top, *below = name.split(".")
    finders = [finder for finder in sys.meta_path if not isinstance(finder, Imports)]
    spec = next(filter(None, (finder.find_spec(top, None) for finder in finders)), None)
    for part in below:
        if spec is not None:
            spec = PathFinder.find_spec(part, list(spec.submodule_search_locations or []))
    return spec


class Imports:
    """The user's modules that one method imports while it runs, each with its file's digest.

    The runs get copies of their own. A module that the process had loaded already may be older than
    its file, and would not show that the method needs it.
    """

    def __init__(self) -> None:
        self.digests: dict[str, str] = {}
        self._modules: dict[str, ModuleType] = {}  # kept, so that only the first run loads them

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> None:
        """Python asks this first. The digest is taken now, as the file may change during a run."""
        if digest := file_digest(name):
            self.digests[name] = digest

    @contextmanager
    def from_files(self) -> Iterator[None]:
        importlib.invalidate_caches()
        others = _take_own_modules()
        if are_unchanged(self.digests):
            sys.modules.update(self._modules)
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            self._modules = _take_own_modules()
            sys.modules.update(others)
            # A compiled module stays loaded, so any run may have used it.
            for name in _own_modules().keys() - others.keys() - self.digests.keys():
                self.find_spec(name)


def _own_modules() -> dict[str, ModuleType]:
    return {
        name: module
        for name, module in sys.modules.copy().items()
        # The exact type, since a look at a lazy module would load it.
        if type(module) is ModuleType and name not in ("__main__", "__mp_main__") and is_own(module)
    }


def _take_own_modules() -> dict[str, ModuleType]:
    """Remove those from `sys.modules` that can be loaded a second time, and return them."""
    return {
        name: sys.modules.pop(name)
        for name, module in _own_modules().items()
        if not isinstance(module.__loader__, ExtensionFileLoader)
    }
