# The SIMPOL paper's results. docs/config.md lists every key. Time is in years.
seed: 0

scenarios:
  paper:  # Table 2 of the paper
    economy:
      r: 0.03      # interest rate
      rho: 0.04    # discount rate
      gamma: 2     # relative risk aversion
      y: 1         # income
      sigma: 0.22  # volatility of wealth
    grid: {a_max: 20, points: 240, power: 1}  # power 1 is uniform
    solver: {scheme: upwind, tol_foc: 5e-6, tol_hjb: 5e-5}
    # The band on the slope of consumption is [r + s_min, r + s_max]. The paper applies it inside
    # the loop (in_loop), where it stalls the iteration; the ablation shows that.
    postprocess: {when: after, smoothing_passes: 2, s_min: 0.0075, s_max: 0.25}
    monte_carlo: {agents: 100000, dt: 0.05}
    w2: {agents: 4000, dt: 0.0025, steps: 32}

  accurate:  # the same economy with the default numerics: null unsets what is inherited
    extends: paper
    grid: null
    solver: null
    postprocess: null

  high_risk:
    extends: paper
    economy: {sigma: 0.4}

# The solver at sigma = 0, against the closed forms.
merton: {scenario: paper, points: [60, 120, 240, 480, 960, 1920, 3840]}

# The paper's tables, the ablation of the method, and the verdict on each claim.
paper: {scenario: paper}

sweeps:
  risk:
    scenario: accurate
    vary:
      economy.gamma: [1, 2, 5]
      economy.sigma: {start: 0.1, stop: 0.5, num: 9}
    refine: true  # extrapolated, with error estimates

# To deposit a run, name its creators here; see docs/archive.md.
archive:
  title: A reproduction of the SIMPOL paper
  license: MIT
