"""The advice on a site, against plain sums and closed forms."""

import re
import subprocess

import geopandas
import networks
import numpy as np
import plain
import pyproj
import pytest
import shapely
from common import ROOT
from harness import FLAT, LOCAL, column, even, kinds, layer, north, points, raster, refusal, rows, run
from pytest import approx

from pipeline_risk import core

PIPE = {"DIAMETER": 762, "PRESSURE": 70, "MODEL": FLAT}
SIZED = {"DIAMETER_FIELD": "d", "PRESSURE_FIELD": "p", "MODEL": FLAT}
WORKPLACE, HOUSING, VULNERABLE, LARGE = range(4)
LINE = shapely.LineString([(0, 0), (0, 8000)])
STRAIGHT = plain.Network([LINE], [762], [70])
RULES = (ROOT / "core/planning/rules.yaml").read_text("utf-8")


def one(**parameters):
    (row,) = rows(run("sitecheck", **parameters)["OUTPUT"])
    return row


def drawn(pipes):
    return layer(pipes.lines, d=pipes.diameter, p=pipes.pressure)


def turning(pipes, level, y=4000):
    """The first x east of 0 at which the plain sum is below a level."""
    low, high = 0, 600
    while high - low > 0.05:
        x = (low + high) / 2
        low, high = (x, high) if plain.individual(pipes, np.array([[x, y]]))[0] >= level else (low, x)
    return high


def test_the_matrix_of_uses_and_zones():
    rate, uses = 3.51e-3, ["workplace", "Housing", "vulnerable", "large_vulnerable"]
    ends = [turning(STRAIGHT, level / 10) for level in (1e-5, 1e-6, 3e-7)]
    xs = [ends[0] - 3, ends[0] + 3, ends[1] + 3, ends[2] + 3]
    sites = points([(x, 4000) for x in xs for _ in uses], u=uses * 4)
    name = re.search(r"frequency:.*field: (\w+)", (ROOT / "tests/stored/qra_v1.yaml").read_text("utf-8"))[1]
    pipe = north(8000, **{name: rate})
    found = rows(run("sitecheck", INPUT=pipe, DEVELOPMENT=sites, USE_FIELD="u", PEOPLE=75, **PIPE)["OUTPUT"])
    assert [row["zone"] for row in found[::4]] == ["inner", "middle", "outer", "outside"]
    assert "".join(row["advice"][0] for row in found) == "naaa" + "nnaa" + "nnna" + "nnnn"
    assert [row["clear_m"] for row in found] == approx([0, *ends] * 4, abs=1)
    assert {row["fn_after"] for row in found} == {None}


def test_more_than_30_homes_are_a_vulnerable_use():
    here = {"INPUT": north(8000), "POINT": f"{turning(STRAIGHT, 1e-6) - 5},4000", **PIPE}
    few, many = one(PEOPLE=75, **here), one(PEOPLE=76, **here)
    assert (few["advice"], many["advice"], many["judged_as"]) == ("not against", "against", "vulnerable")
    assert "31 homes" in many["reason"]


@pytest.mark.parametrize(
    "lines",
    [
        [[(0, 0), (0, 2000)], [(260, 0), (260, 2000)]],
        [[(0, 0), (0, 1100), (900, 1100)]],
        [[(100, 0), (100, 850)]],
        [[(0, 0), (200, 2000)]],
    ],
    ids=["two pipes", "bend", "line end", "over the pipe"],
)
def test_the_risk_is_that_of_the_worst_point(lines):
    pipes = plain.Network([shapely.LineString(line) for line in lines], [762] * len(lines), [70] * len(lines))
    site = shapely.box(60, 950, 190, 1040)
    grid = np.array(np.meshgrid(np.linspace(60, 190, 14), np.linspace(950, 1040, 4))).reshape(2, -1).T
    row = one(INPUT=drawn(pipes), DEVELOPMENT=layer([site]), USE=VULNERABLE, **SIZED)
    assert row["ir"] == approx(plain.individual(pipes, grid, 2).max(), rel=0.02)
    assert row["dist_m"] == approx(shapely.distance(pipes.lines, site).min(), abs=0.05)


def test_a_site_over_the_pipe_clears_where_one_beside_it_does():
    row = one(INPUT=north(8000), DEVELOPMENT=layer([shapely.box(-20, 3950, 90, 4050)]), USE=VULNERABLE, **PIPE)
    assert (row["dist_m"], row["clear_m"]) == approx((0, turning(STRAIGHT, 1e-6)), abs=1)


