"""People, buildings and features in zones."""

import base64

import numpy as np
import pytest
import shapely
from common import LOCAL, data, moved
from exactextract import exact_extract
from exactextract.feature import JSONFeatureSource
from exactextract.raster import NumPyRasterSource
from harness import GAS, column, even, kinds, layer, north, numbers, points, raster, refusal, rows, run
from osgeo import gdal
from pytest import approx


def expose(lines, *outputs, **parameters):
    return run("exposure", "SUMMARY", "ISSUES", *outputs, INPUT=lines, **parameters)


def capsule(radius, length):
    return np.pi * radius**2 + 2 * radius * length


def bent(rng, count=30):
    return np.cumsum(rng.uniform([-90, -20], [90, 140], (count, 2)), axis=0)


def zonal(values, shapes):
    source = NumPyRasterSource(values, -3000, 6000 - 100 * len(values), -3000 + 100 * values.shape[1], 6000)
    features = JSONFeatureSource(
        [{"type": "Feature", "geometry": shapely.geometry.mapping(s), "properties": {}} for s in shapes]
    )
    return np.array([f["properties"]["sum"] for f in exact_extract(source, features, "sum")])


@pytest.mark.parametrize(("seed", "length"), [(0, 100), (1, 100), (2, 700), (3, 9000)])
def test_zone_sums_agree_with_exactextract(seed, length, tmp_path):
    rng = np.random.default_rng(seed)
    values, line = rng.gamma(2, 20, (80, 60)), bent(rng)
    segments = run("segment", INPUT=layer([line]), SEGMENT_LENGTH=length)["OUTPUT"]
    result = expose(segments, POPULATION_RASTER=raster(tmp_path / "p.tif", values))
    shapes = column(result["OUTPUT"], "shape")
    for r in (50, 200, 500):
        assert numbers(result["OUTPUT"], f"pop_{r}") == approx(
            zonal(values, shapely.buffer(shapes, r, quad_segs=256)), rel=1e-3
        )
        whole = zonal(values, [shapely.LineString(line).buffer(r, 256)])
        assert rows(result["SUMMARY"])[-1][f"pop_{r}"] == approx(whole[0], rel=1e-3)


def test_a_cell_larger_than_the_zone_gives_its_exact_share(tmp_path):
    grid = raster(tmp_path / "p.tif", np.full((9, 9), 1000), cell=1000)
    found = rows(expose(points([(30, 970)]), POPULATION_RASTER=grid, ZONES="200")["OUTPUT"])[0]
    assert (found["pop_200"], found["den_200"], found["pop_cover"]) == approx((125.66, 1000, 1), rel=5e-5)


def test_a_loop_leaves_a_hole_and_parts_count_once():
    ring = shapely.LineString([(0, 0), (0, 1000), (1000, 1000), (1000, 0), (0, 0)])
    parts = shapely.MultiLineString([[(0, 0), (0, 100)], [(0, 150), (0, 300)], [(2000, 0), (2000, 100)]])
    for shape in (ring, parts):
        found = numbers(expose(layer([shape]), **even(1000), ZONES="200")["OUTPUT"], "pop_200")
        assert found == approx([shape.buffer(200, 256).area / 1000], rel=1e-4)


def test_the_same_people_from_every_form_of_raster(tmp_path):
    values = np.random.default_rng(5).integers(0, 90, (80, 60))
    line = layer([[(-400, 100), (300, 900), (250, 1500)]])
    expected = zonal(values.astype(float), [rows(line)[0]["shape"].buffer(500, 256)])
    forms = {
        "integer": raster(tmp_path / "a.tif", values, kind=gdal.GDT_Byte),
        "south-up": raster(tmp_path / "b.tif", values[::-1], transform=(-3000, 100, 0, -2000, 0, 100)),
        "turned": raster(tmp_path / "c.tif", values.T, transform=(-3000, 0, 100, 6000, -100, 0)),
        "scaled": raster(tmp_path / "d.tif", values * 4 - 8, kind=gdal.GDT_Int16),
        "feet": raster(
            tmp_path / "e.tif",
            values,
            -3000 / 0.3048,
            6000 / 0.3048,
            100 / 0.3048,
            LOCAL.replace("units=m", "units=ft"),
        ),
        "vrt": str(tmp_path / "f.vrt"),
    }
    scaled = gdal.Open(forms["scaled"], gdal.GA_Update)
    scaled.GetRasterBand(1).SetScale(0.25)
    scaled.GetRasterBand(1).SetOffset(2)
    scaled = None
    gdal.BuildVRT(forms["vrt"], [forms["integer"]]).FlushCache()
    risks = []
    for form, path in forms.items():
        result = expose(line, POPULATION_RASTER=path)["OUTPUT"]
        assert numbers(result, "pop_500") == approx(expected, rel=2e-4), form
        risks += column(run("score", INPUT=result, **GAS)["OUTPUT"], "risk_score")
    assert risks == approx([risks[0]] * len(forms), rel=1e-5)


