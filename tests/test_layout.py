import ast
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import yaml

ROOT = Path(__file__).parent.parent
LAYERS = [
    {"version", "model", "runtime"},
    {"run", "decoders", "plots"},
    {"io"},
    {"exact", "heuristics"},
    {"search"},
    {"auto", "methods"},
    {"solving"},
    {"studies", "reports", "calibration"},
    {"__init__"},
    {"cli"},
    {"__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


def our_imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module == "tcqlib":
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("tcqlib."):
            yield node.module.split(".")[1]


def test_imports_run_one_way():
    upward = set()
    for path in (ROOT / "tcqlib").rglob("*.py"):
        relative = path.relative_to(ROOT / "tcqlib")
        own = relative.parts[0].removesuffix(".py")
        others = set(our_imports(path)) - {own}
        upward |= {(relative.as_posix(), name) for name in others if LEVEL[name] >= LEVEL[own]}
    assert upward == {("model/front.py", "io")}  # Front.save


def modules_after(program):
    program = f"import sys, tcqlib; {program}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", program], text=True).split())


def test_importing_the_package_leaves_the_slow_libraries_for_later():
    loaded = modules_after("pass")
    assert "tcqlib.solving" in loaded
    assert not loaded & {"cvxpy", "ipywidgets", "matplotlib", "ortools", "pymoo", "scipy.sparse"}


def test_a_small_solve_loads_no_solver_or_statistics_library():
    loaded = modules_after("tcqlib.solve(tcqlib.example(), progress=False)")
    assert "tcqlib.exact.diagram" in loaded
    assert not loaded & {"cvxpy", "ortools", "pymoo", "scipy.stats"}


def test_conda_and_pip_have_the_same_dependencies_and_all_are_pinned():
    pip = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    *conda, extra = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert {*conda, *extra["pip"]} - {"python>=3.11", "pip", "-e ."} == set(pip)
    pinned = re.findall(r"^([\w-]+)==", (ROOT / "constraints.txt").read_text().lower(), re.M)
    assert {requirement.split(">=")[0] for requirement in pip} <= set(pinned)
