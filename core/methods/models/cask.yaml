# The cask principle (Wang, Wang and Ding 2021): the worst of four harms, in equivalent deaths.
version: 1
method: cask
name: Cask principle for oil pipelines

# section: people = density x section length x danger_m, as in the paper.
# incident: people within reach of one fire, as in qra. It needs the pipe's diameter.
basis: section

levels:
  limits: [3, 10, 30]
  labels: [Minor, Serious, Major, Particularly serious]

site:  # used where a segment has no field of this name
  danger_m: 15
  assets: 292  # million per km2

# The scenarios that can do each harm. In place of a probability, deaths and injuries take
# {flux: 14167, seconds: 15}, and economic loss {overpressure: 5000, seconds: 0.5, damage: major or light}.
harms:
  deaths:
    - {scenarios: [theta1, theta2, theta4, theta5], probability: 0.034}
    - {scenarios: [theta3, theta6], probability: 0.005}
  injuries:
    - {scenarios: [theta1, theta2, theta4, theta5, theta7, theta8], probability: 0.066}
    - {scenarios: [theta3, theta6, theta9], probability: 0.005}
  economic loss:
    - {scenarios: [theta1, theta2, theta3, theta4, theta5, theta6], probability: 0.53}
  marine pollution:  # how long the slick spreads
    - {scenarios: [theta1, theta4], minutes: 14400}
    - {scenarios: [theta7], minutes: 300}
    - {scenarios: [theta10], minutes: 60}

utility:  # injuries, millions or km2 as equivalent deaths: a x^2 + b x + c, and 0 below the threshold
  threshold: 10
  coefficients: [0.0025, 0.025, 2.5]

slick: {volume: 44.25, specific_gravity: 0.86, constant: 15000}
death: {probit_constant: -36.38, probit_slope: 2.56, exposure_seconds: 15}
injury: {probit_constant: -43.14, probit_slope: 3.0186, exposure_seconds: 15}

unknown_density: 5000  # people per km2 that score_hi puts on ground without population data

sources:
  - {what: "Grades, utilities, probits and damage probabilities", source: "Wang, Wang and Ding (2021), Tables 1 and 4", status: read}
  - {what: Light building damage probit, source: TNO (1992), status: recalled}
  - {what: The paper's urban assets as the default everywhere, source: This project, status: chosen}
  - {what: Density on ground without data, source: This project, status: chosen}
