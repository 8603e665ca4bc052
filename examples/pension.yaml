# A cut in pensions that is announced ten years ahead, and who gains from it by year of birth.
# The earnings and the chances of death are round numbers, made up for this example.
scenarios:
  baseline:
    title: Baseline
    economy: {gamma: 2}
    income: {persistence: 0.95, log_sd: 0.5, states: 3}
    market: {kind: aiyagari, alpha: 0.36, delta: 0.06}
    life_cycle:
      first_age: 25
      retirement_age: 65
      last_age: 95
      earnings: {ages: [25, 35, 50, 65], values: [0.7, 1.05, 1.2, 1]}
      # For a published life table: mortality: {file: life_table.csv, column: qx}
      mortality: {ages: [25, 60, 95], probabilities: [0.001, 0.01, 0.25]}
      population_growth: 0.005
      pension: {replacement: 0.45, link: 0.5}
    calibrate:
      parameters: {economy.rho: [-0.02, 0.06]}
      targets: {capital_output: 3.2}
  lower_pensions:
    title: Lower pensions
    extends: baseline      # with the discount rate that was found
    life_cycle: {pension: {replacement: 0.35}}

transitions:
  cut:                     # reports/figures/welfare_by_birth-cut.pdf
    title: An announced cut
    scenario: baseline
    to: lower_pensions
    paths:
      life_cycle.pension.replacement: {times: [10, 10], values: [0.45, 0.35]}

tables:
  long_run:
    scenarios: [baseline, lower_pensions]
    statistics: [replacement, payroll_tax, r, capital_output, mean_consumption, gini]
    relative_to: baseline

figures:
  ages:
    scenarios: [baseline, lower_pensions]
    functions: [wealth_by_age, consumption_by_age]
  cohorts:
    transitions: [cut]
    statistics: [capital, welfare_by_birth]
