"""Distances are those of the map: QGIS's own transformation and measuring give the expected values."""

import numpy as np
import pyproj
import pytest
import shapely
from common import GEOD
from harness import GAS, column, in_project, kinds, layer, numbers, opened, raster, refusal, rows, run
from pytest import approx
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsDatumTransform,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
)

BEIJING, GAUSS, WGS84, UTM, CGCS = "EPSG:4214", "EPSG:21460", "EPSG:4326", "EPSG:32650", "EPSG:4490"
CUSTOM = "+proj=tmerc +lon_0=116 +k=1 +x_0=70000 +ellps=krass +units=m +no_defs"
#: From each CRS to radians on its own ellipsoid.
DEGREES = "+proj=unitconvert +xy_in=deg +xy_out=rad"
TO_RADIANS = {
    BEIJING: DEGREES,
    WGS84: DEGREES,
    CGCS: DEGREES,
    GAUSS: "+inv +proj=tmerc +lon_0=117 +x_0=500000 +ellps=krass",
    CUSTOM: "+inv +proj=tmerc +lon_0=116 +x_0=70000 +ellps=krass",
    UTM: "+inv +proj=utm +zone=50 +ellps=WGS84",
}
PLACE = 116.4, 39.9


def crs(text):
    return QgsCoordinateReferenceSystem(f"PROJ:{text}" if text.startswith("+") else text)


def inverse(step):
    return step.removeprefix("+inv ") if step.startswith("+inv") else f"+inv {step}"


def choose(old, new, backwards=False, x=15.8):
    """Set a shift from a CRS of Beijing 1954 to a modern one in the project."""
    steps = [TO_RADIANS[old], "+proj=push +v_3", "+proj=cart +ellps=krass", f"+proj=helmert +x={x} +y=-154.4 +z=-82.3"]
    steps += ["+inv +proj=cart +ellps=WGS84", "+proj=pop +v_3", inverse(TO_RADIANS[new])]
    if backwards:
        old, new, steps = new, old, [inverse(step) for step in reversed(steps)]
    set_operation(old, new, " +step ".join(["+proj=pipeline", *steps]))


def set_operation(source, target, pipeline):
    context = QgsProject.instance().transformContext()
    assert context.addCoordinateOperation(crs(source), crs(target), pipeline)
    QgsProject.instance().setTransformContext(context)


def drawn(point, source, target):
    moved = QgsCoordinateTransform(crs(source), crs(target), QgsProject.instance()).transform(QgsPointXY(*point))
    return moved.x(), moved.y()


def converted(point, source, target):
    return pyproj.Transformer.from_crs(source, target, always_xy=True).transform(*point)


def scene(old, new, datum=BEIJING, place=PLACE):
    """A pipe in one CRS, and the place in another that the map shows 5 m east of its middle."""
    middle = converted(place, datum, old)
    ends = [converted((place[0], place[1] + step), datum, old) for step in (-0.002, 0.002)]
    lon, lat = converted(drawn(middle, old, new), new, WGS84)
    return layer([[ends[0], middle, ends[1]]], old), converted(GEOD.fwd(lon, lat, 90, 5)[:2], WGS84, new)


def house(place, system):
    return layer([shapely.Point(place)], system, "houses")


def setback(pipe, houses, **more):
    return run("setback", "ISSUES", INPUT=pipe, FEATURES=houses, DISTANCE=500, **more)


def distance(result):
    (value,) = numbers(result["OUTPUT"], "dist_m")
    return value


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(
    ("old", "new", "shown"),
    [(BEIJING, WGS84, None), (BEIJING, WGS84, BEIJING), (GAUSS, UTM, UTM), (CUSTOM, UTM, None), (GAUSS, CGCS, GAUSS)],
)
def test_a_house_is_as_far_as_the_map_shows(old, new, shown, backwards):
    choose(old, new, backwards)
    if shown:
        QgsProject.instance().setCrs(crs(shown))
    pipe, place = scene(old, new)
    result = setback(pipe, house(place, new))
    assert distance(result) == approx(5, abs=0.01)
    assert kinds(result) == [] and "The project's transformation from" in result["log"]


def test_the_house_may_be_the_shifted_one():
    choose(GAUSS, UTM)
    pipe, place = scene(UTM, UTM, WGS84)
    assert distance(setback(pipe, house(drawn(place, UTM, GAUSS), GAUSS))) == approx(5, abs=0.01)


def test_a_shift_serves_every_crs_of_both_datums():
    choose(BEIJING, WGS84)
    pipe, place = scene(BEIJING, WGS84)
    assert distance(setback(pipe, house(converted(place, WGS84, UTM), UTM))) == approx(5, abs=0.01)
    beside = converted(drawn(place, WGS84, BEIJING), BEIJING, GAUSS)
    assert distance(setback(pipe, house(beside, GAUSS))) == approx(5, abs=0.01)


@pytest.mark.parametrize("shown", [WGS84, UTM, CGCS])
def test_of_several_shifts_the_one_to_the_map_is_used(shown):
    for target, x in ((WGS84, 15.8), (UTM, 60), (CGCS, -40)):
        choose(BEIJING, target, x=x)
    QgsProject.instance().setCrs(crs(shown))
    pipe, place = scene(BEIJING, shown)
    assert distance(setback(pipe, house(place, shown))) == approx(5, abs=0.01)


