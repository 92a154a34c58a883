"""What must hold for every indicator method, and for the tools around them."""

import csv

import openpyxl
import pytest
from common import data
from harness import GAS, METHODS, column, even, layer, model_file, north, numbers, refusal, rows, run, run_flat, table
from pytest import approx

INDEX = ("kent", "topsis", "fuzzy", "interval")


@pytest.mark.parametrize(("method", "field"), list(zip(INDEX, ("k_third", "t_soil_res", "f_depth", "I11"))))
def test_no_known_indicator_is_refused_and_a_row_without_any_is_null(method, field):
    assert field in refusal("assess", INPUT=north(100), **even(100), METHOD=METHODS[method])
    result = run(
        "assess",
        INPUT=layer([[(0, 0), (0, 100)], [(0, 100), (0, 200)]], **{field: [1, None]}),
        **even(100),
        METHOD=METHODS[method],
    )
    some, none = rows(result["OUTPUT"])
    assert (
        some["score_lo"] < some["score_hi"]
        and some["level_lo"] < some["risk_level"] == some["level_hi"]
        and 0 < some["data_cover"] < 1
    )
    assert (none["risk_score"], none["risk_label"]) == (None, "No data")
    assert "its worst" in result["log"]


def test_grades_and_field_names_as_people_write_them():
    written = ["3", "3.0", "III", "Level 3", " moderate ", "grade iii"]
    lines = layer([[(0, 100 * i), (0, 100 * i + 100)] for i in range(6)], i11=written)
    assert column(run("score", INPUT=lines, METHOD=5)["OUTPUT"], "risk_score") == approx(
        column(run("score", INPUT=north(100, I11=3), METHOD=5)["OUTPUT"], "risk_score") * 6
    )
    message = refusal("score", INPUT=layer([[(0, 0), (0, 9)]] * 2, I11=[2, 7]), METHOD=5)
    assert 'Layer "pipes", feature 2, field "I11"' in message and "1 (best) to 5 (worst)" in message


def test_bindings_to_cut_field_names_constants_categories_and_tables(tmp_path):
    model = model_file(
        tmp_path / "m.yaml",
        "kent",
        ("{name: Third-party damage}", "{from: {field: depth_of_cover, breaks: [0.8, 1.2], values: [20, 60, 90]}}"),
        ("{name: Corrosion}", "{from: {field: coating, categories: {Tar: 30, Epoxy: 95}}}"),
        ("{name: Misoperation}", "{from: {constant: 70}}"),
    )
    events = table(from_m=[0, 100], to_m=[100, 200], coating=["tar", "EPOXY"])
    found = rows(run("assess", INPUT=north(200, DEPTH_OF_C=1.0), TABLES=[events], METHOD=2, MODEL=model)["OUTPUT"])
    assert [(r["kx_third"], r["kx_corros"], r["kx_operate"]) for r in found] == [(60, 30, 70), (60, 95, 70)]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_collection_table_can_be_filled_and_fed_back(suffix, tmp_path):
    segments, path = run("segment", INPUT=north(250))["OUTPUT"], tmp_path / f"collect.{suffix}"
    exported = run("exportmodel", "GUIDE", METHOD=5, INPUT=segments, OUTPUT=tmp_path / "m.yaml", TABLE=path)
    assert {"field": "rescue_km", "unit": "km"}.items() <= next(
        r for r in rows(exported["GUIDE"]) if r["field"] == "rescue_km"
    ).items()
    if suffix == "csv":
        header, note, *body = csv.reader(path.read_text("utf-8-sig").splitlines())
        for row, level in zip(body, ("1", "poor", "")):
            row[header.index("I11")] = level
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header, note, *body])
    else:
        book = openpyxl.load_workbook(path)
        header, note = ([cell.value for cell in row] for row in book.active[1:2])
        for row, level in ((3, 1), (4, "poor")):
            book.active.cell(row, header.index("I11") + 1, level)
        book.save(path)
    assert "extremely poor" in note[header.index("I11")]
    expected = [
        column(run("score", INPUT=north(9, I11=level), METHOD=5)["OUTPUT"], "risk_score")[0] for level in (1, 4)
    ]
    for algorithm, source in (("score", segments), ("assess", north(250))):
        found = column(
            run(algorithm, INPUT=source, TABLES=[str(path)], METHOD=5, MODEL=tmp_path / "m.yaml")["OUTPUT"],
            "risk_score",
        )
        assert found == [*expected, None]


def test_a_table_by_section(tmp_path):
    lines = layer([[(0, 0), (0, 200)], [(0, 200), (0, 300)]], part=["a", "b"])
    blank = run("exportmodel", "TABLE", METHOD=2, INPUT=lines, SECTION_FIELD="part", OUTPUT=tmp_path / "m.yaml")[
        "TABLE"
    ]
    assert column(blank, "part")[1:] == ["a", "b"]
    assert column(
        run("assess", INPUT=lines, TABLES=[table(part=["b", "a"], k_third=[10, 90])], METHOD=2)["OUTPUT"], "kx_third"
    ) == [90, 90, 10]


