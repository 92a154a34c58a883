"""The fields of the site check."""

from .field import Field

GROUPS: dict[str, list[Field]] = {
    "Site check": [
        Field(
            "advice",
            str,
            "Advice",
            "against or not against; NULL where a pipe of unknown size or product could hide against",
        ),
        Field("use", str, "Use"),
        Field("judged_as", str, "Judged as", "Many homes count as a vulnerable use"),
        Field("ir_hi", float, "Individual risk, upper bound", "With the pipe's unknown attributes at their worst"),
        Field("zone", str, "Zone", "inner, middle, outer or outside; NULL where it is unknown"),
        Field("clear_m", float, "Not against from (m)", "From the nearest pipe, as the site moves straight from it"),
        Field("remedy", str, "What would clear the site"),
        Field("fix", str, "Measure that clears the site", "The first in the rules that does"),
        Field("fix_m", float, "Length of the measure (m)"),
        Field("breaches", str, "Setback breaches"),
        Field("fn_before", float, "Share of the upper line, before", "Of the worst kilometre that reaches the site"),
        Field("fn_after", float, "Share of the upper line, after", "Above 1 is intolerable"),
        Field("notes", str, "Notes", "Why something was not judged"),
    ]
}

#: A site's row, in order. Some of its fields belong to other groups.
ROW = (
    *("advice", "reason", "use", "judged_as", "people", "ir", "ir_hi", "zone", "dist_m", "clear_m", "route_id", "at_m"),
    *("remedy", "fix", "fix_m", "breaches", "class_was", "loc_class", "kind_was", "kind"),
    *("verdict_0", "verdict", "fn_before", "fn_after", "pop_cover", "notes", "rule"),
)
