# What follows a leak of hydrogen. There is little failure data: the frequency and the leak sizes
# are those of natural gas, and every leak is taken to ignite.
event_tree:
  product: hydrogen
  frequency: {value: 3.51e-4, field: leak_freq}  # leaks per km-year; the field wins where it has a value
  branches:
    - name: pinhole
      p: 0.48
      branches:
        - {name: ignited, p: 1, scenario: pin_fire, fire: {hole_mm: 20}}
        - {name: not ignited, p: rest, scenario: pin_leak}
    - name: hole
      p: 0.39
      branches:
        - {name: ignited, p: 1, scenario: hol_fire, fire: {hole_mm: 100}}
        - {name: not ignited, p: rest, scenario: hol_leak}
    - name: rupture
      p: rest
      branches:
        - {name: ignited, p: 1, scenario: rup_fire, fire: rupture}
        - {name: not ignited, p: rest, scenario: rup_leak}
  release:
    phase: gas
    radius_factor: 0.47        # potential impact radius = factor x inches x sqrt(psi), in feet
    discharge: 0.62
    flow_factor: 0.817
    sound_speed: 1295          # m/s
    decay: 0.24                # effective over initial flow from each end of a rupture
    efficiency: 0.35           # share that burns
    radiated: 0.15             # share of the heat that radiates
    heat_of_combustion: 120e6  # J/kg
  sources:
    - {what: Leak frequency and sizes taken from natural gas, source: This project, status: chosen}
    - {what: Certain ignition, source: This project, status: chosen}
    - {what: Impact radius factor of 0.47, source: ASME B31.12, status: recalled}
    - {what: Jet fire constants that give that factor, source: The form of Stephens (2000), status: recalled}
