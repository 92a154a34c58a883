"""The impact radius against what operators report."""

import csv

import numpy as np
from common import data
from pytest import approx

from pipeline_risk.core.consequence.correlations import impact_radius


def incident_rows():
    with open(data("incidents/phmsa_gas_transmission.csv"), encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_impact_radius_agrees_with_what_operators_report():
    fields = ("PIPE_DIAMETER", "MOP_PSIG", "PIR_RADIUS")
    d, p, radius = np.array(
        [[float(r[f] or 0) for f in fields] for r in incident_rows() if r["COMMODITY_RELEASED_TYPE"] == "NATURAL GAS"]
    ).T
    ratio = (impact_radius(d * 25.4, p * 6894.757) / 0.3048 / np.where(radius > 0, radius, 1))[d * p * radius > 0]
    assert (len(ratio), np.median(ratio)) == (679, approx(0.999, abs=1e-3))