def test_distances_are_on_the_ground_and_the_site_may_have_its_own_crs():
    there = pyproj.Transformer.from_crs(4326, 3857, always_xy=True)
    pipe = layer([[there.transform(10, 65), there.transform(10, 65.1)]], crs="EPSG:3857")
    lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(10, 65.05, 90, 120)
    row = one(INPUT=pipe, POINT=f"{lon},{lat} [EPSG:4326]", USE=VULNERABLE, **PIPE)
    assert row["dist_m"] == approx(120, abs=0.1)
    assert row["ir"] == approx(plain.individual(STRAIGHT, np.array([[120, 4000]]))[0], rel=0.01)


def test_fn_is_that_of_the_place_and_each_site_is_alone():
    places, people = np.array([(70, 1300), (30, 7000), (3030, 1000)]), np.array([60, 900, 2000])
    pipes = layer([LINE, [(3000, 0), (3000, 2000)]])
    census = {"POPULATION_LAYER": points(places, n=people.tolist()), "POPULATION_FIELD": "n"}
    sites = points([(100, 1500), (-60, 1500)], n=[200, None])
    result = run("sitecheck", INPUT=pipes, DEVELOPMENT=sites, DEVELOPMENT_FIELD="n", PEOPLE=90, **census, **PIPE)
    near = plain.Network([shapely.LineString([(0, 0), (0, 3000)])], [762], [70])
    before = plain.societal(near, places, people, 2.5)[1].max()
    for row, at, heads in zip(rows(result["OUTPUT"]), [(100, 1500), (-60, 1500)], [200, 90]):
        after = plain.societal(near, np.vstack([places, at]), np.append(people, heads), 2.5)[1].max()
        assert (row["fn_before"], row["fn_after"]) == approx((before, after), rel=0.04)


@pytest.mark.parametrize("hole", [slice(16, 24), slice(0, 90)], ids=["a hole", "no data"])
def test_missing_people_give_no_low_verdict_and_leave_the_advice(tmp_path, hole):
    values = np.zeros((90, 60))
    here = {"INPUT": north(8000), "POINT": "150,4000", "PEOPLE": 5, **PIPE}
    whole = one(POPULATION_RASTER=raster(tmp_path / "whole.tif", values), **here)
    assert (whole["verdict"], whole["fn_after"], whole["loc_class"]) == ("acceptable", 0, 1)
    values[hole, 10:] = -1
    row = one(POPULATION_RASTER=raster(tmp_path / "holed.tif", values, nodata=-1), **here)
    assert [row[name] for name in ("verdict_0", "verdict", "fn_before", "fn_after", "loc_class")] == [None] * 5
    assert row["advice"] == "not against"
    assert "FN" in row["notes"]


def test_a_pipe_of_unknown_size_hides_the_advice_only_where_it_could_change_it():
    pipes = layer([LINE, [(500, 0), (500, 3000)]], d=[762, None], p=70)
    sites = points([(400, 1000), (400, 1000), (50, 1000), (400, 7000)], u=["vulnerable", "workplace", None, None])
    result = run("sitecheck", "ISSUES", INPUT=pipes, DEVELOPMENT=sites, USE_FIELD="u", USE=VULNERABLE, **SIZED)
    found = rows(result["OUTPUT"])
    assert [row["advice"] for row in found] == [None, "not against", "against", "not against"]
    assert [found[0][name] for name in ("ir", "zone", "clear_m")] == [None] * 3
    assert "unknown size" in found[0]["reason"]
    assert "not checked" in kinds(result)


def test_class_and_consequence_area_before_and_after():
    farms = points([(50, 3900), (50, 7500)])
    sites = points([(80, 4000)] * 4, u=["housing", "housing", "vulnerable", "workplace"], n=[25, 120, 30, 5])
    given = {"DEVELOPMENT": sites, "USE_FIELD": "u", "DEVELOPMENT_FIELD": "n", "BUILDINGS": farms}
    found = rows(run("sitecheck", INPUT=north(8000), **given, **PIPE)["OUTPUT"])
    assert {(row["class_was"], row["kind_was"]) for row in found} == {(1, "none")}
    assert [(row["loc_class"], row["kind"]) for row in found] == [(2, "MCA"), (3, "HCA"), (3, "HCA"), (1, "none")]


