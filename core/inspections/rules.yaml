# How metal loss is judged. A file of your own needs only the version, the method and the keys that it changes.
version: 1
method: inspection
priorities:  # a feature takes the first of which any condition holds; depths are in % of the wall
  - {name: immediate, depth_over: 80, burst_ratio_under: 1.1}
  - {name: within a year, erf_over: 1, years_under: 2}
  - {name: scheduled, depth_over: 50, years_under: 10}
otherwise: monitor
flow_stress: {times: 1, plus_mpa: 68.948}  # of modified B31G, from the yield stress; some take 1.1 and 0
interaction: {along: 6, around: 6}  # features within so many walls of each other are one cluster
matching: {along_m: 0.2, around_deg: 30}  # how far a feature may move between two runs
tool: {length_tolerance_mm: 10, reports_from: 10}  # the least depth that it reports, in % of the wall
growth: {default_mm: 0.2, least_mm: 0.05, variation: 0.5}  # a year; the last is the deviation over the mean
credit: {floor: 0.1, years: 10}  # the share of the corrosion rates that a new run leaves, and when all is back
unknown_steel_mpa: [241, 483]  # the weakest and the strongest that an unknown steel may be
digs: 100  # the dig list has so many of the top rank, and all that have a priority
sources:
  - {what: Burst pressure, source: "ASME B31G and DNV-RP-F101", status: read}
  - {what: Immediate repair, source: 49 CFR 192.933, status: recalled}
  - {what: "Interaction of features, tolerances of the tool, tensile strengths", source: Usual practice and API 5L, status: recalled}
  - {what: "Later repair priorities, growth rates, credit for an inspection", source: This project, status: chosen}
