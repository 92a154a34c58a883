"""The project's own rules: layers of imports, Qt 6 spellings, help, the public names, and the manual."""

import ast
import enum
import importlib
import os
import re
import subprocess

import pytest
from common import ROOT
from harness import column, numbers, opened, run
from pytest import approx
from qgis import processing
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.PyQt.QtSvg import QSvgRenderer

SOURCES = {folder: sorted((ROOT / folder).rglob("*.py")) for folder in ("core", "processing", "plugin")}


def tree(path):
    return ast.parse(path.read_text("utf-8"), feature_version=(3, 9))


def module_of(path):
    return ".".join(["pipeline_risk", *path.relative_to(ROOT).with_suffix("").parts]).removesuffix(".__init__")


def imports(path):
    package = ["pipeline_risk", *path.relative_to(ROOT).parts[:-1]]
    for node in ast.walk(tree(path)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            yield ".".join([*base, *filter(None, [node.module])])


@pytest.mark.parametrize(
    ("folder", "barred"),
    [
        ("core", r"qgis|PyQt|pipeline_risk\.(processing|plugin)"),
        ("processing", r"PyQt|geopandas|pipeline_risk\.plugin"),
        ("plugin", r"PyQt|geopandas"),
    ],
)
def test_imports_run_one_way(folder, barred):
    everywhere = r"|multiprocessing|subprocess|matplotlib\.pyplot"
    assert [
        (path.name, name) for path in SOURCES[folder] for name in imports(path) if re.match(barred + everywhere, name)
    ] == []


def test_enums_are_spelled_as_qt_6_needs_them():
    """PyQt 6 finds a member only through its enum's name, and has dropped some names."""
    found = []
    for path in SOURCES["processing"] + SOURCES["plugin"]:
        names = vars(importlib.import_module(module_of(path)))
        for node in ast.walk(tree(path)):
            if isinstance(node, ast.Attribute) and node.attr in ("exec_", "print_", "QRegExp", "MidButton"):
                found.append((path.name, node.attr))
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and re.match("Q", node.value.id):
                member = getattr(names.get(node.value.id), node.attr, None)
                if isinstance(member, (int, enum.Enum)) and type(member) is not int:
                    found.append((path.name, f"{node.value.id}.{node.attr}"))
    # These are used only before QGIS 3.38.
    assert sorted(found) == [("writing.py", f"QVariant.{name}") for name in ("Double", "LongLong", "String")]


def algorithms():
    return QgsApplication.processingRegistry().providerById("pipelinerisk").algorithms()


def test_every_algorithm_has_help_and_an_icon_and_needs_one_output_only():
    for algorithm in algorithms():
        assert len(algorithm.shortHelpString()) > 80 and QSvgRenderer(algorithm.svgIconPath()).isValid()
        assert all(parameter.help() for parameter in algorithm.parameterDefinitions())
        assert all(
            p.name() == "OUTPUT" or p.flags() & p.Flag.FlagOptional for p in algorithm.destinationParameterDefinitions()
        )


def test_options_keep_their_numbers():
    published = {
        ("assess", "METHOD"): "qra, cask, kent, topsis, fuzzy, interval",
        ("assess", "PRODUCT"): "natural gas, crude oil, hydrogen",
        ("assess", "POPULATION_KIND"): "count, per km²",
        ("assess", "DIAMETER_UNIT"): "mm, inch",
        ("assess", "PRESSURE_UNIT"): "bar, MPa, psi",
        ("weights", "METHOD"): "eigenvector, five-scale, interval, triangular fuzzy",
        ("setback", "RULE"): "distance, rule table, potential impact radius, individual risk",
        ("classlocation", "RULE"): "US, China",
        ("hca", "HCA_METHOD"): "method 1, method 2",
        ("report", "PAPER"): "A4, A3, Letter",
        ("report", "UNITS"): "metric, US",
    }
    by_id = {algorithm.name(): algorithm for algorithm in algorithms()}
    for (name, parameter), options in published.items():
        assert ", ".join(by_id[name].parameterDefinition(parameter).options()).startswith(options)


def test_the_example_model_chains_segment_exposure_and_score(example, tmp_path):
    model, given = QgsProcessingModelAlgorithm(), example[0]
    assert model.fromFile(str(ROOT / "models" / "segment_exposure_score.model3")) and model.validate()[0]
    (output,) = (parameter.name() for parameter in model.destinationParameterDefinitions())
    values = {"pipelines": given["INPUT"], "population": given["POPULATION_RASTER"], "diameter": 600, "pressure": 70}
    processing.run(model, {**values, output: str(tmp_path / "risk.gpkg")})
    direct = run(
        "assess", INPUT=given["INPUT"], POPULATION_RASTER=given["POPULATION_RASTER"], DIAMETER=600, PRESSURE=70
    )["OUTPUT"]
    assert numbers(tmp_path / "risk.gpkg", "risk_score") == approx(numbers(direct, "risk_score"), rel=1e-4, abs=1e-12)
    assert opened(tmp_path / "risk.gpkg").renderer().type() == "RuleRenderer"


def test_the_reference_pages_are_current(tmp_path):
    subprocess.run([ROOT / "scripts/reference", tmp_path], check=True, capture_output=True)
    for page in ("parameters.md", "fields.md", "api.md"):
        assert (tmp_path / page).read_text("utf-8") == (ROOT / "docs" / page).read_text("utf-8"), (
            "Run scripts/reference"
        )


PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_every_link_and_every_kind_of_issue_is_in_the_manual():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
    source = "".join(path.read_text("utf-8") for paths in SOURCES.values() for path in paths)
    kinds = set(re.findall(r'issues\.add\(\s*"([a-z ]+)"', source))
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert len(kinds) > 20 and {kind for kind in kinds if f"`{kind}`" not in manual} == set()


def test_the_commands_of_the_manual_run(tmp_path):
    """The demo first, and then every command of the walk-throughs, in a folder that has only the scripts."""
    (tmp_path / "scripts").symlink_to(ROOT / "scripts")
    blocks = [block for page in PAGES for block in re.findall(r"```sh\n(.*?)```", page.read_text("utf-8"), re.S)]
    commands = ["scripts/demo", *(block for block in blocks if "scripts/qgis-process" in block)]
    assert "scripts/demo" in blocks[0] and len(commands) > 5
    for command in commands:
        done = subprocess.run(
            ["bash", "-ec", command], cwd=tmp_path, capture_output=True, text=True, env={**os.environ}
        )
        assert done.returncode == 0, command + done.stderr[-1500:]
    assert max(column(tmp_path / "build/demo/risk.gpkg", "risk_level")) == 5
    assert {"review.qgz", "review.pdf", "breaches.gpkg", "comparison.gpkg"} <= {
        path.name for path in (tmp_path / "build/demo").iterdir()
    }
