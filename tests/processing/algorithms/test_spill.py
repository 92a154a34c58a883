"""`spill` and `valves` against hand cases and closed forms."""

import geopandas
import numpy as np
import pytest
import shapely
from common import FT, GEOD, data, moved
from harness import LOCAL, Log, column, even, kinds, layer, numbers, points, raster, refusal, rows, run, saved
from osgeo import gdal
from pytest import approx
from qgis.core import QgsProcessingException

from pipeline_risk import core

AREA = np.pi / 4 * 0.5**2
PIPE = {"DIAMETER": 500, "FLOW": 600, "SHUTDOWN": 10}
OUTPUTS = "PATHS", "STRETCHES", "AFFECTED", "SUMMARY", "ISSUES"
#: The middles of the cells of a DEM of 20 m.
X, Y = np.meshgrid(np.arange(-2000, 2001, 20.0), np.arange(4000, -4001, -20.0))
PLANE = 500 - 0.05 * X
#: Its floor is x = 1000, and falls to the south.
VALLEY = 300 + 0.1 * np.abs(X - 1000) + 0.01 * Y
RIVER = [(1000, 3900), (1000, -3000)]


def dem(tmp_path, heights, name="dem.tif", **more):
    return raster(tmp_path / name, heights, -2010, 4010, 20, **more)


def spill(**given):
    """By default on 200 m of pipe along x = 0."""
    return run("spill", *OUTPUTS, **{"INPUT": layer([[(0, 0), (0, 200)]]), **PIPE, **given})


def profile(*heights):
    return layer([[(0, 1000 * i, z) for i, z in enumerate(heights)]])


def wells(**places):
    return points(list(places.values()), name="wells", Name=list(places))


@pytest.mark.parametrize(
    ("heights", "hole", "emptied"),
    [
        ((100, 50, 80), 1000, (2000, 1466.7, 2000, 2000)),
        ((0, 30, 10, 50, 20), 0, (1500, 1166.7, 2583.3, 4000)),
        ((0, 30, 10, 50, 20), 2000, (2000, 1250, 2666.7, 3666.7)),
        ((7, 7, 7), 600, (2000, 2000, 2000, 2000)),
    ],
)
def test_the_hand_cases_of_the_four_rules_and_level_pipe(heights, hole, emptied):
    for rule, metres in enumerate(emptied):
        (row,) = rows(spill(INPUT=profile(*heights), POINT=f"0,{hole}", DRAIN_RULE=rule)["OUTPUT"])
        assert row["drain_m3"] / AREA == approx(metres, abs=0.15)
        assert row["spill_m3"] == approx(row["drain_m3"] + 100) and row["affects"] == "unknown"


def test_block_and_check_valves():
    def emptied(kind, **more):
        valves = points([(3, 400), (0, 1700), (900, 0)], kind="Point", type=kind)
        result = spill(INPUT=profile(100, 50, 80), POINT="0,1000", VALVES=valves, VALVE_KIND_FIELD="type", **more)
        assert "valve not used" in kinds(result)
        return numbers(result["OUTPUT"], "drain_m3")[0] / AREA

    assert emptied("Block") == approx(1300, abs=0.1)
    assert emptied("check valve") == approx(1700, abs=0.1)
    assert emptied("check valve", REVERSE_FLOW=True) == approx(1600, abs=0.1)
    assert emptied("air release") == approx(2000, abs=0.1)


def test_own_heights_follow_reversed_pieces_in_feet_and_degrees():
    north = [(10, 45, 100 / FT), (10, 45.05, 50 / FT), (10, 45.1, 80 / FT)]
    lines = layer([north[:2], north[:0:-1]], "EPSG:4326", size=[500, None])
    result = spill(INPUT=lines, DIAMETER=None, DIAMETER_FIELD="size", DEM_UNIT=1, SEGMENT_LENGTH=1000)
    output = result["OUTPUT"]
    assert numbers(output, "height_m").min() == approx(50) and "no height" not in kinds(result)
    assert numbers(output, "drain_m3").max() == approx(GEOD.inv(10, 45, 10, 45.1)[2] * AREA, rel=1e-5)
    assert (numbers(output, "spill_yr") > 0).all() and '"coastal" is' not in result["log"]


