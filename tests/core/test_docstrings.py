"""The examples in the docstrings of `core`."""

import doctest
import importlib

from common import ROOT

SOURCES = {folder: sorted((ROOT / folder).rglob("*.py")) for folder in ("core", "processing", "plugin")}


def module_of(path):
    return ".".join(["pipeline_risk", *path.relative_to(ROOT).with_suffix("").parts]).removesuffix(".__init__")


def test_the_examples_in_docstrings():
    modules = {path: importlib.import_module(module_of(path)) for path in SOURCES["core"]}
    results = [doctest.testmod(module) for path, module in modules.items() if ">>>" in path.read_text("utf-8")]
    assert sum(result.failed for result in results) == 0 < sum(result.attempted for result in results)
