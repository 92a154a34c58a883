"""The fields that the algorithms write: type, alias and meaning. docs/fields.md is generated from this."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from .layer import Layer


class Field(NamedTuple):
    """A field, or a family: <R> stands for a number, and <name> for a name from the model."""

    name: str
    kind: type
    alias: str
    meaning: str = ""


#: The route id of a row that sums up all routes.
ALL = "(all)"
PLACE: tuple[str, ...] = ("route_id", "seg_id", "from_m", "to_m", "length_m", "src_fid")
PLACE += ("along_from", "along_to", "own_from", "own_to", "own_unit")

GROUPS: dict[str, list[Field]] = {
    "Place": [
        Field("route_id", str, "Route", "The value of the route field, or a number for each unbroken chain"),
        Field("seg_id", int, "Segment", "From 1, in route and chainage order; unique in the layer"),
        Field("from_m", float, "From (m)", "Chainage of the start; with M values, the M value in metres"),
        Field("to_m", float, "To (m)", "Chainage of the end"),
        Field("length_m", float, "Length (m)", "On the ground"),
        Field("along_from", float, "From, on the ground (m)", "With M values: ground metres from the route's start"),
        Field("along_to", float, "To, on the ground (m)", "With M values"),
        Field("own_from", float, "From, in own unit", "Where the chainage was not given in metres"),
        Field("own_to", float, "To, in own unit"),
        Field("own_unit", str, "Unit of the own chainage"),
        Field("src_fid", int, "Source feature", "The id of the input feature"),
    ],
    "Local conditions": [
        Field("at_road", float, "At a road crossing", "1 within the crossing, and otherwise 0"),
        Field("at_rail", float, "At a rail crossing"),
        Field("at_river", float, "At a river crossing"),
        Field("unstable", float, "In unstable ground"),
    ],
    "Exposure": [
        Field("pop_<R>", float, "People within <R> m", "Round ends: neighbours share people, so these do not add up"),
        Field("den_<R>", float, "People per km² within <R> m", "Over the ground that the data covers"),
        Field("pop_cover", float, "Population coverage", "Share of the widest zone that the data covers"),
        Field("pop_prof", str, "Release profile", "People by distance from a leak, encoded; read by scoring"),
        Field("bld_<R>", int, "Buildings within <R> m", "A footprint counts from its nearest edge"),
        Field("bld_dist", float, "Nearest building (m)", "NULL if none is within 1,000 m or the widest zone"),
        Field("site_<R>", int, "Sensitive features within <R> m"),
        Field("site_dist", float, "Nearest sensitive feature (m)", "NULL if none is within 1,000 m or the widest zone"),
    ],
    "Scores": [
        Field(
            "hazard_m", float, "Hazard distance (m)", "For gas, the potential impact radius. It is not a safe distance"
        ),
        Field("risk_score", float, "Risk score", "The method's own score; NULL without data"),
        Field("score_lo", float, "Score, lower bound", "Over all values of the unknown inputs"),
        Field("score_hi", float, "Score, upper bound", "Over all values of the unknown inputs"),
        Field("risk_level", int, "Risk level", "From 1 (lowest) up, whichever way the score runs"),
        Field("risk_label", str, "Risk level name"),
        Field("risk_rank", int, "Rank", "1 is the worst: by level, then by score. Ties share a rank"),
        Field("level_lo", int, "Lowest possible level", "Over the unknown inputs, but for the pipe's attributes"),
        Field("level_hi", int, "Highest possible level", "Where it differs from level_lo, the line is dashed"),
        Field("data_cover", float, "Data coverage", "Weighted share of the inputs that were known"),
        Field("driver", str, "Main driver", "The threat and its reasons, or the scenario, harm or indicator"),
        Field("risk_meth", str, "Method"),
        Field("p_<name>", float, "Frequency of <name>", "Of each event-tree scenario, per km-year"),
    ],
    "Likelihood": [
        Field("lk_all", float, "Failures per km-year", "The sum of the threats, and of the p_ fields"),
        Field("lk_rupture", float, "Ruptures per km-year"),
        Field("lk_dig", float, "Digging, per km-year", "And other outside force by people"),
        Field("lk_excorr", float, "External corrosion, per km-year"),
        Field("lk_incorr", float, "Internal corrosion, per km-year"),
        Field("lk_crack", float, "Cracking, per km-year"),
        Field("lk_defect", float, "Defects, per km-year", "Of material, welds and construction"),
        Field("lk_ground", float, "Ground movement, per km-year", "And other natural force"),
        Field("lk_other", float, "Other causes, per km-year"),
        Field("threat", str, "Main threat", "The one that carries most risk, as its field is named after lk_"),
        Field("pipe_cover", float, "Pipe data coverage", "Share of the pipe's six attributes that are known"),
        Field("plevel_lo", int, "Lowest level over unknown pipe data"),
        Field("plevel_hi", int, "Highest level over unknown pipe data"),
    ],
    "Scores of one method": [
        Field("deaths_max", float, "Deaths in the worst scenario", "qra: the mean over the segment's release points"),
        Field("section", str, "Section", "cask"),
        Field("exposed", float, "People exposed", "cask"),
        Field("eq_deaths", float, "Deaths", "cask"),
        Field("eq_injury", float, "Injuries, as equivalent deaths", "cask"),
        Field("eq_money", float, "Economic loss, as equivalent deaths", "cask"),
        Field("eq_sea", float, "Marine pollution, as equivalent deaths", "cask"),
        Field("fn_f", float, "F of the paper's (F, N) pair", "cask: per year"),
        Field("fn_n", float, "N of the paper's (F, N) pair", "cask"),
        Field("kx_<name>", float, "Cause score", "kent: before weighting"),
        Field("kw_<name>", float, "Weighted cause score", "kent"),
        Field("pop_score", float, "Population score", "kent"),
        Field("impact", float, "Leak impact factor", "kent"),
        Field("unweighted", float, "Score before weighting", "kent"),
        Field("tc_<name>", float, "Closeness of a criterion", "topsis"),
        Field("fg_<name>", int, "Grade of a cause", "fuzzy"),
        Field("like_lvl", int, "Likelihood grade", "fuzzy and interval"),
        Field("cons_lvl", int, "Consequence grade", "fuzzy and interval"),
        Field("like_m<R>", float, "Membership of likelihood in grade <R>", "fuzzy"),
        Field("cons_m<R>", float, "Membership of consequence in grade <R>", "fuzzy"),
        Field("like_lo", float, "Likelihood score, from", "interval"),
        Field("like_hi", float, "Likelihood score, to", "interval"),
        Field("cons_lo", float, "Severity score, from", "interval"),
        Field("cons_hi", float, "Severity score, to", "interval"),
        Field("share_<R>", float, "Share of the rectangle in level <R>", "interval"),
        Field("chance_<R>", float, "Probability of level <R>", "interval: over all completions of the missing data"),
        Field("like_p<R>", float, "Probability of likelihood level <R>", "interval"),
        Field("cons_p<R>", float, "Probability of severity level <R>", "interval"),
    ],
    "Summary and scenarios": [
        Field("mean_score", float, "Mean score", "Weighted by length: Kent's route value"),
        Field("max_level", int, "Highest level"),
        Field("deaths_yr", float, "Expected deaths a year", "qra"),
        Field("km_lvl<R>", float, "Kilometres at level <R>"),
        Field("km_nodata", float, "Kilometres without a score"),
        Field("scenario", str, "Scenario"),
        Field("path", str, "Branch path"),
        Field("cond_prob", float, "Probability given a leak"),
        Field("freq_km_yr", float, "Frequency per km-year"),
        Field("freq_yr", float, "Frequency per year"),
        Field("zone_m", int, "Zone radius (m)"),
        Field("people", float, "People"),
        Field("buildings", int, "Buildings"),
    ],
    "Planning": [
        Field("dist_m", float, "Distance (m)", "From the feature's nearest edge to the pipe"),
        Field("need_m", float, "Required distance (m)"),
        Field("short_m", float, "Shortfall (m)"),
        Field("at_m", float, "Chainage (m)"),
        Field("n_routes", int, "Routes in breach"),
        Field("rule", str, "Rule applied", "With a flag where it rests on an unchecked default"),
        Field("reason", str, "Reason"),
        Field("loc_class", int, "Class location", "NULL where missing population data could hide a higher class"),
        Field("class_was", int, "Class before the development"),
        Field("dwellings", float, "Most dwellings in a window", "Of the windows that touch the stretch"),
        Field("basis", str, "Basis", "Buildings, or an estimate from population"),
        Field("kind_was", str, "Kind before the development"),
        Field("ir_level", float, "Individual risk per year", "The polygon holds all ground at or above it"),
        Field("pop_band", float, "People in the band", "Between this contour and the next higher one"),
        Field("bld_band", int, "Buildings in the band"),
        Field("effect", str, "Effect", "fire, flash fire or toxic"),
        Field("lethality", float, "Chance of death outdoors", "The polygon holds all ground at or above it"),
        Field("reach_m", float, "Reach (m)", "From the rupture"),
        Field("deaths", float, "Deaths", "Of the people inside, with their shelter"),
        Field("offset_m", float, "Offset (m)", "Positive to the right of the route"),
        Field("ir", float, "Individual risk per year"),
        Field("verdict", str, "Verdict", "acceptable, ALARP or intolerable; NULL where missing data could hide worse"),
        Field("verdict_0", str, "Verdict before the development"),
        Field("fn_ratio", float, "Share of the upper line", "Of the worst kilometre; above 1 is intolerable"),
        Field("ratio_lo", float, "Share of the upper line, lower bound", "With nobody on the ground without data"),
        Field("ratio_hi", float, "Share of the upper line, upper bound", "With that ground built up"),
        Field("fn_ratio_0", float, "Share before the development"),
        Field("mean_ratio", float, "Share of the upper line, mean kilometre"),
        Field("scope", str, "Scope", "Worst kilometre, or section"),
        Field("n", float, "Deaths, N or more"),
        Field("agrees", str, "Verdict agrees with the grade", "Intolerable goes with serious or worse"),
    ],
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
    "Issues": [
        Field("kind", str, "Kind", "Of an issue; of a consequence area, HCA or MCA"),
        Field("layer", str, "Layer"),
        Field("feature", int, "Feature", "The feature id, or a table's line number"),
        Field("field", str, "Field"),
        Field("message", str, "Message"),
    ],
}


def _pattern(name: str) -> re.Pattern[str]:
    return re.compile(name.replace("<R>", r"(\d+)").replace("<name>", r"(\w+)"))


_CATALOGUE = [(_pattern(field.name), field) for group in GROUPS.values() for field in group]


def describe(name: str) -> Field | None:
    """The entry of a field name, with its alias filled in."""
    for pattern, field in sorted(_CATALOGUE, key=lambda entry: "<" in entry[1].name):
        if match := pattern.fullmatch(name):
            return field._replace(
                name=name, alias=re.sub("<R>|<name>", match[1], field.alias) if match.groups() else field.alias
            )
    return None


def is_exposure(name: str) -> bool:
    """Whether a name is that of a field which Exposure writes."""
    return any(_pattern(field.name).fullmatch(name.casefold()) for field in GROUPS["Exposure"])


def zones_in(layer: Layer) -> list[int]:
    """The radii of a layer's zone counts. A census field such as pop_2020 has no den_2020 beside it."""
    found = {
        kind: {int(m[1]) for name in layer.columns if (m := re.fullmatch(rf"{kind}_([1-9]\d*)", name, re.I))}
        for kind in ("pop", "den")
    }
    return sorted(found["den"] or (found["pop"] if layer.find("pop_cover") else {r for r in found["pop"] if r <= 1000}))


