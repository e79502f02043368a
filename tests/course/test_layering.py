"""Imports run one way, and the heavy libraries stay where they belong."""

import ast
import graphlib
import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

import epicourse as ec

PACKAGE = Path(ec.__file__).parent
MAY_IMPORT = {
    "core": set(),
    "models": {"core"},
    "solvers": {"core"},
    "algebra": {"core"},
    "analysis": {"core", "solvers", "algebra"},
    "data": {"core", "solvers"},
    "display": {"core", "models", "solvers", "analysis", "data"},
    "classroom": {"core"},
    "cli": {"core", "solvers", "classroom"},
}
ONLY_IN = {
    "matplotlib": "display",
    "mpl_toolkits": "display",
    "ipywidgets": "display",
    "numba": "solvers",
    "llvmlite": "solvers",
}


def imports(path):
    """Every name that a file imports, in full, from inside functions too."""
    package = ".".join(path.relative_to(PACKAGE.parent).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_every_sub_package_has_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(MAY_IMPORT)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    allowed = {layer, "__version__", *MAY_IMPORT[layer]}
    breaches = []
    for path in (PACKAGE / layer).rglob("*.py"):
        for name in imports(path):
            top, below, *_ = [*name.split("."), ""]
            if ONLY_IN.get(top, layer) != layer or (top == "epicourse" and below not in allowed):
                breaches.append(f"{path.name} imports {name}")
    assert not breaches


def test_no_modules_import_each_other_in_a_circle():
    files = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
        for path in PACKAGE.rglob("*.py")
    }
    graph = {
        module: {name if name in files else name.rpartition(".")[0] for name in imports(path)}
        for module, path in files.items()
    }
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(files)


def test_each_folder_is_small_and_says_what_it_holds():
    for opening in PACKAGE.rglob("__init__.py"):
        assert ast.get_docstring(ast.parse(opening.read_text(encoding="utf-8")))
        files = set(opening.parent.glob("*.py")) - {opening}
        assert len(files) <= 12 or opening.parent.name == "models", opening.parent


def test_import_loads_neither_numba_nor_matplotlib():
    code = "import sys, epicourse as ec; ec.Model; ec.expect.that; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=PACKAGE.parent, text=True)
    assert "epicourse.classroom.checks.expect" in loaded.split()
    assert not {"numba", "matplotlib", "ipywidgets"} & set(loaded.split())


def test_every_public_name_loads_and_has_a_docstring_with_an_example():
    assert [name for name in ec.__all__ if ">>>" not in (getattr(ec, name).__doc__ or "")] == []


def test_each_topic_has_its_tests_in_a_folder_of_the_same_name():
    topics = [*PACKAGE.glob("*/__init__.py"), *PACKAGE.glob("*/*/__init__.py")]
    mirrors = [PACKAGE.parent / "tests" / path.parent.relative_to(PACKAGE) for path in topics]
    assert [mirror for mirror in mirrors if not any(mirror.rglob("test_*.py"))] == []
