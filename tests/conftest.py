import os
import sys

import harness
import pytest
from qgis.core import QgsProject

_status = []


@pytest.fixture(scope="session", autouse=True)
def qgis():
    harness.start()


@pytest.fixture(autouse=True)
def empty_project():
    yield
    QgsProject.instance().clear()


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The parameters of `assess` on the generated example, and a function that names its layers."""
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