def scenario_fields(layer: Layer) -> list[str]:
    """The scenario fields of a scored layer: those that directly follow `risk_meth`."""
    names = list(layer.columns)
    after = names[names.index("risk_meth") + 1 :] if "risk_meth" in names else []
    count = next((i for i, name in enumerate(after) if not name.startswith("p_")), len(after))
    return after[:count]


def without_scores(layer: Layer) -> Layer:
    """A layer less the scores of an earlier run, which a new run would leave stale."""
    names = list(layer.columns)
    if "risk_meth" not in names:
        return layer
    patterns = [_pattern(field.name) for field in (*GROUPS["Likelihood"], *GROUPS["Scores of one method"])]
    own = [name for name in names[names.index("risk_meth") :] if any(p.fullmatch(name) for p in patterns)]
    return layer.without([*(field.name for field in GROUPS["Scores"]), *scenario_fields(layer), *own])


def without_results(layer: Layer) -> Layer:
    """A layer less the exposure and the scores of an earlier run."""
    stale = [f"{kind}_{r}" for r in zones_in(layer) for kind in ("pop", "den")] if layer.find("pop_cover") else []
    for kind in ("bld", "site"):
        if layer.find(f"{kind}_dist"):
            stale += [name for name in layer.columns if re.fullmatch(rf"{kind}_(\d+|dist)", name)]
    return without_scores(layer).without([*stale, "pop_cover", "pop_prof"])
