"""Imports run one way: between the folders of `core`, and between files."""

import ast
import graphlib
from functools import cache

from common import ROOT

#: A folder imports only those before it.
ORDER = "base geo data reading route people pipe likelihood consequence risk methods planning spills inspections studies jobs api".split()  # noqa: E501, SIM905
FILES = [path for folder in ("core", "processing", "plugin") for path in sorted((ROOT / folder).rglob("*.py"))]


def statements(node):
    """Every statement in a tree. `ast.walk` would visit the expressions too, which are ten times as many."""
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        for inner in getattr(node, field, ()):
            yield inner
            yield from statements(inner)


@cache
def imported(path):
    """The project's files that a file imports, at its top or anywhere else."""
    files = []
    for node in statements(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                choices = (base / f"{alias.name}.py", base.with_suffix(".py"), base / alias.name / "__init__.py")
                files.append(next((file for file in choices if file.is_file()), base / "__init__.py"))
    return files


def folder_of(path):
    parts = path.relative_to(ROOT).parts
    return parts[1] if parts[0] == "core" and len(parts) > 2 else None


def test_core_has_these_folders_and_no_loose_files():
    assert {folder_of(path) for path in FILES} - {None} == set(ORDER)
    assert [path.name for path in (ROOT / "core").glob("*.py")] == ["__init__.py"]


def test_a_folder_of_core_imports_only_those_before_it():
    pairs = [(path, other) for path in FILES if folder_of(path) for other in imported(path) if folder_of(other)]
    assert len(pairs) > 300
    assert [(a.name, b.name) for a, b in pairs if ORDER.index(folder_of(b)) > ORDER.index(folder_of(a))] == []


def test_no_files_of_core_import_each_other_in_a_circle():
    graph = {path: set(imported(path)) for path in FILES if folder_of(path)}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) >= len(graph)
