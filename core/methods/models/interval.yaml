# Interval AHP for maintenance work at a site (Yu, Liang, Zhang, Reniers and Lu 2018).
# An index reads a level from 1 (best) to 5 (worst), or a word below, from the field named by its key.
# Level 1 scores (0.8, 1) and level 5 scores (0, 0.2). "from" adds raw fields, graded by breaks.
version: 1
method: interval
name: Interval AHP for maintenance work

assume: worst       # for unknown indexes: worst or middle
arithmetic: strict  # thirds: use the middle third of each level, which gives the paper's printed intervals
people_per_household: 2.5

words: {excellent: 1, good: 2, moderate: 3, poor: 4, extremely poor: 5}

levels:
  labels: [Excellent, Good, Moderate, Poor, Extremely poor]

matrix:  # levels; rows are likelihood 5 down to 1, columns are severity 1 to 5
  - [3, 4, 4, 5, 5]
  - [3, 3, 4, 4, 5]
  - [2, 3, 3, 4, 4]
  - [2, 2, 3, 3, 4]
  - [1, 2, 2, 3, 3]

likelihood:
  name: Likelihood
  weights:
    form: interval
    matrix:  # row over column, as [least, most]
      - [1, [1, 2], [3, 4]]
      - [[1/2, 1], 1, [2, 3]]
      - [[1/4, 1/3], [1/3, 1/2], 1]
  parts:
    X1:
      name: Personnel
      weights:
        form: interval
        matrix:
          - [1, [5, 6], [3, 4]]
          - [[1/6, 1/5], 1, [1/3, 1/2]]
          - [[1/4, 1/3], [2, 3], 1]
      parts:
        I11: {name: Management capacity}       # procedure, layout, order on site, HSE management
        I12: {name: Effect of safety education}  # attitude, responsibility, emergency skills
        I13: {name: Normal operations}         # knowledge of the rules, skill, experience
    X2:
      name: Equipment
      weights:
        form: interval
        matrix:
          - [1, [1/5, 1/4], [1/8, 1/6]]
          - [[4, 5], 1, [1/3, 1/2]]
          - [[6, 8], [2, 3], 1]
      parts:
        I21: {name: Reliability of equipment}    # quality, state, how lately inspected
        I22: {name: Completeness of protection}  # extent and quality of protective measures
        I23:
          name: Degree of pipeline damage
          combine: worst
          from:
            - {field: I23}
            - {field: pit_mm, name: Diameter of a corrosion pit, unit: mm, breaks: [5, 10], values: [1, 2, 3], on_break: above}
            - {field: crack_mm, name: Length of a crack, unit: mm, breaks: [50, 200], values: [1, 2, 3], on_break: above}
            - {field: crack_w_mm, name: Width of a crack, unit: mm, breaks: [1, 3], values: [1, 2, 3], on_break: above}
            - {field: pipe_state, name: Visible damage, categories: {dense pits: 3, leak: 4, rupture: 5}}
    X3:
      name: Environment
      weights:
        form: interval
        matrix:
          - [1, 1, [1/7, 1/5], [1/8, 1/7]]
          - [1, 1, [1/7, 1/5], [1/8, 1/7]]
          - [[5, 7], [5, 7], 1, [1/3, 1/2]]
          - [[7, 8], [7, 8], [2, 3], 1]
      parts:
        I31: {name: Natural environment}      # heat, wind, rain
        I32: {name: Geological condition}     # stability, hardness and water content of the ground
        I33: {name: Operational environment}  # work pit, its support, escape route
        I34:
          name: Combustible gas concentration
          from:
            - {field: I34}
            - {field: gas_lel, unit: "% of the lower explosive limit", breaks: [10, 25, 50, 75], values: [1, 2, 3, 4, 5], on_break: above}

severity:
  name: Severity
  weights:
    form: interval
    matrix:
      - [1, [5, 6], [6, 7]]
      - [[1/6, 1/5], 1, [2, 3]]
      - [[1/7, 1/6], [1/3, 1/2], 1]
  parts:
    Y1:
      name: Accident severity
      weights:
        form: interval
        matrix:
          - [1, [1/7, 1/5], [1/4, 1/3]]
          - [[5, 7], 1, [2, 3]]
          - [[3, 4], [1/3, 1/2], 1]
      parts:
        H11:
          name: Economic loss
          from:
            - {field: H11}
            - {field: loss_mln, unit: million yuan, breaks: [5, 10, 50, 100], values: [1, 2, 3, 4, 5], on_break: above}
        H12:
          name: Casualties
          combine: worst
          from:
            - {field: H12}
            - {field: n_deaths, name: Deaths, unit: people, breaks: [1, 3, 10, 30], values: [1, 2, 3, 4, 5], on_break: above}
            - {field: n_injured, name: Seriously injured, unit: people, breaks: [1, 10, 50, 100], values: [1, 2, 3, 4, 5], on_break: above}
        H13:
          name: Range of the accident
          from:
            - {field: H13}
            - {field: range_m, unit: m, breaks: [5, 25, 50, 100], values: [1, 2, 3, 4, 5]}
    Y2:
      name: Human distribution
      weights:
        form: interval
        matrix:
          - [1, [1/4, 1/3]]
          - [[3, 4], 1]
      parts:
        H21:
          name: Personnel on site
          from:
            - {field: H21}
            - {field: n_crew, unit: people, breaks: [10, 20, 30, 40], values: [1, 2, 3, 4, 5]}
        H22:
          name: Residents affected
          from:  # level 5 is for districts of tall buildings
            - {field: H22}
            - {field: households, name: Households within 200 m along 2 km, unit: count, breaks: [0, 15, 100], values: [1, 2, 3, 4]}
            - {exposure: households, breaks: [0, 15, 100, 2500], values: [1, 2, 3, 4, 5]}
    Y3:
      name: Rescue capacity
      weights:
        form: interval
        matrix:
          - [1, [1/4, 1/3], [1/7, 1/5]]
          - [[3, 4], 1, [1/3, 1/2]]
          - [[5, 7], [2, 3], 1]
      parts:
        H31:
          name: Number of rescuers
          from:
            - {field: H31}
            - {field: n_rescuers, unit: people, breaks: [11, 21, 31, 40], values: [5, 4, 3, 2, 1]}
        H32:
          name: Distance of rescue crews
          from:
            - {field: H32}
            - {field: rescue_km, unit: km, breaks: [2, 4, 6, 8], values: [1, 2, 3, 4, 5]}
        H33: {name: Rescue equipment}  # completeness and fitness for use

sources:
  - {what: "Indexes, judgements and grading criteria", source: "Yu, Liang, Zhang, Reniers and Lu (2018)", status: read}
  - {what: "Risk matrix: the mean of the two levels, rounded up", source: This project, status: chosen}
  - {what: "Level 3 for larger pits and cracks, level 5 from 2,500 households, and 2.5 people a household", source: This project, status: chosen}