def test_nothing_drains_from_one_line_to_the_next_and_a_branch_is_listed():
    lines = layer([[(0, 0, 90), (0, 1000, 50), (0, 2000, 10)], [(0, 1000, 50), (500, 1000, 80)]], name="two")
    result = spill(INPUT=lines, SEGMENT_LENGTH=5000)
    assert sorted(numbers(result["OUTPUT"], "drain_m3") / AREA) == approx([500, 2000], abs=0.1)
    assert "taken as shut" in kinds(result)


def test_the_gas_lines_of_a_mixed_network_are_left_out_and_listed(tmp_path):
    def network(*products):
        lines = layer([[(0, 0), (0, 200)], [(0, 900), (0, 1100)]], carries=list(products))
        return {"INPUT": lines, "PRODUCT_FIELD": "carries", "DEM": dem(tmp_path, PLANE), "SEGMENT_LENGTH": 500, **PIPE}

    crude, diesel = numbers(spill(**network("crude oil", "diesel"))["OUTPUT"], "spill_yr")
    assert crude > diesel > 0
    mixed = spill(**network("propane", "diesel"))
    assert [(row["route_id"], row["spill_yr"]) for row in rows(mixed["OUTPUT"])] == [("2", approx(diesel))]
    assert [row["feature"] for row in rows(mixed["ISSUES"]) if row["kind"] == "no liquid"] == [1]
    assert "propane leaves a pipe as a gas" in refusal("spill", **network("propane", "propane"))


@pytest.mark.parametrize("measured", [False, True])
def test_oil_that_is_joined_to_gas_keeps_its_chainage_and_drains_alone(measured):
    """Oil, gas and oil in one chain. The M values gain on the ground, at another rate on each."""
    ends = ["0 0 90 0", "0 1500 60 1650", "0 3000 40 3150", "0 5000 10 5750"]
    shapes = [f"LINESTRING ZM ({a}, {b})" for a, b in zip(ends, ends[1:])]
    given = {"INPUT": layer(shapes, carries=["oil", "gas", "oil"]), "PRODUCT_FIELD": "carries", "USE_M": measured}
    result = spill(**given, SEGMENT_LENGTH=9000)
    found = [(row["from_m"], row["to_m"], row["drain_m3"] / AREA) for row in rows(result["OUTPUT"])]
    expected = [(0, 1650, 1500), (3150, 5750, 2000)] if measured else [(0, 1500, 1500), (3000, 5000, 2000)]
    assert np.array(found) == approx(np.array(expected), abs=0.2)
    assert "no height" not in kinds(result) and len(rows(run("valves", **given, **PIPE, COUNT=2)["OUTPUT"])) == 2


def test_a_hole_in_a_river_or_in_the_sea_is_in_water_at_once(tmp_path):
    river = valley(tmp_path, [shapely.box(900, -3100, 1100, 3000)], INPUT=layer([[(990, 0), (990, 200)]]))
    assert [rows(river["OUTPUT"])[0][name] for name in ("to_water_m", "coastal")] == [0, 1]
    offshore = valley(tmp_path, INPUT=layer([[(0, -3900), (0, -3700)]]))
    assert [rows(offshore["OUTPUT"])[0][name] for name in ("to_water_m", "coastal", "traced")] == [0, 1, 1]


def test_a_level_stream_has_no_known_direction(tmp_path):
    result = valley(tmp_path, [[(1000, 900), (1000, -900)]], 300 + 0.1 * np.abs(X - 1000))
    assert column(result["OUTPUT"], "traced") == [0] and column(result["PATHS"], "ends")[0] == "level stream"