def test_a_raster_turned_by_thirty_degrees(tmp_path):
    c, s = 100 * np.cos(np.pi / 6), 100 * np.sin(np.pi / 6)
    values = np.zeros((60, 60))
    values[30, 30] = 70
    grid = raster(tmp_path / "p.tif", values, transform=(-30 * (c + s), c, s, -30 * (s - c), s, -c))
    cell = shapely.Polygon([(0, 0), (c, s), (c + s, s - c), (s, -c)])
    share = cell.intersection(shapely.LineString([(0, 0), (0, 100)]).buffer(50, 256)).area / 1e4
    assert numbers(expose(north(100), POPULATION_RASTER=grid)["OUTPUT"], "pop_50") == approx([70 * share], rel=1e-3)


@pytest.mark.parametrize(
    ("lon", "lat", "west"), [(10, 45, -180), (179.9995, 60, -180), (-100, 78, -180), (-100, 30, 0)]
)
def test_a_density_raster_in_degrees_anywhere(lon, lat, west, tmp_path):
    grid = raster(tmp_path / "p.tif", np.full((1800, 3600), 200, "u1"), west, 90, 0.1, "EPSG:4326", kind=gdal.GDT_Byte)
    site = points([(lon, lat)], crs="EPSG:4326")
    found = rows(expose(site, POPULATION_RASTER=grid, POPULATION_KIND=1)["OUTPUT"])[0]
    assert (found["pop_500"], found["pop_cover"]) == approx((200 * np.pi / 4, 1), rel=5e-3)


def test_buildings_across_the_antimeridian():
    pipe = layer([[(179.999, 60), (179.9999, 60)]], "EPSG:4326")
    houses = points([(-179.9995, 60), (179.9995, 60.0001), (-170, 60)], crs="EPSG:4326")
    assert column(expose(pipe, BUILDINGS=houses)["OUTPUT"], "bld_50") == [2]


@pytest.mark.parametrize(("value", "declared"), [(-99999, True), (np.nan, False), (-3.4e38, False), (-1, False)])
def test_nodata_is_never_summed_and_lowers_the_cover(value, declared, tmp_path):
    values = np.full((80, 60), 10.0)
    values[:, 30:] = value
    grid = raster(tmp_path / "p.tif", values, nodata=value if declared else None, kind=gdal.GDT_Float32)
    result = expose(north(100), POPULATION_RASTER=grid)
    found = rows(result["OUTPUT"])[0]
    assert (found["pop_500"], found["den_500"], found["pop_cover"]) == approx(
        (capsule(500, 100) / 2000, 1000, 0.5), rel=5e-4
    )
    assert "population gap" in kinds(result)
    assert ("impossible cells" in kinds(result)) == (value < 0 and not declared)
    empty = rows(expose(north(100), POPULATION_RASTER=grid, NODATA_UNINHABITED=True)["OUTPUT"])[0]
    assert (empty["pop_500"], empty["pop_cover"]) == approx((found["pop_500"], 1))


def test_no_overlap_is_refused_with_both_extents(tmp_path):
    for people in (
        {"POPULATION_RASTER": raster(tmp_path / "p.tif", np.ones((5, 5)), 78_000, 1000)},
        even(5, (78_000, 0, 79_000, 1000)),
    ):
        message = refusal("assess", INPUT=north(500), **GAS, **people)
        assert (
            "longitude 10.000 to 10.000" in message
            and "longitude 10.98" in message
            and "Choose population data" in message
        )
    assert "No population is given" in refusal("assess", INPUT=north(500), **GAS)