def test_an_intolerable_crowd_is_named_though_the_advice_is_not_against():
    row = one(INPUT=north(8000), POINT="60,4000", USE=WORKPLACE, PEOPLE=2000, **even(1), **PIPE)
    assert (row["advice"], row["verdict_0"], row["verdict"]) == ("not against", "acceptable", "intolerable")
    assert "intolerable" in row["reason"]


def test_setback_breaches():
    sites = points([(10, 500), (15.1, 500), (16, 500)])
    found = run("sitecheck", INPUT=north(1000), DEVELOPMENT=sites, USE=WORKPLACE, PRODUCT=1, DIAMETER=500, PRESSURE=50)
    close, between, clear = column(found["OUTPUT"], "breaches")
    assert "5.0 m short of the 15.0 m of GB 50253" in close
    assert ("GB 50253" in between, "195.210" in between, clear) == (False, True, "none")


def test_a_lower_pressure_clears_the_site_over_its_length_and_no_less():
    x = turning(STRAIGHT, 1e-6) - 8
    row = one(INPUT=north(8000), POINT=f"{x},4000", USE=VULNERABLE, **PIPE)
    assert row["fix"] == "a quarter less pressure"

    def left(length):
        ends = [0, 4000 - length / 2, 4000 + length / 2, 8000]
        lines = [shapely.LineString([(0, a), (0, b)]) for a, b in zip(ends, ends[1:])]
        return plain.individual(plain.Network(lines, [762] * 3, [70, 52.5, 70]), np.array([[x, 4000]]))[0]

    assert left(row["fix_m"]) < 1e-6 < left(row["fix_m"] - 12)
    assert "No measure" in one(INPUT=north(8000), POINT="20,4000", USE=VULNERABLE, **PIPE)["remedy"]


def test_the_measure_clears_the_site_when_it_is_given_as_a_table():
    pipe = north(8000, name="old", line="A", wall_mm=4.0, cover_m=0.6, installed=1960, protection="none")
    here = {"INPUT": pipe, "ROUTE_FIELD": "line", "POINT": "30,4000", "USE": LARGE, "DIAMETER": 219, "PRESSURE": 40}
    row = one(**here)
    assert (row["advice"], row["fix"]) == ("against", "slab and tape")
    start, end = (int(n.replace(",", "")) for n in re.search(r"([\d,]+) to ([\d,]+) m\)", row["remedy"]).groups())
    for cut, advice in ((0, "not against"), (10, "against")):
        slabs = layer([None], route_id="A", from_m=start + cut, to_m=end - cut, protection="slab and tape")
        assert one(TABLES=[slabs], **here)["advice"] == advice


def test_unknown_attributes_are_a_stated_doubt():
    here = {"INPUT": north(8000), "USE": VULNERABLE, "DIAMETER": 762, "PRESSURE": 70}
    row = one(POINT=f"{one(POINT='50,4000', **here)['clear_m'] + 2},4000", **here)
    assert row["ir"] < 1e-6 < row["ir_hi"]
    assert (row["advice"], "ask the operator" in row["reason"]) == ("not against", True)


def test_zoning_needs_no_site(tmp_path):
    rules = tmp_path / "rules.yaml"
    rules.write_text(RULES.replace("inner: 1e-5", "inner: 3e-6"), "utf-8")
    result = run("sitecheck", "ZONING", INPUT=north(2000), RULES=rules, **PIPE)
    assert not rows(result["OUTPUT"])
    across = shapely.LineString([(0, 1000), (900, 1000)])
    bands = {row["zone"]: row["shape"].intersection(across).bounds[::2] for row in rows(result["ZONING"])}
    ends = [0, *(turning(STRAIGHT, level) for level in (3e-6, 1e-6, 3e-7))]
    for zone, *band in zip(("inner", "middle", "outer"), ends, ends[1:]):
        assert bands[zone] == approx(band, abs=1.5)
    legend = [rule.label().split()[0] for rule in result["ZONING"].renderer().rootRule().children()]
    assert legend == ["Inner", "Middle", "Outer", "Risk"]


