"""A user's method in a batch: stored by its code, and sent to workers with it."""

import importlib
import logging
import random
import subprocess
import sys
import threading
import zipfile
from abc import ABC, abstractmethod

import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.sbx import SBX

import tcqlib as tcq
from oracle import rows
from tcqlib.studies import generate, load_batch, run_batch, taguchi
from tcqlib.studies.user_code import Fingerprint

INSTANCES = {"a": generate.generalized(6, seed=1)}
CELL = """
import numpy as np
SETTINGS, trace = {"size": 5}, []

class Drawer:
    def draw(self, problem, size):
        return problem.rng.integers(problem.mode_counts, size=(size, 6))

def helper(problem):
    return Drawer().draw(problem, SETTINGS["size"]) if problem else helper(problem)

def mine(problem, *, rounds=3):
    trace.append(1)
    for _ in range(rounds):
        problem.score([row for row in helper(problem) if "a" in {"a", "b", "c"}])
"""


def defined(cell):
    """As a notebook does it."""
    exec(cell, names := {"__name__": "__main__"})
    return names


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("rounds=3", "rounds=4"),
        ('"size": 5', '"size": 6'),
        ("range(rounds)", "range(rounds + 1)"),
        ('SETTINGS["size"])', '2 * SETTINGS["size"])'),
        ("(size, 6)", "(size + 1, 6)"),
    ],
)
def test_an_edit_anywhere_in_its_code_reruns_a_function(old, new, tmp_path):
    def batch(names):
        return run_batch(INSTANCES, [names["mine"]], store=tmp_path, workers=1)

    first, reworded = defined(CELL), defined("# A remark.\n\n" + CELL)
    assert batch(first).method[0] == "mine"
    assert batch(first).evaluations[0] == batch(reworded).evaluations[0] == 15
    assert (first["trace"], reworded["trace"]) == ([1], [])
    assert batch(defined(CELL.replace(old, new))).evaluations[0] > 15
    assert list(load_batch(tmp_path).method) == ["mine", "mine"]


HIDING_PLACES = {
    "attribute": "def f(): return f.n\nf.n = N",
    "proxy": "import types\nG = types.MappingProxyType({'n': N})\ndef f(): return G",
    "view": "G = {'n': N}.values()\ndef f(): return G",
    "repeat": "a, b = lambda: 1, lambda: 2\nG = [a, b, [a, b][N == 5]]\ndef f(): return G",
    "index": "G = [N]\ndef f(add=0): return G[add]",
    "dispatch": "import functools\n@functools.singledispatch\ndef g(x): pass\n"
    "g.register(int, lambda x: N)\ndef f(): return g(1)",
    "decorator": "import functools\nclass Again:\n    def __call__(self): pass\n"
    "f = functools.update_wrapper(Again(), len)\nf.times = N",
    "numba": "import numba\n@numba.njit\ndef g(): return N\ndef f(): return g()",
    "own generator": "import numpy\nG = numpy.random.default_rng(N)\ndef f(): return G",
    "pattern": "import re\nG = re.compile('N')\ndef f(): return G",
    "ufunc": "import numpy\nG = [numpy.add, numpy.maximum][N == 5]\ndef f(): return G",
    "property": "class G:\n    n = property(lambda self: N)\ndef f(): return G",
    "class method": "class G:\n    n = classmethod(lambda cls: N)\ndef f(): return G",
    "default": "def g(n=N): pass\ndef f(): return g()",
}


@pytest.mark.parametrize("cell", HIDING_PLACES.values(), ids=list(HIDING_PLACES))
def test_a_number_is_found_wherever_it_hides(cell):
    first, same, other = (Fingerprint(defined(cell.replace("N", n))["f"]).digest for n in "559")
    assert first == same != other


