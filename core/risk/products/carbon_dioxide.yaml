# What follows a leak of carbon dioxide. Sibling branches add up to 1; "rest" takes what is left.
event_tree:
  product: carbon dioxide
  frequency: {field: leak_freq}  # leaks per km-year; where it has a value, it wins over the likelihood's total
  branches:
    - {name: pinhole, p: pinhole, scenario: pin_tox, toxic: {hole_mm: 10}}
    - {name: hole, p: hole, scenario: hol_tox, toxic: {hole_mm: 50}}
    - {name: rupture, p: rest, scenario: rup_tox, toxic: rupture}
  release:
    phase: liquefied gas
    molar_mass: 44.01             # kg/kmol
    density: 821                  # kg/m3 of the liquid at 15 C
    saturation_pressure: 50.87e5  # Pa, absolute; below it the pipe holds vapour
    omega: 2.33                   # how much the liquid swells as it boils
    compressibility: 0.58         # of the saturated vapour
    heat_ratio: 1.29              # of the vapour's specific heats
    velocity: 2                   # m/s in the pipe, which the pumps keep up
    line_km: 20                   # of pipe that empties on each side
    toxic: {constant: -90.79, slope: 1.010, power: 8, unit: ppm}  # probit = constant + slope x ln(C^power x minutes)
    caution: The model of carbon dioxide is not validated against field trials.
  sources:
    - {what: "Toxic probit", source: "Fitted to HSE's toxic loads of 1.5e40 and 1.5e41", status: recalled}
    - {what: "A tenth of the toxic deaths indoors", source: "The Dutch Purple Book", status: recalled}
    - {what: "Density, saturation pressure and omega", source: "Computed with CoolProp", status: secondary}
    - {what: "Compressibility and heat ratio of the vapour", source: "Handbook values", status: recalled}
    - {what: "Flow from holes and open ends", source: "Leung's omega method, with this project's friction model", status: recalled}
    - {what: "Holes of 10 and 50 mm, the flow velocity and 20 km of pipe on each side", source: "This project", status: chosen}
    - {what: "Length of a dense plume", source: "The usual fits to Britter and McQuaid (1988)", status: secondary}
    - {what: "Limits on its width, and the times over which flows are averaged", source: "This project", status: chosen}
  likelihood: co2  # a file of core/likelihood/rates, which takes the place of this line
