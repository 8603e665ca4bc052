# Three sources of wealth inequality, one after another.
scenarios:
  income_risk:
    title: Income risk
    economy: {rho: 0.05, gamma: 2}
    income: {persistence: 0.9, log_sd: 0.5, states: 5}
    market: {kind: aiyagari, alpha: 0.36, delta: 0.08}

  # Some households are more patient than others.
  patience:
    title: Patience
    extends: income_risk
    types:
      patient: {share: 0.1, economy: {rho: 0.03}}
      impatient: {share: 0.9, economy: {rho: 0.08}}

  # Risky returns over lives of random length give wealth a Pareto tail.
  fat_tail:
    title: Fat tail
    extends: patience
    economy:
      return_sd: 0.1  # the standard deviation of the yearly return
      death: 0.02     # a mean life of 50 years

tables:
  shares:  # reports/tables/shares.tex and .csv
    scenarios: [income_risk, patience, fat_tail]
    statistics: [r, gini, bottom_50_share, top_10_share, top_1_share, tail_exponent]
