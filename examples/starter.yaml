# Your own economies. `simpol run` solves and checks each one, and writes reports/index.html.
# Time is in years. Numerical settings that you leave out take the most accurate ones.
seed: 0

scenarios:
  baseline:
    economy:
      r: 0.03      # interest rate
      rho: 0.04    # discount rate
      gamma: 2     # relative risk aversion; 1 is log utility
      y: 1         # income
      sigma: 0.22  # volatility of wealth
      a_min: 0     # borrowing limit
    # income: {persistence: 0.9, log_sd: 0.4, states: 7}
    # grid: {points: 1921}

  high_risk:
    extends: baseline  # the same, but for the keys below
    economy: {sigma: 0.4}

# rules: [my_rules.smk]         # your own Snakemake rules, run and archived with ours
# notebooks: [my_tables.ipynb]  # run after the results, and archived with them

# archive:
#   title: The title of your deposit
#   creators: [{name: "Family name, Given name"}]
