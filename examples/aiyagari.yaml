# An Aiyagari economy: households' savings are a firm's capital, which sets r and the wage.
scenarios:
  aiyagari:
    economy:
      rho: 0.04  # discount rate, per year
      gamma: 2   # relative risk aversion
    income:
      persistence: 0.9  # annual autocorrelation of log income
      log_sd: 0.4       # its stationary standard deviation
      states: 7
    market:
      kind: aiyagari
      alpha: 0.36  # capital's share
      delta: 0.08  # depreciation, per year
      tfp: 1
