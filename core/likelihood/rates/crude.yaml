# How often pipe fails. Fitted to 361 incidents in 1,028,000 km-years of onshore US crude oil lines, 2010-2019.
# Leaks below PHMSA's reporting threshold are missing. A row's comment gives its counts, then its 95 % interval.
likelihood:
  rates:  # per km-year, over all pipe
    dig:    6.516e-05  # 67 incidents; 5.1e-05 to 8.3e-05
    excorr: 8.481e-05  # 87 incidents; 6.8e-05 to 1.0e-04
    incorr: 1.040e-04  # 108 incidents; 8.6e-05 to 1.3e-04
    crack:  6.852e-06  # 7 incidents; 2.7e-06 to 1.4e-05
    defect: 5.224e-05  # 53 incidents; 3.9e-05 to 6.7e-05
    ground: 7.840e-06  # 8 incidents; 3.4e-06 to 1.5e-05
    other:  3.017e-05  # 31 incidents; 2.0e-05 to 4.3e-05
  sizes:  # shares, and pinholes take the rest; they hold where the typical pipe has this share of its yield stress
    dig:    {hole: 0.8123, rupture: 0.0473, stress: 0.402}  # 9, 55, 3; rupture 0.01 to 0.13
    excorr: {hole: 0.0127, rupture: 0.0473, stress: 0.411}  # 82, 1, 4; rupture 0.01 to 0.12
    incorr: {hole: 0.0007, rupture: 0.0010, stress: 0.391}  # 108, 0, 0; rupture 0.00 to 0.03
    crack:  {hole: 0.0717, rupture: 0.3584, stress: 0.429}  # 4, 0, 3; rupture 0.09 to 1.00
    defect: {hole: 0.0023, rupture: 0.1759, stress: 0.443}  # 43, 0, 10; rupture 0.09 to 0.35
    ground: {hole: 0.1136, rupture: 0.1275}  # 7, 1, 0; rupture 0.00 to 0.46
    other:  {hole: 0.3693, rupture: 0.1290}  # 15, 12, 4; rupture 0.03 to 0.33
  diameter:  # factor = scale * exp(slope * x + bend * x * x), with x = ln(diameter / reference); all liquids share the shapes
    reference_mm: 400
    held_mm: [100, 900]  # constant beyond these
    bend: -0.188  # -0.40 to 0.00
    threats:
      dig:    {scale: 0.752, slope: -1.325}  # 135; slope -1.70 to -0.95
      excorr: {scale: 0.831, slope: -1.068}  # 183; slope -1.40 to -0.75
      incorr: {scale: 0.649, slope: -1.648}  # 100; slope -2.05 to -1.25
      crack:  {scale: 1.007, slope: -0.354}  # 18; slope -1.05 to 0.35
      defect: {scale: 1.054, slope: 0.004}  # 155; slope -0.30 to 0.30
      ground: {scale: 0.783, slope: -1.228}  # 23; slope -1.90 to -0.55
      other:  {scale: 0.997, slope: -0.408}  # 63; slope -0.90 to 0.05
  installed:  # factors at these years, constant beyond them; the early failures of the 2010s count in the last
    years: [1940, 1970, 2000]
    threats:
      dig:    [1.78, 1, 0.51]  # 121; last 0.33 to 0.70
      excorr: [2.12, 1, 0.33]  # 171; last 0.22 to 0.47
      incorr: [1.32, 1, 0.79]  # 79; last 0.58 to 1.00
      crack:  [2.02, 1, 0.38]  # 18; last 0.16 to 0.82
      defect: [1.56, 1, 0.64]  # 166; last 0.47 to 0.82
      ground: [1.45, 1, 0.70]  # 21; last 0.39 to 1.00
      other:  [1.83, 1, 0.48]  # 58; last 0.29 to 0.74
  stress: {power: 1.37, held: [0.1, 0.9]}  # on ruptures alone; 562; 0.70 to 2.10
  wall: {powers: {dig: 2, excorr: 1, incorr: 1}, held: [0.5, 3]}  # (wall / typical wall, held) ^ -power
  cover: {weak: 0.533, strong: 2.4, deepest_m: 3}  # on digging: exp(-rule * extra m), by the more cautious rule
  loc_class: [1, 1, 1.70, 1.70]  # on digging; 31 on gas lines; 1.21 to 2.52
  protection: [1, 0.6, 0.2, 0.0333]  # on digging: none, tape, slab, slab and tape
  local:  # chosen factors, on the share of a segment that lies there
    at_road: {dig: 3, excorr: 2}
    at_rail: {dig: 2, excorr: 2}
    at_river: {ground: 20}
    unstable: {ground: 20}
  typical:  # stands for what is unknown, and has factors of 1; it is in class 1, with no protection
    diameter_mm: [108, 203, 324, 508, 610, 762, 914]
    wall_mm: [4.9, 6, 6.5, 8.1, 8.3, 8.3, 8.3]
    steel_mpa: [214, 257, 282, 318, 367, 367, 367]
    pressure_bar: [39, 56, 53, 50, 51, 38, 30]
    installed: [1971, 1969, 1969, 1969, 1979, 1975, 1970]
    cover_m: 1.1
  unknown:  # the range of an unknown attribute, for bounds; wall and steel as multiples of the typical ones
    wall_mm: [0.8, 1.4]
    steel: [0.8, 1.25]
    cover_m: [0.8, 1.5]
    installed: [1950, 2000]
    loc_class: [1, 3]
    protection: [0, 1]  # none to tape
  credibility: 2  # these rates weigh as much as this many of an operator's own incidents, for each threat
  sources:
    - what: Failure rates, sizes, and factors of diameter, year and stress
      source: Fitted to copies of PHMSA's incident and mileage reports, 2010-2019
      status: secondary
    - {what: Typical pipe, source: The pipe that failed in PHMSA's reports, status: secondary}
    - {what: Class factor, source: "Taken over from gas lines", status: chosen}
    - {what: Protection by a slab, source: "VELIN, the Dutch pipeline owners' guideline", status: read}
    - {what: Credit for deep cover, source: "European records, as given by Muhlbauer", status: secondary}
    - {what: "Charge for shallow cover, and protection by tape", source: Dutch risk manual, status: recalled}
    - {what: "Wall powers, factors of crossings and unstable ground", source: This project, status: chosen}
    - {what: "Limits of the factors, ranges of unknown attributes, credibility", source: This project, status: chosen}
