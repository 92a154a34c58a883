"""Population data as users have it: grids of points, centroids, overlapping areas, mosaics and markers."""

import importlib.util

import numpy as np
import pytest
import shapely
from common import LOCAL, moved
from harness import GAS, column, kinds, layer, north, numbers, points, raster, refusal, rows, run
from osgeo import gdal
from pytest import approx

from pipeline_risk.core.reading import rasters

#: The 200 m zone of a 100 m segment, in km².
ZONE = (np.pi * 200**2 + 400 * 100) / 1e6
EMPTY = {"NODATA_UNINHABITED": True}
ROUTE = shapely.LineString([(0, 0), (0, 4000)])


def given(source):
    if isinstance(source, str):
        return {"POPULATION_RASTER": source}
    return {"POPULATION_LAYER": source, "POPULATION_FIELD": "n"}


def assess(source, length=4000, **options):
    return run("assess", "ISSUES", "SUMMARY", INPUT=north(length), **GAS, **given(source), **options)


def along(result, name, *metres):
    values = column(result["OUTPUT"], name)
    return [values[at // 100] for at in metres]


def centres(step, x=(-3000, 3000), y=(-3000, 7000)):
    return np.mgrid[x[0] : x[1] : step, y[0] : y[1] : step].reshape(2, -1).T + step / 2


def in_corridor(shapes, people, radius=200):
    """The people near the route, by GEOS."""
    return shapely.area(shapely.intersection(shapes, ROUTE.buffer(radius, 128))) / shapely.area(shapes) @ people


def total(result):
    return rows(result["SUMMARY"])[-1]["pop_200"]


@pytest.mark.parametrize(("n", "kind", "step"), [(2000, 0, 1000), (2000, 1, 500), (80, 0, 200)])
def test_the_centres_of_a_grid_are_cells(n, kind, step):
    grid = points(centres(step), n=n)
    result = assess(grid, POPULATION_KIND=kind)
    assert numbers(result["OUTPUT"], "pop_200") == approx(2000 * ZONE, rel=1e-3)
    assert kinds(result) == ["grid of points"]
    classes = run("classlocation", INPUT=north(4000), **given(grid), POPULATION_KIND=kind)
    assert column(classes["OUTPUT"], "loc_class") == [3]


@pytest.mark.parametrize(
    ("drawn", "step", "published", "digits"),
    [
        ("EPSG:4326", 1 / 120, "EPSG:4326", 4),
        ("EPSG:4326", 1 / 120, "EPSG:32632", 0),
        ("EPSG:3035", 1000, "EPSG:4326", 5),
        ("EPSG:2056", 500, "EPSG:4326", 5),
    ],
)
def test_a_grid_in_any_crs_with_its_empty_cells_left_out(drawn, step, published, digits):
    rng = np.random.default_rng(1)
    cell = np.mgrid[-9:10, -9:10].reshape(2, -1).T
    xy = (cell + 0.5 + shapely.get_coordinates(moved(ROUTE.centroid, LOCAL, drawn)) // step) * step
    xy = xy[rng.random(len(xy)) < 0.5]
    people = rng.integers(1, 3000, len(xy))
    written = shapely.get_coordinates(moved(shapely.points(xy), drawn, published)).round(digits)
    result = assess(points(written, crs=published, n=people.tolist()))
    cells = moved(shapely.box(*(xy - step / 2).T, *(xy + step / 2).T), drawn, LOCAL)
    assert total(result) == approx(in_corridor(cells, people), rel=0.01)
    assert kinds(result) == ["grid of points"]


def test_a_grid_that_was_clipped_to_two_columns_along_the_route():
    result = assess(points(centres(1000, (-1000, 1000)), n=2000))
    assert numbers(result["OUTPUT"], "pop_200") == approx(2000 * ZONE, rel=1e-3)


def test_a_grid_that_lists_empty_cells_has_no_data_for_those_left_out_or_withheld():
    xy = centres(1000)
    people = np.where(xy[:, 0] > 2000, 0, np.where(xy[:, 1] == 3500, -1, 2000))
    kept = xy[:, 1] != 1500
    grid = points(xy[kept], n=people[kept].tolist())
    assert along(assess(grid), "pop_200", 400, 1400, 3400) == [approx(2000 * ZONE, rel=1e-3), None, None]
    assert along(assess(grid, **EMPTY), "pop_200", 1400, 3400) == [0, None]


@pytest.mark.parametrize(("second", "density"), [(2000, 2000), (500, 2500)])
def test_a_cell_given_twice_is_a_copy_or_a_second_group(second, density):
    xy = centres(1000)
    result = assess(points([*xy, *xy], n=[2000] * len(xy) + [second] * len(xy)))
    assert numbers(result["OUTPUT"], "pop_200") == approx(density * ZONE, rel=1e-3)
    assert kinds(result) == ["grid of points", "repeated area"]


@pytest.mark.parametrize("options", [{}, EMPTY])
@pytest.mark.parametrize("digits", [3, -2])
def test_centroids_never_give_a_confident_low_level(digits, options):
    xy = centres(1500, (-4500, 4500)) + (550, 0)
    xy = (xy + np.random.default_rng(0).uniform(-200, 200, xy.shape)).round(digits)
    result, truth = (
        assess(points(xy, n=4500), **options),
        assess(layer([shapely.box(-4500, -3000, 4500, 7500)], n=189_000)),
    )
    assert "centroids" in kinds(result) and 1 not in column(result["OUTPUT"], "risk_level")
    high = numbers(result["OUTPUT"], "score_hi")
    assert np.isfinite(high).any() and np.nanmin(high) > numbers(truth["OUTPUT"], "risk_score").max()
    classes = run("classlocation", INPUT=north(4000), **given(points(xy, n=4500)), **options)
    assert 1 not in column(classes["OUTPUT"], "loc_class")


@pytest.mark.parametrize("form", ["scattered", "estate", "plots"])
def test_addresses_count_whole(form):
    rng = np.random.default_rng(2)
    xy = {
        "scattered": rng.uniform((-900, -500), (900, 4500), (900, 2)),
        "estate": centres(30, (-300, 300), (0, 600)),
        "plots": centres(100, (-420, 400), (0, 1500)),
    }[form]
    people = np.full(len(xy), 3) if form == "plots" else rng.integers(1, 7, len(xy))
    if form == "scattered":
        people[:4] = 150  # blocks of flats
    result = assess(points(xy, n=people.tolist()))
    assert total(result) == people[shapely.distance(ROUTE, shapely.points(xy)) <= 200].sum()
    assert kinds(result) == []


def strip(south, top):
    return shapely.box(-1000, south, 1000, top)


WHOLE, SOUTH, NORTH = strip(-1000, 5000), strip(-1000, 2000), strip(2000, 5000)


@pytest.mark.parametrize(
    ("areas", "densities", "found"),
    [
        ([(WHOLE, 24_000)] * 3, (2000, 2000), {"repeated area"}),
        ([(WHOLE, 23_000), (strip(-1020, 4980), 24_000)], (2000, 2000), {"repeated area"}),
        ([(WHOLE, 11_000), (WHOLE, 24_000), (WHOLE, 13_000)], (2000, 2000), {"repeated area"}),
        ([(WHOLE, 5000), (WHOLE, 11_000), (WHOLE, 8000)], (2000, 2000), {"repeated area"}),
        ([(WHOLE, 24_000), (SOUTH, 18_000), (NORTH, 6000)], (3000, 1000), {"parent area"}),
        ([(SOUTH, 6000), (WHOLE, 24_000)], (1000, 3000), {"parent area"}),
        ([(WHOLE, 24_000), (SOUTH, 12_000), (NORTH, 0)], (3000, 1000), {"parent area"}),
        ([(WHOLE, 6000), (SOUTH, 18_000)], (3000, 500), {"parent area"}),
        (
            [(WHOLE, 24_000), (SOUTH, 18_000), (NORTH, None)],
            (3000, 1000),
            {"parent area", "no count", "overlapping areas"},
        ),
        (
            [(strip(-1000, 9000), 30_000), (WHOLE, 24_000), (SOUTH, 18_000), (SOUTH, 18_000)],
            (3000, 1000),
            {"parent area", "repeated area"},
        ),
        ([(strip(-3000, 2000), 30_000), (strip(0, 6000), 12_000)], (3000, 1000), {"overlapping areas"}),
        ([(strip(-1000, 2001), 18_006), (NORTH, 6000)], (3000, 1000), set()),
    ],
)
def test_ground_that_several_areas_claim_counts_once(areas, densities, found):
    result = assess(layer([shape for shape, _ in areas], n=[people for _, people in areas]))
    assert along(result, "pop_200", 1000, 3000) == approx(np.multiply(densities, ZONE), rel=1e-3)
    assert set(kinds(result)) == found


def test_overlapping_densities_count_once_and_do_not_hide_a_gap():
    result = assess(layer([SOUTH, SOUTH, strip(-1000, 500)], n=[2000, 2000, 3000]), POPULATION_KIND=1)
    assert along(result, "den_200", 0, 1900) == approx([3000, 2000], rel=1e-3)
    assert along(result, "pop_cover", 1900, 3000) == [approx(0.56, abs=0.01), 0]


def test_a_development_adds_to_the_people_of_its_ground():
    plan = {"DEVELOPMENT": layer([SOUTH, SOUTH], n=3000), "DEVELOPMENT_FIELD": "n"}
    result = assess(layer([WHOLE], n=24_000), **plan)
    assert along(result, "pop_200", 1000) == approx([3000 * ZONE], rel=1e-3) and kinds(result) == []


def town(form):
    """People up to 3 km north, less a hole from 500 to 1,500 m."""
    ground = shapely.box(-2000, -2000, 2000, 3000).difference(shapely.box(-1000, 500, 1000, 1500))
    if form == "polygons":
        return np.array([ground]), np.array([5000.0])
    xy = centres(250) if form == "grid" else np.random.default_rng(3).uniform(-2000, 3000, (1500, 2))
    xy = xy[shapely.contains_xy(ground, *xy.T)]
    return shapely.points(xy), np.arange(len(xy)) % 7.0


@pytest.mark.parametrize("form", ["polygons", "grid", "addresses"])
def test_nodata_is_uninhabited_only_inside_the_outline(form):
    shapes, people = town(form)
    result = assess(layer(list(shapes), n=people.tolist()), 6000, **EMPTY)
    assert along(result, "pop_200", 900, 4200, 5900) == [0, None, None]
    assert along(result, "risk_level", 4200, 5900) == [None, None] and along(result, "pop_cover", 900) == [1]
    assert "population gap" in kinds(result) and "assumed empty" not in kinds(result)


def test_the_next_country_in_a_bend_of_the_border_has_no_data():
    bend = shapely.box(-9000, -9000, 20_000, 20_000).difference(shapely.box(-5000, 1000, 20_000, 20_000))
    assert along(assess(layer([bend], n=9000), **EMPTY), "pop_cover", 0, 3500) == [1, 0]


@pytest.mark.parametrize(("cells", "found"), [(35, ["assumed empty"]), (15, [])])
def test_a_long_stretch_that_rests_on_the_option_is_listed(cells, found, tmp_path):
    values = np.full((80, 60), 20.0)
    values[55 - cells : 55] = -9
    result = assess(raster(tmp_path / "p.tif", values, nodata=-9), **EMPTY)
    assert kinds(result) == found
    for issue in rows(result["ISSUES"]):
        assert issue["shape"].y == approx(700, abs=250) and issue["message"].startswith(("For 3.0", "For 3.2"))


def mosaic(folder, form):
    """Two tiles of 2,000 people per km², with nothing from 1 to 3 km."""
    south = raster(folder / "south.tif", np.full((3, 6), 2000), top=1000, cell=1000)
    values = np.full((5 if form == "nodata in a tile" else 3, 6), 2000)
    values[3:] = 7
    top = raster(folder / "north.tif", values, cell=1000, nodata=7 if len(values) > 3 else None)
    path = str(folder / "mosaic.vrt")
    gdal.BuildVRT(path, [south, top], VRTNodata=-9 if form == "declared" else "None").FlushCache()
    if form == "warped":
        path = str(folder / "warped.vrt")
        values = np.repeat([2000, 7, 2000], [3, 2, 3])[:, None].repeat(6, axis=1)
        gdal.Warp(
            path, raster(folder / "all.tif", values, cell=1000), format="VRT", srcNodata=7, dstNodata="None"
        ).FlushCache()
    if form == "nested":
        gdal.BuildVRT(str(folder / "outer.vrt"), [path]).FlushCache()
    return str(folder / "outer.vrt") if form == "nested" else path


@pytest.mark.parametrize("reader", ["osgeo", "rasterio"])
@pytest.mark.parametrize("form", ["plain", "declared", "nested", "nodata in a tile", "warped"])
def test_ground_between_the_tiles_of_a_mosaic_has_no_data(form, reader, tmp_path, monkeypatch):
    if not importlib.util.find_spec(reader):
        pytest.skip("rasterio is not installed")
    if reader == "rasterio":
        monkeypatch.setattr(rasters, "_Gdal", rasters._Rasterio)
    path = mosaic(tmp_path, form)
    result, expected = assess(path), approx(2000 * ZONE, rel=1e-3)
    assert along(result, "pop_200", 0, 1500, 2400, 3900) == [expected, None, None, expected]
    assert along(result, "risk_level", 2000) == [None] and kinds(result) == ["population gap"]
    assert along(assess(path, **EMPTY), "pop_200", 2000) == [0 if form in ("nodata in a tile", "warped") else None]


@pytest.mark.parametrize(
    ("marker", "kind"),
    [(255, gdal.GDT_Byte), (65535, gdal.GDT_UInt16), (32767, gdal.GDT_Int16), (99999, gdal.GDT_Float32)],
)
def test_an_undeclared_marker_in_a_raster_is_no_count(marker, kind, tmp_path):
    values = np.full((80, 60), 20)
    values[30:50] = marker
    for options in ({}, EMPTY):
        result = assess(raster(tmp_path / "p.tif", values, kind=kind), **options)
        assert along(result, "pop_200", 0, 2000) == [approx(2000 * ZONE, rel=1e-3), None]
        assert kinds(result) == ["nodata marker", "population gap"]


@pytest.mark.parametrize("highest", [255, 400])
def test_255_among_other_high_counts_is_a_count(highest, tmp_path):
    values = np.random.default_rng(4).integers(0, highest + 1, (80, 60))
    assert kinds(assess(raster(tmp_path / "p.tif", values, kind=gdal.GDT_UInt16))) == []


@pytest.mark.parametrize("marker", [-1, -9999, 65535, 99999, 2**31 - 1])
def test_a_marker_in_a_census_cell_is_unknown_even_if_nodata_is_uninhabited(marker):
    census = layer([strip(-1000, 1000), strip(1000, 3000), strip(3000, 5000)], n=[8000, marker, 8000])
    result = assess(census, **EMPTY)
    assert along(result, "pop_200", 0, 2000) == [approx(2000 * ZONE, rel=1e-3), None]
    assert kinds(result) == ["no count" if marker < 0 else "nodata marker", "population gap"]


def test_a_route_with_its_latitude_first_is_told_so(tmp_path):
    grid = raster(tmp_path / "p.tif", np.ones((80, 60)))
    for people in (given(grid), given(layer([WHOLE], n=5)), given(points([(0, 0)], n=5))):
        swapped, elsewhere = (layer([[(x, 10), (x + 0.01, 10)]], "EPSG:4326") for x in (45, 30))
        assert "latitude first" in refusal("assess", INPUT=swapped, **GAS, **people)
        assert "latitude first" not in refusal("assess", INPUT=elsewhere, **GAS, **people)


def test_a_raster_that_meets_the_route_by_a_ballpark_shift_is_listed(tmp_path):
    grid = raster(tmp_path / "p.tif", np.ones((20, 20)), 116.3, 40, 0.01, "EPSG:4610")
    pipe = layer([[(116.4, 39.9), (116.401, 39.9)]], "EPSG:4326")
    assert kinds(run("exposure", "ISSUES", INPUT=pipe, POPULATION_RASTER=grid)) == ["ballpark shift"]
