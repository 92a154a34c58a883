# Multistage fuzzy comprehensive assessment (Miao and Zhao 2012).
# A factor reads a grade from 1 (best) to 5 (worst) from the field named by its key.
# A group's "field" grades all its factors at once, where they have no grade of their own.
version: 1
method: fuzzy
name: Fuzzy comprehensive assessment

assume: worst  # for unknown factors: worst or middle

words: {very low: 1, low: 2, moderate: 3, medium: 3, high: 4, very high: 5}  # of the risk

membership:  # of each grade (row) in each grade (column); rows are scaled to add up to 1
  - [1, 0.5, 0.25, 0.125, 0]
  - [0.5, 1, 0.5, 0.25, 0.125]
  - [0.25, 0.5, 1, 0.5, 0.25]
  - [0.125, 0.25, 0.5, 1, 0.5]
  - [0, 0.125, 0.25, 0.5, 1]

levels:
  labels: [Low, Medium, Medium-high, High]

matrix:  # levels; rows are likelihood 5 down to 1, columns are consequence 1 to 5
  - [3, 3, 3, 4, 4]
  - [2, 2, 3, 3, 4]
  - [1, 1, 2, 3, 4]
  - [1, 1, 2, 2, 3]
  - [1, 1, 2, 2, 3]

likelihood:
  name: Likelihood
  weights:
    form: eigenvector
    matrix:  # row over column
      - [1, 1.2, 2, 2.5]
      - [0.833, 1, 1.5, 2]
      - [1/2, 0.667, 1, 1.2]
      - [0.4, 0.5, 0.833, 1]
  parts:
    corros:
      name: Corrosion
      field: f_corros
      parts:
        soil:
          name: Soil
          field: f_soil
          parts:
            f_soiltype: {name: Soil type}
            f_moisture: {name: Soil moisture}
            f_ph: {name: Soil pH}
            f_soil_res: {name: Soil resistivity}
            f_volts: {name: Pipe-to-soil potential}
        coating:
          name: Coating
          field: f_coating
          parts:
            f_coattype: {name: Coating type}
            f_coatlook: {name: Coating appearance}
            f_coat_mm: {name: Coating thickness}
            f_coat_res: {name: Coating resistivity}
            f_spark: {name: Spark test voltage}
        f_pipe: {name: Pipe condition}
        f_age: {name: Service time}
    third:
      name: Third-party damage
      field: f_third
      weights:  # the structural importance of each event
        fault_tree: >-
          f_depth*(f_traffic + f_below + f_above + f_works + f_barrier)
          + f_manage*(f_activity + f_barrier + f_integr*(f_below + f_works))
          + f_movement*(f_traffic + f_works + f_barrier)
      parts:
        f_depth: {name: Depth of cover}
        f_traffic: {name: Vehicle traffic}
        f_below: {name: Conditions below ground}
        f_above: {name: Conditions above ground}
        f_integr: {name: Integrity of management}
        f_manage: {name: Management level}
        f_activity: {name: Activity level}
        f_works: {name: Construction activity}
        f_barrier: {name: Man-made barriers}
        f_movement: {name: Soil movement}
    design:
      name: Design error
      field: f_design
      parts:
        f_margin: {name: Design safety margin}
        f_material: {name: Choice of material}
        f_testing: {name: Construction and pressure testing}
    operate:
      name: Incorrect operation
      field: f_operate
      parts:
        f_rules: {name: Operating procedures}
        f_training: {name: Training}
        f_upkeep: {name: Maintenance practice}

consequence:
  name: Consequence
  field: f_conseq
  weights:
    form: eigenvector
    matrix:  # row over column
      - [1, 1, 3, 4, 3.5, 2.5, 1.5, 2]
      - [1, 1, 2, 3, 2.5, 1.5, 1, 1.2]
      - [1/3, 0.5, 1, 1.5, 1, 1, 0.5, 2/3]
      - [0.25, 1/3, 2/3, 1, 1, 0.5, 1/3, 0.4]
      - [0.286, 0.4, 1, 1, 1, 2/3, 0.4, 0.5]
      - [0.4, 2/3, 1, 2, 1.5, 1, 2/3, 1]
      - [2/3, 1, 2, 3, 2.5, 1.5, 1, 1]
      - [0.5, 0.833, 1.5, 2.5, 2, 1, 1, 1]
  parts:
    f_casualty:
      name: Potential casualties
      from:
        - {field: f_casualty}
        - {exposure: density, breaks: [5, 39, 178, 1500], values: [1, 2, 3, 4, 5]}  # people per km2 within 200 m
    f_environ: {name: Impact on the environment}
    f_property: {name: Property loss}
    f_supply: {name: Loss of supply}
    f_repair: {name: Difficulty of repair}
    f_cost: {name: Cost of repair}
    f_time: {name: Time to repair}
    f_social: {name: Social impact}

sources:
  - {what: "Memberships, fault tree, judgements and factors", source: Miao and Zhao (2012), status: read}
  - {what: Risk matrix, source: API 581, status: recalled}
  - {what: "Equal weights within corrosion, and the factors of design and operation", source: This project, status: chosen}
  - {what: Densities for potential casualties, source: This project, status: chosen}
