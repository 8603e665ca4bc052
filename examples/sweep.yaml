# Comparative statics. Each sweep gives results/sweeps/NAME.nc and NAME.csv, and a part of the report.
scenarios:
  baseline:
    economy: {r: 0.03, rho: 0.04, gamma: 2, sigma: 0.22}

sweeps:
  risk:  # one key gives lines
    scenario: baseline
    vary:
      economy.sigma: {start: 0.05, stop: 0.5, num: 10}
    refine: true  # extrapolated, with error estimates

  rate_and_aversion:  # two give heat maps, and more give slices
    scenario: baseline
    vary:
      economy.r: {start: 0, stop: 0.035, num: 8}
      economy.gamma: [1, 2, 3, 5, 10]

  robustness:  # the scenario itself, then each single change: a table
    scenario: baseline
    combine: one_at_a_time
    vary:
      economy.gamma: [1, 5]
      economy.rho: [0.035, 0.05]
      economy.a_min: [-1]
    refine: true
