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
