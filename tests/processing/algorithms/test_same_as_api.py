"""Each function of `pipeline_risk.core` gives what its algorithm gives: outputs, values, issues and log."""

import inspect
from pathlib import Path

import geopandas
import numpy as np
import pandas
import pytest
import shapely
from harness import LOCAL, rows, run
from osgeo import gdal
from pytest import approx
from qgis.core import QgsApplication

from pipeline_risk import core

PIPE = {"diameter_field": "size", "pressure": 1000, "pressure_unit": "psi"}
ROUTES = {"INPUT": "@routes", "route_field": "line", "join_tolerance": 2}
PEOPLE = {"population": "@census", "population_field": "people"}
HOUSES = {"buildings": "@buildings", "sites": "@sites"}
GROWTH = {"development": "@development", "development_field": "people"}
#: Keywords of each function. A word after @ names a frame.
CASES = {
    "assess": {**ROUTES, **PEOPLE, **HOUSES, **GROWTH, **PIPE, "segment_length": 250, "zones": "100,300"},
    "segment": {**ROUTES, "overlays": ["@development"], "tables": ["@table 1"]},
    "exposure": {"INPUT": "@segments", **PEOPLE, **HOUSES, **GROWTH, "profile_reach": 600},
    "score": {"INPUT": "@exposed", **PIPE, "method": "cask", "tables": ["@table 1"]},
    "checkinputs": {**ROUTES, **PEOPLE, "method": "kent"},
    "weights": {"INPUT": "@matrix"},
    "faulttree": {"expression": "A*B + C*(D + A)"},
    "failurehistory": {**ROUTES, "incidents": "@incidents", "cause_field": "name", "years": 12, "distance": 100},
    "sensitivity": {"INPUT": "@exposed", **PIPE},
    "compare": {"INPUT": "@exposed", **PIPE, "methods": ["qra", "cask"], "layers": ["@shorter"]},
    "setback": {**ROUTES, **PIPE, "features": "@buildings", "rule": "potential impact radius", "distance": 30},
    "classlocation": {**ROUTES, **HOUSES, **PEOPLE, "units_field": "units", "rule": "China", "cluster": True},
    "hca": {**ROUTES, **HOUSES, **GROWTH, **PIPE, "units_field": "units", "hca_method": "method 2"},
    "individualrisk": {**ROUTES, **PEOPLE, **PIPE, "levels": "1e-6, 1e-7", "cell_size": 20, "transect_spacing": 700},
    "fncurve": {**ROUTES, **PEOPLE, **GROWTH, **PIPE, "criterion": "UK", "product": "hydrogen"},
    "fnpairs": {"INPUT": "@cask"},
}


def definitions(name):
    return QgsApplication.processingRegistry().algorithmById(f"pipelinerisk:{name}")


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """By name: a frame, and the file that it was read from."""
    folder, found = tmp_path_factory.mktemp("inputs"), {}

    def keep(name, frame, called=None):
        """Findings name a layer by its file, and a frame by its argument."""
        path = tmp_path_factory.mktemp(name) / f"{called or name}.gpkg"
        frame.to_file(path, VERSION="1.2")
        found[name] = geopandas.read_file(path, fid_as_index=True), str(path)
        return frame

    def make(name, shapes, /, **columns):
        return keep(name, geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=LOCAL))

    pieces = shapely.linestrings([[(0, 0), (0, 700)], [(0, 701.5), (150, 1400)]])
    routes = make("routes", pieces, line=["A", "A"], size=['24"', "DN 500"])
    census = make("census", shapely.box([-4000, 60], -4000, [60, 4000], 5000), people=[9000, 30_000])
    make("buildings", shapely.points(np.linspace(20, 260, 30), np.linspace(100, 600, 30)), units=[1, 4, 2] * 10)
    keep("incidents", make("sites", shapely.points([(40, 200), (-60, 650), (900, 900)]), name=["dig", "rust", "dig"]))
    make("development", [shapely.box(-20, 820, 200, 1000)], people=[400])
    segments = keep("segments", core.segment(routes, route_field="line", join_tolerance=2, segment_length=300))
    exposed = keep("exposed", core.exposure(segments, census, population_field="people"), "segments")
    cask = keep("cask", core.score(exposed, method="cask", **PIPE))
    keep("shorter", cask.iloc[1:], "layer 1")
    for name, text in (("table 1", "from_m,to_m,cover\n0,430,1.1\n"), ("matrix", "n,a,b,c\na,1,3,5\nb,,1,2\nc,,,1\n")):
        (folder / f"{name}.csv").write_text(text)
        found[name] = pandas.read_csv(folder / f"{name}.csv"), str(folder / f"{name}.csv")
    return found


def resolved(value, inputs, side):
    if isinstance(value, list):
        return [resolved(item, inputs, side) for item in value]
    return inputs[value[1:]][side] if str(value).startswith("@") else value


def as_parameters(name, keywords):
    """Keywords in capitals, with numbers for the words of an enum."""
    parameters = {}
    for key, value in keywords.items():
        definition = definitions(name).parameterDefinition("POPULATION_LAYER" if key == "population" else key.upper())
        if definition.type() == "enum":
            words = definition.options()
            value = [words.index(word) for word in value] if isinstance(value, list) else words.index(value)
        parameters[definition.name()] = value
    return parameters


