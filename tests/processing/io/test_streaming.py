"""`assess` in batches, against Segment, Exposure and Score in turn, which hold every row at once."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
import shapely
from harness import Log, column, layer, numbers, opened, points, raster, refusal, rows, run, table
from pytest import approx
from qgis.core import QgsFeatureRequest, QgsField, QgsRectangle
from qgis.PyQt.QtCore import QDate, QVariant

from pipeline_risk.core.jobs import assessment
from pipeline_risk.processing.io import statements
from pipeline_risk.processing.io.provenance import record_of

TABLES = ("SUMMARY", "SCENARIOS", "DETAILS", "ISSUES")
PIPE = {"DIAMETER_FIELD": "size", "PRESSURE": 70}
KENT, CASK = {"METHOD": 2}, {"METHOD": 1, "SECTION_FIELD": "part"}


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(assessment, "BATCH", 23)
    monkeypatch.setattr(statements, "_ROWS_IN_STATEMENT", 7)


def network():
    """Four bent lines. The second has no known product, the third no size, and the last leaves the population."""
    shapes = [
        [(x, 0), (x + 300, 1500), (x, length)] for x, length in ((-2000, 3e3), (-700, 5e3), (600, 5e3), (1900, 9e3))
    ]
    columns = {
        "line": list("abcd"),
        "size": [300, 900, None, 600],
        "part": list("xyxz"),
        "note": [None, None, None, "é"],
    }
    return layer(shapes, **columns, carries=["gas", "treacle", "crude oil", "propane"], k_leak=[None, 3, None, 1])


@pytest.fixture
def people(tmp_path):
    rng = np.random.default_rng(5)
    cells = rng.gamma(0.1, 40, (90, 70))
    cells[30:36, 20:26] = -1
    homes = points(rng.normal((-600, 2500), 300, (200, 2)))
    return {"POPULATION_RASTER": raster(tmp_path / "people.tif", cells, -3500, nodata=-1), "BUILDINGS": homes}


def assert_same(ours, theirs):
    ours, theirs = rows(ours), rows(theirs)
    assert len(ours) == len(theirs)
    for a, b in zip(ours, theirs):
        a.pop("fid", None)
        assert list(a) == list(b)
        shapes = a.pop("shape"), b.pop("shape")
        assert shapes[0] is shapes[1] is None or shapely.equals_exact(*shapes, 1e-6)
        for name in ("pop_prof", "pop_wind"):  # their last bits may differ; the scores are made from them
            assert (a.pop(name, None) is None) == (b.pop(name, None) is None)
        assert a == {k: approx(v, rel=1e-4, abs=1e-12) if isinstance(v, float) else v for k, v in b.items()}


@pytest.mark.parametrize("method", [{}, KENT, CASK], ids=["qra", "kent", "cask"])
@pytest.mark.parametrize("output", ["risk.gpkg", None], ids=["streamed", "held"])
def test_batches_give_what_the_three_steps_give(method, output, people, tmp_path):
    late = table("late", route_id=["d"], from_m=[4050.0], to_m=[6000.0], wall_mm=[5.0], crew=[7])
    cutting = {"INPUT": network(), "ROUTE_FIELD": "line", "TABLES": [late]}
    exposed = run("exposure", "SUMMARY", INPUT=run("segment", **cutting)["OUTPUT"], **people)
    plain = run("score", *TABLES, INPUT=exposed["OUTPUT"], **PIPE, **method)
    path = tmp_path / output if output else "TEMPORARY_OUTPUT"
    batched = run("assess", *TABLES, **cutting, **people, **PIPE, **method, OUTPUT=path)

    assert len(rows(plain["OUTPUT"])) > 7 * assessment.BATCH
    for name in ("OUTPUT", "SCENARIOS", "DETAILS"):
        assert_same(batched[name], plain[name])
    for source, name in ((exposed, "pop_500"), (exposed, "bld_200"), (plain, "mean_score"), (plain, "km_nodata")):
        assert numbers(batched["SUMMARY"], name) == approx(numbers(source["SUMMARY"], name), rel=1e-4, nan_ok=True)
    said = [sorted(record_of(opened(result["OUTPUT"]))["steps"][-1]["assumptions"]) for result in (batched, plain)]
    assert said[0] == said[1]
    counted = [[text for text in column(each["ISSUES"], "message") if " rows" in text] for each in (batched, plain)]
    assert sorted(counted[0]) == sorted(counted[1]) and bool(counted[0]) == (method is KENT)


def test_a_cloud_in_the_last_batch_gives_every_row_its_fields(people, tmp_path, monkeypatch):
    rose = tmp_path / "wind.csv"
    rose.write_text("speed (m/s),direction\n" + "4,270\n5,250\n2,90\n" * 40)
    given = {"INPUT": network(), "PRODUCT_FIELD": "carries", "WEATHER": rose, "SEGMENT_LENGTH": 300, **PIPE, **people}
    monkeypatch.setattr(assessment, "BATCH", 8)
    batched = run("assess", "SCENARIOS", **given, OUTPUT=tmp_path / "risk.gpkg")
    monkeypatch.setattr(assessment, "BATCH", 10**6)
    whole = run("assess", "SCENARIOS", **given)
    assert [row["pop_wind"] is not None for row in rows(batched["OUTPUT"])] == [
        row["carried"] == "propane" for row in rows(whole["OUTPUT"])
    ]
    # People by direction are summed on a grid through the middle of the releases that are counted together.
    scores = [numbers(result["OUTPUT"], "risk_score") for result in (batched, whole)]
    assert scores[0] == approx(scores[1], rel=0.02, nan_ok=True)
    assert_same(batched["SCENARIOS"], whole["SCENARIOS"])


def test_a_table_by_segment_reaches_each_of_them(people, tmp_path):
    walls = table("walls", seg_id=[2, 30, 31], wall_mm=[6.0, 7.0, 8.0])
    risk = run("assess", INPUT=network(), TABLES=[walls], **PIPE, **people, OUTPUT=tmp_path / "risk.gpkg")["OUTPUT"]
    assert {row["seg_id"]: row["wall_mm"] for row in rows(risk) if row["wall_mm"]} == {2: 6, 30: 7, 31: 8}


@pytest.mark.parametrize("dated", [False, True], ids=["through SQLite", "through QGIS's writer"])
def test_the_file_is_whole_and_ranked_over_all_batches(dated, people, tmp_path):
    lines, path = network(), tmp_path / "series.gpkg"
    if dated:
        lines.dataProvider().addAttributes([QgsField("laid", QVariant.Date)])
        lines.updateFields()
        lines.dataProvider().changeAttributeValues({4: {lines.fields().indexOf("laid"): QDate(1984, 2, 29)}})
    run("assess", INPUT=lines, **PIPE, **people, OUTPUT=path)

    assert sorted(file.name for file in tmp_path.glob("series*")) == ["series.gpkg"]
    found = rows(path)
    scores = np.array([row["risk_score"] for row in found], np.float32)
    ranks = [None if np.isnan(score) else 1 + (scores > score).sum() for score in scores]
    assert [row["risk_rank"] for row in found] == ranks and None in ranks
    assert not dated or found[-1]["laid"] == QDate(1984, 2, 29)
    saved, box = opened(path), (1000, 5000, 3000, 7000)
    assert saved.featureCount() == len(found)
    assert saved.extent().yMaximum() == approx(9000)
    request = QgsFeatureRequest(QgsRectangle(*box)).setFlags(QgsFeatureRequest.Flag.ExactIntersect)
    assert sorted(feature["seg_id"] for feature in saved.getFeatures(request)) == [
        row["seg_id"] for row in found if row["shape"].intersects(shapely.box(*box))
    ]
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT rtreecheck('rtree_series_geom')").fetchone() == ("ok",)
        assert database.execute("SELECT 1 FROM sqlite_master WHERE name = 'rtree_series_geom_insert'").fetchone()


@pytest.mark.parametrize("at", [25, 60, 92])
def test_a_cancel_among_the_batches_leaves_the_old_file_alone(at, people, tmp_path):
    (folder := tmp_path / "out").mkdir()
    (old := folder / "risk.gpkg").write_bytes(b"earlier result")
    given = {"INPUT": network(), "SEGMENT_LENGTH": 20, **PIPE, **people}
    assert "cancelled" in refusal("assess", **given, OUTPUT=old, feedback=Log(cancel_at=at))
    assert (list(folder.iterdir()), old.read_bytes()) == ([old], b"earlier result")


def test_a_refusal_after_the_last_batch_leaves_nothing(tmp_path):
    far = raster(tmp_path / "far.tif", np.ones((5, 5)), west=90_000)
    (folder := tmp_path / "out").mkdir()
    message = refusal("assess", INPUT=network(), **PIPE, POPULATION_RASTER=far, OUTPUT=folder / "risk.gpkg")
    assert "does not overlap" in message and not list(folder.iterdir())


def test_a_disk_that_fills_up_among_the_batches_stops_the_job_and_leaves_nothing(people, tmp_path, monkeypatch):
    connect = sqlite3.connect

    def with_little_room(*arguments, **options):
        database = connect(*arguments, **options)
        (pages,) = database.execute("PRAGMA page_count").fetchone()
        database.execute(f"PRAGMA max_page_count = {pages + 20}")
        return database

    monkeypatch.setattr(sqlite3, "connect", with_little_room)
    (folder := tmp_path / "out").mkdir()
    message = refusal("assess", INPUT=network(), SEGMENT_LENGTH=10, **PIPE, **people, OUTPUT=folder / "risk.gpkg")
    assert "could not be written" in message and "full" in message and not list(folder.iterdir())