@pytest.mark.parametrize("method", METHODS)
def test_an_exported_model_scores_as_the_shipped_one_and_the_example_has_its_data(method, example, tmp_path):
    run("exportmodel", METHOD=METHODS[method], OUTPUT=tmp_path / "m.yaml")
    shipped, exported = (
        run("assess", **example[0], METHOD=METHODS[method], MODEL=m)["OUTPUT"] for m in (None, tmp_path / "m.yaml")
    )
    assert column(shipped, "risk_score") == approx(column(exported, "risk_score"), rel=1e-6, abs=1e-15)
    assert len(set(column(shipped, "risk_level")) - {None}) >= 3
    assert max(len(name) for name in shipped.fields().names()) <= 10
    assert "#" in (tmp_path / "m.yaml").read_text("utf-8")
    assert numbers(run("sensitivity", INPUT=shipped, METHOD=METHODS[method], **GAS)["OUTPUT"], "swing")[0] > 0


def test_sensitivity_names_the_missing_value_most_worth_collecting():
    known = {"k_third": 50, "k_operate": 50, "k_defect": 50, "k_hazard": 10, "k_leak": 2, "k_pop": 1}
    result = run("sensitivity", "SEGMENTS", INPUT=north(100, **known), METHOD=2)
    found = {r["indicator"]: r for r in rows(result["OUTPUT"])}
    assert found["k_corros"]["swing"] == approx(100 * 5 * 0.28 / 5)
    assert [found[key]["priority"] for key in ("k_corros", "k_geology", "k_third")] == [1, 2, None]
    assert column(result["SEGMENTS"], "collect") == ["Corrosion"]


def test_sensitivity_of_qra_is_linear_in_people_and_frequency():
    assessed = run_flat("assess", INPUT=north(100), **even(100), **GAS)["OUTPUT"]
    found = {
        r["indicator"]: r["swing"] / column(assessed, "risk_score")[0]
        for r in rows(run_flat("sensitivity", INPUT=assessed, **GAS)["OUTPUT"])
    }
    assert [found[key] for key in ("population", "leak_freq", "diameter", "pressure")] == approx(
        [0.4, 1.5, 0.36, 0.2], abs=0.005
    )


def test_methods_are_compared_by_rank():
    lines = layer(
        [[(0, 100 * i), (0, 100 * i + 100)] for i in range(4)],
        k_third=[10, 20, 30, 40],
        t_depth=[0.1, 0.3, 0.2, 0.4],
        I11=[1, 2, 3, 4],
    )
    result = run("compare", "CORRELATIONS", INPUT=lines, METHODS=[2, 3, 5])
    assert [column(result["OUTPUT"], f"rk_{m}") for m in ("kent", "topsis", "interv")] == [
        [1, 2, 3, 4],
        [1, 3, 2, 4],
        [4, 3, 2, 1],
    ]
    assert numbers(result["CORRELATIONS"], "spearman") == approx([1 - 6 * 2 / (4 * 15), -1, -0.8])
    assert numbers(result["OUTPUT"], "disagree") == approx([0.75, 0.25, 0.25, 0.75])


def test_a_run_is_compared_before_and_after_a_mitigation():
    before, after = (run("assess", INPUT=north(300, leak_freq=f), **even(300), **GAS)["OUTPUT"] for f in (4e-4, 4e-5))
    result = run("compare", INPUT=before, LAYERS=[after])["OUTPUT"]
    assert numbers(result, "d_score") == approx(-0.9 * numbers(before, "risk_score"))
    assert column(result, "d_level") == [-1] * 3
    other = run("assess", INPUT=north(300, x=500), **even(300), **GAS)["OUTPUT"]
    assert "no ground in common" in refusal("compare", INPUT=before, LAYERS=[other])
    assert "two runs" in refusal("compare", INPUT=before)


def incident_rows():
    with open(data("incidents/phmsa_gas_transmission.csv"), encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_failure_history_of_a_real_network():
    """The operator's own onshore incidents lie along its published route."""
    own = [r for r in incident_rows() if "TENNESSEE GAS" in r["NAME"] and r["ON_OFF_SHORE"] == "ONSHORE"]
    incidents = layer(
        [f"POINT({r['LOCATION_LONGITUDE']} {r['LOCATION_LATITUDE']})" for r in own],
        "EPSG:4326",
        cause=[r["MAP_CAUSE"] for r in own],
    )
    result = run(
        "failurehistory",
        "ROUTES",
        "ISSUES",
        INPUT=data("publishers/us_tennessee_gas.geojson"),
        INCIDENTS=incidents,
        CAUSE_FIELD="cause",
        YEARS=13,
        DISTANCE=2000,
    )
    total = rows(result["OUTPUT"])[-1]
    assert total["failures"] + column(result["ISSUES"], "kind").count("incident off route") == len(own)
    assert total["failures"] > 0.8 * len(own)
    assert total["freq_km_yr"] == approx(total["failures"] / 13 / 36_246.552, rel=1e-5)
    assert numbers(result["ROUTES"], "leak_freq").min() > 0
