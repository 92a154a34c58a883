# What follows a leak of ethane. Sibling branches add up to 1; "rest" takes what is left.
event_tree:
  product: ethane
  frequency: {field: leak_freq}  # leaks per km-year; where it has a value, it wins over the likelihood's total
  branches:
    - name: pinhole
      p: pinhole  # its share follows from the likelihood
      branches:
        - name: ignited
          p: 0.023
          branches:
            - {name: at once, p: 0.14, scenario: pin_fire, fire: {hole_mm: 10}}
            - {name: after drifting, p: rest, scenario: pin_flsh, flash_fire: {hole_mm: 10}}
        - {name: not ignited, p: rest, scenario: pin_leak}
    - name: hole
      p: hole
      branches:
        - name: ignited
          p: 0.21
          branches:
            - {name: at once, p: 0.14, scenario: hol_fire, fire: {hole_mm: 50}}
            - {name: after drifting, p: rest, scenario: hol_flsh, flash_fire: {hole_mm: 50}}
        - {name: not ignited, p: rest, scenario: hol_leak}
    - name: rupture
      p: rest
      branches:
        - name: ignited
          p: 0.32
          branches:
            - {name: at once, p: 0.3, scenario: rup_fire, fire: rupture}
            - {name: after drifting, p: rest, scenario: rup_flsh, flash_fire: rupture}
        - {name: not ignited, p: rest, scenario: rup_leak}
  release:
    phase: liquefied gas
    molar_mass: 30.07             # kg/kmol
    density: 358                  # kg/m3 of the liquid at 15 C
    saturation_pressure: 33.75e5  # Pa, absolute; below it the pipe holds vapour
    omega: 2.6                    # how much the liquid swells as it boils
    compressibility: 0.6          # of the saturated vapour
    heat_ratio: 1.19              # of the vapour's specific heats
    velocity: 2                   # m/s in the pipe, which the pumps keep up
    line_km: 20                   # of pipe that empties on each side
    source_temperature: 184.6     # K: it starts at its boiling point, which makes it dense
    flammable_limit: 0.03         # the lower one, by volume
    radiated: 0.2                 # share of a jet fire's heat that radiates
    heat_of_combustion: 47.5e6    # J/kg
  sources:
    - {what: "Ignition", source: "PHMSA's incidents of highly volatile liquids, 2010-2019", status: secondary}
    - {what: "Share of ignitions that come at once", source: "Dutch practice for liquefied gases", status: recalled}
    - {what: "Lower flammable limit", source: "Published tables", status: secondary}
    - {what: "Death of all within a flash fire", source: "The Dutch Purple Book", status: recalled}
    - {what: "Heat of combustion and the share that radiates", source: "Handbook values", status: recalled}
    - {what: "Density, saturation pressure and omega", source: "Computed with CoolProp", status: secondary}
    - {what: "Compressibility and heat ratio of the vapour", source: "Handbook values", status: recalled}
    - {what: "Flow from holes and open ends", source: "Leung's omega method, with this project's friction model", status: recalled}
    - {what: "Holes of 10 and 50 mm, the flow velocity and 20 km of pipe on each side", source: "This project", status: chosen}
    - {what: "Length of a dense plume", source: "The usual fits to Britter and McQuaid (1988)", status: secondary}
    - {what: "Limits on its width, and the times over which flows are averaged", source: "This project", status: chosen}
    - {what: "A cold source", source: "This project", status: chosen}
  likelihood: hvl  # a file of core/likelihood/rates, which takes the place of this line
