# What follows a leak of hydrogen. There is little failure data: the frequency and the leak sizes
# are those of natural gas, and every leak is taken to ignite.
event_tree:
  product: hydrogen
  frequency: {field: leak_freq}  # leaks per km-year; where it has a value, it wins over the likelihood's total
  branches:
    - name: pinhole
      p: pinhole  # its share follows from the likelihood
      branches:
        - {name: ignited, p: 1, scenario: pin_fire, fire: {hole_mm: 20}}
        - {name: not ignited, p: rest, scenario: pin_leak}
    - name: hole
      p: hole
      branches:
        - {name: ignited, p: 1, scenario: hol_fire, fire: {hole_mm: 100}}
        - {name: not ignited, p: rest, scenario: hol_leak}
    - name: rupture
      p: rest
      branches:
        - {name: ignited, p: 1, scenario: rup_fire, fire: {blowdown_km: 20}}  # of pipe on each side
        - {name: not ignited, p: rest, scenario: rup_leak}
  release:
    phase: gas
    radius_factor: 0.47        # potential impact radius = factor x inches x sqrt(psi), in feet
    discharge: 0.62
    flow_factor: 0.817
    sound_speed: 1295          # m/s
    heat_ratio: 1.41           # of the specific heats
    roughness: 4.6e-5          # m, of the wall
    decay: 0.24                # only for "fire: rupture", a steady fire: its share of the first flow
    efficiency: 0.35           # share that burns
    radiated: 0.15             # share of the heat that radiates
    heat_of_combustion: 120e6  # J/kg
  sources:
    - {what: Failure rates and sizes taken from natural gas, source: This project, status: chosen}
    - {what: Certain ignition, source: This project, status: chosen}
    - {what: Impact radius factor of 0.47, source: ASME B31.12, status: recalled}
    - {what: Jet fire constants that give that factor, source: The form of Stephens (2000), status: recalled}
    - {what: Falling flow of a rupture, source: "Wilson's blowdown, as others give it", status: secondary}
    - {what: 20 km of pipe on each side and the roughness of plain steel, source: This project, status: chosen}
  likelihood: gas  # a file of core/likelihood/rates, which takes the place of this line
