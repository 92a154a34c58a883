"""`whatif`. The oracle is `assess` on a pipe that has the measure from the start."""

import numpy as np
import pytest
from common import LOCAL, ROOT
from harness import (
    GAS,
    column,
    even,
    in_project,
    kinds,
    layer,
    north,
    numbers,
    opened,
    raster,
    refusal,
    rows,
    run,
    run_flat,
    table,
)
from pytest import approx
from qgis.core import QgsProcessingFeatureSourceDefinition

SMALL = {"DIAMETER": 200, "PRESSURE": 60}


def total(source, name="risk_score"):
    return (numbers(source, name) * numbers(source, "length_m")).sum() / 1000


def assessed(pipe=None, size=SMALL, **more):
    return run("assess", INPUT=pipe or north(1000), **{**size, **even(2000), **more})["OUTPUT"]


def whatif(scored, measures, **more):
    return run("whatif", "SUMMARY", "ISSUES", INPUT=scored, MEASURES=measures, **more)


def stretch(start=0.0, end=1000.0, **values):
    return table(from_m=[start], to_m=[end], **values)


@pytest.mark.parametrize(
    "change",
    [{"protection": "Concrete slabs"}, {"wall_mm": "0.5 in", "steel": "X65"}, {"cover_m": 2.0, "installed": 2020}],
)
def test_a_measure_gives_what_a_pipe_built_so_gives(change):
    before, measure = assessed(), stretch(250.0, 730.0, **change)
    result, built = whatif(before, measure), assessed(TABLES=[measure])
    part, whole = rows(result["SUMMARY"])
    assert {250, 730} <= set(np.round(numbers(result["OUTPUT"], "from_m"), 6))
    assert total(result["OUTPUT"], "score_was") == approx(total(before), rel=1e-9) == whole["deaths_0"]
    assert total(result["OUTPUT"]) == approx(total(built), rel=1e-4) == whole["deaths_yr"]
    assert whole["fails_yr"] == approx(total(built, "lk_all"))
    assert whole["rupture_0"] == approx(total(before, "lk_rupture"))
    assert part["length_m"] == approx(480)
    assert part["saved_yr"] == approx(total(before) - total(built), rel=1e-3)
    assert "People were not counted again" in result["log"]
    again = run("score", INPUT=result["OUTPUT"], **SMALL)["OUTPUT"]
    assert numbers(again, "risk_score") == approx(numbers(result["OUTPUT"], "risk_score"))


@pytest.mark.parametrize("field", [None, 1000, "1000 psi"])
def test_a_lower_pressure_lasts_into_the_next_measure(field, tmp_path):
    size = {**GAS, "PRESSURE": None, "PRESSURE_FIELD": "p"} if field else GAS
    first = whatif(assessed(north(1000, p=field), size), stretch(pressure=700), OUTPUT=tmp_path / "first.gpkg")
    second = whatif(first["OUTPUT"], stretch(protection="slab"))["OUTPUT"]
    lower = {**GAS, "PRESSURE": 700}
    assert total(second, "score_was") == approx(total(assessed(size=lower)), rel=1e-4)
    assert total(second) == approx(total(assessed(north(1000, protection="slab"), lower)), rel=1e-4)


def test_the_fields_and_units_of_exposure_then_score_are_followed():
    own = {**SMALL, "WALL_FIELD": "t", "WALL_UNIT": 2}
    counted = run("exposure", INPUT=run("segment", INPUT=north(1000, t=0.25))["OUTPUT"], **even(2000))["OUTPUT"]
    after = whatif(run("score", INPUT=counted, **own)["OUTPUT"], stretch(end=500.0, wall_mm=12.7))["OUTPUT"]
    assert numbers(after, "t") == approx([0.5] * 5 + [0.25] * 5)
    assert numbers(after, "risk_score")[0] == approx(total(assessed(north(1000, wall_mm=12.7))), rel=1e-4)


def test_an_own_failure_rate_is_scaled_by_the_models_ratio():
    ratio = total(assessed(north(1000, protection="slab")), "lk_all") / total(assessed(), "lk_all")
    after = whatif(assessed(north(1000, leak_freq=0.002)), stretch(end=500.0, protection="slab"))["OUTPUT"]
    assert numbers(after, "lk_all") == approx([0.002 * ratio] * 5 + [0.002] * 5)
    assert ratio < 0.9


