"""The fields of spills and valves."""

from .field import Field

GROUPS: dict[str, list[Field]] = {
    "Spills": [
        Field("height_m", float, "Height (m)", "Of a segment, its lowest"),
        Field("drain_m3", float, "Drain-down (m³)", "After shutdown, from the worst place of the segment"),
        Field("spill_m3", float, "Worst spill (m³)", "The flow until shutdown, and the drain-down"),
        Field("to_water_m", float, "Path to water (m)", "The shortest over land; NULL if none is seen to reach water"),
        Field("affects", str, "Could affect", "Receptors from the soonest on; or water, nothing or unknown"),
        Field("n_affected", int, "Receptors affected"),
        Field("traced", int, "Followed to the end", "0 where a path is lost, so that more may be affected"),
        Field("coastal", float, "Chance that oil can reach the sea", "NULL where it is unknown"),
        Field("spill_yr", float, "Expected spill (m³ a year)"),
        Field("water_yr", float, "Expected in water (m³ a year)", "Oil on a path that is lost counts too"),
        Field("receptor", str, "Receptor"),
        Field("how", str, "How", "directly, over land or by water"),
        Field("travel_m", float, "Path to the receptor (m)"),
        Field("time_h", float, "Time from the release (hours)"),
        Field("ends", str, "How the path ends"),
        Field("km_affects", float, "Could affect a receptor (km)"),
        Field("km_unknown", float, "Unknown whether it could (km)"),
        Field("n_valves", int, "New valves"),
        Field("gain_m3", float, "Fall of the worst spill (m³)", "From the best plan with one valve fewer"),
        Field("gain_yr", float, "Fall of the expected spill (m³ a year)"),
        Field("places", str, "Places of the valves"),
    ],
}
