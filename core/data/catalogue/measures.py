"""The fields of measures and their costs."""

from .field import Field

GROUPS: dict[str, list[Field]] = {
    "Measures": [
        Field("changed", int, "Under a measure", "1 or 0"),
        Field("score_was", float, "Score before the measures"),
        Field("new_bar", float, "Pressure after measures (bar)", "Where the pipe had a fixed pressure, and no field"),
        Field("ili_fixed", str, "Repaired features", "The row of the listing and the odometer of each"),
        Field("deaths_0", float, "Expected deaths a year, before"),
        Field("fails_0", float, "Failures a year, before"),
        Field("fails_yr", float, "Failures a year"),
        Field("rupture_0", float, "Ruptures a year, before"),
        Field("rupture_yr", float, "Ruptures a year"),
        Field("measure", str, "Measure"),
        Field("cost", float, "Cost", "In the currency of the costs that were given"),
        Field("cost_km", float, "Cost per km"),
        Field("saved_yr", float, "Lives saved a year", "The fall in expected deaths"),
        Field("saved_part", float, "Share of the risk removed", "Of the stretch, or on the curve of the whole layer"),
        Field("cost_life", float, "Cost per life saved", "Over the horizon, discounted"),
        Field("cost_next", float, "Cost per further life", "From the point before on the curve"),
        Field(
            "passes", str, "In proportion", "yes, or no if the cost is grossly disproportionate; NULL for lack of data"
        ),
        Field(
            "keep_best", int, "Keep what is better", "1: the measure leaves alone an attribute that is better already"
        ),
        Field("chosen", int, "The plan", "1 at the point of the curve that the budget buys"),
    ],
}
