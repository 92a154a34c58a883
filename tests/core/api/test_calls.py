"""What all functions of `pipeline_risk.core` have in common."""

import inspect
import json
import pickle
import subprocess
import sys
from dataclasses import dataclass

import geopandas
import pytest
import shapely
from common import LOCAL

from pipeline_risk import core
from pipeline_risk.core.api.call import public
from pipeline_risk.core.base.options import PipeOptions, choice
from pipeline_risk.core.jobs.work import Result

ROUTES = geopandas.GeoDataFrame(geometry=[shapely.LineString([(0, 0), (0, 250)])], crs=LOCAL)
CENSUS = geopandas.GeoDataFrame({"n": [10_000]}, geometry=[shapely.box(-5000, -5000, 5000, 5000)], crs=LOCAL)
PIPE = {"diameter": 600, "pressure": 70}


@pytest.fixture(scope="module")
def exposed():
    return core.exposure(core.segment(ROUTES), CENSUS, population_field="n", outputs=["zone_polygons"])


def test_core_imports_without_its_packages_and_lists_its_functions():
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['shapely', 'geopandas', 'numpy']));"
        "from pipeline_risk import core; print(*dir(core), hasattr(core, 'report'))"
    )
    words = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert {"assess", "hca", "InputError"} <= set(words) and words[-1] == "False"
    assert [getattr(core, name).__name__ for name in core.__all__] == core.__all__


def test_assess_keeps_its_released_signature():
    released = {
        **dict.fromkeys(("population", "population_field", "buildings", "sites", "route_field", "start_field")),
        **dict.fromkeys(("measure_unit", "diameter", "diameter_field", "pressure", "pressure_field")),
        **dict.fromkeys(("hazard_distance", "method", "model", "section_field")),
        "population_density": False,
        "nodata_uninhabited": False,
        "zones": (50, 200, 500),
        "overlays": (),
        "tables": (),
        "segment_length": 100,
        "join_tolerance": 1,
        "product": "natural gas",
        "diameter_unit": "mm",
        "pressure_unit": "bar",
    }
    parameters = inspect.signature(core.assess).parameters
    assert list(parameters)[:2] == ["routes", "population"]
    assert {name: parameters[name].default for name in released} == released


@pytest.mark.parametrize(
    ("keyword", "words"),
    [
        ("diamter", 'mean "diameter"'),
        ("SEGMENT_LENGTH", 'mean "segment_length"'),
        ("population_raster", 'mean "population"'),
        ("use_m", "start_field"),
        ("uninhabited", "Leave those rows out"),
    ],
)
def test_an_unknown_keyword_is_refused_with_a_hint(keyword, words):
    with pytest.raises(TypeError, match=words):
        core.assess(ROUTES, **{keyword: 1})


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"rule": "PIR"}, "potential impact radius"),
        ({"rule": "rule table", "product": "gas"}, "natural gas"),
        ({"distance": -30}, "0 or more"),
    ],
)
def test_what_a_form_would_not_take_is_refused(keywords, words):
    with pytest.raises(core.InputError, match=words):
        core.setback(ROUTES, CENSUS, **keywords)


def test_a_new_field_of_an_options_class_is_a_keyword():
    @dataclass(frozen=True)
    class Coated(PipeOptions):
        coating: str = choice("none", "epoxy")

    @public(Coated)
    def probe(call, routes):
        return Result({"OUTPUT": call.main(routes, "routes")}, {"COATING": call.options(Coated).coating})

    assert [probe(ROUTES, **given).attrs["coating"] for given in ({}, {"coating": "epoxy"})] == ["none", "epoxy"]


def test_an_output_on_request_is_made_only_then(exposed):
    zones = exposed.attrs["zone_polygons"].to_frame()
    assert zones.crs == ROUTES.crs and zones.area.min() == pytest.approx(25_000 + 2500 * 3.14159, rel=1e-3)
    assert set(core.exposure(ROUTES, CENSUS, population_field="n").attrs) == {"summary", "issues", "run", "log"}
    with pytest.raises(core.InputError, match="zone_polygons"):
        core.exposure(ROUTES, CENSUS, population_field="n", outputs=["zones"])


def test_attrs_are_plain_data_that_pandas_does_not_copy(exposed):
    assert exposed.head(1).attrs["summary"] is exposed.attrs["summary"]
    assert json.loads(json.dumps(exposed.attrs)) == exposed.attrs
    assert pickle.loads(pickle.dumps(exposed)).attrs["summary"].to_frame().equals(exposed.attrs["summary"].to_frame())


def test_the_run_record_carries_on(exposed):
    steps = core.score(exposed, **PIPE).attrs["run"]["steps"]
    assert [step["algorithm"] for step in steps] == ["segment", "exposure", "score"]
    assert steps[-1]["settings"]["diameter"] == "600" and len(exposed.attrs["run"]["steps"]) == 2


def test_a_failed_call_leaves_an_earlier_file_as_it_was(tmp_path):
    (path := tmp_path / "risk.tif").write_text("earlier")
    with pytest.raises(core.InputError, match="field that holds its people"):
        core.individualrisk(ROUTES, CENSUS, raster=path, **PIPE)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "earlier"
