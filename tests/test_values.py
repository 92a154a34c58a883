"""Values as users keep them: the pipe that a run used, single precision, counts in text and units in names."""

import pytest
from harness import column, even, layer, north, run
from osgeo import ogr, osr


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
