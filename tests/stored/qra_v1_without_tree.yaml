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