def close_to(value):
    return approx(value, rel=1e-9, nan_ok=True) if isinstance(value, float) else value


def assert_same(frame, layer):
    theirs = rows(layer)
    assert len(frame) == len(theirs)
    if not theirs:
        return
    assert [name for name in frame if name != "geometry"] == [
        name for name in theirs[0] if name not in ("shape", "fid")
    ]
    for name in frame.columns.difference(["geometry"]):
        ours = [None if pandas.isna(value) else value for value in frame[name].tolist()]
        assert ours == [close_to(row[name]) for row in theirs], name
    for ours, row in zip(frame.get("geometry", [None] * len(frame)), theirs):
        assert shapely.get_coordinates(ours) == approx(shapely.get_coordinates(row["shape"]), abs=1e-6)


def cells(path):
    dataset = gdal.Open(str(path))
    return dataset.GetGeoTransform(), dataset.GetSpatialRef().ExportToProj4(), dataset.ReadRaster()


@pytest.mark.parametrize("name", CASES)
def test_both_ways_give_the_same(name, inputs):
    function, algorithm = getattr(core, name), definitions(name)
    frames, files = ({key: resolved(value, inputs, side) for key, value in CASES[name].items()} for side in (0, 1))
    main = [frames.pop("INPUT")] if "INPUT" in frames else []
    sinks = {d.name(): d for d in algorithm.destinationParameterDefinitions() if d.type() == "sink"}
    extra = [key.lower() for key, sink in sinks.items() if not sink.createByDefault()]
    ours = function(*main, **frames, **({"outputs": extra} if extra else {}))
    theirs = run(name, *sinks, **as_parameters(name, files))

    assert len(ours) > 0
    for key in sinks:
        frame = ours if key == "OUTPUT" else ours.attrs[key.lower()].to_frame()
        assert len(frame) > 0 or key in ("ISSUES", "UNCHECKED")
        assert_same(frame, theirs[key])
    for output in algorithm.outputDefinitions():
        if algorithm.parameterDefinition(output.name()) is None:
            assert ours.attrs[output.name().lower()] == close_to(theirs[output.name()])
    assert [line for line in ours.attrs["log"] if line not in theirs["log"]] == []
    assert ours.attrs["run"]["steps"][-1]["algorithm"] == name


def test_both_ways_write_the_same_raster(inputs, tmp_path):
    (frame, path), keywords = inputs["routes"], {**PIPE, "cell_size": 20}
    core.individualrisk(frame, raster=tmp_path / "ours.tif", **keywords)
    run("individualrisk", INPUT=path, RASTER=tmp_path / "theirs.tif", **as_parameters("individualrisk", keywords))
    assert cells(tmp_path / "ours.tif") == cells(tmp_path / "theirs.tif") and any(cells(tmp_path / "ours.tif")[2])


@pytest.mark.parametrize("keywords", [{"method": "kent", "product": "crude oil"}, {"planning": True}])
def test_both_ways_export_the_same_model(keywords, inputs, tmp_path):
    (frame, path), parameters = inputs["segments"], as_parameters("exportmodel", keywords)
    ours = core.exportmodel(frame, output=tmp_path / "ours.yaml", outputs=["guide"], **keywords)
    theirs = run("exportmodel", "TABLE", "GUIDE", INPUT=path, OUTPUT=tmp_path / "theirs.yaml", **parameters)
    assert (tmp_path / "ours.yaml").read_bytes() == (tmp_path / "theirs.yaml").read_bytes()
    assert ours.empty == ("TABLE" not in theirs) == ("planning" in keywords)
    if not ours.empty:
        assert_same(ours, theirs["TABLE"])
        assert_same(ours.attrs["guide"].to_frame(), theirs["GUIDE"])


def test_both_ways_write_the_same_example(tmp_path):
    ours, theirs = tmp_path / "ours", Path(run("example", OUTPUT=tmp_path / "theirs")["OUTPUT"])
    pipeline = core.example(ours)
    written = ["dem.tif", "example.gpkg", "markers.csv", "population.tif", "run_2017.csv", "run_2024.csv"]
    assert sorted(path.name for path in ours.iterdir()) == written
    assert cells(ours / "population.tif") == cells(theirs / "population.tif")
    names = set(geopandas.list_layers(theirs / "example.gpkg")["name"]) - {"layer_styles"}
    assert len(names) == 16
    for name in names:
        written, wanted = (geopandas.read_file(folder / "example.gpkg", layer=name) for folder in (ours, theirs))
        pandas.testing.assert_frame_equal(written, wanted, check_dtype=False)
        assert written.crs == wanted.crs and len(pipeline if name == "pipeline" else pipeline.attrs[name]) == len(
            wanted
        )


def test_every_algorithm_without_qgis_has_its_function_with_every_parameter():
    algorithms = QgsApplication.processingRegistry().providerById("pipelinerisk").algorithms()
    assert {each.name() for each in algorithms} - {"report", "style"} == set(core.__all__) - {"InputError"}
    otherwise = {"input", "use_m", "uninhabited", "population_raster", "population_layer", "population_kind"}
    for algorithm in algorithms:
        if algorithm.name() in core.__all__:
            keywords = inspect.signature(getattr(core, algorithm.name())).parameters
            names = {each.name().lower() for each in algorithm.parameterDefinitions() if not each.isDestination()}
            assert names - otherwise - set(keywords) == set(), algorithm.name()
