"""Values as users keep them: the pipe that a run used, single precision, counts in text and units in names."""

import pytest
import shapely
from harness import GAS, column, even, kinds, layer, north, numbers, run, table
from osgeo import ogr, osr
from pytest import approx


def two_pipes(**columns):
    return layer([[(0, 0), (0, 100)], [(0, 100), (0, 200)]], **columns)


def test_the_log_states_the_pipe_and_where_it_comes_from():
    fixed = run("assess", INPUT=north(100), DIAMETER=600, PRESSURE=6400, PRESSURE_UNIT=3, **even(10))
    assert "natural gas; diameter 600 mm (fixed value); pressure 6400 kPa (fixed value)." in fixed["log"]
    pipes = two_pipes(size=["300", '24"'], p=[70.0, None])
    mixed = run("assess", INPUT=pipes, DIAMETER_FIELD="size", PRESSURE_FIELD="p", PRESSURE=64, PRODUCT=2, **even(10))
    assert 'hydrogen; diameter 300 to 609.6 mm (field "size"); pressure 70 bar (field "p"), and 64 bar' in mixed["log"]


@pytest.mark.parametrize("count", [3, 5000])
@pytest.mark.parametrize(("driver", "suffix"), [("GPKG", "gpkg"), ("FlatGeobuf", "fgb")])
def test_single_precision_reads_as_it_was_typed_in_small_and_large_files(count, driver, suffix, tmp_path):
    path, crs = str(tmp_path / f"pipes.{suffix}"), osr.SpatialReference()
    crs.ImportFromEPSG(32632)
    dataset = ogr.GetDriverByName(driver).CreateDataSource(path)
    lines, field = dataset.CreateLayer("pipes", crs, ogr.wkbLineString), ogr.FieldDefn("cover", ogr.OFTReal)
    field.SetSubType(ogr.OFSTFloat32)
    lines.CreateField(field)
    lines.StartTransaction()
    for i in range(count):
        feature = ogr.Feature(lines.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"LINESTRING (500000 {5e6 + i}, 500000 {5e6 + i + 1})"))
        if i:
            feature["cover"] = 0.3
        lines.CreateFeature(feature)
    lines.CommitTransaction()
    dataset = None
    assert set(column(run("segment", INPUT=path, JOIN_TOLERANCE=0.01)["OUTPUT"], "cover")) == {None, 0.3}


def people_in(*counts):
    """The people of a square that lies within the zone, read beside the other counts of its column."""
    squares = [shapely.box(10 + 1000 * i, 0, 60 + 1000 * i, 50) for i in range(len(counts))]
    census = layer([*squares, shapely.box(-60, 0, -10, 50)], name="census", people=[*counts, "0"])
    result = run("exposure", "ISSUES", INPUT=north(100), POPULATION_LAYER=census, POPULATION_FIELD="people")
    return column(result["OUTPUT"], "pop_200")[0], result["log"]


@pytest.mark.parametrize(
    ("counts", "people"),
    [
        *(
            ([text, "850"], 12400)
            for text in ("12.400", "12,400", "12 400", "12\u202f400", "12'400", "12.400,0", "١٢٬٤٠٠")
        ),
        (["1.012.400"], 1012400),
        (["1,12,400"], 112400),
        (["12.400", "0.512"], 12.4),
        (["12,400", "3,25"], 12.4),
        (["12.400", "3,25"], 12400),
        (["1234.567"], 1234.567),
    ],
)
def test_a_count_in_text_with_any_separator(counts, people):
    assert people_in(*counts)[0] == approx(people, rel=1e-3)


@pytest.mark.parametrize(
    ("counts", "words"), [(["12.400", "11.600", "2.5"], "ambiguous"), (["120¹", "5"], "not a number")]
)
def test_a_count_that_could_be_misread_is_unknown(counts, words):
    people, log = people_in(*counts)
    assert not people and words in log


@pytest.mark.parametrize(
    ("diameter", "pressure", "finding"),
    [
        ({"Diameter (in)": 30}, {"MAOP_kPa": 6894.757}, "unit from name"),
        ({"od_inches": 30}, {"MAOP [psig]": 1000}, "unit from name"),
        ({"diameter_m": 762}, {"p_bar": 68.94757}, "suspect unit"),
    ],
)
def test_a_unit_in_a_fields_name_is_followed_unless_no_pipe_is_so(diameter, pressure, finding):
    names = {"DIAMETER_FIELD": next(iter(diameter)), "PRESSURE_FIELD": next(iter(pressure))}
    result = run("assess", "ISSUES", INPUT=north(100, **diameter, **pressure), **names, **even(10))
    assert numbers(result["OUTPUT"], "hazard_m") == approx([0.69 * 30 * 1000**0.5 * 0.3048], rel=0.002)
    assert set(kinds(result)) == {finding}


def test_a_models_field_is_found_in_another_unit():
    crew = table(from_m=[0], to_m=[100], **{"Range (ft)": [100], "rescue_mi": [2]})
    result = run("assess", "ISSUES", INPUT=north(100), TABLES=[crew], METHOD=5)
    assert (*column(result["OUTPUT"], "range_m"), *column(result["OUTPUT"], "rescue_km")) == approx((30.48, 3.218688))
    assert "table not read" not in kinds(result)


@pytest.mark.parametrize("algorithm", ["assess", "checkinputs", "score", "sensitivity"])
@pytest.mark.parametrize(("name", "read"), [("leaks", False), ("LEAK_FREQ", True), ("maop", True)])
def test_a_table_that_nothing_reads_is_listed(algorithm, name, read):
    given = {"INPUT": north(100, maop=1000), **even(10)}
    if algorithm in ("score", "sensitivity"):
        given = {"INPUT": run("assess", **given, **GAS)["OUTPUT"]}
    events = table(from_m=[0], to_m=[100], **{name: [0.5]})
    log = run(algorithm, **given, **GAS, PRESSURE_FIELD="maop", TABLES=[events])["log"]
    assert (f"None of its columns ({name}) is read" in log) != read


def test_a_damaged_character_and_a_heading_in_words_cost_no_row(tmp_path):
    text = "route_id,from_m,to_m,Leak Freq,note\nSüd,0,50,0.5,Löss?\nSüd,50,100,0.25,\n"
    (tmp_path / "t.csv").write_bytes(text.encode().replace(b"?", b"\xff"))
    given = {"ROUTE_FIELD": "line", "TABLES": [str(tmp_path / "t.csv")], **GAS, **even(10)}
    result = run("assess", "ISSUES", INPUT=north(100, line="Süd"), **given)
    assert column(result["OUTPUT"], "leak_freq") == [0.5, 0.25] and kinds(result) == ["code page"]