@pytest.mark.parametrize("seed", range(3))
def test_census_polygons_by_area_share(seed):
    rng = np.random.default_rng(seed)
    frame = shapely.box(-3000, -2000, 3000, 5000)
    cells = shapely.intersection(
        shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(rng.uniform(-2000, 3000, (150, 2))))), frame
    )
    people = rng.integers(0, 3000, len(cells))
    census = layer([moved(s.segmentize(100), LOCAL, "EPSG:3035") for s in cells], "EPSG:3035", people=people.tolist())
    segments = run("segment", INPUT=layer([bent(rng)]))["OUTPUT"]
    found = rows(expose(segments, POPULATION_LAYER=census, POPULATION_FIELD="people")["OUTPUT"])
    for r in (50, 500):
        expected = [
            shapely.area(shapely.intersection(cells, f["shape"].buffer(r, 128))) / shapely.area(cells) @ people
            for f in found
        ]
        assert [f[f"pop_{r}"] for f in found] == approx(expected, rel=1e-3)
    assert {f["pop_cover"] for f in found} == {1}


def test_bad_census_polygons_are_repaired_parsed_or_listed():
    shapes = [
        "POLYGON((-40 0, 40 80, 40 0, -40 80, -40 0))",
        shapely.box(100, 0, 150, 50),
        shapely.box(-150, 0, -100, 50),
        None,
    ]
    census = layer(shapes, name="census", people=["30", "1,200", "many", "5"])
    result = expose(north(100), POPULATION_LAYER=census, POPULATION_FIELD="PEOPLE")
    assert column(result["OUTPUT"], "pop_200") == approx([1230])
    assert kinds(result) == ["no count", "no geometry", "population gap", "repaired"]
    assert "population field" in refusal("exposure", INPUT=north(100), POPULATION_LAYER=census)


def test_points_count_whole():
    people = points([(49.9, 50), (50.1, 50), (0, 299.9), (0, 300.1)], people=[1, 10, 100, 1000])
    result = expose(north(100), POPULATION_LAYER=people, POPULATION_FIELD="people")
    for found in (rows(result["OUTPUT"])[0], rows(result["SUMMARY"])[-1]):
        assert [found[f"pop_{r}"] for r in (50, 200, 500)] == [1, 111, 1111]


@pytest.mark.parametrize("kind", ["points", "footprints", "lines"])
def test_feature_counts_and_distances_agree_with_shapely(kind):
    rng = np.random.default_rng(1)
    xy, size = rng.uniform([-1500, -500], [1500, 2500], (500, 2)), rng.gamma(1, 25, (500, 2)) + 1
    shapes = {
        "points": shapely.points(xy),
        "footprints": shapely.box(*xy.T, *(xy + size).T),
        "lines": shapely.linestrings(np.stack([xy, xy + 4 * size], 1)),
    }[kind]
    line = bent(rng)
    segments = run("segment", INPUT=layer([line]))["OUTPUT"]
    result = expose(segments, BUILDINGS=layer(list(shapes)), SITES=layer(list(shapes[:4])))
    for found in rows(result["OUTPUT"]):
        distance = shapely.distance(found["shape"], shapes)
        assert [found[f"bld_{r}"] for r in (50, 200, 500)] == [(distance <= r).sum() for r in (50, 200, 500)]
        assert found["bld_dist"] == approx(distance.min(), abs=0.02)
        assert found["site_500"] == (distance[:4] <= 500).sum()
        assert found["site_dist"] == (approx(distance[:4].min(), abs=0.05) if distance[:4].min() <= 1000 else None)
    assert rows(result["SUMMARY"])[-1]["bld_200"] == (shapely.distance(shapely.LineString(line), shapes) <= 200).sum()


