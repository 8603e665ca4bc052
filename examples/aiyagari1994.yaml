# Table II of S. R. Aiyagari (1994), Uninsured idiosyncratic risk and aggregate saving, Quarterly
# Journal of Economics 109(3). The result is reports/tables/table2.tex.
scenarios:
  aiyagari:
    economy:
      rho: 0.041666666667  # 1/β − 1, for β = 0.96 a year
      gamma: 3
    # The paper's chain in discrete time, which is converted to rates.
    income: {persistence: 0.6, log_sd: 0.4, states: 7, period: 1, method: tauchen, width: 3}
    market: {kind: aiyagari, alpha: 0.36, delta: 0.08}

sweeps:
  cells:
    scenario: aiyagari
    vary:
      income.log_sd: [0.2, 0.4]
      income.persistence: [0, 0.3, 0.6, 0.9]
      economy.gamma: [1, 3, 5]
    refine: true

tables:
  table2:
    sweep: cells
    statistics: [r, saving_rate]
    rows: [income.log_sd, income.persistence]
    columns: [economy.gamma]