@pytest.mark.parametrize(("x", "y", "metres"), [(2760025, 1220525, 1834.9), (2759025, 1226025, 553.6)])
def test_two_paths_in_liechtenstein_are_those_of_other_tools(x, y, metres):
    streams = data("liechtenstein/surroundings.gpkg") + "|layername=waterways"
    given = {"DEM": data("liechtenstein/dem_50m.tif"), "STREAMS": streams, "POINT": f"{x},{y}", "FILM_DEPTH": 1}
    result = spill(INPUT=layer([[(x, y), (x, y + 500)]], "EPSG:2056"), **given)
    assert numbers(result["OUTPUT"], "to_water_m") == approx([metres], abs=0.2)


def test_no_cutting_hides_the_worst_or_changes_the_totals():
    results = [spill(INPUT=profile(5, 30, 10, 50, 20), SEGMENT_LENGTH=length)["OUTPUT"] for length in (37, 700, 5000)]
    for output in results:
        assert numbers(output, "drain_m3").max() / AREA == approx(2000, abs=0.1)
        assert numbers(output, "spill_yr").sum() == approx(numbers(results[0], "spill_yr").sum(), rel=1e-6)


def test_on_a_plane_the_film_uses_the_oil_up(tmp_path):
    volume = 100 + 200 * AREA
    near = wells(pipe=(-20, 50), below=(800, 50), beyond=(10 * volume + 80, 50), above=(-200, 50), aside=(800, 300))
    result = spill(DEM=dem(tmp_path, PLANE), RECEPTORS=[near], SEGMENT_LENGTH=200)
    (row,), (path,) = rows(result["OUTPUT"]), rows(result["PATHS"])
    assert (row["spill_m3"], row["height_m"]) == approx((volume, 500))
    assert (row["affects"], row["traced"], row["to_water_m"], row["coastal"]) == ("pipe; below", 1, None, None)
    assert (path["how"], path["ends"]) == ("over land", "used up")
    assert path["shape"].length == approx(volume / 0.1, rel=1e-4) == path["length_m"]
    assert column(result["AFFECTED"], "how") == ["directly", "over land"]
    assert numbers(result["AFFECTED"], "time_h")[1] == approx(800 / 0.3 / 3600, rel=0.05)
    (stretch,) = rows(result["STRETCHES"])
    assert stretch["from_m"] == 0 and 75 <= stretch["to_m"] <= 125


def valley(tmp_path, streams=(RIVER,), heights=VALLEY, **more):
    sea = layer([shapely.box(-5000, -9000, 5000, -2990)], name="sea")
    given = {"SEA": sea, "RECEPTORS": [wells(intake=(1000, -2000), upstream=(1000, 1500))], "SEGMENT_LENGTH": 200}
    return spill(**{"DEM": dem(tmp_path, heights), "STREAMS": layer(list(streams), name="streams"), **given, **more})


def test_in_a_valley_the_stream_carries_it_for_the_response_time(tmp_path):
    result = valley(tmp_path, POINT="0,100")
    (row,), (intake, sea) = rows(result["OUTPUT"]), rows(result["AFFECTED"])
    assert (row["to_water_m"], row["coastal"], row["affects"]) == (approx(1000), 1, "intake; sea 1")
    assert (intake["how"], intake["travel_m"], sea["travel_m"]) == (
        "by water",
        approx(3100, abs=40),
        approx(4090, abs=40),
    )
    assert intake["time_h"] == approx((1000 / 0.3 + 2100 / 0.64) / 3600, rel=0.02)
    assert column(result["PATHS"], "ends") == ["sea", "sea"]
    short = valley(tmp_path, RESPONSE_TIME=0.5, STREAM_SPEED=1)
    assert (column(short["OUTPUT"], "affects"), column(short["OUTPUT"], "coastal")) == (["water"], [None])
    assert rows(short["PATHS"])[1]["shape"].length == approx(1800, rel=1e-4)


