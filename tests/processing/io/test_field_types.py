"""Every type of field and geometry, from an input to every kind of output."""

import json

import pytest
from harness import GAS, column, even, in_project, layer, refusal, rows, run, table
from osgeo import ogr, osr
from osgeo_utils.samples import validate_gpkg
from packs import sheet
from qgis.PyQt.QtCore import QByteArray, Qt

LINES = [f"LINESTRING (500000 {y}, 500000 {y + 100})" for y in (4_983_000, 4_984_000)]
HOUSES = [f"POINT (500010 {y})" for y in (4_983_050, 4_984_050)]
OWNERS = {"main": "Nørth", "share": 0.6, "past": [1, None]}
SHARED = {"owners": OWNERS, "laid": "1971-03-04", "seen": "2020-05-06T07:08:09", "piggable": True}
VALUES = {
    "geojson": {**SHARED, "tags": ["a", "b,c"], "years": [1, 2], "walls": [8.5, 9.5], "opens": "07:08:09"},
    "gpkg": {**SHARED, "photo": "00FF1A"},
}
PEOPLE = (100, (-90_000, -9000, 0, 9000))


def write(path, shapes, kind=ogr.wkbUnknown, driver="GPKG", fields=(), values=()):
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32632)
    dataset = ogr.GetDriverByName(driver).CreateDataSource(str(path))
    stored = dataset.CreateLayer(path.stem, crs, kind)
    for name, type_, subtype in fields:
        field = ogr.FieldDefn(name, type_)
        field.SetSubType(subtype)
        stored.CreateField(field)
    for shape, own in zip(shapes, (dict(values), *[{}] * len(shapes))):
        feature = ogr.Feature(stored.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(shape))
        for name, value in own.items():
            (feature.SetFieldBinaryFromHexString if name == "photo" else feature.SetField)(name, value)
        stored.CreateFeature(feature)
    return str(path)


def typed(path, shapes):
    """A file whose first feature has a value of every type that its format has, and whose second has none."""
    if path.suffix == ".geojson":
        features = [
            {"type": "Feature", "properties": own, "geometry": json.loads(ogr.CreateGeometryFromWkt(s).ExportToJson())}
            for own, s in zip((VALUES["geojson"], {}), shapes)
        ]
        crs = {"type": "name", "properties": {"name": "EPSG:32632"}}
        path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
        return str(path)
    fields = [
        ("owners", ogr.OFTString, ogr.OFSTJSON),
        ("laid", ogr.OFTDate, 0),
        ("seen", ogr.OFTDateTime, 0),
        ("piggable", ogr.OFTInteger, ogr.OFSTBoolean),
        ("photo", ogr.OFTBinary, 0),
    ]
    values = {**VALUES["gpkg"], "owners": json.dumps(OWNERS), "piggable": 1}
    return write(path, shapes, ogr.CreateGeometryFromWkt(shapes[0]).GetGeometryType(), fields=fields, values=values)


def plain(value, like):
    if isinstance(value, QByteArray):
        return bytes(value).hex().upper()
    if hasattr(value, "toString"):
        return value.toString(Qt.DateFormat.ISODate).rstrip("Z")
    return json.loads(value) if isinstance(value, str) and not isinstance(like, str) and value else value


def assert_carried(found, source):
    expected = VALUES[source]
    full, empty = ([row for row in found if bool(row.get("laid")) == has] for has in (True, False))
    assert full and empty
    assert {name: plain(full[0][name], like) for name, like in expected.items()} == expected
    assert {name: empty[0].get(name) for name in expected if empty[0].get(name) not in (None, "")} == {}


@pytest.mark.parametrize("source", VALUES)
@pytest.mark.parametrize("output", ["memory", "table", "gpkg", "shp", "geojson", "fgb", "csv", "sqlite", "gml", "xlsx"])
def test_every_type_reaches_every_format(source, output, tmp_path):
    special = {"memory": "TEMPORARY_OUTPUT", "table": f"ogr:dbname='{tmp_path}/in.gpkg' table=\"out\" (geom)"}
    pipes = typed(tmp_path / f"in.{source}", LINES)
    pipes += "|layername=in" * (source == "gpkg")
    result = run("segment", INPUT=pipes, OUTPUT=special.get(output, tmp_path / f"out.{output}"))
    assert_carried(rows(result["OUTPUT"]), source)
    assert "fields written as text to fit the format: owners" in result["log"]
    if output in ("gpkg", "table"):
        validate_gpkg.check(result["OUTPUT"].partition("|")[0])