def test_the_summary_counts_people_once_for_parallel_and_duplicate_lines():
    pipes = layer([[(0, 0), (0, 9000)], [(0, 0), (0, 9000)], [(30, 0), (30, 9000)]])
    result = expose(
        run("segment", INPUT=pipes)["OUTPUT"], "ZONE_POLYGONS", **even(100), BUILDINGS=points([(10, 10)]), ZONES="200"
    )
    summary = rows(result["SUMMARY"])
    both = shapely.union_all(shapely.buffer(column(pipes, "shape"), 200, quad_segs=128)).area
    assert [r["pop_200"] for r in summary] == approx([capsule(200, 9000) / 1e4] * 3 + [both / 1e4], rel=2e-4)
    assert [(r["route_id"], r["bld_200"]) for r in summary] == [("1", 1), ("2", 1), ("3", 1), ("(all)", 1)]
    assert [r["shape"].area for r in rows(result["ZONE_POLYGONS"])] == approx([capsule(200, 9000)] * 3, rel=2e-4)


def test_a_corridor_across_many_tiles_counts_once():
    result = expose(
        run("segment", INPUT=north(300_000), SEGMENT_LENGTH=2500)["OUTPUT"], **even(10, (-5000, -5000, 5000, 310_000))
    )
    assert rows(result["SUMMARY"])[-1]["pop_500"] == approx(capsule(500, 300_000) / 1e5, rel=2e-4)


@pytest.mark.parametrize("source", ["raster", "polygons", "points"])
def test_the_release_profile_is_the_mean_of_discs_along_the_segment(source, tmp_path):
    """The profile is decoded as docs/formats.md describes it."""
    rng = np.random.default_rng(3)
    values = rng.gamma(2, 20, (80, 60))
    x, y = (g.ravel() for g in np.meshgrid(np.arange(-3000, 3000, 100.0), np.arange(5900, -2100, -100.0)))
    near = np.hypot(x, y - 200) < 1400
    cells, line = shapely.box(x, y, x + 100, y + 100)[near], shapely.LineString([(13, 7), (90, 180), (20, 390)])
    people = {"POPULATION_RASTER": raster(tmp_path / "p.tif", values)}
    homes = shapely.points(np.column_stack([x, y])[near] + rng.uniform(0, 100, (near.sum(), 2)))
    if source != "raster":
        shapes = cells if source == "polygons" else homes
        people = {"POPULATION_LAYER": layer(list(shapes), n=values.ravel()[near].tolist()), "POPULATION_FIELD": "n"}
    text = column(expose(layer([line]), **people)["OUTPUT"], "pop_prof")[0]
    within = np.frombuffer(base64.b64decode(text.ljust(248, "A")), "<f4", 36, 6).cumsum()
    stations = shapely.line_interpolate_point(line, (np.arange(400) + 0.5) / 400, normalized=True)
    for ring, radius in ((11, 50), (23, 200), (35, 800)):
        if source == "points":
            expected = ((shapely.distance(stations[:, None], homes) <= radius) @ values.ravel()[near]).mean()
        else:
            expected = zonal(values, shapely.buffer(stations[::4], radius, quad_segs=64)).mean()
        assert within[ring] == approx(expected, rel=0.01)


def test_a_second_run_replaces_our_fields_and_keeps_the_users():
    first = expose(north(100, pop_2020=7), **even(10), ZONES="50,300")["OUTPUT"]
    names = expose(first, **even(20), ZONES="50")["OUTPUT"].fields().names()
    assert [n for n in names if n.startswith(("pop", "den"))] == [
        "pop_2020",
        "pop_50",
        "den_50",
        "pop_cover",
        "pop_prof",
    ]


@pytest.mark.parametrize("source", ["tif", "gpkg"])
def test_liechtenstein(source):
    path = data(f"liechtenstein/population.{source}")
    people = (
        {"POPULATION_RASTER": path} if source == "tif" else {"POPULATION_LAYER": path, "POPULATION_FIELD": "population"}
    )
    options = {
        "BUILDINGS": data("liechtenstein/buildings.gpkg"),
        "ZONES": "10,50,200,500",
        "DIAMETER": 300,
        "PRESSURE": 60,
    }
    total = rows(run("assess", "SUMMARY", INPUT=data("liechtenstein/pipelines.gpkg"), **people, **options)["SUMMARY"])[
        -1
    ]
    assert [total[n] for n in ("length_m", "pop_50", "pop_200", "pop_500")] == approx(
        [42857.2, 1347.2, 5010.2, 12346.6], rel=1e-3
    )
    assert [total[f"bld_{r}"] for r in (10, 50, 200)] == [25, 179, 887]