def test_stored_rules_without_the_keys_work_and_an_edited_matrix_counts(tmp_path):
    old, edited = tmp_path / "old.yaml", tmp_path / "edited.yaml"
    stored = RULES[: RULES.index("# The site check")] + RULES[RULES.index("# F = constant") :]
    old.write_text(re.sub(r".*Zones modelled.*\n", "", stored), "utf-8")
    edited.write_text(RULES.replace("workplace: none", "workplace: middle"), "utf-8")
    here = {"INPUT": north(8000), "POINT": "50,4000", **PIPE}
    row = one(RULES=old, USE=VULNERABLE, **here)
    assert (row["advice"], "HSE's (unchecked default)" in row["rule"]) == ("against", True)
    assert one(RULES=edited, USE=WORKPLACE, **here)["advice"] == "against"


def test_refusals():
    here, site = {"INPUT": north(1000), **PIPE}, points([(50, 500)], name="plots", u="scool")
    assert "No site" in refusal("sitecheck", **here)
    assert "Choose one" in refusal("sitecheck", DEVELOPMENT=site, POINT="1,1", **here)
    assert "depends on its size" in refusal("sitecheck", DEVELOPMENT=site, **here)
    assert '"plots", feature 1, field "u"' in refusal("sitecheck", DEVELOPMENT=site, USE_FIELD="u", **here)
    assert "Check its CRS" in refusal("sitecheck", POINT="900000,0", PEOPLE=5, **here)
    assert "polygon or a point" in refusal("sitecheck", DEVELOPMENT=layer([None], kind="Point"), PEOPLE=5, **here)


def test_the_report_has_a_page_for_each_site_and_keeps_text(tmp_path):
    sites = layer([shapely.box(60, 400, 90, 450), shapely.box(3000, 0, 3100, 100)], name=r"$\bad{ <b>", n=200)
    given = {"DEVELOPMENT": sites, "DEVELOPMENT_FIELD": "n", "REPORT": tmp_path / "sites.pdf"}
    run("sitecheck", INPUT=north(1000), **given, **even(100), **PIPE)
    text = subprocess.run(["pdftotext", given["REPORT"], "-"], capture_output=True, text=True, check=True).stdout
    near, far = text.split("\f")[:-1]
    assert ("Advice: against" in near, "Advice: not against" in far, r"$\bad{ <b>" in near) == (True, True, True)


def test_the_api_agrees():
    site, census = shapely.box(120, 3900, 200, 4100), shapely.box(-9000, -9000, 9000, 20000)
    pipe, plot, people = (geopandas.GeoDataFrame({"n": [200]}, geometry=[s], crs=LOCAL) for s in (LINE, site, census))
    options = {"population_field": "n", "population_density": True, "development_field": "n"}
    found = core.sitecheck(pipe, people, development=plot, diameter=762, pressure=70, **options).iloc[0]
    given = {"DEVELOPMENT": layer([site], n=200), "DEVELOPMENT_FIELD": "n", "DIAMETER": 762, "PRESSURE": 70}
    row = one(INPUT=north(8000), **given, **even(200))
    for name in ("advice", "reason", "remedy", "ir", "clear_m", "loc_class", "fn_before", "fn_after"):
        assert row[name] is not None
        assert found[name] == approx(row[name])
    assert core.sitecheck(pipe, point=(120, 4000), use="vulnerable", diameter=762, pressure=70)["ir"][0] == approx(
        row["ir"], rel=0.01
    )


@pytest.mark.parametrize(("place", "product"), [(0, 0), (1, 1), (2, 8)], ids=["gas", "oil", "sour gas"])
def test_a_site_beside_a_mixed_network_gets_the_answer_of_its_own_line(place, product):
    x = 30_000 * place
    given = {"POINT": f"{x + 10},150", "PEOPLE": 300, "USE": VULNERABLE, "H2S_SHARE": 0.02, **networks.SIZE}
    given["BUILDINGS"] = points([(x + 40, 150)])
    lines = networks.network(["gas", "crude", "sour gas"], apart=30_000)
    found, own = (
        one(INPUT=lines, PRODUCT_FIELD="product", **given),
        one(INPUT=north(300, x=x), PRODUCT=product, **given),
    )
    for name in ("advice", "zone", "fix", "breaches", "kind_was", "kind", "loc_class"):
        assert found[name] == own[name], name
    assert (found["ir"], found["clear_m"]) == approx((own["ir"], own["clear_m"]), rel=0.01)
    assert (found["kind"], "short of" in found["breaches"]) == ((None, True) if product == 1 else ("HCA", False))
