"""An operator's own record, and the words for its causes."""

import csv

import numpy as np
import pytest
from common import data
from pytest import approx

from pipeline_risk.core.likelihood import THREAT_WORDS, THREATS, Likelihood
from pipeline_risk.core.likelihood.credibility import multipliers, shares_of, threats_of


@pytest.mark.parametrize("observed, expected", [(0, 0.3), (0, 40), (7, 1.5), (0, 0)])
def test_the_multiplier_is_the_posterior_mean(observed, expected):
    strength, grid = Likelihood.shipped("gas").credibility, np.linspace(0, 30, 300_001)
    weight = grid ** (strength - 1) * np.exp(-strength * grid) * grid**observed * np.exp(-expected * grid)
    assert multipliers(observed, expected, strength) == approx(np.average(grid, weights=weight), rel=1e-4)


CAUSES = {
    "dig": "Third party; 3rd-party damage; EXCAVATION DAMAGE; External interference; mechanical damage",
    "excorr": "External corrosion; CORROSION - EXTERNAL; ext. corrosion; external_corrosion",
    "incorr": "Internal corrosion; Corrosion (internal)",
    "excorr incorr": "Corrosion",
    "crack": "SCC; stress corrosion cracking; ENVIRONMENTAL CRACKING-RELATED; fatigue",
    "defect": "Weld; girth weld crack; Construction defect / Material failure; MANUFACTURING-RELATED",
    "ground": "Landslide; Ground movement; NATURAL FORCE DAMAGE; HEAVY RAINS/FLOODS",
    "other": "Hot-tap made by error; Other and unknown; INCORRECT OPERATION; ALL OTHER CAUSES; EQUIPMENT FAILURE",
    "": "gremlins; digit; ",
}


@pytest.mark.parametrize("threats", CAUSES)
def test_causes_in_users_words(threats):
    for cause in CAUSES[threats].split("; "):
        assert threats_of(cause) == tuple(threats.split()), cause


def test_a_threat_s_own_names_are_understood():
    for threat, words in THREAT_WORDS.items():
        assert threats_of(threat) == threats_of(words) == (threat,)


def test_every_cause_of_phmsa_is_understood():
    with open(data("incidents/gas_2010_2019.csv"), encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["line_pipe"] == "1"]
    assert {row[key] for row in rows for key in ("cause", "subcause", "threat") if not threats_of(row[key])} == set()


def test_an_incident_is_shared_and_never_lost():
    expected = np.arange(1.0, 8)
    assert shares_of("corrosion", expected) == approx([0, 0.4, 0.6, 0, 0, 0, 0])
    for cause in (None, np.nan, "", "unknown", "gremlins"):
        assert shares_of(cause, expected) == approx(expected / 28)
    assert shares_of("SCC", np.zeros(7))[THREATS.index("crack")] == 1
