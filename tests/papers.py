"""What the tests of the indicator papers share."""

from pipeline_risk.core.methods.model import load_model

# Wang and Duan (2019), Table 10. Running time counts as 0 in the paper, so it is given at its worst.
CORROSION = {
    "t_soil_res": [13, 20, 20, 28],
    "t_age": 50,
    "t_metal": [3, 1, 1, 0],
    "t_ac": [60, 40, 40, 20],
    "t_dc": [100, 80, 90, 60],
    "t_cathodic": [50, 90, 80, 95],
    "t_coat_res": [4000, 6000, 6000, 7000],
    "t_growth": [0.03, 0.02, 0.02, 0.02],
    "t_wall": [-0.34, -0.18, -0.15, -0.09],
    "t_life": [6.5, 8.5, 8.5, 8.5],
    "t_pigging": 95,
    "t_lining": [80, 90, 90, 95],
    "t_stress": 0.35,
    "t_adhesion": [65, 85, 85, 95],
    "t_ph": [7.26, 8.27, 8.27, 8.26],
    "t_salt": [0.010, 0.008, 0.002, 0.002],
    "t_h2s": [2.6, 2.0, 2.0, 0.6],
    "t_hic": [70, 50, 10, 5],
}


def nodes(method):
    return {node.key: node for root in load_model(method, "natural gas").method.roots for node in root.walk()}
