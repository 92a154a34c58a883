# What follows a leak of crude oil: the 12 scenarios of Wang, Wang and Ding (2021), rebuilt from
# their Table 3. Sibling branches add up to 1; "rest" takes what is left; a list is multiplied.
event_tree:
  product: crude oil
  frequency: {field: leak_freq}  # leaks per km-year; where it has a value, it wins over the likelihood's total
  fields:  # read from each segment, from 0 to 1; the default is the paper's worst section
    confined: {name: Chance that oil enters a confined space, default: 0.8}
    planned: {name: Chance that the surroundings are well planned, default: 0}
    coastal: {name: Chance that oil can reach the sea, default: 1}
  branches:
    - name: ignited
      p: {pinhole: 0.012, hole: 0.035, rupture: 0.05}
      branches:
        - name: explosion
          p: confined
          branches:
            - name: badly planned
              p: rest
              branches:
                - name: response fails
                  p: 0.538
                  branches:
                    - {name: reaches the sea, p: [0.984, coastal], scenario: theta1, fire: {flow_share: 1}}
                    - {name: stays on land, p: rest, scenario: theta2, fire: {flow_share: 1}}
                - {name: response works, p: rest, scenario: theta3, fire: {flow_share: 0.1}}
            - name: well planned
              p: planned
              branches:
                - name: response fails
                  p: 0.538
                  branches:
                    - {name: reaches the sea, p: [0.984, coastal], scenario: theta4, fire: {flow_share: 1}}
                    - {name: stays on land, p: rest, scenario: theta5, fire: {flow_share: 1}}
                - {name: response works, p: rest, scenario: theta6, fire: {flow_share: 0.1}}
        - name: flame
          p: rest
          branches:
            - name: response fails
              p: 0.538
              branches:
                - {name: reaches the sea, p: [0.984, coastal], scenario: theta7, fire: {flow_share: 1}}
                - {name: stays on land, p: rest, scenario: theta8, fire: {flow_share: 1}}
            - {name: response works, p: rest, scenario: theta9, fire: {flow_share: 0.1}}
    - name: not ignited
      p: rest
      branches:
        - name: response fails
          p: 0.538
          branches:
            - {name: reaches the sea, p: [0.984, coastal], scenario: theta10}
            - {name: stays on land, p: rest, scenario: theta11}
        - {name: response works, p: rest, scenario: theta12}
  release:
    phase: liquid
    density: 860                # kg/m3
    velocity: 2                 # m/s in the pipe; a pool grows until it burns its share of the flow
    burning_rate: 0.0335        # kg/m2s of a large pool
    absorption: 2.8             # 1/m
    radiated: 0.3               # share of the heat that radiates
    heat_of_combustion: 42.6e6  # J/kg
  sources:
    - {what: Ignition, source: "PHMSA's crude and refined incidents of 2010-2019", status: secondary}
    - {what: The other branch probabilities, source: "Wang, Wang and Ding (2021), Tables 2 and 3", status: read}
    - {what: "The default chances that oil enters a confined space, that the surroundings are well planned, and that oil can reach the sea", source: "This project, from the paper's section 1", status: chosen}
    - {what: Pool fire constants, source: NUREG-1805, status: recalled}
    - {what: Flow velocity and the share of the flow that feeds a pool, source: This project, status: chosen}
  likelihood: crude  # a file of core/likelihood/rates, which takes the place of this line
