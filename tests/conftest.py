import os
import sys

import pytest
from common import ROOT

_status = []


def pytest_addoption(parser):
    parser.addoption("--without-qgis", action="store_true", help="make any import of QGIS or Qt fail")


def pytest_configure(config):
    if config.getoption("--without-qgis"):
        sys.modules.update(dict.fromkeys(("qgis", "PyQt5", "PyQt6")))


@pytest.fixture(scope="session", autouse=True)
def qgis(request):
    """Real QGIS, unless only the tests of core are run."""
    if all(item.path.is_relative_to(ROOT / "tests/core") for item in request.session.items):
        return None
    import harness

    return harness.start()


@pytest.fixture(autouse=True)
def empty_project(qgis):
    yield
    if qgis is not None:
        qgis.clear()


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The parameters of `assess` on the generated example, and a function that names its layers."""
    import harness

    folder = tmp_path_factory.mktemp("example")
    harness.run("example", OUTPUT=folder)

    def named(name):
        return f"{folder / 'example.gpkg'}|layername={name}"

    parameters = {
        "INPUT": named("pipeline"),
        "ROUTE_FIELD": "line",
        "DIAMETER_FIELD": "diameter",
        "PRESSURE_FIELD": "pressure",
        "POPULATION_RASTER": str(folder / "population.tif"),
        "BUILDINGS": named("buildings"),
        "SECTION_FIELD": "section",
    }
    return parameters, named


def pytest_sessionfinish(exitstatus):
    _status.append(int(exitstatus))


@pytest.hookimpl(trylast=True)
def pytest_unconfigure():
    """Leave with the tests' status: QGIS can crash while Python frees its objects in no set order."""
    if _status:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(_status[0])
