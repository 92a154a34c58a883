# What follows a leak of ammonia. Sibling branches add up to 1; "rest" takes what is left.
event_tree:
  product: ammonia
  frequency: {field: leak_freq}  # leaks per km-year; where it has a value, it wins over the likelihood's total
  branches:
    - {name: pinhole, p: pinhole, scenario: pin_tox, toxic: {hole_mm: 10}}
    - {name: hole, p: hole, scenario: hol_tox, toxic: {hole_mm: 50}}
    - {name: rupture, p: rest, scenario: rup_tox, toxic: rupture}
  release:
    phase: liquefied gas
    molar_mass: 17.03            # kg/kmol
    density: 618                 # kg/m3 of the liquid at 15 C
    saturation_pressure: 7.28e5  # Pa, absolute; below it the pipe holds vapour
    omega: 12.66                 # how much the liquid swells as it boils
    compressibility: 0.9         # of the saturated vapour
    heat_ratio: 1.31             # of the vapour's specific heats
    velocity: 2                  # m/s in the pipe, which the pumps keep up
    line_km: 20                  # of pipe that empties on each side
    source_share: 0.1164         # by volume, in the air that has just evaporated all its droplets
    source_temperature: 204.2    # K of that mixture
    source_density: 1.645        # kg/m3 of that mixture
    toxic: {constant: -15.6, slope: 1, power: 2, unit: mg/m3}  # probit = constant + slope x ln(C^power x minutes)
  sources:
    - {what: "Toxic probit", source: "The Dutch Purple Book", status: secondary}
    - {what: "A tenth of the toxic deaths indoors", source: "The Dutch Purple Book", status: recalled}
    - {what: "The cold mixture at the source, and that it never ignites", source: "This project", status: chosen}
    - {what: "Density, saturation pressure and omega", source: "Computed with CoolProp", status: secondary}
    - {what: "Compressibility and heat ratio of the vapour", source: "Handbook values", status: recalled}
    - {what: "Flow from holes and open ends", source: "Leung's omega method, with this project's friction model", status: recalled}
    - {what: "Holes of 10 and 50 mm, the flow velocity and 20 km of pipe on each side", source: "This project", status: chosen}
    - {what: "Length of a dense plume", source: "The usual fits to Britter and McQuaid (1988)", status: secondary}
    - {what: "Limits on its width, and the times over which flows are averaged", source: "This project", status: chosen}
  likelihood: hvl  # a file of core/likelihood/rates, which takes the place of this line