def test_selected_segments_take_the_chosen_measure_and_not_their_own_fields():
    scored = assessed(north(1000, wall_mm=6.0, protection="tape", cost=5.0))
    (name,) = in_project(scored)
    scored.selectByExpression("from_m > 150 AND to_m < 550")
    options = {"MEASURE": 1, "COST_KM": 1e5, "HORIZON": 10, "DISCOUNT_RATE": 5}
    result = whatif(scored, QgsProcessingFeatureSourceDefinition(name, True), **options)
    assert column(result["OUTPUT"], "protection") == ["tape"] * 2 + ["slab and tape"] * 3 + ["tape"] * 5
    part = rows(result["SUMMARY"])[0]
    assert part["cost"] == approx(30_000)
    assert part["cost_life"] == approx(30_000 / sum(part["saved_yr"] / 1.05**year for year in range(1, 11)))
    assert "On 0.3 km" in result["ANSWER"]


def test_the_output_is_styled(tmp_path):
    after = opened(whatif(assessed(), stretch(protection="slab"), OUTPUT=tmp_path / "after.gpkg")["OUTPUT"])
    assert {"Under a measure", "No data"} < {rule.label() for rule in after.renderer().rootRule().children()}


def test_a_drawn_line_takes_the_pipe_that_it_follows_and_not_one_that_it_crosses():
    scored = assessed(layer([[(0, 0), (0, 1000)], [(-300, 450), (300, 450)]]))
    drawn = layer([[(8, 620), (8, 130)], [(900, 0), (900, 100)]], name="works", cover_m=2.0, cost=7e4)
    result = whatif(scored, drawn)
    changed = [row["shape"].bounds for row in rows(result["OUTPUT"]) if row["changed"]]
    assert (np.min(changed, axis=0)[:2], np.max(changed, axis=0)[2:]) == (
        approx([0, 130], abs=0.01),
        approx([0, 620], abs=0.01),
    )
    assert rows(result["SUMMARY"])[0]["cost"] == 7e4
    assert "measure skipped" in kinds(result)


def test_overlapping_measures_add_up_and_a_worse_one_is_listed():
    measures = table(from_km=[0.0, 0.5], to_km=[1.0, 1.0], protection=["slab", None], cover_m=[None, 0.5])
    result = whatif(assessed(), measures)
    both = assessed(north(1000, protection="slab", cover_m=0.5))
    assert numbers(result["OUTPUT"], "risk_score")[-1] == approx(total(both), rel=1e-4)
    assert "measure worsens" in kinds(result)


def test_the_fn_verdict_is_that_of_fncurve_with_the_records_population(tmp_path):
    people = np.zeros((90, 60))
    people[29, 30] = 900  # one crowded cell beside km 3
    given = {"POPULATION_RASTER": raster(tmp_path / "people.tif", people), **GAS}
    scored = run("assess", INPUT=north(5000), SEGMENT_LENGTH=1000, OUTPUT=tmp_path / "risk.gpkg", **given)["OUTPUT"]
    measure = stretch(2800.0, 3150.0, wall_mm=25.0, installed=2020)
    result = whatif(scored, measure)
    part = rows(result["SUMMARY"])[0]
    for suffix, tables in (("_0", []), ("", [measure])):
        worst = rows(run("fncurve", "WORST", INPUT=north(5000), TABLES=tables, **given)["WORST"])[0]
        assert (part[f"verdict{suffix}"], part[f"fn_ratio{suffix}"]) == (
            worst["verdict"],
            approx(worst["fn_ratio"], 0.03),
        )
    assert part["fn_ratio"] < 0.7 * part["fn_ratio_0"]
    assert not {"other population", "no FN verdict"} & set(kinds(result))
    assert "other population" in kinds(whatif(scored, measure, **even(10)))

    (tmp_path / "people.tif").unlink()
    lost = whatif(scored, measure)
    assert rows(lost["SUMMARY"])[0]["verdict"] is None
    assert "no FN verdict" in kinds(lost)


def test_slabs_barely_help_a_large_old_line():
    slabs = stretch(protection="slab")
    large = whatif(assessed(north(1000, installed=1955), {"DIAMETER": 914, "PRESSURE": 70}), slabs)["ANSWER"]
    assert "barely helps" in large and "stop only digging" in large
    assert "barely" not in whatif(assessed(size={"DIAMETER": 100, "PRESSURE": 60}), slabs)["ANSWER"]


