# Kent's index with fuzzy AHP weights (Dong, Wei and Wang 2015). Higher scores are safer.
# An indicator reads the field named by its key, unless "from" lists other places to look.
version: 1
method: kent
name: Kent index with fuzzy AHP weights

assume: worst  # for unknown indicators: worst or middle

levels:
  limits: [25, 50, 100, 200]
  labels: [Very low, Low, Medium, High, Very high]  # from the highest score down

causes:  # each from 0 (worst) to 100 (best)
  name: Failure causes
  weights:
    form: triangular fuzzy as published  # for judgements of your own, use: triangular fuzzy
    matrix:  # row over column, as [least, likeliest, most] on the 0.1 to 0.9 scale
      - [[0.5, 0.5, 0.5], [0.6, 0.6, 0.7], [0.7, 0.8, 0.9], [0.7, 0.7, 0.8], [0.8, 0.8, 0.9]]
      - [[0.3, 0.4, 0.4], [0.5, 0.5, 0.5], [0.8, 0.8, 0.9], [0.7, 0.7, 0.8], [0.7, 0.8, 0.8]]
      - [[0.1, 0.2, 0.3], [0.1, 0.2, 0.2], [0.5, 0.5, 0.5], [0.3, 0.4, 0.4], [0.4, 0.4, 0.6]]
      - [[0.2, 0.3, 0.3], [0.2, 0.3, 0.3], [0.6, 0.6, 0.7], [0.5, 0.5, 0.5], [0.6, 0.6, 0.8]]
      - [[0.1, 0.2, 0.2], [0.2, 0.2, 0.3], [0.4, 0.6, 0.6], [0.2, 0.4, 0.4], [0.5, 0.5, 0.5]]
  parts:  # "consequence: 2" on a cause would double its leak impact factor
    k_third: {name: Third-party damage}
    k_corros: {name: Corrosion}
    k_operate: {name: Misoperation}
    k_defect: {name: Manufacturing and construction defects}
    k_geology: {name: Geological hazards}

leak_impact:  # k_hazard / (k_leak / k_pop)
  parts:
    k_hazard:
      name: Product hazard
      best: 1
      worst: 22
      range: [1, 22]
      from:
        - {field: k_hazard, name: "Product hazard: flammability + reactivity + toxicity + chronic hazard"}
        - product: {natural gas: 7, crude oil: 10, hydrogen: 6, carbon dioxide: 4, propane: 7, ethane: 7, butane: 7,
                    ammonia: 10, sour gas: 13, petrol: 10, diesel: 10, jet fuel: 10}
    k_leak: {name: Leak score, best: 6, worst: 1, range: [1, 6]}
    k_pop:
      name: Population score
      best: 1
      worst: 4
      range: [1, 4]
      from:
        - {field: k_pop}
        - {field: loc_class, name: Class location}
        - {exposure: density, breaks: [39, 178, 3000], values: [1, 2, 3, 4]}  # people per km2 within 200 m

sources:
  - {what: "Causes, judgements and formulas", source: "Dong, Wei and Wang (2015)", status: read}
  - {what: Ranges of the leak impact scores and the product hazards, source: Muhlbauer (1996), status: recalled}
  - {what: "Product hazards other than those of gas, crude oil and hydrogen", source: "This project, after Muhlbauer's scheme", status: chosen}
  - {what: Densities for the population score, source: "This project, from the US class limits at 2.5 people a dwelling", status: chosen}
  - {what: Level limits, source: This project, status: chosen}
