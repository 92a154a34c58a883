"""Coded domains and value maps: the value meant is read, whether that is the label or the code."""

import pytest
import shapely
from common import FT
from harness import GAS, METHODS, column, even, kinds, layer, north, numbers, opened, points, run, table
from osgeo import gdal, ogr, osr
from pytest import approx
from qgis.core import QgsEditorWidgetSetup

SIZES = {8: '30"', 9: '36"', 99: "Unknown"}
PSI = {"PRESSURE": 1000, "PRESSURE_UNIT": 2}


def radius(inches):
    """49 CFR 192.903, at 1,000 psi."""
    return approx(0.69 * inches * 1000**0.5 * FT, rel=0.01)


def mapped(source, name, labels):
    entries = [{label: str(code)} for code, label in labels.items()]
    source.setEditorWidgetSetup(source.fields().indexOf(name), QgsEditorWidgetSetup("ValueMap", {"map": entries}))
    return source


def assess(pipe, **more):
    return run("assess", "ISSUES", INPUT=pipe, **{**even(100), **PSI, **more})


def with_domain(path, driver):
    dataset = gdal.GetDriverByName(driver).Create(str(path), 0, 0, 0, gdal.GDT_Unknown)
    labels = {str(code): label for code, label in SIZES.items()}
    assert dataset.AddFieldDomain(ogr.CreateCodedFieldDomain("sizes", "", ogr.OFTInteger, ogr.OFSTNone, labels))
    reference = osr.SpatialReference()
    reference.ImportFromEPSG(32632)
    pipes, field = dataset.CreateLayer("pipes", reference, ogr.wkbLineString), ogr.FieldDefn("size", ogr.OFTInteger)
    field.SetDomainName("sizes")
    pipes.CreateField(field)
    feature = ogr.Feature(pipes.GetLayerDefn())
    feature["size"] = 9
    feature.SetGeometry(ogr.CreateGeometryFromWkt("LINESTRING (578800 4983400, 578800 4983490)"))
    pipes.CreateFeature(feature)
    return path


@pytest.mark.parametrize(("name", "driver"), [("pipes.gdb", "OpenFileGDB"), ("pipes.gpkg", "GPKG")])
def test_a_coded_domain_gives_its_label(name, driver, tmp_path):
    path = with_domain(tmp_path / name, driver)
    result = assess(path, DIAMETER_FIELD="size", DIAMETER_UNIT=1)
    assert column(result["OUTPUT"], "hazard_m") == [radius(36)]
    assert kinds(result) == ["coded values"] and '9 is 36"' in result["log"]
    edited = opened(path)
    edited.setEditorWidgetSetup(edited.fields().indexOf("size"), QgsEditorWidgetSetup("TextEdit", {}))
    assert column(assess(edited, DIAMETER_FIELD="size")["OUTPUT"], "hazard_m") == [radius(36)]


def test_labels_survive_a_chain_whose_first_step_does_not_read_them(tmp_path):
    pipe = mapped(north(100, size=3), "size", {1: "12 in", 2: "24 in", 3: "36 in", 4: "Sonstige"})
    segments = run("segment", INPUT=pipe, OUTPUT=tmp_path / "segments.gpkg")["OUTPUT"]
    assert column(assess(segments, DIAMETER_FIELD="size")["OUTPUT"], "hazard_m") == [radius(36)]
    assert column(pipe, "size") == [3]


@pytest.mark.parametrize(
    ("code", "labels", "inches", "found"),
    [
        (36, {30: "30 inch", 36: "36 inch"}, 36, []),
        (12.75, {12.75: "NPS 12", 36.0: "NPS 36"}, 12.75, []),
        ("B", {"A": "12", "B": "24"}, 24, ["coded values"]),
        (12, SIZES, 40, ["coded values", "unknown diameter"]),
        (99, SIZES, 40, ["coded values", "unknown diameter"]),
        (99, {36: '36"', 99: "Unknown"}, 40, ["coded values", "unknown diameter"]),
        (9, {9: "Large"}, 9, ["coded values"]),
    ],
)
def test_a_diameter_with_a_value_map(code, labels, inches, found):
    pipe = mapped(north(100, size=code), "size", labels)
    result = assess(pipe, DIAMETER_FIELD="size", DIAMETER=40, DIAMETER_UNIT=1)
    assert column(result["OUTPUT"], "hazard_m") == [radius(inches)] and kinds(result) == found


@pytest.mark.parametrize(
    ("code", "labels"),
    [
        (4, {1: "None", 2: "Slight", 3: "Some", 4: "Bad", 5: "Very bad"}),
        (4, {1: "2 m", 2: "1.5 m", 3: "1.2 m", 4: "0.8 m", 5: "0.5 m"}),
        (40, {10: "I", 20: "II", 30: "III", 40: "IV", 50: "V"}),
    ],
)
def test_a_grade_is_read_as_the_grade(code, labels):
    def graded(pipe):
        return assess(pipe, METHOD=METHODS["fuzzy"], **GAS)["OUTPUT"]

    coded = numbers(graded(mapped(north(100, f_depth=code), "f_depth", labels)), "risk_score")
    assert coded == approx(numbers(graded(north(100, f_depth=4)), "risk_score"))
    assert coded != approx(numbers(graded(north(100, f_depth=1)), "risk_score"))


def test_route_ids_and_fields_of_words_keep_their_codes():
    pipe = mapped(mapped(north(100, line=7, owner=2), "line", {7: "300"}), "owner", {2: "Gas Co. 1"})
    events = table(line=[7], from_m=[0.0], to_m=[100.0], cover=[1.5])
    result = run("segment", "ISSUES", INPUT=pipe, ROUTE_FIELD="line", TABLES=[events])
    assert [column(result["OUTPUT"], name) for name in ("route_id", "owner", "cover")] == [["7"], [2], [1.5]]
    assert kinds(result) == []


def test_people_and_overlays_are_decoded_too():
    census = mapped(layer([shapely.box(-5e3, -5e3, 5e3, 5e3)], name="census", n=2), "n", {1: "50", 2: "2000"})
    zone = mapped(layer([shapely.box(-5e3, -5e3, 5e3, 5e3)], name="zone", size=9), "size", SIZES)
    output = assess(north(100), POPULATION_LAYER=census, POPULATION_FIELD="n", OVERLAYS=[zone], DIAMETER_FIELD="size")
    assert numbers(output["OUTPUT"], "pop_200") == approx([331.3], rel=1e-3)
    assert column(output["OUTPUT"], "hazard_m") == [radius(36)]


@pytest.mark.parametrize("listed", ["school", "'3'"])
def test_a_feature_type_is_matched_as_the_rules_spell_it(listed, tmp_path):
    from pipeline_risk.core.reading.model_files import shipped_text

    rule = f"setbacks:\n  - {{name: Schools, distance: 90 m, types: [{listed}]}}\n"
    (tmp_path / "rules.yaml").write_text(shipped_text("planning/rules").replace("setbacks:\n", rule), "utf-8")
    places = mapped(points([(50, 20), (60, 80)], use=[3, 1]), "use", {1: "Shed", 3: "School"})
    result = run(
        "setback", INPUT=north(100), FEATURES=places, RULE=1, RULES=tmp_path / "rules.yaml", TYPE_FIELD="use", **GAS
    )
    assert numbers(result["OUTPUT"], "dist_m") == approx([50], abs=0.01)
