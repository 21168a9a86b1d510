"""Imports run one way, and `core` and its tests do without QGIS."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = "transit_designer"
# The folders and modules of `core`. Each may import itself and those before it.
STAGES = (
    *("errors", "model", "workers", "reading", "streets", "timetable", "today", "demand"),
    *("scoring", "search", "results", "display", "writing", "samples", "pipeline", "commands"),
)
QGIS_AND_QT = {"qgis", "processing", "sip", "PyQt5", "PyQt6", "PySide2", "PySide6"}


def imported_names(path, source):
    """The full dotted name of everything that a module imports, inside functions too."""
    package = ".".join((PACKAGE, *path.parent.parts))
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def forbidden_imports(path, source):
    """The imports that a module of `core`, at this path from the root, must not make."""
    stage = path.with_suffix("").parts[1]
    allowed = STAGES[: STAGES.index(stage) + 1] if stage in STAGES else ()
    prefixes = tuple(f"{PACKAGE}.core.{name}." for name in allowed)
    return [
        name
        for name in imported_names(path, source)
        if (top := name.split(".")[0]) in QGIS_AND_QT
        or (top == PACKAGE and not f"{name}.".startswith(prefixes))
    ]


def core_modules():
    return [path.relative_to(ROOT) for path in sorted((ROOT / "core").rglob("*.py"))]


def import_circles(sources):
    """The sets of modules that import each other, given each one's path from the root and text."""
    names = {
        ".".join((PACKAGE, *path.with_suffix("").parts)).removesuffix(".__init__"): path
        for path in sources
    }
    graph = nx.DiGraph(
        (path, names.get(name) or names[name.rpartition(".")[0]])
        for path, source in sources.items()
        for name in imported_names(path, source)
        if name.startswith(f"{PACKAGE}.")
    )
    circles = (modules for modules in nx.strongly_connected_components(graph) if len(modules) > 1)
    return [sorted(path.as_posix() for path in modules) for modules in circles]


def test_no_modules_import_each_other_in_a_circle():
    paths = [
        *ROOT.glob("*.py"),
        *(path for folder in ("core", "ui", "cli") for path in (ROOT / folder).rglob("*.py")),
    ]
    sources = {path.relative_to(ROOT): path.read_text(encoding="utf-8") for path in paths}
    assert import_circles(sources) == []


def test_an_import_for_types_alone_closes_a_circle():
    sources = {
        Path("core/a.py"): "from . import b",
        Path("core/b.py"): "if TYPE_CHECKING:\n    from .a import A",
        Path("core/c.py"): "from .a import A",
    }
    assert import_circles(sources) == [["core/a.py", "core/b.py"]]


def test_every_part_of_core_is_a_known_stage():
    parts = {path.with_suffix("").parts[1] for path in core_modules()}
    assert parts - {"__init__"} == set(STAGES)


def test_core_imports_only_earlier_stages_and_no_qgis_ui_or_cli():
    found = {
        path.as_posix(): names
        for path in core_modules()
        if (names := forbidden_imports(path, (ROOT / path).read_text(encoding="utf-8")))
    }
    assert found == {}


def test_the_dock_and_processing_route_score_and_search_only_through_the_pipeline():
    paths = [path.relative_to(ROOT) for path in (ROOT / "plugin.py", *(ROOT / "ui").rglob("*.py"))]
    names = [x for p in paths for x in imported_names(p, (ROOT / p).read_text(encoding="utf-8"))]
    stages = {name.split(".")[2] for name in names if name.startswith(f"{PACKAGE}.core.")}
    assert "pipeline" in stages
    assert stages.isdisjoint({"workers", "streets", "today", "demand", "scoring", "search"})


@pytest.mark.parametrize(
    ("source", "forbidden"),
    [
        ("from ..model.line import Line", False),
        ("from . import fleet", False),
        ("from .. import errors", False),
        ("import numpy", False),
        ("from ..search.solve import solve", True),
        ("from .. import search", True),
        ("import transit_designer.core.pipeline", True),
        ("from ...ui import layers", True),
        ("from ... import cli", True),
        ("def late():\n    from qgis.core import QgsProject", True),
        ("import PyQt5.QtCore", True),
    ],
)
def test_the_rule_tells_good_imports_from_bad(source, forbidden):
    assert bool(forbidden_imports(Path("core/scoring/example.py"), source)) == forbidden


def pytest_without_qgis(*arguments):
    command = [sys.executable, "tests/without_qgis.py", "-q", "-p", "no:cacheprovider", *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)


def test_tests_of_core_run_without_qgis():
    """All of them are imported, and a quick few run. `make test-core` runs the rest."""
    done = pytest_without_qgis("tests/core", "-k", "test_front.py or repeat_exactly")
    assert done.returncode == 0, done.stdout + done.stderr


def test_qgis_really_is_missing_from_that_run():
    done = pytest_without_qgis("tests/ui", "--collect-only")
    assert done.returncode != 0
    assert "qgis" in done.stdout + done.stderr
    assert "ModuleNotFoundError" in done.stdout + done.stderr
