# A New Keynesian economy with heterogeneous households, taken to quarterly data.
#
# estimate.csv is SIMULATED from this very model, and describes no real economy. Its truth is
# kappa 0.1, phi 1.5, and these shocks as (persistence, sd): eps (0.3, 0.005), rho (0.6, 0.01)
# and mu (0.4, 0.02). For your own data, change the lines that are marked ←.
scenarios:
  hank:
    title: HANK
    economy: {rho: 0.08, gamma: 2, y: Y - T}
    income: {persistence: 0.9, log_sd: 0.5, states: 7}
    household:
      means:
        marginal: {formula: z*c^(-gamma), title: Worth of a higher wage}
    government: {transfer: 0, balance: own}
    market: {kind: own, assets: B}
    parameters:
      kappa: {value: 0.1, title: Slope of the Phillips curve}
      phi: {value: 1.5, title: Response to inflation}
      phi_B: 0.2
      G: {value: 0.2, title: Purchases}
      target: 0.955
      eps: {value: 0, title: Monetary stance, rate: true}
      mu: {value: 0, title: Wage markup, rate: true}
    unknowns:
      Y: {guess: 1, title: Output}
      T: {guess: 0.22, title: Taxes}
      i: {guess: 0.02, title: Nominal rate, rate: true}
      pi: {guess: 0, kind: jump, title: Inflation, rate: true}
      B: {guess: 0.95, kind: stock, title: Public debt}
    equations:
      phillips: d(pi) = steady(rho)*pi - kappa*((1 + mu)*steady(y*marginal)*Y^3 - y*marginal)
      taylor: i = steady(r) + phi*pi + eps
      fisher: r = i - pi
      budget: d(B) = r*B + G + transfer - T
      tax_rule: T = steady(T) + phi_B*(B - target)
    checks:
      goods: Y = mean_consumption + G

estimates:
  shocks: &shocks  # reports/figures/decomposition-shocks.pdf
    title: Shocks alone
    scenario: hank
    data: estimate.csv  # ← your file, with a row for each period
    period: 0.25        # ← in years; 1/12 for months
    observe:            # ← for each series, a formula in the model and one in your columns
      Output growth: {model: log(Y), data: log(GDP), difference: true}
      Inflation: {model: pi, data: INFLATION/100}  # the model's rates are fractions per year
      Policy rate: {model: i, data: RATE/100}
    shocks:             # a pair of bounds is estimated, and a number is held
      parameters.eps: {persistence: [0.02, 0.98], sd: [0.0001, 0.1]}
      economy.rho: {persistence: [0.02, 0.98], sd: [0.0001, 0.1]}
      parameters.mu: {persistence: [0.02, 0.98], sd: [0.0001, 0.2]}
  rules:
    <<: *shocks         # all of the above, and two parameters with priors
    title: With the rules
    parameters: {parameters.kappa: [0.01, 1], parameters.phi: [1.01, 4]}
    priors:
      parameters.kappa: {kind: gamma, mean: 0.1, sd: 0.05}
      parameters.phi: {kind: normal, mean: 1.5, sd: 0.25}

cycles:
  estimated: {estimate: rules, period: 0.25}  # the responses and moments, with standard errors

tables:
  main: {estimates: [shocks, rules]}  # reports/tables/main.tex

archive:
  sources:
    estimate.csv: {citation: Simulated from the model in this config}  # ← your source
