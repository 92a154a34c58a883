"""The weights and normalised data of the papers."""

import numpy as np
from papers import CORROSION, nodes
from pytest import approx

from pipeline_risk.core.methods.topsis import normalised


def test_topsis_table_12():
    values = {key: np.broadcast_to(value, 4) for key, value in CORROSION.items()}
    found = np.array([normalised(index, values) for index in nodes("topsis")["corrosion"].parts]).T
    printed = [
        [0.3836, 0.4640, 0.5333, 0.6100],
        [0.5679, 0.7980, 0.6333, 0.7598],
        [0.5464, 0.8100, 0.6333, 0.8886],
        [0.6729, 0.8440, 0.6833, 0.9354],
    ]
    assert found == approx(np.array(printed), abs=1e-4)


def test_fuzzy_weights():
    tree = nodes("fuzzy")
    assert tree["third"].weight == approx(np.array([158, 34, 18, 12, 14, 122, 30, 38, 54, 126]) / 606)
    assert tree["likelihood"].weight == approx([0.3676, 0.2954, 0.1869, 0.1501], abs=5e-5)
    assert tree["consequence"].weight == approx(
        [0.2318, 0.1706, 0.0827, 0.0558, 0.0668, 0.1044, 0.1577, 0.1301], abs=5e-5
    )


def test_interval_weights_of_section_3_5_and_appendix_d():
    printed = {
        "likelihood": [(0.4598, 0.5421), (0.3178, 0.3897), (0.1385, 0.1483)],
        "X1": [(0.6536, 0.6843), (0.1024, 0.1090), (0.2105, 0.2371)],
        "X2": [(0.0754, 0.0790), (0.2867, 0.3068), (0.5901, 0.6579)],
        "X3": [(0.0616, 0.0624), (0.0616, 0.0624), (0.2930, 0.3355), (0.5334, 0.5800)],
        "severity": [(0.7292, 0.7426), (0.1618, 0.1817), (0.0867, 0.0919)],
        "Y1": [(0.0897, 0.0961), (0.5866, 0.6537), (0.2737, 0.2972)],
        "Y2": [(0.2183, 0.2295), (0.7563, 0.7952)],
        "Y3": [(0.0897, 0.0961), (0.2737, 0.2972), (0.5866, 0.6537)],
    }
    tree = nodes("interval")
    for key, ends in printed.items():
        assert np.column_stack([tree[key].weights.low, tree[key].weights.high]) == approx(np.array(ends), abs=5e-5), key
