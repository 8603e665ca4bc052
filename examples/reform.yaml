# A basic income, paid for by a higher tax on earnings: calibrate, reform, and follow the economy.
scenarios:
  baseline:
    title: Baseline
    economy: {gamma: 2}
    income: {persistence: 0.9, log_sd: 0.5, states: 5}
    labour: {frisch: 0.5}
    government: {labour_tax: 0.25, capital_tax: 0.25, spending: 0.25, balance: transfer}
    market: {kind: aiyagari, alpha: 0.36, delta: 0.08}
    calibrate:
      parameters: {economy.rho: [0.01, 0.1], labour.disutility: [0.1, 50]}
      targets: {capital_output: 3, mean_hours: 1}
  basic_income:
    title: Basic income
    extends: baseline      # with the parameters that were found
    government: {labour_tax: 0.35}

transitions:
  reform: {scenario: baseline, to: basic_income}  # reports/tables/welfare-reform.tex

tables:
  long_run:
    scenarios: [baseline, basic_income]
    statistics: [labour_tax, transfer, r, output, mean_hours, gini, consumption_gini]
    relative_to: baseline
