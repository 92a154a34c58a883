"""How the rates follow the pipe, on seeded pipes."""

from dataclasses import fields, replace

import numpy as np
import pytest
from pytest import approx

from pipeline_risk.core.base.errors import InputError
from pipeline_risk.core.likelihood import SHIPPED, THREATS, Likelihood
from pipeline_risk.core.pipe.attributes import Attributes
from pipeline_risk.core.pipe.size import Pipe
from pipeline_risk.core.reading.model_files import shipped_text
from pipeline_risk.core.reading.spec import parse_yaml

MODELS = {name: Likelihood.shipped(name) for name in SHIPPED}
GAS = MODELS["gas"]
NAMES = [field.name for field in fields(Attributes)]
COUNT = 400
every_product = pytest.mark.parametrize("model", MODELS.values(), ids=SHIPPED)


def seeded(gaps=0.25):
    random = np.random.default_rng(1)

    def drawn(low, high, whole=False):
        values = random.integers(low, high + 1, COUNT) if whole else random.uniform(low, high, COUNT)
        return np.where(random.random(COUNT) < gaps, np.nan, values)

    known = drawn(2, 30), drawn(200, 600), drawn(0, 4), drawn(1920, 2025, True), drawn(0, 3, True), drawn(1, 4, True)
    shares = random.random((4, COUNT)) * (random.random((4, COUNT)) < 0.3)
    return Pipe(drawn(50, 1500), drawn(10e5, 150e5)), Attributes(*known, *shares)


def one(diameter=610.0, bar=np.nan, **known):
    attributes = replace(Attributes.unknown(1), **{name: np.array([float(value)]) for name, value in known.items()})
    return Pipe(np.array([diameter]), np.array([bar * 1e5])), attributes


def by_threat(**known):
    return dict(zip(THREATS, GAS.rates(*one(**known)).sum(axis=(1, 2)) / GAS.rates(*one()).sum(axis=(1, 2))))


def test_an_unknown_pipe_has_the_observed_rates():
    rates = GAS.rates(*one(np.nan, 70))[..., 0] * 1000
    assert rates.sum(axis=1) == approx([0.0304, 0.0133, 0.0063, 0.0048, 0.0208, 0.0071, 0.0071], rel=0.03)
    assert rates[:, 2].sum() == approx(0.0271, rel=0.03)


@every_product
def test_the_typical_pipe_is_the_unknown_one(model):
    pipe, _ = seeded()
    assert (model.rates(pipe, model.typical(pipe)) == model.rates(pipe, Attributes.unknown(COUNT))).all()


@every_product
def test_a_better_pipe_never_fails_more(model):
    pipe, attributes = seeded()
    rates = model.rates(pipe, attributes)
    steps = {"wall_mm": 1, "steel": 40, "cover_m": 0.2, "installed": 12, "protection": 1, "loc_class": -1}
    others = [(pipe, replace(attributes, **{name: getattr(attributes, name) + step})) for name, step in steps.items()]
    for other in [*others, (replace(pipe, pressure=pipe.pressure * 0.8), attributes)]:
        better = model.rates(*other)
        assert (better <= rates * (1 + 1e-12)).all() and better.sum() < rates.sum()


@pytest.mark.parametrize(
    "known, factors",
    [
        ({"protection": 1}, {"dig": 1 / 1.67}),
        ({"protection": 2}, {"dig": 1 / 5}),
        ({"protection": 3}, {"dig": 1 / 30}),
        ({"cover_m": 1.1 + 0.3048}, {"dig": 0.85}),
        ({"cover_m": 0.6}, {"dig": np.exp(1.2)}),
        ({"loc_class": 2}, {}),
        ({"loc_class": 3}, {"dig": 1.7}),
        ({"at_road": 0.5}, {"dig": 2, "excorr": 1.5}),
        ({"at_rail": 1}, {"dig": 2, "excorr": 2}),
        ({"at_river": 1, "unstable": 1}, {"ground": 39}),
        ({"wall_mm": 14.2, "steel": 359 / 2}, {"dig": 1 / 4, "excorr": 1 / 2, "incorr": 1 / 2}),  # at the same stress
    ],
)
def test_a_factor_acts_on_its_own_threats(known, factors):
    assert by_threat(**known) == approx({**dict.fromkeys(THREATS, 1), **factors}, rel=0.003)


def test_stress_acts_on_ruptures_alone():
    ratio = (GAS.rates(*one(bar=25)) / GAS.rates(*one(bar=50)))[..., 0]
    assert ratio[:, :2] == approx(1) and ratio[5:] == approx(1)
    assert ratio[:5, 2] == approx(0.5**0.83)


def test_a_crossing_adds_the_same_however_the_line_is_cut():
    whole = GAS.rates(*one(at_road=0.1, at_rail=0.1))
    assert whole == approx(0.1 * GAS.rates(*one(at_road=1, at_rail=1)) + 0.9 * GAS.rates(*one()), rel=1e-12, abs=0)


