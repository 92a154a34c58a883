"""Files that hold more than the layer that is read, and files that hold less than a message might say."""

import zipfile

import pytest
from common import FT, GEOD
from harness import GAS, column, even, kinds, north, numbers, refusal, rows, run, saved
from osgeo import gdal
from pytest import approx


def line(start, end):
    ends = [GEOD.fwd(10, 45, 0, metres)[:2] for metres in (start, end)]
    return f"<LineString><coordinates>{' '.join(f'{x},{y}' for x, y in ends)}</coordinates></LineString>"


POINT = "<Point><coordinates>10.001,45.001</coordinates></Point>"


def mark(shape, description=""):
    return f"<Placemark><description><![CDATA[{description}]]></description>{shape}</Placemark>"


def kml(path, **folders):
    body = "".join(f"<Folder><name>{name}</name>{marks}</Folder>" for name, marks in folders.items())
    text = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'
    if path.suffix == ".kmz":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("doc.kml", text)
    else:
        path.write_text(text, "utf-8")
    return path


def segment(source, **more):
    return run("segment", "ISSUES", INPUT=source, **more)


@pytest.mark.parametrize(
    ("chosen", "length", "other"), [("", 500, "Main"), ("|layername=Main", 4000, "Spur"), ("|layerid=1", 4000, "Spur")]
)
def test_another_folder_of_lines_is_named(chosen, length, other, tmp_path):
    main = mark(f"<MultiGeometry>{POINT}{line(1000, 5000)}</MultiGeometry>")
    path = kml(tmp_path / "pipes.kmz", Spur=mark(line(0, 500)), Main=main, Valves=mark(POINT))
    result = segment(f"{path}{chosen}")
    (message,) = [row["message"] for row in rows(result["ISSUES"]) if row["kind"] == "lines not read"]
    assert numbers(result["OUTPUT"], "length_m").sum() == approx(length)
    assert f'also has lines in "{other}".' in message


def test_a_first_folder_without_lines_points_to_the_one_with_them(tmp_path):
    path = kml(tmp_path / "pipes.kml", Valves=mark(POINT), Main=mark(line(0, 500)))
    assert "pipes.kml|layername=Main" in refusal("segment", INPUT=path)
    assert kinds(segment(f"{path}|layername=Main")) == []


def test_a_table_of_a_database_is_a_finding_only_if_nobody_chose_it(tmp_path):
    path, source = tmp_path / "network.gpkg", saved(north(100), tmp_path / "one.gpkg")
    gdal.VectorTranslate(str(path), source, layerName="mains")
    gdal.VectorTranslate(str(path), source, layerName="spurs", accessMode="update")
    gdal.VectorTranslate(str(path), source, layerName="planned", accessMode="update", where="0")
    assert kinds(segment(path)) == ["lines not read"]
    chosen = segment(f"{path}|layername=mains")
    assert kinds(chosen) == [] and 'also has lines in "spurs".' in chosen["log"]


def test_lines_inside_collections_are_read_or_listed(tmp_path):
    labelled = mark(f"<MultiGeometry>{POINT}{line(1000, 4000)}</MultiGeometry>")
    path = kml(tmp_path / "pipes.kml", Main=mark(line(0, 1000)) + labelled + mark(POINT))
    assert numbers(segment(path)["OUTPUT"], "length_m").sum() == approx(4000)
    (finding,) = rows(segment(f"{path}|layername=Main|geometrytype=LineString")["ISSUES"])
    assert (finding["kind"], finding["feature"]) == ("lines not read", 2) and finding["shape"] is not None


@pytest.mark.parametrize(
    "description",
    [
        "<html><body><table><tr><td>Line A</td></tr><tr><td><table><tr><td>SIZE</td><td>36&quot;</td></tr>"
        "<tr bgcolor='#D4E4F3'><td>MAOP</td><td>1000</td></tr><tr><td>Owner</td><td>&lt;Null&gt;</td></tr>"
        "</table></td></tr></table></body></html>",
        "<TABLE><TR><TH>Field</TH><TH>Value</TH><TR><TH>SIZE:<TD><b>36</b> in<TR><TH>MAOP:<TD>1000</TABLE>",
        "<table><tr><th>SIZE</th><th>MAOP</th></tr><tr><td>36 in</td><td>1000</td></tr></table><![x[",
    ],
)
def test_attributes_come_from_the_table_in_a_description(description, tmp_path):
    path = kml(tmp_path / "pipes.kml", Main=mark(line(0, 100), description))
    sizes = {"DIAMETER_FIELD": "size", "PRESSURE_FIELD": "MAOP", "PRESSURE_UNIT": 2}
    output = run("assess", INPUT=path, OUTPUT=tmp_path / "risk.gpkg", **sizes, **even(100))["OUTPUT"]
    assert numbers(output, "hazard_m") == approx([0.69 * 36 * 1000**0.5 * FT], rel=0.01)
    assert column(output, "MAOP") == [1000] and "Field" not in rows(output)[0]


def test_people_come_from_a_description(tmp_path):
    ring = "<LinearRing><coordinates>9.9,44.9 10.1,44.9 10.1,45.1 9.9,45.1 9.9,44.9</coordinates></LinearRing>"
    area = mark(f"<Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>", "<tr><td>dens</td><td>2000</td></tr>")
    people = {"POPULATION_LAYER": kml(tmp_path / "c.kml", Town=area), "POPULATION_FIELD": "dens", "POPULATION_KIND": 1}
    output = run("assess", INPUT=north(100), **people, **GAS)["OUTPUT"]
    assert numbers(output, "pop_200") == approx([331.3], rel=1e-3)


def test_a_format_that_cannot_count_gives_no_negative_count(tmp_path):
    node = '<node id="{0}" lat="45.000{0}" lon="10.0005"><tag k="name" v="{1}"/></node>'
    nodes = node.format(1, "house") + node.format(2, "shed") + node.format(3, "house")
    (tmp_path / "map.osm").write_text(f'<?xml version="1.0"?><osm version="0.6">{nodes}</osm>')
    buildings = f"{tmp_path / 'map.osm'}|layername=points"
    result = run("classlocation", "ISSUES", INPUT=north(100), BUILDINGS=buildings, UNINHABITED="name = 'shed'")
    (message,) = [row["message"] for row in rows(result["ISSUES"]) if row["kind"] == "filtered"]
    assert message.startswith(("Features were left out", "1 features"))


def test_a_table_of_coordinates_is_told_how_to_become_points(tmp_path):
    path = tmp_path / "houses.csv"
    path.write_text("name,Latitude,Longitude\na,45.0001,10.0005\n")
    for message in (refusal("segment", INPUT=path), refusal("classlocation", INPUT=north(100), BUILDINGS=path)):
        assert '"Longitude" and "Latitude" look like coordinates' in message and "CRS" not in message


def test_a_layer_of_null_geometries_is_not_blamed_for_its_crs(tmp_path):
    path = tmp_path / "empty.geojson"
    feature = '{"type": "Feature", "properties": {"a": 1}, "geometry": null}'
    path.write_text(f'{{"type": "FeatureCollection", "features": [{feature}, {feature}]}}')
    for source in (path, north(100, crs="")):
        if source is not path:
            source.dataProvider().changeGeometryValues({1: type(source.getFeature(1).geometry())()})
        for message in (refusal("segment", INPUT=source), refusal("classlocation", INPUT=north(100), BUILDINGS=source)):
            assert "has no geometry" in message and "CRS" not in message
