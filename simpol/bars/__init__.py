"""How an error bar is made.

A result is computed on three levels, each with half the spacing of the one before. Its bar is

    the truncation error  +  what the solvers left  +  named allowances.

``richardson`` extrapolates the three results to no spacing at all, and gives the truncation error.
``allowances`` has every constant in a bar, each with the case that needs it. ``refinement`` is the
loop that adds finer levels until the bars are narrow, and has the widths that it aims at.

Each kind of result adds these up in one function, which names the allowances that it uses:

    a steady state      households/one_asset/estimates.py    estimate_of
    one with ages       households/life_cycle/estimates.py   estimate_of
    with two assets     households/two_assets/estimates.py   estimate_of
    a path              studies/dynamics/path_bars.py        ExtrapolatedPath
    its outcomes        studies/dynamics/outcomes.py         outcomes_of
    welfare             studies/dynamics/welfare.py          extrapolated_welfare
    a cycle             studies/dynamics/response_bars.py    extrapolated_responses
    its moments         studies/dynamics/moments.py          extrapolated_moments
    a Jacobian          studies/dynamics/jacobian.py         extrapolated_entries

The errors of calibrated values are added last, by ``studies/carried.py``.
"""