@pytest.mark.parametrize("source", VALUES)
def test_every_algorithm_takes_every_type(source, tmp_path):
    pipes, houses = typed(tmp_path / f"pipes.{source}", LINES), typed(tmp_path / f"houses.{source}", HOUSES)
    areas = [ogr.CreateGeometryFromWkt(house).Buffer(200).ExportToWkt() for house in HOUSES]
    people = even(*PEOPLE)

    def written(algorithm, output="OUTPUT", **given):
        return run(algorithm, **given, **{output: tmp_path / f"{algorithm}.gpkg"})[output]

    scored, exposed = written("assess", INPUT=pipes, **people, **GAS), written("exposure", INPUT=pipes, **people)
    breaches = written("setback", INPUT=pipes, FEATURES=houses, DISTANCE=20)
    for output in (
        scored,
        exposed,
        breaches,
        written("segment", INPUT=layer(LINES, "EPSG:32632"), OVERLAYS=[typed(tmp_path / f"areas.{source}", areas)]),
        written("score", INPUT=exposed, **GAS),
        written("failurehistory", "ROUTES", INPUT=pipes, INCIDENTS=houses, YEARS=10),
    ):
        assert_carried(rows(output), source)
    for output in (
        written("sensitivity", "SEGMENTS", INPUT=exposed, **GAS),
        written("compare", INPUT=scored, LAYERS=[scored]),
        written("classlocation", INPUT=pipes, BUILDINGS=houses),
        written("hca", INPUT=pipes, BUILDINGS=houses, **GAS),
        written("individualrisk", INPUT=pipes, **GAS, CELL_SIZE=10),
        written("fncurve", INPUT=pipes, **people, **GAS),
        written("checkinputs", INPUT=pipes, **people, **GAS),
    ):
        validate_gpkg.check(output)
    files = {"OUTPUT": tmp_path / "p.pdf", "WORKBOOK": tmp_path / "p.xlsx", "PROJECT": tmp_path / "p.qgz"}
    run("report", INPUT=scored, BREACHES=breaches, BACKGROUND=[houses], NO_SHEETS=True, **files)
    for name in ("Segments", "Setbacks"):
        assert_carried(sheet(files["WORKBOOK"], name), source)
    for name in ("segments", "background_1"):
        assert_carried(rows(f"{tmp_path}/p_data.gpkg|layername={name}"), source)


@pytest.mark.parametrize("output", ["TEMPORARY_OUTPUT", "risk.gpkg", "risk.csv"])
def test_a_table_without_geometry_is_scored_as_its_lines_are(output, tmp_path):
    grades = {"I11": [1, 5], "H12": [1, 5], "length_m": [100.0, 100.0]}
    expected = column(run("score", INPUT=layer(LINES, "EPSG:32632", **grades), METHOD=5)["OUTPUT"], "risk_label")
    scored = run("score", INPUT=table(**grades), METHOD=5, OUTPUT=output if output.isupper() else tmp_path / output)
    assert column(scored["OUTPUT"], "risk_label") == expected and len(set(expected)) == 2
    if output.isupper():
        assert "no geometry" in refusal("style", INPUT=in_project(scored["OUTPUT"])[0])
        assert "no geometry" in refusal("report", INPUT=scored["OUTPUT"])
        assert "no geometry" in refusal("score", INPUT=table(I11=[1]), METHOD=5)


def test_json_too_long_for_a_shapefile_is_refused(tmp_path):
    fields, values = [("owners", ogr.OFTString, ogr.OFSTJSON)], {"owners": json.dumps(["x" * 300])}
    pipes = write(tmp_path / "in.gpkg", LINES, ogr.wkbLineString, fields=fields, values=values)
    assert "254 bytes" in refusal("segment", INPUT=pipes, OUTPUT=tmp_path / "out.shp")


@pytest.mark.parametrize("exists", [False, True])
@pytest.mark.parametrize(
    "shapes",
    [
        ["POINT Z (500010 4983050 7)"],
        ["POINT Z (500010 4983050 7)", "POINT (500010 4984050)"],
        ["POINT Z (500010 4983050 7)", "MULTIPOINT Z ((500010 4984050 8))"],
        ["POINT Z (500010 4983050 7)", "LINESTRING (500010 4984050, 500011 4984050)"],
        ["POINT ZM (500010 4983050 7 1)"],
        ["POLYGON Z ((500010 4983050 7, 500019 4983050 7, 500019 4983059 7, 500010 4983050 7))"],
    ],
)
def test_heights_give_a_valid_geopackage(shapes, exists, tmp_path):
    pipes, out = layer(LINES, "EPSG:32632"), tmp_path / "out.gpkg"
    if exists:
        write(out, LINES, ogr.wkbLineString)
    sources = [write(tmp_path / "in.geojson", shapes, driver="GeoJSON"), write(tmp_path / "in.gpkg", shapes)]
    if len(shapes) == 1:
        sources.append(layer(shapes, "EPSG:32632"))
    if shapes == ["POINT Z (500010 4983050 7)"]:
        sources.append(layer(["Point25D (500010 4983050 7)"], "EPSG:32632", kind="Point25D"))
    for source in sources:
        result = run("setback", INPUT=pipes, FEATURES=source, DISTANCE=20, OUTPUT=f"ogr:dbname='{out}' table=\"b\"")
        validate_gpkg.check(str(out))
        found = rows(result["OUTPUT"])
        assert len(found) == len(shapes) and any(" 4983050 7" in row["shape"].wkt for row in found)
        if not exists:
            out.unlink()
    if shapes[-1].startswith("LINE"):
        given = {"INPUT": pipes, "FEATURES": sources[0], "DISTANCE": 20}
        assert "temporary layer cannot hold" in refusal("setback", **given)
        assert "Z values may be left out" in run("setback", **given, OUTPUT=tmp_path / "out.geojson")["log"]


@pytest.mark.parametrize(("value", "name"), [({"a": 1}, '{"a": 1}'), ([1, 2], "[1, 2]"), ("1971-03-04", "1971-03-04")])
def test_any_type_can_name_a_route(value, name, tmp_path):
    line = {"type": "LineString", "coordinates": [[10, 45], [10, 45.0005]]}
    feature = {"type": "Feature", "properties": {"tag": value}, "geometry": line}
    (tmp_path / "line.geojson").write_text(json.dumps(feature))
    assert column(run("segment", INPUT=tmp_path / "line.geojson", ROUTE_FIELD="tag")["OUTPUT"], "route_id") == [name]
