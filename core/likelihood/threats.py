"""The ways in which a pipe fails, and the sizes of a release."""

THREATS = ("dig", "excorr", "incorr", "crack", "defect", "ground", "other")
THREAT_WORDS = {
    "dig": "digging",
    "excorr": "external corrosion",
    "incorr": "internal corrosion",
    "crack": "cracking",
    "defect": "material or weld defect",
    "ground": "ground movement",
    "other": "other causes",
}
SIZES = ("pinhole", "hole", "rupture")
