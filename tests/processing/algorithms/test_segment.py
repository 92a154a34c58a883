"""Joining, chainage and cutting."""

import numpy as np
import pytest
import shapely
from common import GEOD, LOCAL, data, moved
from harness import column, in_project, kinds, layer, north, numbers, raster, refusal, rows, run, table
from osgeo import gdal
from pytest import approx
from qgis.core import QgsCoordinateReferenceSystem, QgsVectorLayer


def cut(source, **parameters):
    return run("segment", "ISSUES", INPUT=source, **parameters)


def spans(result, *names):
    return [(round(r["from_m"], 2), round(r["to_m"], 2), *(r[n] for n in names)) for r in rows(result["OUTPUT"])]


def test_cuts_by_length_and_keeps_attributes():
    result = cut(north(250, owner="A"))
    assert spans(result, "owner", "seg_id") == [(0, 100, "A", 1), (100, 200, "A", 2), (200, 250, "A", 3)]
    assert result["OUTPUT"].fields().names()[:6] == ["route_id", "seg_id", "from_m", "to_m", "length_m", "owner"]
    assert shapely.bounds(rows(result["OUTPUT"])[1]["shape"]) == approx([0, 100, 0, 200], abs=1e-4)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:32632", LOCAL.replace("units=m", "units=us-ft")])
def test_any_crs_gives_ground_metres(crs):
    line = moved(shapely.LineString([(0, 0), (600, 800), (600, 1850)]), LOCAL, crs)
    assert numbers(cut(layer([line], crs))["OUTPUT"], "length_m") == approx([100] * 20 + [50], abs=1e-3)


def test_web_mercator_units_are_not_metres():
    line = layer([[(0, 5621521.486), (1000, 5621521.486)]], "EPSG:3857")
    assert numbers(cut(line)["OUTPUT"], "length_m").sum() == approx(708.3, abs=0.1)