def test_expected_volumes_follow_the_rates_of_score(tmp_path):
    """The pipe falls 1 in 100, so a hole at y drains the 200 - y metres above it, or all that is level with it."""
    given = {"DIAMETER": 500, "PRESSURE": 60, "PRODUCT": 1, "INPUT": layer([[(0, 0), (0, 200)]]), "SEGMENT_LENGTH": 200}
    (rates,) = rows(run("assess", **given, **even(10))["OUTPUT"])
    (row,) = rows(valley(tmp_path, FLOW=6000, FILM_DEPTH=20, PRESSURE=60)["OUTPUT"])
    assert row["lk_all"] == approx(rates["lk_all"])
    assert row["water_yr"] == approx(0.2 * rates["lk_rupture"] * (1000 + 100 * AREA - 200), rel=0.01)
    small = (row["spill_yr"] / 0.2 - rates["lk_rupture"] * (1000 + 100 * AREA)) / (
        rates["lk_all"] - rates["lk_rupture"]
    )
    assert 42 < small < 103


def test_streams_backwards_or_in_pieces_give_the_same(tmp_path):
    bends = [(1000 + 35 * np.sin(y / 170), y) for y in np.arange(3900, -3101, -100.0)]
    pieces = [bends[40:][::-1], bends[:18], bends[17:41][::-1]]
    first, *others = (valley(tmp_path, streams) for streams in ([bends], [bends[::-1]], pieces))
    assert column(first["OUTPUT"], "coastal") == [1]
    for other in others:
        assert all(rows(other[name]) == rows(first[name]) for name in ("OUTPUT", "PATHS", "AFFECTED"))


def test_a_void_an_edge_or_a_broken_stream_is_unknown(tmp_path):
    void = np.where((np.abs(X - 500) < 50) & (np.abs(Y) < 900), -32768, VALLEY)
    edge = spill(DEM=dem(tmp_path, PLANE), FILM_DEPTH=1, SEGMENT_LENGTH=200, RECEPTORS=[wells(far=(-900, 0))])
    for result in (valley(tmp_path, heights=void), edge):
        (row,) = rows(result["OUTPUT"])
        assert (row["affects"], row["traced"], row["coastal"]) == ("unknown", 0, None)
        assert "path unknown" in kinds(result) and column(result["STRETCHES"], "kind") == ["unknown"]
    broken = valley(tmp_path, [[(1000, 3900), (1000, -1000)]])
    assert column(broken["OUTPUT"], "affects") == ["intake; sea 1; unknown"]
    assert "path unknown" in kinds(broken) and column(broken["PATHS"], "ends")[0] == "broken stream"


def test_pipe_in_a_void_drains_whole(tmp_path):
    heights = np.where(np.abs(Y - 500) < 50, -9999, 100 + 0.05 * Y)
    result = spill(INPUT=layer([[(0, 0), (0, 1000)]]), DEM=dem(tmp_path, heights, nodata=-9999))
    assert "no height" in kinds(result)
    assert numbers(result["OUTPUT"], "drain_m3")[[0, 4]] / AREA == approx([1000, 1000], rel=1e-4)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:32632"])
def test_a_dem_in_any_crs_in_feet_as_a_mosaic(crs, tmp_path):
    whole = gdal.Warp("", dem(tmp_path, VALLEY / FT), format="MEM", dstSRS=crs, resampleAlg="bilinear", dstNodata=-9999)
    half, tiles = whole.RasterYSize // 2, [str(tmp_path / f"{i}.tif") for i in range(2)]
    for i, tile in enumerate(tiles):
        gdal.Translate(tile, whole, srcWin=[0, i * half, whole.RasterXSize, half])
    gdal.BuildVRT(str(tmp_path / "dem.vrt"), tiles).FlushCache()
    line = layer([moved(shapely.LineString([(0, 0), (0, 200)]), LOCAL, "EPSG:4326")], "EPSG:4326")
    (row,) = rows(valley(tmp_path, INPUT=line, DEM=tmp_path / "dem.vrt", DEM_UNIT=1, SEGMENT_LENGTH=500)["OUTPUT"])
    assert (row["height_m"], row["to_water_m"]) == (approx(400, abs=0.1), approx(1000, abs=25))
    assert (row["affects"], row["coastal"], row["drain_m3"]) == ("intake; sea 1", 1, approx(200 * AREA, rel=1e-3))