@every_product
def test_rates_are_continuous(model):
    steps = np.geomspace(0.1, 10, 4000)
    pipe, unknown = Pipe(np.full(4000, 500.0), np.full(4000, 60e5)), Attributes.unknown(4000)
    for case in [
        (replace(pipe, diameter=300 * steps), unknown),
        (pipe, replace(unknown, wall_mm=8 * steps)),
        (pipe, replace(unknown, cover_m=steps)),
    ]:
        assert np.abs(np.diff(np.log(model.rates(*case)))).max() < 0.01


@every_product
def test_odd_values_give_bounded_rates_above_zero(model):
    odd = np.random.default_rng(2).choice([np.nan, np.inf, -np.inf, -5, 0, 1e-9, 1, 500, 1e12], (12, 3000))
    pipe, attributes = Pipe(*odd[:2]), Attributes(*odd[2:])
    rates = model.rates(pipe, attributes)
    assert rates.min() > 0 and rates.max() < 1
    assert all(model.reasons(np.arange(3000) % 7, pipe, attributes))


def test_rows_in_runs_get_their_own_results_and_no_rows_get_none():
    pipe, attributes = seeded()
    threat = np.arange(COUNT) % 7
    for rows in (np.repeat(np.arange(COUNT), 3), np.arange(0)):
        some = pipe.take(rows), attributes.take(rows)
        np.testing.assert_allclose(GAS.rates(*some), GAS.rates(pipe, attributes)[..., rows])
        np.testing.assert_allclose(GAS.bounds(*some), np.array(GAS.bounds(pipe, attributes))[..., rows])
        assert list(GAS.reasons(threat[rows], *some)) == list(GAS.reasons(threat, pipe, attributes)[rows])


@every_product
def test_bounds_hold_the_rate_and_every_extreme(model):
    pipe, attributes = seeded()
    low, high = model.bounds(pipe, attributes)
    rates = model.rates(pipe, attributes).sum(axis=0)
    assert (low <= rates * (1 + 1e-12)).all() and (rates <= high * (1 + 1e-12)).all()
    unknown = Attributes.unknown(COUNT)
    low, high = model.bounds(pipe, unknown)
    for name in NAMES:
        best, worst, words = model.extremes(name, pipe, unknown)
        least, most = (model.rates(pipe, ends).sum(axis=0) for ends in (best, worst))
        assert (least <= most).all() and least.sum() < most.sum() and " to " in words
        assert name in NAMES[6:] or ((low <= least).all() and (most <= high).all())


@pytest.mark.parametrize("cover", [0.6, 1.1, 2.1])
def test_the_bounds_of_a_known_pipe_are_the_two_cover_rules(cover):
    known = {"wall_mm": 9, "steel": 360, "installed": 1980, "protection": 0, "loc_class": 1}
    usual = GAS.rates(*one(cover_m=1.1, **known)).sum(axis=(1, 2))
    rules = sorted([0.85 ** ((cover - 1.1) / 0.3048), np.exp(-2.4 * (cover - 1.1))])
    bounds = [bound.sum() for bound in GAS.bounds(*one(cover_m=cover, **known))]
    assert bounds == approx([usual[0] * rule + usual[1:].sum() for rule in rules], rel=1e-3)


@pytest.mark.parametrize(
    "threat, known, words",
    [
        ("dig", {"wall_mm": 5, "cover_m": 0.6, "loc_class": 3}, "digging: thin wall, 0.6 m cover, class 3"),
        ("dig", {"bar": 100}, "digging"),
        ("dig", {"wall_mm": 12, "cover_m": 2, "installed": 2005}, "digging"),
        ("excorr", {"cover_m": 0.3, "installed": 1948}, "external corrosion: laid in 1948"),
        ("crack", {"steel": 240}, "cracking: high stress"),
        ("ground", {"at_river": 0.2, "at_road": 1}, "ground movement: river crossing"),
    ],
)
def test_reasons(threat, known, words):
    assert list(GAS.reasons(np.array([THREATS.index(threat)]), *one(**known))) == [words]


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("credibility: 2", "credibility: 0", "credibility"),
        ("credibility:", "credence:", "key is unknown"),
        ("dig:    3.007e-05", "dig: 0", "rates.dig"),
        ("hole: 0.7851", "hole: 0.95", "no share for pinholes"),
        ("[1, 0.6, 0.2,", "[1, 0.6, 0.7,", "at most the one before"),
        ("{ground: 20}", "{grund: 20}", 'Did you mean "ground"'),
        ("cover_m: [0.8, 1.5]", "cover_m: [1.5, 0.8]", "lower end comes first"),
        ("wall_mm: [4.8, ", "wall_mm: [", "7 numbers are expected"),
    ],
)
def test_a_bad_block_is_refused_with_its_line(old, new, message):
    text = shipped_text("likelihood/rates/gas").replace(old, new)
    with pytest.raises(InputError, match=rf"mine.yaml\", line \d+.*{message}"):
        Likelihood(parse_yaml(text, "mine.yaml")["likelihood"])


@every_product
def test_chosen_and_recalled_factors_are_flagged(model):
    unchecked = " ".join(source.what for source in model.sources if source.unchecked)
    assert all(word in unchecked for word in ("crossings", "Wall", "tape", "shallow"))