@pytest.mark.parametrize("ends", [[(179.9, 52), (-179.9, 52.1)], [(20, 89.9), (-160, 89.8)], [(0, 40), (30, 42)]])
def test_antimeridian_pole_and_many_zones(ends):
    found = rows(cut(layer([ends], "EPSG:4326"), SEGMENT_LENGTH=5000)["OUTPUT"])
    assert sum(r["length_m"] for r in found) == approx(GEOD.inv(*ends[0], *ends[1])[2], rel=1e-9)
    assert [GEOD.geometry_length(r["shape"]) for r in found] == approx([r["length_m"] for r in found], rel=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_chainage_does_not_depend_on_order_or_on_some_pieces_being_reversed(seed):
    rng = np.random.default_rng(seed)
    vertices = np.cumsum(rng.uniform([-60, 20], [60, 200], (25, 2)), axis=0)
    pieces = [vertices[i : i + 4] for i in range(0, 24, 3)]
    pieces[2] = pieces[2][::-1]
    order = rng.permutation(8).tolist()
    mixed = cut(layer([pieces[i] for i in order], tag=order))
    assert spans(mixed, "tag", "route_id") == spans(cut(layer(pieces, tag=list(range(8)))), "tag", "route_id")
    assert list(dict.fromkeys(column(mixed["OUTPUT"], "tag"))) == list(range(8))
    assert spans(mixed)[-1][1] == approx(shapely.LineString(vertices).length, abs=0.02)
    assert kinds(mixed) == []


def test_a_segment_never_spans_two_features():
    result = cut(layer([[(0, 0), (0, 130)], [(0, 130), (0, 260)]], wall=[8, 12]))
    assert spans(result, "wall") == [(0, 100, 8), (100, 130, 8), (130, 200, 12), (200, 260, 12)]


def test_small_gaps_are_joined_and_wide_ones_are_not_and_both_are_listed():
    pipes = layer([[(0, 0), (0, 100)], [(0, 100.5), (0, 200.5)], [(0, 230), (0, 330)]], name_="A")
    result = cut(pipes)
    assert spans(result, "route_id") == [(0, 100, "1"), (100, 200, "1"), (0, 100, "2")]
    assert kinds(result) == ["gap", "gap joined"]
    assert {round(r["shape"].y) for r in rows(result["ISSUES"])} <= {100, 101, 200, 201, 230}
    assert "29.5 m" in result["log"]
    assert spans(cut(pipes, ROUTE_FIELD="name_"), "route_id")[-1] == (200, 300, "A")
    assert len(set(column(cut(pipes, JOIN_TOLERANCE=30)["OUTPUT"], "route_id"))) == 1


def test_branches_are_listed_and_not_joined():
    result = cut(layer([[(0, 0), (0, 100)], [(0, 100), (0, 200)], [(0, 100), (100, 100)]]))
    assert len(set(column(result["OUTPUT"], "route_id"))) == 3
    assert kinds(result) == ["branch"]


def test_a_line_that_ends_on_the_middle_of_another_is_a_branch():
    assert kinds(cut(layer([[(0, 0), (0, 1000)], [(0, 500), (400, 500)]]))) == ["branch"]


def test_a_piece_shorter_than_the_tolerance_is_no_branch():
    result = cut(layer([[(0, 0), (0, 50)], [(0, 50), (0, 50.4)], [(0, 50.4), (0, 90)]]))
    assert spans(result, "route_id") == [(0, 50, "1"), (50, 50.4, "1"), (50.4, 90, "1")]


def test_duplicates_are_kept_and_listed():
    result = cut(layer([[(0, 0), (0, 200)], [(0, 200), (0, 0)], [(5, 0), (5, 200)]]), JOIN_TOLERANCE=0.1)
    assert numbers(result["OUTPUT"], "length_m").sum() == approx(600)
    assert len(set(column(result["OUTPUT"], "route_id"))) == 3
    assert kinds(result).count("duplicate") == 1


def test_a_ring_and_a_multipart_feature():
    assert spans(cut(layer([[(0, 0), (0, 75), (75, 75)], [(75, 75), (75, 0), (0, 0)]])))[-1] == (200, 300)
    assert spans(cut(layer(["MULTILINESTRING((0 60, 0 150), (0 0, 0 60))"]))) == [(0, 100), (100, 150)]


def test_unusable_features_are_skipped_and_listed(tmp_path):
    path = tmp_path / "mixed.geojson"
    shapes = [
        '{"type":"LineString","coordinates":[[10,45],[10,45.001]]}',
        "null",
        '{"type":"Point","coordinates":[10,45]}',
        '{"type":"LineString","coordinates":[[10,45],[10,45]]}',
        '{"type":"LineString","coordinates":[]}',
        '{"type":"MultiLineString","coordinates":[[[11,45],[11,45.001]],[[12,45]]]}',
    ]
    features = ",".join(f'{{"type":"Feature","properties":{{}},"geometry":{shape}}}' for shape in shapes)
    path.write_text(f'{{"type":"FeatureCollection","features":[{features}]}}')
    result = cut(str(path))
    assert numbers(result["OUTPUT"], "length_m").sum() == approx(2 * 111.13, abs=0.02)
    assert sorted(column(result["ISSUES"], "feature")) == [1, 2, 3, 4, 5]
    assert "no usable line" in refusal("segment", INPUT=layer([[(0, 0), (0, 0)], None]))


def test_z_m_and_curves():
    assert spans(cut(layer(["LINESTRING ZM (0 0 5 0, 0 80 900 80)"]))) == [(0, 80)]
    arc = cut(layer(["CIRCULARSTRING (0 0, 100 100, 200 0)"]), SEGMENT_LENGTH=1000)
    assert numbers(arc["OUTPUT"], "length_m") == approx([100 * np.pi], rel=1e-5)


def test_m_values_or_a_start_field_set_the_chainage():
    measured = cut(layer(["LINESTRING M (0 0 1250, 0 200 1050)"]), USE_M=True)
    assert spans(measured) == [(1050, 1100), (1100, 1200), (1200, 1250)]
    assert shapely.get_coordinates(rows(measured["OUTPUT"])[0]["shape"])[0] == approx([0, 200], abs=1e-4)
    pieces = layer([[(0, 0), (0, 60)], [(0, 60), (0, 160)]], start=["12+345", None])
    assert spans(cut(pieces, START_FIELD="start")) == [(12345, 12400), (12400, 12405), (12405, 12500), (12500, 12505)]
    assert "no M values" in refusal("segment", INPUT=north(100), USE_M=True)


def test_a_cut_on_a_vertex_and_a_sliver_make_no_empty_segment():
    result = cut(layer([[(0, 0), (0, 100), (0, 100), (0, 200.002)]]))
    assert numbers(result["OUTPUT"], "length_m") == approx([100, 100.002], abs=1e-5)


def test_polygon_borders_cut_and_carry_their_fields():
    shapes = [shapely.box(-50, -50, 50, 130), shapely.box(-50, 130, 50, 270), shapely.box(-5, 150, 5, 160)]
    soil = layer([moved(s, LOCAL, "EPSG:4326") for s in shapes], "EPSG:4326", "soil", soil=["clay", "sand", "peat"])
    result = cut(north(300), OVERLAYS=[soil])
    expected = [(0, 100, "clay"), (100, 130, "clay"), (130, 150, "sand"), (150, 160, "peat"), (160, 200, "sand")]
    assert spans(result, "soil") == [*expected, (200, 270, "sand"), (270, 300, None)]
    assert kinds(result) == ["polygon overlap"]


def test_chainage_rows_cut_and_misfits_are_listed():
    events = table(from_m=[0, 220, 50, 280], to_m=[120, 150, 70, 400], coat=["tar", "tape", "sleeve", "epoxy"])
    result = cut(north(300), TABLES=[events], SEGMENT_LENGTH=1000)
    expected = [(0, 50, "tar"), (50, 70, "sleeve"), (70, 120, "tar"), (120, 150, None), (150, 220, "tape")]
    assert spans(result, "coat") == [*expected, (220, 280, None), (280, 300, "epoxy")]
    assert kinds(result) == ["event backwards", "event gap", "event gap", "event overlap", "event past end"]


def test_a_table_must_name_the_route_when_there_are_several():
    pipes = layer([[(0, 0), (0, 100)], [(500, 0), (500, 100)]], line=[7, 8])
    result = cut(pipes, ROUTE_FIELD="line", TABLES=[table(line=[8.0], from_km=[0.0], to_km=[0.04], cover=[1.2])])
    assert spans(result, "route_id", "cover") == [(0, 100, "7", None), (0, 40, "8", 1.2), (40, 100, "8", None)]
    assert "route_id" in refusal("segment", INPUT=pipes, TABLES=[table(from_m=[0], to_m=[5], a=[1])])


def test_a_missing_or_impossible_crs_names_the_layer_and_the_cure():
    for bad in (
        north(100, crs=""),
        layer([[(500_000, 5e6), (500_100, 5e6)]], "EPSG:4326"),
        layer([[(9.5, 47.1), (9.6, 47.2)]], "EPSG:32632"),
    ):
        message = refusal("segment", INPUT=bad)
        assert '"pipes"' in message and "Assign projection" in message


PUBLISHED = {
    "be_fluxys.geojson": 3_537_707,
    "uk_nts.geojson": 7_696_254,
    "us_tennessee_gas.geojson": 36_246_552,
    "us_texas_rrc_epic.geojson": 1_426_334,
    "us_mountain_valley.geojson": 485_164,
    "ca_cer_bare_feature.geojson": 15_726_111,
    "gasandes_ar_cl.geojson": 1_037_427,
    "sino_myanmar_z.geojson": 754_473,
    "Gis FG Leitungsabschnitt Stationierungslinie NEL.shp": 442_248,
    "alaska_pipelines.shp": 1_506_786,
    "../liechtenstein/li_gas.kml": 42_857.2,
    "../liechtenstein/li_gas.kmz": 42_857.2,
}


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    return raster(
        tmp_path_factory.mktemp("world") / "world.tif",
        np.full((1800, 3600), 10),
        -180,
        90,
        0.1,
        "EPSG:4326",
        kind=gdal.GDT_Byte,
    )


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_files_go_through_assess(name, world, tmp_path):
    """At 10 people per km² everywhere, a 200 m zone around a straight segment of length L holds 10·(0.4·L + 0.04π)."""
    options = {"POPULATION_RASTER": world, "POPULATION_KIND": 1, "DIAMETER": 600, "PRESSURE": 70, "ZONES": "200"}
    result = run(
        "assess", INPUT=data(f"publishers/{name}"), SEGMENT_LENGTH=1000, OUTPUT=tmp_path / "out.gpkg", **options
    )
    found = rows(result["OUTPUT"])
    assert sum(r["length_m"] for r in found) == approx(PUBLISHED[name], rel=1e-5)
    assert [r["den_200"] for r in found] == approx([10] * len(found), rel=0.003)
    assert np.median([r["pop_200"] / (0.004 * r["length_m"] + 0.4 * np.pi) for r in found]) == approx(1, abs=0.01)


@pytest.mark.parametrize(("name", "crs"), [("li_gas_epsg2056.dxf", "EPSG:2056"), ("li_gas_wkt.csv", "EPSG:4326")])
def test_files_without_a_crs_are_refused_until_they_have_one(name, crs):
    lines = QgsVectorLayer(data(f"liechtenstein/{name}"), "drawing")
    in_project(lines)
    assert '"drawing" has no CRS' in refusal("segment", INPUT=lines)
    lines.setCrs(QgsCoordinateReferenceSystem(crs))
    result = run(
        "assess",
        "SUMMARY",
        INPUT=lines,
        POPULATION_RASTER=data("liechtenstein/population.tif"),
        DIAMETER=300,
        PRESSURE=60,
    )
    total = rows(result["SUMMARY"])[-1]
    assert (total["length_m"], total["pop_200"]) == approx((42_857.2, 5010.2), rel=1e-3)
