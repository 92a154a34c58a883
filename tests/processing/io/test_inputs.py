"""Tables, models and layers as people keep them; limits; and the input check."""

import datetime

import numpy as np
import openpyxl
import pytest
import shapely
from common import LOCAL
from harness import (
    GAS,
    column,
    even,
    in_project,
    kinds,
    layer,
    model_file,
    north,
    numbers,
    points,
    refusal,
    rows,
    run,
    saved,
    table,
)
from pytest import approx
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

EVENTS = "from_m,to_m,cover,soil\n0,1250.5,1.2,Löss\n1250.5,2000,0.9,Ton\n"
SEMICOLONS = "from_m;to_m;cover;soil\r\n0;1.250,5;1,2;Löss\r\n1250,5;2.000;0,9;Ton\r\n"
SAVED = {
    "plain": EVENTS.encode(),
    "bom": EVENTS.encode("utf-8-sig"),
    "utf-16": EVENTS.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": EVENTS.encode("utf-16-le"),
    "code page": EVENTS.encode("cp1252"),
    "semicolons": SEMICOLONS.encode(),
    "declared": f"sep=;\r\n{SEMICOLONS}".encode(),
    "title and empty rows": ("Depth survey, 2024\n\n" + EVENTS.replace("\n", "\n,,,\n")).encode(),
    "old mac": EVENTS.replace("\n", "\r").encode(),
    "headings in words": "From (km),To km,cover,soil\n0,1.2505,1.2,Löss\n1.2505,2,0.9,Ton\n".encode(),
    "stationing": " From , TO ,Cover,soil\n0+000,K1+250.5,1.2,Löss\n1+250.5,2 km,0.9,Ton\n".encode(),
}


def with_events(path):
    found = rows(run("segment", INPUT=north(2000), SEGMENT_LENGTH=5000, TABLES=[str(path)])["OUTPUT"])
    return [(round(r["to_m"], 2), r.get("cover") or r["Cover"], r["soil"]) for r in found]


@pytest.mark.parametrize("form", SAVED)
def test_a_table_gives_the_same_however_it_was_saved(form, tmp_path):
    (tmp_path / "events.csv").write_bytes(SAVED[form])
    assert with_events(tmp_path / "events.csv") == [(1250.5, 1.2, "Löss"), (2000, 0.9, "Ton")]


@pytest.mark.parametrize("in_layer, in_table", [("S\u00fcd", "Su\u0308d"), ("Su\u0308d", "S\u00fcd")])
def test_a_route_matches_however_its_accent_is_stored(in_layer, in_table, tmp_path):
    (tmp_path / "events.csv").write_text(f"Route Id,From M,To M,cover\n{in_table},0,100,1.2\n", "utf-8")
    pipes = layer([[(0, 0), (0, 100)]], line=in_layer)
    result = run("segment", INPUT=pipes, ROUTE_FIELD="line", TABLES=[str(tmp_path / "events.csv")])
    assert column(result["OUTPUT"], "cover") == [1.2]


def workbook(path, cells):
    book = openpyxl.Workbook()
    for row in cells:
        book.active.append(row)
    book.save(path)
    return str(path)


def test_a_workbook_with_a_title(tmp_path):
    cells = [
        ["Depth survey"],
        [],
        ["from_m", "to_m", "cover", "soil"],
        [0, 1250.5, 1.2, "Löss"],
        [],
        ["1+250.5", 2000, 0.9, "Ton"],
    ]
    assert with_events(workbook(tmp_path / "events.xlsx", cells)) == [(1250.5, 1.2, "Löss"), (2000, 0.9, "Ton")]


@pytest.mark.parametrize(
    "text",
    [
        ",a,b\na,1,1/3\nb,3,1\n",
        "Matrix\n\n;a;b\na;1;0,3333\nb;3;1\n",
        'item,a,b\na,1,"0,3333"\nb,,1\n',
        "x\ta\tb\na\t1\t⅓\nb\t3\t1\n",
    ],
)
def test_a_matrix_file(text, tmp_path):
    path = tmp_path / "matrix.csv"
    path.write_text(text, "utf-16")
    assert numbers(run("weights", INPUT=path)["OUTPUT"], "weight") == approx([0.25, 0.75], abs=1e-4)
    path.write_text(text, "utf-8")
    loaded = QgsVectorLayer(f"{path.as_uri()}?type=csv&geomType=none", "matrix", "delimitedtext")
    assert numbers(run("weights", INPUT=loaded)["OUTPUT"], "weight") == approx([0.25, 0.75], abs=1e-4)