def test_no_choice_leaks_into_another_run():
    choose(BEIJING, WGS84)
    pipe, place = scene(BEIJING, WGS84)
    assert distance(setback(pipe, house(place, WGS84))) == approx(5, abs=0.01)
    choose(BEIJING, WGS84, x=90)
    assert distance(setback(pipe, house(scene(BEIJING, WGS84)[1], WGS84))) == approx(5, abs=0.01)
    QgsProject.instance().setTransformContext(QgsCoordinateTransformContext())
    result = setback(pipe, house(place, WGS84))
    assert distance(result) == approx(GEOD.inv(PLACE[0], place[1], *place)[2], abs=0.01)
    assert distance(result) > 50 and kinds(result) == ["ballpark shift"]
    assert "Beijing 1954" in column(result["ISSUES"], "message")[0]


@pytest.mark.parametrize("old", [BEIJING, CUSTOM])
def test_outputs_keep_the_crs_and_the_place(old, tmp_path):
    pipe, _ = scene(old, WGS84)
    plain = opened(run("segment", INPUT=pipe, OUTPUT=tmp_path / "plain.gpkg")["OUTPUT"])
    choose(old, WGS84)
    output = opened(run("segment", INPUT=pipe, OUTPUT=tmp_path / "cut.gpkg")["OUTPUT"])
    assert output.crs().toWkt() == plain.crs().toWkt() and output.crs().authid() == pipe.crs().authid()
    cut = shapely.multilinestrings(column(output, "shape"))
    assert cut.hausdorff_distance(rows(pipe)[0]["shape"]) < (1e-7 if old == BEIJING else 0.01)


@pytest.mark.parametrize("old", [BEIJING, CUSTOM])
def test_an_output_carries_no_shift_into_the_next_run(old):
    plain = run("segment", INPUT=scene(old, WGS84)[0])["OUTPUT"]
    choose(old, WGS84)
    pipe, place = scene(old, WGS84)
    segments = run("segment", INPUT=pipe)["OUTPUT"]
    assert segments.crs().toWkt() == plain.crs().toWkt()
    QgsProject.instance().setTransformContext(QgsCoordinateTransformContext())
    assert distance(setback(segments, house(place, WGS84))) > 50


def test_segments_that_were_scored_with_a_shift_can_be_reported(tmp_path):
    choose(BEIJING, WGS84)
    census = layer([shapely.Point(PLACE).buffer(0.05)], WGS84, "census", n=1000)
    people = {"POPULATION_LAYER": census, "POPULATION_FIELD": "n"}
    scored = run("assess", INPUT=scene(BEIJING, WGS84)[0], OUTPUT=tmp_path / "risk.gpkg", **people, **GAS)["OUTPUT"]
    run("report", INPUT=scored, OUTPUT=tmp_path / "pack.pdf", PROJECT=tmp_path / "pack.qgz")
    (data,) = (path for path in tmp_path.glob("pack*.gpkg"))
    outline = opened(f"{data}|layername=outline")
    assert rows(outline)[0]["shape"].distance(shapely.Point(converted(PLACE, BEIJING, outline.crs().authid()))) < 1


def town(path, pipe_at):
    """A raster of Beijing 1954 with 100 people in the metre cell of a WGS 84 place."""
    x, y = drawn(pipe_at, WGS84, GAUSS)
    values = np.zeros((1001, 1001))
    values[500, 500] = 100
    return raster(path, values, x - 500.5, y + 500.5, 1, GAUSS)


def test_a_raster_layer_is_shifted(tmp_path):
    choose(GAUSS, WGS84)
    pipe, place = scene(WGS84, WGS84, WGS84)
    (people,) = in_project(QgsRasterLayer(town(tmp_path / "town.tif", place), "town"))
    result = run("assess", INPUT=pipe, POPULATION_RASTER=people, ZONES="10", SEGMENT_LENGTH=1000, **GAS)
    assert numbers(result["OUTPUT"], "pop_10") == approx([100])


def test_a_raster_file_is_shifted_or_reported(tmp_path):
    choose(GAUSS, WGS84)
    pipe, place = scene(WGS84, WGS84, WGS84)
    given = {"INPUT": pipe, "POPULATION_RASTER": town(tmp_path / "town.tif", place), "ZONES": "10", **GAS}
    result = run("assess", "ISSUES", SEGMENT_LENGTH=1000, **given)
    assert numbers(result["OUTPUT"], "pop_10") == approx([100]) and "ballpark shift" not in kinds(result)
    QgsProject.instance().setTransformContext(QgsCoordinateTransformContext())
    assert "ballpark shift" in kinds(run("assess", "ISSUES", **given))


@pytest.mark.parametrize(("place", "found"), [((9, 50), []), ((20, 50), ["ballpark shift"])])
def test_a_grid_is_found_where_qgis_keeps_it_and_its_edge_is_reported(place, found):
    offered = QgsDatumTransform.operations(crs("EPSG:4314"), crs(WGS84))
    grids = [each.proj for each in offered if each.isAvailable and "BETA2007" in each.proj]
    if not grids:
        pytest.skip("QGIS has no German grid here")
    set_operation("EPSG:4314", WGS84, grids[0])
    pipe, beside = scene("EPSG:4314", WGS84, "EPSG:4314", place)
    result = setback(pipe, house(beside, WGS84))
    assert kinds(result) == found and distance(result) == approx(5, abs=0.01)


def test_a_missing_grid_is_refused():
    pipe, place = scene(BEIJING, WGS84)
    set_operation(BEIJING, WGS84, "+proj=hgridshift +grids=absent.tif")
    message = refusal("setback", INPUT=pipe, FEATURES=house(place, WGS84), DISTANCE=10)
    assert "from EPSG:4214 to EPSG:4326" in message and "Install its grid" in message
