# A New Keynesian economy with heterogeneous households, sticky wages and public debt.
scenarios:
  hank:
    title: HANK
    economy: {rho: 0.08, gamma: 2, y: Y - T}
    income: {persistence: 0.9, log_sd: 0.5, states: 7}
    household:
      means:
        marginal: {formula: z*c^(-gamma), title: Worth of a higher wage}
    government: {transfer: 0, balance: own}   # the budget is one of the equations below
    market: {kind: own, assets: B}            # r makes the households hold the debt
    parameters:
      kappa: 0.1      # the slope of the Phillips curve
      phi: 1.5        # how the nominal rate answers inflation
      phi_B: 0.2      # how taxes answer debt
      G: {value: 0.2, title: Purchases}
      target: 0.955   # for the debt
      eps: {value: 0, title: Monetary shock, rate: true}
    unknowns:
      Y: {guess: 1, title: Output}
      T: {guess: 0.22, title: Taxes}
      i: {guess: 0.02, title: Nominal rate, rate: true}
      pi: {guess: 0, kind: jump, title: Inflation, rate: true}
      B: {guess: 0.95, kind: stock, title: Public debt}
    equations:
      phillips: d(pi) = steady(rho)*pi - kappa*(steady(y*marginal)*Y^3 - y*marginal)
      taylor: i = max(0, steady(r) + phi*pi + eps)
      fisher: r = i - pi
      budget: d(B) = r*B + G + transfer - T
      tax_rule: T = steady(T) + phi_B*(B - target)
    checks:
      goods: Y = mean_consumption + G         # never imposed

cycles:
  monetary:   # reports/figures/channels-monetary.pdf
    scenario: hank
    shocks: {parameters.eps: {sd: 0.01, persistence: 0.5}}

transitions:
  cheque:     # paid for by debt at first, and by taxes later
    scenario: hank
    paths: {government.transfer: {change: 0.04, persistence: 0.1}}
  recession:  # households want to save so much that the nominal rate falls to zero
    scenario: hank
    paths: {economy.rho: {change: -0.06, persistence: 0.6}}