def test_a_fraction_that_became_a_date_is_named(tmp_path):
    path = workbook(tmp_path / "m.xlsx", [["", "a", "b"], ["a", 1, datetime.date(2024, 1, 3)], ["b", 3, 1]])
    assert 'row "a", column "b"' in (message := refusal("weights", INPUT=path)) and "date" in message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("from_m;to_m;a\n0;1.500;x\n", "ambiguous"),
        ('from_m,to_m,a\n0,"1,500",x\n', "ambiguous"),
        ("from_m,to_m,a\n0,12+34,x\n", "12+34 ft"),
        ("from_m,to_m,a\n0,soon,x\n", 'feature 2, field "to_m"'),
        ("von,bis,a\n0,5,x\n", "from_m and to_m"),
        ("from_m,to_m,a,A\n0,5,x,y\n", "two columns"),
    ],
)
def test_a_table_that_cannot_be_trusted_names_the_cause(text, words, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    assert words in refusal("segment", INPUT=north(2000), TABLES=[str(tmp_path / "t.csv")])


@pytest.mark.parametrize(
    ("method", "old", "new", "words"),
    [
        ("qra", "exposure_seconds", "exposure_secnds", ['"death.exposure_secnds"', 'Did you mean "exposure_seconds"']),
        ("qra", "p: 0.39", "p: 0.59", ["event_tree.branches", "add up to 1.07"]),
        ("qra", "p: rest, scenario: pin_leak", "p: 0.9, scenario: pin_leak", ["add up to 0.93"]),
        ("qra", "scenario: hol_fire", "scenario: pin_fire", ["id of its own"]),
        ("qra", "[1e-6, 1e-5,", "[1e-5, 1e-6,", ["levels.limits", "must rise"]),
        ("qra", "version: 1", "version: 9", ["Update the plugin"]),
        ("qra", "name: Expected", "version: 1\nname: Expected", ["given twice"]),
        ("qra", "  probit_slope", "\tprobit_slope", ["not valid YAML", "spaces"]),
        ("qra", "unknown_density: 5000", "unknown_density: !!python/object/apply:os.getpid []", ["single value"]),
        ("qra", "product: natural gas", "product: hydrogen", ["event_tree.product"]),
        ("cask", "[theta3, theta6], prob", "[theta3, theta66], prob", ["harms.deaths", "theta66"]),
        ("topsis", "[3, 1, 5, 5, 5]", "[2, 1, 5, 5, 5]", ["criteria.weights.matrix", "not reciprocal"]),
        ("topsis", "weight: 0.5002", "weight: 0.7", ["add up to 1.2"]),
        (
            "fuzzy",
            "[1, 1.2, 2, 2.5]\n      - [0.833, 1, 1.5, 2]\n      - [1/2, 0.667, 1, 1.2]\n      - [0.4,",
            "[1, 1.2, 2, 1/9]\n      - [0.833, 1, 1.5, 2]\n      - [1/2, 0.667, 1, 1.2]\n      - [9,",
            ["inconsistent", '"corros" over "operate"'],
        ),
        ("fuzzy", "f_movement*(", "f_moves*(", ["fault_tree", "f_moves"]),
        ("interval", "values: [5, 4, 3, 2, 1]", "values: [5, 4, 3, 2]", ["4 breaks need 5 values"]),
    ],
)
def test_a_faulty_model_is_refused_with_its_file_key_and_cure(method, old, new, words, tmp_path):
    path = model_file(tmp_path / "mine.yaml", method, (old, new))
    message = refusal("assess", INPUT=north(100), **even(1), **GAS, MODEL=path)
    assert all(word in message for word in ("mine.yaml", *words)), message


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_model_saved_on_windows(encoding, tmp_path):
    path = tmp_path / "m.yaml"
    model_file(path, "qra", ("value: 3.51e-4", "value: 1e-4"))
    path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert column(run("assess", INPUT=north(100), **even(1), **GAS, MODEL=path)["OUTPUT"], "p_rup_fire") == approx(
        [1e-4 * 0.13 * 0.25]
    )


def test_a_model_of_another_method_is_refused(tmp_path):
    assert "it is a kent model" in refusal(
        "score", INPUT=north(9), METHOD=0, MODEL=model_file(tmp_path / "m.yaml", "kent")
    )


def test_a_selection_a_filter_and_unsaved_edits_are_honoured_on_a_large_file(tmp_path):
    """6,000 buildings are enough for the fast way of reading."""
    path = saved(points([(10, i / 100) for i in range(6000)], n=list(range(6000))), tmp_path / "houses.gpkg")
    houses = QgsVectorLayer(path, "houses")
    in_project(houses)

    def counted(source):
        found = rows(
            run("exposure", INPUT=north(100), BUILDINGS=source, POPULATION_LAYER=source, POPULATION_FIELD="n")["OUTPUT"]
        )[0]
        return found["bld_50"], found["pop_50"]

    assert counted(houses) == counted(path) == (6000, 5999 * 3000)
    houses.selectByExpression("n < 10")
    assert counted(QgsProcessingFeatureSourceDefinition(houses.id(), selectedFeaturesOnly=True)) == (10, 45)
    houses.setSubsetString("n >= 500")
    assert counted(houses)[0] == counted(f"{path}|subset=n >= 500")[0] == 5500
    houses.setSubsetString("")
    houses.startEditing()
    houses.deleteFeatures([1, 2, 3])
    added = QgsFeature(houses.fields())
    added.setGeometry(QgsGeometry.fromWkt("POINT(5 5)"))
    added["n"] = 1_000_000
    houses.addFeature(added)
    assert counted(houses) == (5998, 5999 * 3000 - 3 + 1_000_000)
    houses.rollBack()


@pytest.mark.parametrize("suffix", ["gpkg", "fgb"])
def test_a_large_file_keeps_every_value_and_null(suffix, tmp_path):
    values = {
        "text": ["Löss 土 ", None, "", "x" * 250] * 1500,
        "whole": [7, 0, None, -5] * 1500,
        "full": list(range(6000)),
        "real": [0.1, 1e-300, 2.0, None] * 1500,
    }
    path = saved(points([(i, 0) for i in range(6000)], **values), tmp_path / f"sites.{suffix}")
    found = rows(run("exposure", INPUT=path, SITES=points([(0, 30)]))["OUTPUT"])
    stored = rows(path)
    assert sorted(row["full"] for row in found) == values["full"]
    for name in (*values, "shape"):
        assert [row[name] for row in found] == [row[name] for row in stored], name


def test_selected_pipes_only():
    pipes = layer([[(0, 0), (0, 100)], [(900, 0), (900, 300)]])
    in_project(pipes)
    pipes.selectByIds([2])
    found = run("segment", INPUT=QgsProcessingFeatureSourceDefinition(pipes.id(), selectedFeaturesOnly=True))["OUTPUT"]
    assert column(found, "src_fid") == [2, 2, 2]


def test_project_layers_are_found_before_the_run_leaves_the_main_thread():
    pipes, people = layer([[(0, 0), (0, 100)], [(500, 0), (500, 300)]], name="two pipes"), even(1000)
    events = table(from_m=[0], to_m=[300], cover=[1.2])
    pipes.selectByIds([2])
    in_project(pipes, events)
    given = {"INPUT": QgsProcessingFeatureSourceDefinition("two pipes", True), "TABLES": [events.id()]}
    given |= {**people, **GAS, "BUILDINGS": in_project(points([(510, 50)]))[0], "OUTPUT": "TEMPORARY_OUTPUT"}
    context, feedback, seen = QgsProcessingContext(), QgsProcessingFeedback(), []
    context.setProject(QgsProject.instance())
    feedback.progressChanged.connect(lambda _: seen.append(context.project()))
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("pipelinerisk:assess")
    assert algorithm.prepare(given, context, feedback)
    pipes.setName("renamed")
    found = rows(context.getMapLayer(algorithm.runPrepared(given, context, feedback)["OUTPUT"]))
    assert [(row["cover"], row["bld_50"]) for row in found] == [(1.2, 1), (1.2, 0), (1.2, 0)]
    assert set(seen) == {None} and context.project() is QgsProject.instance()


def test_a_second_run_replaces_our_fields(example):
    first = run("assess", **example[0], METHOD=4)["OUTPUT"]
    plain, again = (
        run("assess", **{**example[0], "INPUT": source})["OUTPUT"] for source in (example[0]["INPUT"], first)
    )
    assert again.fields().names() == plain.fields().names()
    assert numbers(again, "risk_score") == approx(numbers(plain, "risk_score"), rel=1e-3, abs=1e-10)


@pytest.mark.parametrize(
    ("algorithm", "parameters"),
    [
        ("segment", {"SEGMENT_LENGTH": 0.001}),
        ("assess", {"ZONES": "50,5000000"}),
        ("assess", {"ZONES": ",".join(map(str, range(1, 40)))}),
        ("assess", {"HAZARD_DISTANCE": 5e6}),
        ("assess", {"DIAMETER": 5e6}),
        ("setback", {"DISTANCE": 5e6}),
        ("faulttree", {"EXPRESSION": "+".join(f"e{i}" for i in range(5000))}),
        ("faulttree", {"EXPRESSION": "(" * 5000 + "A" + ")" * 5000}),
    ],
)
def test_absurd_sizes_are_refused_with_the_limit(algorithm, parameters):
    assert "limit" in refusal(
        algorithm, **{"INPUT": north(1000), "FEATURES": points([(0, 0)]), **even(1), **GAS, **parameters}
    )


@pytest.mark.parametrize("zones", ["", "abc", "50.5", "-5", "0"])
def test_bad_zones(zones):
    if zones:
        assert "50,200,500" in refusal("exposure", INPUT=north(9), **even(1), ZONES=zones)
    else:
        assert "ZONES" in refusal("exposure", INPUT=north(9), **even(1), ZONES=zones).upper()


def test_the_check_lists_everything_without_scoring():
    shapes = [[(0, 0), (0, 900)], [(0, 0), (0, 900)], [(0, 950), (0, 3000)], [(0, 2000), (700, 2000)], None]
    pipes = layer(shapes, d=["24 in", "24 in", "big", "36", "1"], k_third=[50, 50, None, 50, 50])
    result = run(
        "checkinputs", INPUT=pipes, **even(5, (-2000, -2000, 2000, 2500)), DIAMETER_FIELD="d", PRESSURE=70, METHOD=2
    )
    wanted = {
        "duplicate",
        "gap",
        "branch",
        "no geometry",
        "unknown diameter",
        "suspect unit",
        "population gap",
        "unknown indicator",
    }
    assert set(column(result["OUTPUT"], "kind")) == wanted
    assert result["READY"] and "Pipe size: known on 55% of the length" in result["REPORT"]
    blocked = run("checkinputs", INPUT=north(100), **even(5, (80_000, 0, 81_000, 1000)))
    assert not blocked["READY"] and column(blocked["OUTPUT"], "kind") == ["blocker"] * 2
    assert "no CRS" in run("checkinputs", INPUT=north(100, crs=""))["REPORT"]


@pytest.mark.parametrize(
    ("algorithm", "others"),
    [
        ("assess", lambda: {**even(9), **GAS}),
        ("setback", lambda: {"FEATURES": points([(5, 5)]), "DISTANCE": 9}),
        ("classlocation", lambda: {"BUILDINGS": points([(5, 5)])}),
        ("hca", lambda: {"SITES": points([(5, 5)]), **GAS}),
        ("individualrisk", lambda: GAS),
        ("fncurve", lambda: {**even(9), **GAS}),
        ("failurehistory", lambda: {"INCIDENTS": points([(5, 5)]), "YEARS": 1, **GAS}),
    ],
)
def test_every_algorithm_takes_routes_through_the_same_door(algorithm, others):
    assert kinds(run(algorithm, "ISSUES", INPUT=layer([[(0, 0), (0, 300)], None]), **others())) == ["no geometry"]
    assert "has no CRS" in refusal(algorithm, INPUT=north(300, crs=""), **others())


def test_empty_and_unplaced_side_layers():
    empty = layer([], kind="Point", name="houses")
    assert column(run("exposure", INPUT=north(100), BUILDINGS=empty)["OUTPUT"], "bld_50") == [0]
    assert (
        run("setback", "LINES", "STRETCHES", INPUT=north(100), FEATURES=empty, DISTANCE=9)["OUTPUT"].featureCount() == 0
    )
    assert column(run("classlocation", INPUT=north(100), BUILDINGS=empty)["OUTPUT"], "loc_class") == [1]
    assert run("hca", INPUT=north(100), BUILDINGS=empty, **GAS)["HCA_LENGTH"] == 0
    assert '"houses" has no CRS' in refusal(
        "exposure", INPUT=north(100), BUILDINGS=points([(0, 0)], crs="", name="houses")
    )
    assert "no features" in refusal("score", INPUT=layer([], kind="LineString"), **GAS)
    wrong = layer([shapely.box(4e5, 5e6, 5e5, 6e6)], "EPSG:4326", "census", n=1)
    assert "impossible" in refusal(
        "exposure", INPUT=north(100, crs=LOCAL), POPULATION_LAYER=wrong, POPULATION_FIELD="n"
    )


def test_a_row_without_geometry_is_kept_by_exposure_and_score():
    exposed = run("exposure", INPUT=layer([[(0, 0), (0, 100)], None]), **even(100), BUILDINGS=points([(1, 1)]))[
        "OUTPUT"
    ]
    assert [np.isnan(v) for v in numbers(run("score", INPUT=exposed, **GAS)["OUTPUT"], "risk_score")] == [False, True]
