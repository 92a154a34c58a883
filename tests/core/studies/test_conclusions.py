"""The sentences of a review, from layers whose answers can be worked out by hand."""

import numpy as np
import pytest

from pipeline_risk.core.base.arrays import objects
from pipeline_risk.core.data.layer import Layer
from pipeline_risk.core.methods.model import load_model
from pipeline_risk.core.risk.societal import Criterion
from pipeline_risk.core.studies.conclusions import Review, conclude
from pipeline_risk.core.studies.plain_words import in_plain_words, setting_in_words
from pipeline_risk.core.studies.units import UNITS

NAN = np.nan
DUTCH = Criterion("Dutch", 1e-2, 1e-4, 2, 10)
WORST = "worst kilometre"


def table(**columns):
    def column(values):
        return objects(values) if any(isinstance(v, str) for v in values) else np.array(values, float)

    return Layer("table", {name: column(values) for name, values in columns.items()})


def said(scores=(2e-3, 2e-5), method="qra", metres=1000, units=0, more=None, curve_steps=(), **layers):
    """The paragraphs by topic, for a row of each score."""
    model, scores, count = load_model(method, "natural gas"), np.array(scores, float), len(scores)
    levels = model.method.levels
    level = levels.of(scores)
    rank = np.where(np.isnan(scores), NAN, 1 + np.argsort(np.argsort(scores if levels.safer_up else -scores)))
    ends = metres * np.arange(count + 1)
    columns = {"route_id": ["A"] * count, "from_m": ends[:-1], "to_m": ends[1:], "length_m": [metres] * count}
    columns |= {"risk_score": scores, "risk_level": level, "risk_rank": rank, "level_lo": level, "level_hi": level}
    scored = table(**{**columns, "driver": ["digging: 0.6 m cover"] * count, **(more or {})})
    places = scored.adding({"name": objects(["A near Ayton"] * count)}).take(np.flatnonzero(rank == 1))
    return {c.topic: c for c in conclude(Review(scored, model, UNITS[units], DUTCH, places, layers, None, curve_steps))}


def curves(*points, section=WORST):
    n, f = zip(*points) if points else ([], [])
    names = section if isinstance(section, list) else [section] * len(n)
    return table(scope=[WORST] * len(n), section=names, n=n, freq_km_yr=f)


def test_the_verdict_gives_level_place_and_deaths():
    assert said()["Verdict"].text == (
        'The highest risk level is "Very high" (5 of 5), on 1.00 km (50%). '
        "The worst place is A near Ayton, from 0.00 to 1.00 km. "
        "Expected deaths are 2.02e-3 a year (one in 500 years), half of them on the worst 0.51 km."
    )


def test_a_method_whose_high_scores_are_safe_is_read_its_own_way():
    text = said((300, 10), "kent")["Verdict"].text
    assert '"Very high"' in text and "from 1.00 to 2.00 km" in text and "deaths" not in text


def test_assumed_pipe_that_could_raise_the_highest_level_is_in_the_verdict():
    assert 'could raise it to "Very high"' in said((2e-5,), more={"plevel_hi": [5]})["Verdict"].text


def test_us_units():
    found = said(metres=1609.344, units=1)
    assert "on 1.00 mi (50%)" in found["Verdict"].text and "2 ft cover" in found["What drives it"].text


def test_the_threat_is_weighed_by_deaths_and_not_by_length():
    more = {"threat": ["ground", "dig", "dig"], "carried": ["propane", "natural gas", "natural gas"]}
    text = said((8e-4, 1e-4, 1e-4), more=more)["What drives it"].text
    assert "propane hold 80%" in text and "threat is ground movement, though others lead" in text


