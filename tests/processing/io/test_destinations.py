"""Several outputs of one run: tables of one GeoPackage, and all of them or none."""

import errno
import json
import os
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from harness import GAS, Log, even, north, opened, refusal, rows, run
from osgeo import ogr
from osgeo_utils.samples import validate_gpkg
from qgis import processing
from qgis.core import QgsProject


def tables(path, **names):
    names = names or {"OUTPUT": "risk", "SCENARIOS": "event tree", "ISSUES": "issues"}
    return {key: f"ogr:dbname='{path}' table=\"{name}\" (geom)" for key, name in names.items()}


def job(length):
    return {"INPUT": north(length), **even(100), **GAS}


def sql(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


def dump(path):
    names = [name for (name,) in sql(path, "SELECT name FROM sqlite_master WHERE type = 'table'")]
    return {name: sql(path, f'SELECT * FROM "{name}"') for name in ["sqlite_master", *names]}


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("exists", [False, True])
def test_tables_of_one_geopackage_have_their_rows_style_and_record(exists, tmp_path):
    path = tmp_path / "run 1.gpkg"
    if exists:
        run("assess", **job(900), **tables(path, OUTPUT="risk", SUMMARY="kept"))
        reader = opened(f"{path}|layername=kept")
    result = run("assess", **job(300), **tables(path))
    assert result["OUTPUT"] == f"{path}|layername=risk"
    expected = run("assess", "SCENARIOS", **job(300))
    for name in ("OUTPUT", "SCENARIOS"):
        assert [{**row, "fid": 0} for row in rows(result[name])] == [{**row, "fid": 0} for row in rows(expected[name])]
    assert opened(result["OUTPUT"]).renderer().type() == "RuleRenderer"
    assert opened(result["OUTPUT"]).crs().toProj() == expected["OUTPUT"].crs().toProj()
    dataset = ogr.Open(str(path))
    for name in ("risk", "event tree", "issues"):
        record = json.loads(dataset.GetLayerByName(name).GetMetadataItem("PIPELINE_RISK_RUN"))
        assert record["steps"][0]["algorithm"] == "assess"
    assert sql(path, "SELECT count(*) FROM rtree_risk_geom") == [(3,)]
    assert sql(path, "SELECT count(*) FROM layer_styles WHERE f_table_name = 'risk'") == [(1,)]
    assert not exists or rows(reader)[0]["length_m"] == pytest.approx(900)
    assert not list(tmp_path.glob(".*"))
    validate_gpkg.check(str(path))


def test_tables_are_loaded_when_that_is_asked_for(tmp_path):
    processing.runAndLoadResults("pipelinerisk:assess", {**job(300), **tables(tmp_path / "a.gpkg")}, feedback=Log())
    loaded = {each.source().partition("=")[2]: each for each in QgsProject.instance().mapLayers().values()}
    assert set(loaded) == {"risk", "event tree", "issues"} and loaded["risk"].featureCount() == 3


def test_a_failed_run_makes_no_geopackage(tmp_path):
    assert "reserved" in refusal("assess", **job(300), **tables(tmp_path / "a.gpkg", OUTPUT="risk", ISSUES="gpkg_x"))
    assert "cancelled" in refusal("assess", **job(300), **tables(tmp_path / "a.gpkg"), feedback=Log(cancel_at=80))
    assert not contents(tmp_path)


def test_a_geopackage_that_refuses_the_last_table_keeps_all_it_had_and_so_do_the_files(tmp_path):
    path, summary = tmp_path / "a.gpkg", tmp_path / "summary.csv"
    run("assess", **job(900), **tables(path, OUTPUT="risk", SCENARIOS="event tree"), SUMMARY=summary)
    sql(path, "CREATE INDEX issues ON risk (seg_id)")
    sql(path, "CREATE INDEX taken ON layer_styles (owner)")
    before = dump(path), summary.read_bytes()
    wanted = tables(path, OUTPUT="risk", SCENARIOS="event tree", ISSUES="taken")
    assert "could not be written" in refusal("assess", **job(300), **wanted, SUMMARY=summary)
    assert (dump(path), summary.read_bytes()) == before


@pytest.fixture
def lock(monkeypatch):
    """As on Windows, a file that is held can be neither moved nor replaced."""
    held, replace = [], Path.replace

    def guarded(source, target):
        if source in held or target in held:
            raise PermissionError(errno.EACCES, "The file is being used by another process", str(source))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", guarded)
    return held.append


@pytest.mark.parametrize("held", ["risk.dbf", "tree.csv", "summary.gpkg"])
def test_one_locked_file_leaves_every_earlier_file(held, lock, tmp_path):
    files = {"OUTPUT": tmp_path / "risk.shp", "SCENARIOS": tmp_path / "tree.csv", "SUMMARY": tmp_path / "summary.gpkg"}
    run("assess", **job(900), **files)
    (tmp_path / "risk.qix").write_bytes(b"index")
    before = contents(tmp_path)
    lock(tmp_path / held)
    assert f'"{tmp_path / held}" could not be written' in refusal(
        "assess", **job(300), **files, **tables(tmp_path / "new.gpkg", ISSUES="issues")
    )
    assert contents(tmp_path) == before


def test_the_hidden_folder_has_the_rights_of_any_new_folder(tmp_path):
    (tmp_path / "usual").mkdir()
    log, modes = Log(), set()
    log.progressChanged.connect(lambda _: modes.update(os.stat(path).st_mode for path in tmp_path.glob(".unf*")))
    run("segment", INPUT=north(300), OUTPUT=tmp_path / "a.gpkg", feedback=log)
    assert modes == {(tmp_path / "usual").stat().st_mode}
