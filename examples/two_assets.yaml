# A liquid and an illiquid asset, calibrated to the means of both, and the response to a cheque.
# The targets and the costs are round numbers, made up for this example.
scenarios:
  baseline:
    title: Two assets
    economy: {r: 0.01, gamma: 2}
    income: {persistence: 0.8, log_sd: 0.55, states: 3}
    illiquid: {linear_cost: 0.04, convex_cost: 0.4, shift: 0.25}
    parameters: {cheque: 0}              # goods a year, from outside the economy
    household: {gains: {windfall: cheque}}
    calibrate:                           # both means are in years of mean income
      parameters: {economy.rho: [0.055, 0.1], illiquid.r: [0.02, 0.048]}
      targets: {illiquid_wealth: 3, liquid_wealth: 0.25}

transitions:
  cheque:                                # a tenth of a year's income, paid over one quarter
    title: A cheque
    scenario: baseline
    paths:
      parameters.cheque: {times: [0, 0.25, 0.25], values: [0.4, 0.4, 0]}
    period: 0.25
    outcomes:
      spent_in_a_year: integral(mean_consumption - before(mean_consumption), 1)/0.1

tables:
  hand_to_mouth:
    scenarios: [baseline]
    statistics:
      - liquid_wealth
      - illiquid_wealth
      - poor_hand_to_mouth
      - wealthy_hand_to_mouth
      - mpc_quarter
      - gini

figures:
  response:
    transitions: [cheque]
    statistics: [mean_consumption, liquid_wealth, illiquid_wealth]
    until: 6
