# Risk per incident: expected deaths per km-year.
version: 1
method: qra
name: Expected deaths from fires

levels:
  limits: [1e-6, 1e-5, 1e-4, 1e-3]  # deaths per km-year
  labels: [Very low, Low, Medium, High, Very high]

death:  # probit = constant + slope x ln(seconds x flux^(4/3)), with the flux in W/m2
  probit_constant: -36.38  # Eisenberg's is -38.48
  probit_slope: 2.56
  exposure_seconds: 20
  indoor_share: 0.8        # of the people
  indoor_protection: 0.5   # by this share a building lowers the chance of death
  no_shelter_above: 35000  # W/m2 at which buildings catch fire

unknown_density: 5000  # people per km2 that score_hi puts on ground without population data

sources:
  - {what: Death probit and 20 s of exposure, source: "Wang, Wang and Ding (2021), equation 6", status: read}
  - {what: Level limits, source: This project, status: chosen}
  - {what: Indoor share and protection, source: This project, status: chosen}
  - {what: No shelter above 35 kW/m², source: The Dutch Purple Book, status: recalled}
  - {what: Density on ground without data, source: This project, status: chosen}

# What follows a leak of natural gas. Sibling branches add up to 1; "rest" takes what is left.
event_tree:
  product: natural gas
  frequency: {value: 3.51e-4, field: leak_freq}  # leaks per km-year; the field wins where it has a value
  branches:
    - name: pinhole
      p: 0.48
      branches:
        - {name: ignited, p: 0.03, scenario: pin_fire, fire: {hole_mm: 20}}
        - {name: not ignited, p: rest, scenario: pin_leak}
    - name: hole
      p: 0.39
      branches:
        - {name: ignited, p: 0.02, scenario: hol_fire, fire: {hole_mm: 100}}
        - {name: not ignited, p: rest, scenario: hol_leak}
    - name: rupture
      p: rest
      branches:
        - name: ignited
          p: {diameter_mm: [406.4], values: [0.10, 0.25]}  # below 16 in, and from 16 in
          scenario: rup_fire
          fire: rupture
        - {name: not ignited, p: rest, scenario: rup_leak}
  release:
    phase: gas
    radius_factor: 0.69       # potential impact radius = factor x inches x sqrt(psi), in feet
    discharge: 0.62
    flow_factor: 0.76379
    sound_speed: 441.99       # m/s
    decay: 0.33               # effective over initial flow from each end of a rupture
    efficiency: 0.35          # share that burns
    radiated: 0.2             # share of the heat that radiates
    heat_of_combustion: 50e6  # J/kg
  sources:
    - {what: Leak frequency, source: "EGIG 1970-2010, as given by Wang, Wang and Ding (2021)", status: secondary}
    - {what: "Shares of pinholes, holes and ruptures", source: EGIG, status: recalled}
    - {what: Ignition probabilities, source: EGIG 1970-2001, status: secondary}
    - {what: Hole sizes of 20 and 100 mm, source: This project, status: chosen}
    - {what: Potential impact radius, source: 49 CFR 192.903, status: read}
    - {what: Jet fire constants, source: Stephens (2000), status: recalled}
