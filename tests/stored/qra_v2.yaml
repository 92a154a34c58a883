# Risk per incident: expected deaths per km-year.
version: 2
method: qra
name: Expected deaths from fires and clouds

levels:
  limits: [1e-6, 1e-5, 1e-4, 1e-3]  # deaths per km-year
  labels: [Very low, Low, Medium, High, Very high]

death:  # probit = constant + slope x ln(seconds x flux^(4/3)), with the flux in W/m2
  probit_constant: -36.38  # Eisenberg's is -38.48
  probit_slope: 2.56
  exposure_seconds: 20
  certain_above: 35000     # W/m2 at which buildings and clothes catch fire, and everyone dies. Below it:
  indoor_share: {day: 0.93, night: 0.99}  # of the people
  day_share: 0.44          # of the time
  indoor_protection: 1     # by this share a building lowers the chance of death
  clothing_factor: 0.14    # the share of the probit's deaths that clothes leave

unknown_density: 5000  # people per km2 that score_hi puts on ground without population data

sources:
  - {what: Death probit and 20 s of exposure, source: "Wang, Wang and Ding (2021), equation 6", status: read}
  - {what: Level limits, source: This project, status: chosen}
  - {what: Shares indoors by day and by night, source: The Dutch Purple Book, status: secondary}
  - {what: "Death of all within 35 kW/m², and of nobody indoors beyond it", source: The Dutch Purple Book, status: secondary}
  - {what: Clothing factor and the day's share of the time, source: The Dutch Purple Book, status: recalled}
  - {what: Density on ground without data, source: This project, status: chosen}

# What follows a leak of natural gas. Sibling branches add up to 1; "rest" takes what is left.
event_tree:
  product: natural gas
  frequency: {field: leak_freq}  # leaks per km-year; where it has a value, it wins over the likelihood's total
  branches:
    - name: pinhole
      p: pinhole  # its share follows from the likelihood
      branches:
        - {name: ignited, p: 0.024, scenario: pin_fire, fire: {hole_mm: 20}}
        - {name: not ignited, p: rest, scenario: pin_leak}
    - name: hole
      p: hole
      branches:
        - {name: ignited, p: 0.08, scenario: hol_fire, fire: {hole_mm: 100}}
        - {name: not ignited, p: rest, scenario: hol_leak}
    - name: rupture
      p: rest
      branches:
        - name: ignited
          p: {pd2: {base: 0.0555, slope: 0.0137, most: 0.81}}  # by pressure x diameter^2, in bar m2
          scenario: rup_fire
          fire: {blowdown_km: 20}  # of pipe that empties on each side
        - {name: not ignited, p: rest, scenario: rup_leak}
  release:
    phase: gas
    radius_factor: 0.69       # potential impact radius = factor x inches x sqrt(psi), in feet
    discharge: 0.62
    flow_factor: 0.76379
    sound_speed: 441.99       # m/s
    heat_ratio: 1.31          # of the specific heats
    roughness: 4.6e-5         # m, of the wall
    decay: 0.33               # only for "fire: rupture", a steady fire: its share of the first flow
    efficiency: 0.35          # share that burns
    radiated: 0.2             # share of the heat that radiates
    heat_of_combustion: 50e6  # J/kg
  sources:
    - {what: Ignition of pinholes and holes, source: "PHMSA's incidents of 2010-2019", status: secondary}
    - {what: Ignition of ruptures, source: "Acton and Baldwin (2008); it fits PHMSA's incidents", status: recalled}
    - {what: Hole sizes of 20 and 100 mm, source: This project, status: chosen}
    - {what: Potential impact radius, source: 49 CFR 192.903, status: read}
    - {what: Jet fire constants, source: Stephens (2000), status: recalled}
    - {what: Falling flow of a rupture, source: "Wilson's blowdown, as others give it", status: secondary}
    - {what: 20 km of pipe on each side and the roughness of plain steel, source: This project, status: chosen}
  # How often pipe fails. Fitted to 431 incidents in 4,811,000 km-years of onshore US gas transmission lines, 2010-2019.
  # Leaks below PHMSA's reporting threshold are missing. A row's comment gives its counts, then its 95 % interval.
  likelihood:
    rates:  # per km-year, over all pipe
      dig:    3.007e-05  # 146 incidents; 2.6e-05 to 3.6e-05
      excorr: 1.329e-05  # 64 incidents; 1.0e-05 to 1.7e-05
      incorr: 6.341e-06  # 30 incidents; 4.2e-06 to 8.9e-06
      crack:  4.909e-06  # 23 incidents; 3.0e-06 to 7.2e-06
      defect: 2.066e-05  # 100 incidents; 1.7e-05 to 2.5e-05
      ground: 7.159e-06  # 34 incidents; 4.9e-06 to 9.9e-06
      other:  7.159e-06  # 34 incidents; 4.9e-06 to 9.9e-06
    sizes:  # shares, and pinholes take the rest; they hold where the typical pipe has this share of its yield stress
      dig:    {hole: 0.7851, rupture: 0.1292, stress: 0.413}  # 11, 117, 18; rupture 0.07 to 0.19
      excorr: {hole: 0.0224, rupture: 0.4566, stress: 0.507}  # 34, 0, 30; rupture 0.32 to 0.67
      incorr: {hole: 0.0441, rupture: 0.3859, stress: 0.461}  # 18, 0, 12; rupture 0.21 to 0.70
      crack:  {hole: 0.0551, rupture: 0.6610, stress: 0.526}  # 6, 0, 17; rupture 0.43 to 1.00
      defect: {hole: 0.0337, rupture: 0.3096, stress: 0.550}  # 67, 2, 31; rupture 0.21 to 0.44
      ground: {hole: 0.1678, rupture: 0.3976}  # 15, 5, 14; rupture 0.22 to 0.69
      other:  {hole: 0.2703, rupture: 0.2438}  # 17, 9, 8; rupture 0.10 to 0.46
    diameter:  # factor = scale * exp(slope * x + bend * x * x), with x = ln(diameter / reference)
      reference_mm: 400
      held_mm: [100, 900]  # constant beyond these
      bend: -0.474  # -0.70 to -0.25
      threats:
        dig:    {scale: 0.987, slope: -1.206}  # 146; slope -1.45 to -0.95
        excorr: {scale: 1.213, slope: -0.167}  # 64; slope -0.55 to 0.20
        incorr: {scale: 1.168, slope: -0.635}  # 30; slope -1.10 to -0.15
        crack:  {scale: 1.193, slope: 0.117}  # 23; slope -0.45 to 0.70
        defect: {scale: 1.178, slope: 0.219}  # 89; slope -0.10 to 0.55
        ground: {scale: 1.133, slope: -0.783}  # 32; slope -1.25 to -0.30
        other:  {scale: 1.164, slope: -0.652}  # 32; slope -1.10 to -0.20
    installed:  # factors at these years, constant beyond them; the early failures of the 2010s count in the last
      years: [1940, 1970, 2000]
      threats:
        dig:    [1.91, 1, 0.34]  # 142; last 0.21 to 0.52
        excorr: [2.17, 1, 0.20]  # 63; last 0.11 to 0.37
        incorr: [1.73, 1, 0.45]  # 29; last 0.21 to 0.86
        crack:  [1.98, 1, 0.30]  # 23; last 0.14 to 0.64
        defect: [1.79, 1, 0.41]  # 99; last 0.26 to 0.64
        ground: [1.32, 1, 0.73]  # 34; last 0.43 to 1.00
        other:  [1.24, 1, 0.79]  # 31; last 0.50 to 1.00
    stress: {power: 0.83, held: [0.1, 0.9]}  # on ruptures alone; 342; 0.35 to 1.35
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
      diameter_mm: [89, 203, 324, 508, 610, 762, 914]
      wall_mm: [4.8, 5.2, 6.4, 6.4, 7.1, 9.5, 10.9]
      steel_mpa: [241, 290, 290, 359, 359, 359, 414]
      pressure_bar: [51, 48, 56, 57, 52, 65, 65]
      installed: [1971, 1970, 1970, 1969, 1966, 1972, 1976]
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
      - {what: Class factor, source: "Fitted to PHMSA's reports", status: secondary}
      - {what: Protection by a slab, source: "VELIN, the Dutch pipeline owners' guideline", status: read}
      - {what: Credit for deep cover, source: "European records, as given by Muhlbauer", status: secondary}
      - {what: "Charge for shallow cover, and protection by tape", source: Dutch risk manual, status: recalled}
      - {what: "Wall powers, factors of crossings and unstable ground", source: This project, status: chosen}
      - {what: "Limits of the factors, ranges of unknown attributes, credibility", source: This project, status: chosen}