def test_pipe_without_people_data_has_no_saving_of_zero():
    scored = assessed(north(4000), **even(2000, (-3000, -3000, 3000, 1000)))
    result = whatif(scored, stretch(3000.0, 4000.0, protection="slab", cost=1.0))
    part = rows(result["SUMMARY"])[0]
    assert (part["saved_yr"], part["passes"], part["km_nodata"]) == (None, None, approx(1))
    assert "saving unknown" in kinds(result)
    dear = [whatif(scored, stretch(end=end, protection="slab", cost=1e9))["SUMMARY"] for end in (200.0, 4000.0)]
    assert [column(summary, "passes")[0] for summary in dear] == ["no", None]


def test_what_cannot_be_tried_is_refused_with_its_cure():
    scored, slabs = assessed(size=GAS), stretch(protection="slab")

    def message(source=scored, measures=slabs, **more):
        return refusal("whatif", INPUT=source, MEASURES=measures, **more)

    assert "the shipped model" in message(run_flat("assess", INPUT=north(200), **GAS, **even(10))["OUTPUT"])
    assert "the shipped model" in message(ROOT / "tests/stored/qra_v1.geojson")
    assert "method qra" in message(assessed(size=GAS, METHOD=1))
    assert "no scored features" in message(north(100, crs=LOCAL))
    assert "impossible attribute" in kinds(whatif(scored, stretch(wall_mm=2.0)))
    assert "cannot be" in message(assessed(size={"DIAMETER": 100, "PRESSURE": 60}), stretch(wall_mm=60.0))
    assert '"gravel" is no protection' in message(measures=stretch(protection="gravel"))
    assert "sets nothing" in message(measures=stretch(note="x"))
    assert "needs" in message(measures=stretch(), MEASURE=4)
    assert "No measure" in message(measures=stretch(5000.0, 6000.0, protection="slab"))
    scored.dataProvider().changeAttributeValues({1: {scored.fields().indexOf("risk_score"): 1e-9}})
    assert "not the stored score" in message()


def test_a_network_of_several_products_is_tried_by_each_ones_model(tmp_path):
    def network(**fields):
        shapes = [[(0, 0), (0, 500)], [(4000, 0), (4000, 500)]]
        pipes = layer(shapes, line=["a", "b"], carries=["natural gas", "propane"], **fields)
        return assessed(pipes, PRODUCT_FIELD="carries", ROUTE_FIELD="line", **even(2000, (-2e4, -2e4, 2e4, 2e4)))

    measures = table(route_id=["a", "b"], from_m=0.0, to_m=500.0, protection="slab", wall_mm=12.0)
    built, scored = network(protection="slab", wall_mm=12.0), network()
    after = whatif(scored, measures)["OUTPUT"]
    assert numbers(after, "risk_score") == approx(numbers(built, "risk_score"), rel=1e-4)
    costs = table(measure=["both"], cost_km=1.0, protection="slab", wall_mm=12.0)
    plan = run("prioritise", INPUT=scored, COSTS=costs, BUDGET=10)["OUTPUT"]
    assert numbers(plan, "saved_yr").sum() == approx(total(scored) - total(built), rel=1e-4)
    crowd = whatif(scored, table(route_id=["b"], from_m=0.0, to_m=500.0, pressure=30.0), **even(2000))
    assert rows(crowd["SUMMARY"])[0]["verdict"] and "other population" not in kinds(crowd)


def test_a_cloud_keeps_its_wind_rose_through_a_cut(tmp_path):
    (weather := tmp_path / "west.csv").write_text("wind_speed,wind_direction,stability\n" + "3,270,D\n" * 48)
    given = {"PRODUCT": 4, "WEATHER": weather, **even(2000, (-2e4, -2e4, 2e4, 2e4))}
    measure = stretch(50.0, 130.0, protection="slab")
    scored, built = assessed(north(200), **given), assessed(north(200), TABLES=[measure], **given)
    after = whatif(scored, measure)["OUTPUT"]
    assert len(rows(after)) == 4 and all(column(after, "pop_wind"))
    assert total(after) == approx(total(built), rel=2e-3) and total(after) < 0.99 * total(scored)
