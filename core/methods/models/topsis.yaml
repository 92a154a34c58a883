# AHP-TOPSIS (Wang and Duan 2019): 5 criteria, 16 indexes, and their raw data. Higher scores are safer.
# A variable reads the field named by its key, and counts from 0 at "worst" to 1 at "best".
# The variables of an index count alike unless they have weights.
version: 1
method: topsis
name: AHP-TOPSIS with fixed ideals

assume: worst  # for unknown variables: worst or middle

levels:
  limits: [0.2, 0.4, 0.6, 0.8]
  labels: [Extremely low, Low, Medium, High, Extremely high]  # from the highest score down

criteria:
  name: Criteria
  weights:
    form: five-scale
    matrix:  # row over column
      - [1, 1/3, 3, 5, 4]
      - [3, 1, 5, 5, 5]
      - [1/3, 1/5, 1, 3, 2]
      - [1/5, 1/5, 1/3, 1, 1/2]
      - [1/4, 1/5, 1/2, 2, 1]
  parts:
    corrosion:
      name: Corrosion
      parts:
        external_corrosion:
          name: External corrosion
          weight: 0.5002
          parts:
            t_soil_res: {name: Soil resistivity, unit: Ω·m, best: 50, worst: 0}
            t_age: {name: Running time, unit: years, best: 0, worst: 50}
            t_metal: {name: Buried metal objects, unit: count, best: 0, worst: 8}
            t_ac: {name: AC current density, unit: A/m², best: 0, worst: 100}
            t_dc: {name: DC pipe-to-soil potential shift, unit: mV, best: 0, worst: 200}
            t_cathodic: {name: Cathodic protection effectiveness, unit: "%", best: 100, worst: 0}
            t_coat_res: {name: Coating insulation resistivity, unit: Ω·m, best: 10000, worst: 0}
        internal_corrosion:
          name: Internal corrosion
          weight: 0.3498
          parts:
            t_growth: {name: Corrosion growth rate, unit: mm/year, best: 0, worst: 0.04}
            t_wall: {name: Wall thickness change (a loss is negative), unit: mm, best: 0, worst: -0.5, range: [-100, 0]}
            t_life: {name: Remaining life, unit: years, best: 8.5, worst: 6.5}
            t_pigging: {name: Regular pigging, unit: "%", best: 100, worst: 0}
            t_lining: {name: Coating condition, unit: "%", best: 100, worst: 0}
        stress_corrosion:
          name: Stress corrosion
          weight: 0.0911
          parts:
            t_stress: {name: Hoop stress over yield strength, unit: ratio, best: 0, worst: 0.6, range: [0, 1.5]}
            t_adhesion: {name: Coating adhesion, unit: "%", best: 100, worst: 0}
        hydrogen_cracking:
          name: Hydrogen-induced cracking
          weight: 0.0589
          parts:
            t_ph: {name: Environmental pH, unit: pH, best: 8.63, worst: 5.27, range: [0, 14]}
            t_salt: {name: Soil salt content, unit: "%", best: 0, worst: 0.052}
            t_h2s: {name: H₂S content, unit: mg/m³, best: 0, worst: 10}
            t_hic: {name: Cracking test result, unit: "%", best: 0, worst: 100}
    extern:
      name: External interference
      parts:
        third_party:
          name: Third-party damage
          weight: 0.6283
          parts:
            t_depth: {name: Least depth of cover, unit: m, best: 2, worst: 0, range: [0, 50]}
            t_activity: {name: Activity along the line, unit: "%", best: 0, worst: 100}
            t_crossing: {name: Crossings, unit: count, best: 0, worst: 8}
            t_signs: {name: Line markers, unit: "%", best: 100, worst: 0}
            t_monitor: {name: Monitoring, unit: "%", best: 100, worst: 0}
        sabotage:
          name: Intentional destruction
          weight: 0.3717
          parts:
            t_theft: {name: Ease of tapping the line, unit: "%", best: 0, worst: 100}
            t_guard: {name: Government protection, unit: "%", best: 100, worst: 0}
            t_patrol: {name: Patrol frequency, unit: per month, best: 30, worst: 0}
            t_public: {name: Public education, unit: "%", best: 100, worst: 0}
    build:
      name: Material and construction
      parts:
        pipe_defects:
          name: Pipe defects
          weight: 0.1610
          parts:
            t_steel: {name: Steel grade rating, unit: "%", best: 100, worst: 0}
            t_making: {name: Manufacturing process rating, unit: "%", best: 100, worst: 0}
        weld_defects:
          name: Weld defects
          weight: 0.3063
          parts:
            t_weld: {name: Weld type rating, unit: "%", best: 100, worst: 0}
            t_crack: {name: Weld cracks, unit: "%", best: 0, worst: 100}
        design:
          name: Improper design
          weight: 0.1042
          parts:
            t_design: {name: Design faults, unit: "%", best: 0, worst: 100}
            t_review: {name: Design review, unit: "%", best: 100, worst: 0}
        construction:
          name: Construction damage
          weight: 0.4285
          parts:
            t_damage: {name: Degree of construction damage, unit: "%", best: 0, worst: 100}
            t_safety: {name: Construction safety measures, unit: "%", best: 100, worst: 0}
    nature:
      name: Natural disasters
      parts:
        ground:
          name: Ground movement
          weight: 0.8926
          parts:
            t_ground: {name: Susceptibility to ground movement, unit: "%", best: 0, worst: 100}
            t_ground_p: {name: Prevention of ground movement, unit: "%", best: 100, worst: 0}
        climate:
          name: Extreme climate
          weight: 0.1074
          parts:
            t_climate: {name: Susceptibility to extreme climate, unit: "%", best: 0, worst: 100}
            t_clim_p: {name: Prevention of climate damage, unit: "%", best: 100, worst: 0}
    operate:
      name: Function and operation
      parts:
        equipment:
          name: Equipment failure
          weight: 0.2857
          parts:
            t_equip: {name: Chance of equipment failure, unit: "%", best: 0, worst: 100}
            t_equip_p: {name: Prevention of equipment failure, unit: "%", best: 100, worst: 0}
        control:
          name: Control system failure
          weight: 0.0146
          parts:
            t_control: {name: Chance of control failure, unit: "%", best: 0, worst: 100}
            t_ctrl_p: {name: Prevention of control failure, unit: "%", best: 100, worst: 0}
        operation:
          name: Operation error
          weight: 0.3956
          parts:
            t_error: {name: Chance of operation error, unit: "%", best: 0, worst: 100}
            t_error_p: {name: Prevention of operation error, unit: "%", best: 100, worst: 0}
        maintenance:
          name: Improper maintenance
          weight: 0.3041
          parts:
            t_maint: {name: Improper maintenance, unit: "%", best: 0, worst: 100}
            t_maint_p: {name: Prevention of improper maintenance, unit: "%", best: 100, worst: 0}

sources:
  - {what: "Tree, judgements, index weights, levels and corrosion ideals", source: "Wang and Duan (2019), Tables 2, 3, 5, 9 and 11", status: read}
  - {what: Ideals of running time and of all variables outside corrosion, source: This project, status: chosen}
