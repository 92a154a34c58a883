"""What the pack says: its conclusions, its contents, and no name that only a programmer knows."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pytest
from harness import GAS, METHODS, even, layer, north, numbers, points, refusal, run, table
from matplotlib.text import Text
from packs import pack, prose

from pipeline_risk.processing.report import flow

#: Fields of the example that the pack cites as the user's own, in quotes.
OWN_FIELD = r'field "\w+"'
INTERNAL = (
    r"\b\w+_\w+\b|/tmp|layername|\bNULL\b|\btheta\d|\bI\d\d\b|\b(?:assess|fncurve)\b|\(all\)| > |\d, \d+\.\d\d–\d"
)
METRIC = r"(?<![\w'-])(?:[kcm]?m[²³]?|bar|[kM]Pa|kg|kW|°C|(?:kilo|milli)?met(?:re|er)s?)(?![\w'])"


@pytest.fixture
def chart_words(monkeypatch):
    """The words of the charts, which are outlines in the PDF."""
    words, write = [], flow.as_svg

    def noting(figure):
        words.extend(text.get_text() for text in figure.findobj(Text))
        return write(figure)

    monkeypatch.setattr(flow, "as_svg", noting)
    return words


@pytest.mark.parametrize("method", ["qra", "cask", "kent", "interval"])
def test_no_internal_name_no_folder_and_no_near_empty_page(method, example, chart_words, tmp_path):
    scored = run("assess", **example[0], METHOD=METHODS[method])["OUTPUT"]
    text = pack(scored, tmp_path, NO_SHEETS=True)
    whole = "\n".join([*text, *chart_words])
    assert re.findall(INTERNAL, re.sub(OWN_FIELD, "", whole)) == []
    assert "population.tif" in whole and Path(example[0]["POPULATION_RASTER"]).parent.name not in whole
    assert len(text[-1].strip().splitlines()) > 12
    assert "Societal risk was not judged" in prose(tmp_path / "pack.pdf")


def test_page_one_holds_every_result_and_the_contents_point_to_their_pages(tmp_path):
    given = {"INPUT": north(2000), **even(3000), **GAS}
    scored = run("assess", **given, OUTPUT=tmp_path / "now.gpkg")["OUTPUT"]
    before = run("assess", **{**given, **even(1000)}, OUTPUT=tmp_path / "before.gpkg")["OUTPUT"]
    societal = run("fncurve", "CURVES", **given)
    costs = table(measure=["slab"], cost_km=[1e5], protection=["slab"])
    more = {
        "CURVES": societal["CURVES"],
        "CHANGES": run("compare", INPUT=before, LAYERS=[scored])["OUTPUT"],
        "MEASURES": run("prioritise", INPUT=scored, COSTS=costs, BUDGET=1e5)["OUTPUT"],
    }
    text = pack(scored, tmp_path, **more, CHECKED_BY="Åsa Berg")
    first = prose(tmp_path / "pack.pdf")
    ratio = float(re.search(r"is intolerable by the Dutch criterion. .* reaches ([\d.]+) times", first)[1])
    assert ratio == pytest.approx(numbers(societal["OUTPUT"], "fn_ratio").max(), rel=0.05)
    assert "rose by 200%" in first and "change of the people" in first  # three times the people
    assert "The plan treats 1.00 km at a cost of 100,000" in first and 'The scenario "rupture, ignited"' in first
    for section in ("Societal risk", "What changed", "Measures", "Event tree", "Alignment sheet"):
        number = int(re.search(rf"{section}s? (\d+)", text[1])[1])
        assert re.search(rf"^ ?{section}", text[number - 1], re.M), section
    assert "Checked by Åsa Berg" in text[1] and "Signature" in text[1]
    assert "Compare runs" in refusal("report", INPUT=scored, CHANGES=scored, OUTPUT=tmp_path / "x.pdf")


def test_a_us_pack_has_no_metric_unit_but_in_the_users_own_words(chart_words, tmp_path):
    pipes = layer([[(0, 0), (0, 1609.344)]], cover_m=0.3)
    given = {"INPUT": pipes, **even(1000, (-9000, -9000, 400, 9000)), "DIAMETER": 508, "PRESSURE": 68.95, "PRODUCT": 4}
    given["ROADS"] = layer([[(-50, 500), (50, 500)]], name="A 5 km road")
    scored = run("assess", **given, SEGMENT_LENGTH=152.4, OUTPUT=tmp_path / "risk.gpkg")["OUTPUT"]
    curves, stored = run("fncurve", **given, CURVES=tmp_path / "fn.gpkg")["CURVES"], Path(scored).read_bytes()
    text = pack(scored, tmp_path, UNITS=1, CURVES=curves, HOT_SPOT_PAGES=1, HTML=tmp_path / "pack.html")
    page = (tmp_path / "pack.html").read_text("utf-8")
    details = json.loads(re.search(r'type="application/json"[^>]*>(.*?)</script>', page, re.S)[1])["details"]
    page = html.unescape(re.sub(r"<(script|style)\b.*?</\1>|<[^>]*>", " ", page, flags=re.S))
    pdf = " ".join(" ".join([*text, *chart_words]).split())
    for words in (pdf, " ".join(page.split()), " ".join(each for detail in details for each in detail["texts"])):
        assert re.findall(METRIC, re.sub(r'"[^"]*"', "", words)) == []
    for words in (pdf, " ".join(page.split())):
        assert "Segment length (ft) 500" in words and "diameter 20 inch (fixed value); pressure 1,000 psi" in words
        assert '"A 5 km road"' in words and "12,950 people per sq mi" in words  # 5,000 per km²
        assert "worst 0.62 mi reaches" in words and "they are not per mile" in words
    assert "Expected deaths per mi-year" in text[0] and "(1.61e-3 or more)" in text[0]
    mean = float(re.search(r"\b1 [A-Za-z ]+ (\S+) 1.00 0.00", pdf)[1])
    assert mean == pytest.approx(
        np.average(numbers(scored, "risk_score"), weights=numbers(scored, "length_m")) * 1.609344, rel=0.01
    )
    assert Path(scored).read_bytes() == stored


def test_sites_are_counted_and_never_measured(tmp_path):
    pack(run("score", INPUT=points([(0, 0), (900, 0)], I11=[1, 5], H12=[1, 5]), METHOD=5)["OUTPUT"], tmp_path)
    first = prose(tmp_path / "pack.pdf")
    assert "The worst site is" in first and "the rest are assumed" in first and "0.00" not in first


def test_a_template_without_room_for_them_does_not_lose_the_conclusions(tmp_path):
    scored = run("assess", INPUT=north(300), **even(100), **GAS)["OUTPUT"]
    pack(scored, tmp_path, TEMPLATES=tmp_path / "templates", NO_SHEETS=True)
    path = tmp_path / "templates" / "overview.qpt"
    path.write_text(path.read_text("utf-8").replace('id="tables"', 'id="own"'), "utf-8")
    text = pack(scored, tmp_path, OVERVIEW_TEMPLATE=path, NO_SHEETS=True)
    assert "The highest risk level" in prose(tmp_path / "pack.pdf", 2) and "Length at each level" in text[2]
