"""The fields of weights, failure history, sensitivity and comparison."""

from .field import Field

GROUPS: dict[str, list[Field]] = {
    "Studies": [
        Field("weight", float, "Weight"),
        Field("weight_lo", float, "Weight, lower bound"),
        Field("weight_hi", float, "Weight, upper bound"),
        Field("importance", float, "Structural importance"),
        Field("failures", int, "Failures"),
        Field("prob_km_yr", float, "Probability per km in a year"),
        Field("leak_freq", float, "Leaks per km-year", "The event tree's starting frequency"),
        Field("hf_<name>", float, "History factor of <name>", "The operator's record scales that threat by it"),
        Field("expected", float, "Failures that the model expects"),
        Field("swing", float, "Swing", "How far the score moves over the input's range"),
        Field("swing_max", float, "Largest swing"),
        Field("swing_open", float, "Swing where unknown"),
        Field("unknown", float, "Share of the length where unknown"),
        Field("priority", int, "Collect first", "1 is the missing value most worth collecting"),
        Field("top_input", str, "Input that moves the score most"),
        Field("collect", str, "Missing input that moves it most"),
        Field("rk_<name>", int, "Rank in run <name>"),
        Field("lv_<name>", int, "Level in run <name>"),
        Field("sc_<name>", float, "Score in run <name>"),
        Field("disagree", float, "Disagreement", "The spread of the runs' ranks, as a share of the segments"),
        Field("worst_by", str, "Run that ranks it worst"),
        Field("d_score", float, "Change of score", "The second run less the first"),
        Field("d_level", int, "Change of level"),
        Field("spearman", float, "Rank correlation"),
    ],
}