def test_missing_data_never_reads_as_low_risk():
    assert said((NAN, NAN))["Verdict"].text.startswith("There is no verdict")
    text = said((1e-7, NAN), more={"level_hi": [4, NAN]})["Verdict"].text
    assert text.startswith("Where there is a score") and 'could raise it to "High"' in text
    assert "1.00 km (50%) is unknown, and may be higher" in text and "Among the people who are known" in text
    assumed = said(more={"pipe_cover": [1, 0], "plevel_hi": [5, 4]})["What is unknown"].text
    assert "on 1.00 km (50%); the real ones could raise the level of 1.00 km" in assumed


@pytest.mark.parametrize(
    ("f", "words"),
    [
        (3e-6, "is intolerable by the Dutch criterion. The worst kilometre reaches 3 times"),
        (5e-7, "ALARP"),
        (5e-9, "is acceptable"),
    ],
)
def test_the_fn_verdict_follows_f_times_n_squared(f, words):
    found = said(curves=curves((2, 1e-5), (100, f)))["Societal risk"]
    assert words in found.text and found.grave == (f > 1e-6)


def test_societal_risk_is_never_acceptable_for_lack_of_data():
    gap = [{"settings": {}, "issues": ['1 × population gap, in layer "census": ...']}]
    built_up = curves((100, 5e-9), (100, 5e-6), section=[WORST, f"{WORST}, with unknown ground built up"])
    assert "not judged" in said()["Societal risk"].text
    for found in (said(curves=curves(), curve_steps=gap), said((1e-7, NAN), curves=curves()), said(curves=built_up)):
        assert "has no verdict" in found["Societal risk"].text and "acceptable" not in found["Societal risk"].text
    assert "built up, it is intolerable" in said(curves=built_up)["Societal risk"].text


def test_a_thinned_curve_just_under_the_line_is_flagged():
    n = np.geomspace(10, 1000, 150)
    assert "may cross" in said(curves=curves(*zip(n, 0.99e-2 / n**2)))["Societal risk"].text
    assert "may cross" not in said(curves=curves(*zip(n, 0.5e-2 / n**2)))["Societal risk"].text


def test_changes_measures_and_planning():
    changes = table(
        change=["better", "no data"], length_m=[2000, 500], sc_1=[1e-3, NAN], d_deaths=[-5e-4, NAN],
        d_people=[7e-4, NAN], d_pipe=[-12e-4, NAN],
    )  # fmt: skip
    measures = table(
        measure=["new pipe", "slab"], route_id=["A", "A"], from_m=[0, 1000], to_m=[1000, 1500], length_m=[1000, 500],
        cost=[9e5, 1e4], saved_yr=[2e-3, 1e-3], cost_life=[2e7, 5e5], passes=[None, "yes"],
    )  # fmt: skip
    areas = table(kind=["HCA", None], length_m=[300, 700])
    found = said(changes=changes, measures=measures, areas=areas, breaches=table(short_m=[2, 7.5]))
    assert "fell by 25% (5.00e-4 a year), mainly through a change of the pipe" in found["What changed"].text
    assert "0.50 km not comparable for lack of data" in found["What changed"].text
    assert '"slab" on route A from 1.00 to 1.50 km, at 500,000 a life. Most is saved by "new' in found["Measures"].text
    assert "on 1 of 2 stretches, and cannot be judged on 1" in found["Measures"].text
    assert found["Planning"].text == (
        "2 features breach the setback, by up to 7.5 m. "
        "High consequence areas cover 0.30 km; 0.70 km could not be judged."
    )


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("/home/a b/people.tif; data/more.tif", "people.tif; more.tif"),
        (r"\\server\gis\net.gpkg|layername=a (some features only)", "net.gpkg, layer a (some features only)"),
        ('NETCDF:"/data/people.nc":count', 'NETCDF:"people.nc":count'),
        ("gas/oil", "gas/oil"),
    ],
)
def test_settings_lose_their_folders(given, shown):
    assert setting_in_words(given) == shown


def test_messages_lose_folders_and_names():
    text = in_plain_words('"C:\\gis\\a.tif" has gaps, so ratio_lo is NULL.', {})
    assert text == '"a.tif" has gaps, so "Share of the upper line, lower bound" is left without a value.'
