# A tax reform: a higher tax on earnings pays for a basic income.
scenarios:
  baseline:
    title: Baseline
    economy: {rho: 0.04, gamma: 2}
    income: {persistence: 0.9, log_sd: 0.5, states: 5}
    labour: {frisch: 0.5, disutility: 1}  # households choose their hours
    government:
      labour_tax: 0.25     # the share paid by someone with mean full-time earnings
      progressivity: 0.1   # 0 is a flat tax
      capital_tax: 0.25    # on interest
      spending: 0.25       # amounts are in goods, for each household
      debt: 0.9
      balance: transfer    # what is left over is paid back to everyone
    market: {kind: aiyagari, alpha: 0.36, delta: 0.08}

  basic_income:
    title: Basic income
    extends: baseline
    government: {labour_tax: 0.4}

  # The transfer stays at the baseline's, and the tax on earnings makes up for the lost revenue.
  no_capital_tax:
    title: No tax on interest
    extends: baseline
    government: {capital_tax: 0, balance: labour_tax}

tables:
  reforms:  # reports/tables/reforms.tex and .csv
    scenarios: [baseline, basic_income, no_capital_tax]
    statistics: [labour_tax, transfer, r, output, mean_hours, gini, consumption_gini, hand_to_mouth]
    relative_to: baseline
