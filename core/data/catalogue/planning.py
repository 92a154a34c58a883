"""The fields of the planning checks."""

from .field import Field

GROUPS: dict[str, list[Field]] = {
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
        Field("ir_level", float, "Individual risk per year", "Of all ground at or above it; NULL for unknown ground"),
        Field("pop_band", float, "People in the band", "Between this contour and the next higher one"),
        Field("bld_band", int, "Buildings in the band"),
        Field("effect", str, "Effect", "fire, flash fire or toxic"),
        Field("lethality", float, "Chance of death outdoors", "The polygon holds all ground at or above it"),
        Field("reach_m", float, "Reach (m)", "From the rupture"),
        Field("deaths", float, "Deaths", "Of the people inside, with their shelter"),
        Field("offset_m", float, "Offset (m)", "Positive to the right of the route"),
        Field("ir", float, "Individual risk per year", "NULL where a pipe of unknown size or product could hide more"),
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
}
