"""Accidents that are too many to hold: in a file, and in classes."""

import tempfile

import numpy as np
import pytest
from pytest import approx

from pipeline_risk.core.base.errors import InputError
from pipeline_risk.core.planning import ledger
from pipeline_risk.core.planning.ledger import Accidents, Ledger
from pipeline_risk.core.risk.societal import summed_curve


@pytest.fixture
def accidents(monkeypatch, tmp_path):
    """On 50 steps of 100, and too many for the memory."""
    monkeypatch.setattr(ledger, "_IN_MEMORY", 1000)
    monkeypatch.setattr(ledger, "_PER_BATCH", 30)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    rng = np.random.default_rng(1)
    return Accidents(rng.choice(rng.permutation(100)[:50], 400), *rng.random((3, 400)))


def test_a_ledger_gives_back_the_accidents_of_any_steps(accidents, tmp_path):
    kept = Ledger(100)
    for tile in (2, 7, 0, 1):
        kept.add(Accidents(*(column[accidents.step // 10 % 3 == tile] for column in accidents)))
    for steps in ([], [5], range(100), [*range(60, 20, -1), 30, 30, 99]):
        plain = [(i, *one[1:]) for i, step in enumerate(steps) for one in zip(*accidents) if one[0] == step]
        assert list(zip(*kept.of(np.array(steps, int)))) == plain
    assert sorted(n for some in kept.in_batches(np.arange(100)) for n in some.deaths) == sorted(accidents.deaths)
    assert not list(tmp_path.iterdir())


def test_a_temporary_folder_that_cannot_be_written_is_named(accidents, tmp_path):
    tmp_path.rmdir()
    with pytest.raises(InputError, match=f"{tmp_path.name}.*room and permission"):
        Ledger(100).add(accidents)


def test_a_curve_in_classes_is_never_below_the_true_one_and_hardly_above():
    rng = np.random.default_rng(1)
    frequency, deaths = rng.random(900_000), rng.lognormal(2, 1.5, 900_000)
    n, f = summed_curve(zip(frequency.reshape(9, -1), deaths.reshape(9, -1)))
    assert len(n) < 250_000 and n[0] >= 1 and n[-1] == deaths.max()
    for least in (1, 2.5, 10, 77, 1000):
        found, low, high = f[n >= least][0], *(frequency[deaths >= max(least * k, 1)].sum() for k in (1, 0.9999))
        assert found == approx(np.clip(found, low, high), rel=1e-9)
