# What follows a leak of jet fuel. Sibling branches add up to 1; "rest" takes what is left.
event_tree:
  product: jet fuel
  frequency: {field: leak_freq}  # leaks per km-year; where it has a value, it wins over the likelihood's total
  branches:
    - name: pinhole
      p: pinhole  # its share follows from the likelihood
      branches:
        - {name: ignited, p: 0.012, scenario: pin_fire, fire: {flow_share: 0.02}}
        - {name: not ignited, p: rest, scenario: pin_leak}
    - name: hole
      p: hole
      branches:
        - {name: ignited, p: 0.035, scenario: hol_fire, fire: {flow_share: 0.3}}
        - {name: not ignited, p: rest, scenario: hol_leak}
    - name: rupture
      p: rest
      branches:
        - {name: ignited, p: 0.05, scenario: rup_fire, fire: {flow_share: 1}}
        - {name: not ignited, p: rest, scenario: rup_leak}
  release:
    phase: liquid
    density: 810                # kg/m3
    velocity: 2                 # m/s in the pipe; a pool grows until it burns its share of the flow
    burning_rate: 0.039         # kg/m2s of a large pool
    absorption: 3.5             # 1/m
    radiated: 0.3               # share of the heat that radiates
    heat_of_combustion: 43.2e6  # J/kg
  sources:
    - {what: "Ignition", source: "PHMSA's crude and refined incidents of 2010-2019", status: secondary}
    - {what: "Burning rate and absorption", source: "NUREG-1805", status: secondary}
    - {what: "Density, heat of combustion and the share that radiates", source: "NUREG-1805", status: recalled}
    - {what: "Flow velocity and the share of the flow that feeds a pool", source: "This project", status: chosen}
  likelihood: refined  # a file of core/likelihood/rates, which takes the place of this line