def test_a_folder_without_an_init_file_is_the_users_own(tmp_path, monkeypatch):
    (tmp_path / "my_folder").mkdir()
    (tmp_path / "my_folder" / "sizes.py").write_text("SIZE = 5", encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    names = defined("import my_folder.sizes\ndef f(): return my_folder.sizes.SIZE")
    before = Fingerprint(names["f"]).digest
    names["my_folder"].sizes.SIZE = 9
    assert Fingerprint(names["f"]).digest != before


def test_no_run_leaves_state_for_the_next():
    class Growing:
        size = 0

        def __call__(self, problem):
            self.size += 10
            problem.score([0 * problem.mode_counts] * self.size)

    assert list(run_batch(INSTANCES, [Growing()], seeds=[0, 1], workers=1).evaluations) == [10, 10]


def test_a_digest_is_the_same_in_another_process_and_after_a_run():
    program = f"""{CELL}
from pymoo.algorithms.moo.nsga2 import NSGA2
from tcqlib.studies.user_code import Fingerprint
print(Fingerprint([mine, NSGA2(9)]).digest)"""
    tcq.solve(INSTANCES["a"], NSGA2, evaluations=200)
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.strip() == Fingerprint([defined(CELL)["mine"], NSGA2(9)]).digest


def test_algorithms_that_differ_in_any_setting_differ():
    algorithms = [NSGA2(9), NSGA2(10), NSGA2(9, crossover=SBX(eta=3)), NSGA2]
    assert len({Fingerprint(each).digest for each in algorithms}) == 4


def test_workers_give_the_rows_of_plain_solves():
    mine = defined(CELL)["mine"]
    methods = {"f": mine, "g": {"method": mine, "rounds": 1}, "h": NSGA2(8), "i": "random"}
    methods["j"] = {"method": NSGA2, "pop_size": 8, "crossover": SBX(eta=3)}
    runs = run_batch(INSTANCES, methods, settings={"": {"evaluations": 40}}, seeds=[2], workers=2)
    for run, given in zip(runs.itertuples(), methods.values(), strict=True):
        options = given if isinstance(given, dict) else {"method": given}
        assert rows(run.front) == rows(tcq.solve(INSTANCES["a"], **options, evaluations=40, seed=2))


def test_warm_workers_run_a_module_as_it_is_now(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for size in (5, 7):
        (tmp_path / "my_method.py").write_text(
            CELL.replace('"size": 5', f'"size": {size}'), encoding="utf-8"
        )
        importlib.invalidate_caches()
        module = importlib.reload(importlib.import_module("my_method"))
        runs = run_batch(INSTANCES, [module.mine], seeds=[0, 1], store=tmp_path, workers=2)
        assert list(runs.evaluations) == [3 * size] * 2


def test_taguchi_tunes_a_function():
    design, mine = taguchi.Design({"rounds": [1, 10, 100]}), defined(CELL)["mine"]
    runs = taguchi.confirm(INSTANCES, mine, design.settings, seeds=[0], workers=1)
    assert design.best_levels(taguchi.signal_to_noise(runs["HV share"], "larger")) == {"rounds": 3}


LAZY = """
def mine(problem):
    import my_rule
    trace.append(1)
    problem.score([0 * problem.mode_counts] * my_rule.size())

trace = []
"""


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes the user's modules. `my_rule` takes its size from a helper of its own."""

    def write(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")

    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    write("my_rule.py", "def size():\n    from my_tools.deep import sizes\n    return sizes.SIZE")
    write("my_tools/deep/sizes.py", "SIZE = 5")
    yield write
    for name in [name for name in sys.modules if name.startswith(("my_rule", "my_tools"))]:
        del sys.modules[name]


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("is_loaded", [False, True])
def test_an_edit_to_a_helper_of_a_helper_reruns_a_function(write, tmp_path, workers, is_loaded):
    def batch():
        runs = run_batch(INSTANCES, [mine], seeds=[0, 1], store=tmp_path / "runs", workers=workers)
        return list(runs.evaluations), list(runs.seconds)

    mine = defined(LAZY)["mine"]
    if is_loaded:  # and never reloaded
        loaded = importlib.import_module("my_rule")
        loaded.size()
    first = batch()
    assert first[0] == [5, 5] and batch() == first
    write("my_tools/deep/sizes.py", "SIZE = 7")
    second = batch()
    assert second[0] == [7, 7] and batch() == second
    write("my_tools/deep/sizes.py", "SIZE = 5")
    assert batch() == first

    stored = load_batch(tmp_path / "runs")
    assert sorted(stored.evaluations) == [5, 5, 7, 7]
    assert list(stored.options[0]["imported modules"]) == ["my_rule", "my_tools.deep.sizes"]
    assert sys.modules.get("my_rule") is (loaded if is_loaded else None)


def test_an_edit_during_a_run_reruns_it(write, tmp_path):
    edit = f"open({str(tmp_path / 'my_tools/deep/sizes.py')!r}, 'w').write('SIZE = 7')"
    mine = defined(LAZY.replace("\n\ntrace", f"\n    {edit}\n\ntrace"))["mine"]
    counts = [run_batch(INSTANCES, [mine], store=tmp_path, workers=1).evaluations[0] for _ in "12"]
    assert counts == [5, 7]


def test_an_edit_to_an_unrelated_module_reruns_nothing(write, tmp_path):
    names = defined(LAZY)
    for colour in ("red", "blue"):
        write("my_rule_plots.py", f"COLOUR = {colour!r}")
        importlib.invalidate_caches()
        importlib.reload(importlib.import_module("my_rule_plots"))
        run_batch(INSTANCES, [names["mine"]], store=tmp_path, workers=1)
    assert names["trace"] == [1]


def test_a_folder_whose_package_was_unloaded_does_no_harm(write, tmp_path):
    importlib.import_module("my_rule").size()
    del sys.modules["my_tools"]
    runs = run_batch(INSTANCES, [defined(LAZY)["mine"]], store=tmp_path, workers=1)
    assert runs.evaluations[0] == 5


def test_a_module_of_the_same_name_in_another_folder_is_another(write, tmp_path, monkeypatch):
    def count():
        return run_batch(INSTANCES, [defined(LAZY)["mine"]], store=tmp_path, workers=2).evaluations

    assert count()[0] == 5
    write("copy/my_rule.py", "def size(): return 9")
    monkeypatch.syspath_prepend(tmp_path / "copy")
    assert count()[0] == 9


def test_a_module_that_cannot_be_read_again_never_counts_as_unchanged(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "rules.zip", "w") as archive:
        archive.writestr("my_rule.py", "def size(): return 5")
    monkeypatch.syspath_prepend(tmp_path / "rules.zip")
    names = defined(LAZY)
    for _ in range(2):
        assert run_batch(INSTANCES, [names["mine"]], store=tmp_path, workers=1).evaluations[0] == 5
    assert names["trace"] == [1, 1]


def test_ordinary_methods_resume_in_a_new_process(write, tmp_path):
    write("my_file.py", "from random import randrange\nfrom my_rule import size\n" + LAZY)
    script = f"""
from random import randrange
from numpy.random import randint
import my_file
from tcqlib.studies import generate, run_batch
log = []

def in_script(problem):
    log.append(randrange(10**9))
    problem.score([0 * problem.mode_counts] * (1 + randint(3)))

exec({CELL!r}, cell := {{"__name__": "__main__"}})
methods = {{"script": in_script, "file": my_file.mine, "cell": cell["mine"]}}
instances = {{"a": generate.generalized(6)}}
for seed in (0, 1):
    runs = run_batch(instances, methods, seeds=[seed], store="runs", workers=1)
    assert not runs.error.any()
print(len(log), len(my_file.trace), len(cell["trace"]))
"""
    write("study.py", script)
    command = [sys.executable, "study.py"]
    calls = [subprocess.check_output(command, cwd=tmp_path, text=True).split() for _ in range(2)]
    assert calls == [["2"] * 3, ["0"] * 3]


@pytest.mark.parametrize(
    "source", ["random import randrange as draw", "numpy.random import randint as draw"]
)
def test_global_generators_follow_the_seed_on_any_number_of_workers(source):
    cell = "def mine(problem): problem.score([0 * problem.mode_counts] * (1 + draw(9999)))"
    mine = defined(f"from {source}\n{cell}")["mine"]
    before = random.getstate()
    here, there = (
        list(run_batch(INSTANCES, [mine], seeds=range(4), workers=n).evaluations) for n in (1, 2)
    )
    assert here == there and len(set(here)) == 4
    assert random.getstate() == before


def test_what_cannot_be_looked_into_never_counts_as_unchanged():
    def digests(value):
        return {Fingerprint(lambda: value).digest for _ in range(2)}

    class Abstract(ABC):
        @abstractmethod
        def size(self): ...

    assert len(digests(size for size in (5, 7))) == 2
    for harmless in (threading.Lock(), sys.__stdout__, logging.getLogger("mine"), Abstract):
        assert len(digests(harmless)) == 1


def test_mistakes_fail_before_any_run():
    lock = threading.Lock()
    with pytest.raises(tcq.ProjectError, match="cannot be sent"):
        run_batch(INSTANCES, {"locked": lambda problem: lock.locked()}, workers=2)
    with pytest.raises(tcq.ProjectError, match="two methods are called 'NSGA2'"):
        run_batch(INSTANCES, [NSGA2(5), NSGA2(6)])
    with pytest.raises(tcq.ProjectError, match="Did you mean 'rounds'"):
        run_batch(INSTANCES, [defined(CELL)["mine"]], settings={"a": {"round": 2}})
