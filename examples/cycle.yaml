# Krusell and Smith's economy to first order, and one deep recession in full.
scenarios:
  aiyagari:
    title: Baseline
    economy: {rho: 0.04, gamma: 2}
    income: {persistence: 0.9, log_sd: 0.4, states: 7}
    market: {kind: aiyagari, alpha: 0.36, delta: 0.08}

cycles:
  productivity:  # reports/tables/moments-productivity.tex
    scenario: aiyagari
    shocks:
      market.tfp: {persistence: 0.8, sd: 0.02}  # the yearly autocorrelation, and the stationary s.d.

transitions:
  recession:  # nonlinear, and with welfare
    scenario: aiyagari
    paths:
      market.tfp: {change: -0.05, persistence: 0.8}  # 1 − 0.05·0.8^t
