# A Huggett economy: households lend to each other, and r makes their bonds sum to the supply.
# The calibration is that of B. Moll's script for Achdou, Han, Lasry, Lions and Moll (2022).
scenarios:
  huggett:
    economy:
      rho: 0.05     # discount rate, per year
      gamma: 2      # relative risk aversion
      a_min: -0.15  # borrowing limit
    income:
      levels: [0.1, 0.2]
      rates:  # per year, from the row's level to the column's; each row sums to zero
        - [-1.2, 1.2]
        - [1.2, -1.2]
    market: {kind: huggett, bond_supply: 0}
