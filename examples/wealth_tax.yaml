# A tax on wealth above an exemption pays for a cut in the tax on interest. Who gains on the way?
scenarios:
  baseline:
    title: Tax on interest
    parameters:
      rate: {value: 0, title: Rate of the wealth tax, rate: true}
      exempt: {value: 5, title: Exemption}
    economy: {gamma: 2}
    income: {persistence: 0.9, log_sd: 0.6, states: 5}
    household:
      taxes:
        wealth_tax:
          formula: rate*max(a - exempt, 0)
          title: Revenue of the wealth tax
      means:
        liable: {formula: a > exempt, title: Households above the exemption, rate: true}
    government: {labour_tax: 0.25, capital_tax: 0.3, spending: 0.25, balance: transfer}
    market: {kind: aiyagari, alpha: 0.36, delta: 0.08}
    outcomes:
      tax_share: {formula: wealth_tax/output, title: Wealth tax over output, rate: true}
    calibrate:
      parameters: {economy.rho: [0.01, 0.1]}
      targets: {capital_output: 3}

  # The transfer stays at the baseline's, and the wealth tax makes up for the lost revenue.
  wealth_tax:
    title: Wealth tax
    extends: baseline
    government: {capital_tax: 0.25, balance: parameters.rate}

transitions:
  reform: {scenario: baseline, to: wealth_tax}  # reports/tables/welfare-reform.tex

tables:
  long_run:
    scenarios: [baseline, wealth_tax]
    statistics: [capital_tax, rate, tax_share, liable, r, output, gini, top_1_share]
    relative_to: baseline
