# How often pipe fails. Fitted to 208 incidents in 1,015,000 km-years of onshore US refined product lines, 2010-2019.
# Leaks below PHMSA's reporting threshold are missing. A row's comment gives its counts, then its 95 % interval.
likelihood:
  rates:  # per km-year, over all pipe
    dig:    4.601e-05  # 47 incidents; 3.4e-05 to 6.2e-05
    excorr: 6.658e-05  # 68 incidents; 5.2e-05 to 8.5e-05
    incorr: 5.764e-06  # 5 incidents; 1.6e-06 to 1.1e-05
    crack:  2.078e-06  # 2 incidents; 2.2e-07 to 7.1e-06
    defect: 5.884e-05  # 60 incidents; 4.5e-05 to 7.6e-05
    ground: 4.971e-06  # 5 incidents; 1.6e-06 to 1.1e-05
    other:  2.060e-05  # 21 incidents; 1.3e-05 to 3.2e-05
  sizes:  # shares, and pinholes take the rest; they hold where the typical pipe has this share of its yield stress
    dig:    {hole: 0.6938, rupture: 0.0639, stress: 0.468}  # 12, 32, 3; rupture 0.01 to 0.19
    excorr: {hole: 0.0414, rupture: 0.0716, stress: 0.477}  # 60, 3, 5; rupture 0.02 to 0.17
    incorr: {hole: 0.0051, rupture: 0.0746, stress: 0.457}  # 4, 0, 1; rupture 0.00 to 1.00
    crack:  {hole: 0.1849, rupture: 0.2578, stress: 0.497}  # 1, 1, 0; rupture 0.00 to 1.00
    defect: {hole: 0.0021, rupture: 0.0726, stress: 0.514}  # 56, 0, 4; rupture 0.02 to 0.17
    ground: {hole: 0.0697, rupture: 0.3529}  # 2, 0, 3; rupture 0.12 to 1.00
    other:  {hole: 0.3594, rupture: 0.0739}  # 12, 8, 1; rupture 0.00 to 0.26
  diameter:  # factor = scale * exp(slope * x + bend * x * x), with x = ln(diameter / reference); all liquids share the shapes
    reference_mm: 400
    held_mm: [100, 900]  # constant beyond these
    bend: -0.188  # -0.40 to 0.00
    threats:
      dig:    {scale: 0.570, slope: -1.325}  # 135; slope -1.70 to -0.95
      excorr: {scale: 0.658, slope: -1.068}  # 183; slope -1.40 to -0.75
      incorr: {scale: 0.470, slope: -1.648}  # 100; slope -2.05 to -1.25
      crack:  {scale: 0.930, slope: -0.354}  # 18; slope -1.05 to 0.35
      defect: {scale: 1.068, slope: 0.004}  # 155; slope -0.30 to 0.30
      ground: {scale: 0.603, slope: -1.228}  # 23; slope -1.90 to -0.55
      other:  {scale: 0.909, slope: -0.408}  # 63; slope -0.90 to 0.05
  installed:  # factors at these years, constant beyond them; the early failures of the 2010s count in the last
    years: [1940, 1970, 2000]
    threats:
      dig:    [1.41, 1, 0.51]  # 121; last 0.33 to 0.70
      excorr: [1.60, 1, 0.33]  # 171; last 0.22 to 0.47
      incorr: [1.16, 1, 0.79]  # 79; last 0.58 to 1.00
      crack:  [1.55, 1, 0.38]  # 18; last 0.16 to 0.82
      defect: [1.29, 1, 0.64]  # 166; last 0.47 to 0.82
      ground: [1.24, 1, 0.70]  # 21; last 0.39 to 1.00
      other:  [1.44, 1, 0.48]  # 58; last 0.29 to 0.74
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
    wall_mm: [4.8, 6, 6.4, 8, 8.2, 8.2, 8.2]
    steel_mpa: [238, 286, 313, 354, 408, 408, 408]
    pressure_bar: [53, 76, 73, 68, 69, 52, 42]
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