def test_refusals_and_cancel(tmp_path):
    given = {"INPUT": layer([[(0, 0), (0, 200)]]), **PIPE}
    assert "natural gas leaves a pipe as a gas" in refusal("spill", **given, PRODUCT=0, DEM=dem(tmp_path, PLANE))
    assert "Give a DEM" in refusal("spill", **given)
    assert "no height under" in refusal("spill", **given, DEM=raster(tmp_path / "far.tif", PLANE, west=90_000))
    assert "FILM_DEPTH" in refusal("spill", **given, DEM=dem(tmp_path, PLANE), FILM_DEPTH=0)
    assert "COUNT" in refusal("valves", **given, DEM=dem(tmp_path, PLANE), COUNT=0)
    with pytest.raises(QgsProcessingException, match="cancelled"):
        run("spill", **given, DEM=dem(tmp_path, PLANE), feedback=Log(cancel_at=10))


def test_valves_divide_an_even_slope_evenly_and_spill_agrees():
    line = profile(300, 200, 100, 0.5)
    result = run("valves", "SUMMARY", INPUT=line, **PIPE, COUNT=2)
    assert numbers(result["OUTPUT"], "at_m") == approx([1000, 2000], abs=0.01)
    assert numbers(result["SUMMARY"], "spill_m3") == approx(100 + AREA * 3000 / np.arange(1, 4), rel=1e-5)
    assert numbers(result["SUMMARY"], "gain_m3")[1:] == approx([1500 * AREA, 500 * AREA], rel=1e-5)
    after, planned = rows(spill(INPUT=line, VALVES=result["OUTPUT"])["SUMMARY"])[-1], rows(result["SUMMARY"])[-1]
    assert (after["spill_m3"], after["spill_yr"]) == approx((planned["spill_m3"], planned["spill_yr"]), rel=1e-5)


def test_the_functions_give_what_the_algorithms_give(tmp_path):
    def frame(source):
        return geopandas.read_file(saved(source, tmp_path / f"{source.name()}.gpkg"))

    line, streams, near = layer([[(0, 0), (300, 1500)]]), layer([RIVER], name="streams"), wells(intake=(1000, -2000))
    path, keywords = dem(tmp_path, VALLEY), {key.lower(): value for key, value in PIPE.items()}
    ours = core.spill(frame(line), path, streams=frame(streams), receptors=[frame(near)], outputs="paths", **keywords)
    theirs = spill(INPUT=line, DEM=path, STREAMS=streams, RECEPTORS=[near])
    for name in ("spill_m3", "to_water_m", "water_yr"):
        assert ours[name].to_numpy() == approx(numbers(theirs["OUTPUT"], name), nan_ok=True)
    assert list(ours["affects"]) == column(theirs["OUTPUT"], "affects")
    for name, field in (("PATHS", "length_m"), ("AFFECTED", "time_h"), ("STRETCHES", "to_m"), ("SUMMARY", "spill_yr")):
        assert [row[field] for row in ours.attrs[name.lower()]] == approx(column(theirs[name], field))
    placed = run("valves", INPUT=line, DEM=path, **PIPE, OBJECTIVE=1)["OUTPUT"]
    assert list(core.valves(frame(line), path, objective="expected", **keywords)["at_m"]) == approx(
        column(placed, "at_m")
    )
