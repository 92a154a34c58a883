# Risk per incident: expected deaths per km-year.
version: 2
method: qra
name: Expected deaths from fires and clouds

levels:
  limits: [1e-6, 1e-5, 1e-4, 1e-3]  # deaths per km-year
  labels: [Very low, Low, Medium, High, Very high]

death:  # probit = constant + slope x ln(seconds x flux^(4/3)), with the flux in W/m2
  probit_constant: -36.38  # Eisenberg's is -38.48
  probit_slope: 2.56
  exposure_seconds: 20
  certain_above: 35000     # W/m2 at which buildings and clothes catch fire, and everyone dies. Below it:
  indoor_share: {day: 0.93, night: 0.99}  # of the people
  day_share: 0.44          # of the time
  indoor_protection: 1     # by this share a building lowers the chance of death
  clothing_factor: 0.14    # the share of the probit's deaths that clothes leave

unknown_density: 5000  # people per km2 that score_hi puts on ground without population data

sources:
  - {what: Death probit and 20 s of exposure, source: "Wang, Wang and Ding (2021), equation 6", status: read}
  - {what: Level limits, source: This project, status: chosen}
  - {what: Shares indoors by day and by night, source: The Dutch Purple Book, status: secondary}
  - {what: "Death of all within 35 kW/m², and of nobody indoors beyond it", source: The Dutch Purple Book, status: secondary}
  - {what: Clothing factor and the day's share of the time, source: The Dutch Purple Book, status: recalled}
  - {what: Density on ground without data, source: This project, status: chosen}
