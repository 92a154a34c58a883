# Planning rules and risk criteria. They support screening, not a finding of compliance.
version: 1
method: planning
name: Shipped planning rules

# A rule applies where all its conditions hold; the largest distance that applies counts.
# Conditions: products, types (of the feature), diameter_mm: [from, to], pressure_bar: [from, to],
# and unless: a field of the route that waives the rule from some value up. A note follows the name in outputs.
setbacks:
  - {name: GB 50253, distance: 15 m, products: [crude oil]}
  - name: 49 CFR 195.210
    note: a rule for laying new pipe; it does not limit where people may build
    distance: 50 ft
    products: [crude oil]
    unless: {field: extra_in, at_least: 12}  # inches of extra cover
  - name: Other products as 49 CFR 195.210
    note: a rule for laying new pipe; it does not limit where people may build
    distance: 50 ft
    products: [petrol, diesel, jet fuel, propane, butane, ethane, ammonia, carbon dioxide]
    unless: {field: extra_in, at_least: 12}

class_location:  # class_2 and class_3 are the fewest dwellings in a window
  US: {name: 49 CFR 192.5, window: 1 mi, half_width: 220 yd, class_2: 11, class_3: 46, site_distance: 100 yd, storeys: 4}
  China: {name: GB 50251, window: 2 km, half_width: 200 m, class_2: 16, class_3: 100, storeys: 4}

people_per_dwelling: 2.5  # where dwellings are estimated from people
unknown_density: 5000  # people per km2 that such an estimate fears on ground without population data

consequence_areas:
  name: 49 CFR 192.903
  high: 20             # buildings in the impact circle
  moderate: 5
  large_radius: 660 ft  # above it, method 1 counts buildings too

individual_risk: [1e-5, 1e-6, 3e-7]  # contours, per year

# The site check. Its levels are for death outdoors, while HSE's own are for a dangerous dose to a householder.
land_use:
  name: Zones modelled on HSE's
  zones: {inner: 1e-5, middle: 1e-6, outer: 3e-7}  # the individual risk per year at which each ends
  against_within: {workplace: none, housing: inner, vulnerable: middle, large vulnerable: outer}
  most_homes: 30  # more count as a vulnerable use
  well_used: 20   # people from which a workplace is a well-used site, for the class and the consequence area

# What the site check tries on the pipe, the lightest first. Protection, cover_m, installed and wall_mm are only ever
# raised to their value; wall_times and pressure_times multiply.
measures:
  - {name: slab and tape, protection: slab and tape}
  - {name: 2 m of cover, cover_m: 2}
  - {name: a quarter less pressure, pressure_times: 0.75}
  - {name: new thick pipe, wall_times: 2, installed: 2025}
  - {name: "new thick pipe, 2 m deep under slab and tape", wall_times: 2, installed: 2025, cover_m: 2, protection: slab and tape}

# F = constant / N^slope per km-year. Above "upper" is intolerable, below "lower" is acceptable,
# and between them risk is to be as low as reasonably practicable (ALARP).
criteria:
  Dutch: {upper: 1e-2, lower: 1e-4, slope: 2, from_n: 10}
  UK: {upper: 1e-2, lower: 1e-4, slope: 1}
  Hong Kong: {upper: 1e-3, lower: 1e-5, slope: 1}
  Cask paper: {upper: 1e-2, lower: 1e-4, slope: 2}

sources:
  - {what: "GB 50253: 15 m from settlements", source: "GB 50253-2003, as given by Wang, Wang and Ding (2021)", status: secondary}
  - {what: "49 CFR 195.210: new pipe is laid 50 ft from dwellings", source: 49 CFR 195.210, status: read}
  - {what: "Other products as 49 CFR 195.210: that the rule holds for them", source: 49 CFR 195.1 and 195.2, status: recalled}
  - {what: "49 CFR 192.5: class location", source: 49 CFR 192.5, status: read}
  - {what: "GB 50251: class location", source: "GB 50251, as given by Yu and others (2018), Table B.6", status: secondary}
  - {what: "49 CFR 192.903: high consequence areas", source: 49 CFR 192.903, status: read}
  - {what: "49 CFR 192.903: moderate consequence areas", source: 49 CFR 192.3, status: secondary}
  - {what: "people_per_dwelling: 2.5, and the density on ground without data", source: This project, status: chosen}
  - {what: "individual_risk: contour levels", source: Dutch and UK land-use practice, status: recalled}
  - {what: "Zones modelled on HSE's: three zones, the inner at 1e-5", source: "HSE's land-use planning method", status: read}
  - {what: "Zones modelled on HSE's: the other levels, the advice and the 30 homes", source: "HSE's land-use planning method", status: recalled}
  - {what: "well_used: 20 people", source: 49 CFR 192.5, status: read}
  - {what: "measures: what the site check tries", source: This project, status: chosen}
  - {what: "Dutch: the upper line", source: Dutch orientation value, status: recalled}
  - {what: "Dutch: the lower line, 100 times below", source: This project, status: chosen}
  - {what: "UK: the lower line", source: PD 8010-3, status: recalled}
  - {what: "UK: the upper line, 100 times above", source: This project, status: chosen}
  - {what: "Hong Kong: both lines", source: Hong Kong risk guidelines, status: recalled}
  - {what: "Cask paper: lines that give its verdicts, as its figure is missing", source: This project, status: chosen}
