# The best tax on earnings to pay for a basic income: with the transition, and in the long run alone.
scenarios:
  baseline:
    title: Baseline
    economy: {gamma: 2}
    income: {persistence: 0.9, log_sd: 0.5, states: 5}
    labour: {frisch: 0.5}
    government: {labour_tax: 0.25, capital_tax: 0.25, spending: 0.25, balance: transfer}
    market: {kind: aiyagari, alpha: 0.36, delta: 0.08}
    calibrate:
      parameters: {economy.rho: [0.01, 0.1], labour.disutility: [0.1, 50]}
      targets: {capital_output: 3, mean_hours: 1}

  optimal:
    title: Best tax
    extends: best_tax  # the economy at the optimum below

optima:
  best_tax:
    title: With the transition
    scenario: baseline
    choose: {to.government.labour_tax: [0.1, 0.6]}  # `to.` makes it a reform of the baseline
    maximise: welfare
  long_run:
    title: Steady states alone
    scenario: baseline
    choose: {to.government.labour_tax: [0.1, 0.6]}
    maximise: long_run_welfare

transitions:
  reform: {scenario: baseline, to: optimal, title: To the best tax}

sweeps:
  rates:  # the gain from each tax
    scenario: baseline
    vary: {to.government.labour_tax: {start: 0.1, stop: 0.5, num: 9}}
  robust:  # for each change: calibrate again, and find the best tax again
    optimum: best_tax
    combine: one_at_a_time
    vary: {economy.gamma: [1.5, 3], labour.frisch: [0.75]}
    recalibrate: true

tables:  # reports/tables/NAME.tex and .csv
  best:
    optima: [best_tax, long_run]
    statistics: [labour_tax, objective, transfer, r, output, consumption_gini]
    labels: {labour_tax: 'Tax on earnings, $\tau$', objective: Gain in welfare}
  robust:
    sweep: robust
    statistics: [labour_tax, welfare, share_gaining, economy.rho]
    labels: {labour_tax: 'Best tax, $\tau^*$'}
    digits: {welfare: 2, economy.rho: 2}

figures:  # reports/figures/NAME.pdf
  gains:
    sweep: rates
    statistics: [welfare, long_run_welfare]
    labels: {to.government.labour_tax: 'Tax on earnings, $\tau$'}
  path:
    transitions: [reform]
    statistics: [output, mean_consumption, r, gini]
    until: 40
