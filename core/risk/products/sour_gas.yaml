# What follows a leak of sour gas. Sibling branches add up to 1; "rest" takes what is left.
event_tree:
  product: sour gas
  frequency: {field: leak_freq}  # leaks per km-year; where it has a value, it wins over the likelihood's total
  branches:
    - name: pinhole
      p: pinhole  # its share follows from the likelihood
      branches:
        - {name: ignited, p: 0.024, scenario: pin_fire, fire: {hole_mm: 20}}
        - {name: not ignited, p: rest, scenario: pin_tox, toxic: {hole_mm: 20}}
    - name: hole
      p: hole
      branches:
        - {name: ignited, p: 0.08, scenario: hol_fire, fire: {hole_mm: 100}}
        - {name: not ignited, p: rest, scenario: hol_tox, toxic: {hole_mm: 100}}
    - name: rupture
      p: rest
      branches:
        - name: ignited
          p: {pd2: {base: 0.0555, slope: 0.0137, most: 0.81}}  # by pressure x diameter^2, in bar m2
          scenario: rup_fire
          fire: {blowdown_km: 20}  # of pipe that empties on each side
        - {name: not ignited, p: rest, scenario: rup_tox, toxic: rupture}
  release:
    phase: sour gas
    h2s_share: 0.05           # by volume; set your own, for the toxic reach follows it
    toxic: {constant: -11.5, slope: 1, power: 1.9, unit: mg/m3}  # probit = constant + slope x ln(C^power x minutes)
    line_km: 20               # of pipe that empties into the cloud on each side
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
    - {what: "5 % of H2S, the failure rates of sweet gas, and a cloud that does not rise", source: This project, status: chosen}
    - {what: Toxic probit, source: The Dutch Purple Book, status: secondary}
    - {what: A tenth of the toxic deaths indoors, source: The Dutch Purple Book, status: recalled}
    - {what: Spread of a passive plume, source: "Briggs (1973), as others give it", status: secondary}
  likelihood: gas  # a file of core/likelihood/rates, which takes the place of this line
