"""The Jacobians of docs/hank.md, as the households of a model in sequence-jacobian."""

import re
import runpy

import numpy as np
import pytest

import simpol
from tests.projects import ROOT

pytestmark = pytest.mark.slow
QUARTER = 0.25


def government(B, G, r, Y, rho_B):
    taxes = G + r * (B + B(-1)) / 2 - (B - B(-1)) / QUARTER
    Z = Y - taxes
    debt_rule = B - B.ss - rho_B * (B(-1) - B.ss + QUARTER * (G - G.ss))
    return Z, debt_rule


def markets(A, B, C, G, Y):
    assets = A - B
    goods = Y - C - G
    return assets, goods


def test_the_block_of_the_page_obeys_walras_law(tmp_path):
    page = (ROOT / "docs/hank.md").read_text("utf-8")
    (tmp_path / "hank.py").write_text("".join(re.findall(r"```python\n(.*?)```", page, re.S)))
    names = runpy.run_path(str(tmp_path / "hank.py"))
    sj, debt = names["sj"], float(simpol.refine(**names["households"]).limit.loc["mean_wealth"])
    model = sj.create_model([names["household_block"], sj.simple(government), sj.simple(markets)])
    consumption, spending = 0.8 + 0.02 * debt, 0.01 * 0.8 ** np.arange(300)
    steady = {"Y": 1.0, "C": consumption, "G": 1 - consumption, "A": debt, "B": debt, "Z": 0.8}
    steady |= {"r": 0.02, "assets": 0.0, "goods": 0.0, "debt_rule": 0.0}
    balanced, by_debt = (
        model.solve_impulse_linear(
            sj.SteadyStateDict(steady | {"rho_B": rho_B}),
            unknowns=["Y", "B"],
            targets=["assets", "debt_rule"],
            inputs={"G": spending},
        )
        for rho_B in (0.0, 0.9)
    )
    # The model clears the asset market, and goods then clear by themselves.
    assert abs(by_debt["goods"][:100]).max() < 1e-4 * spending.max()
    # A balanced budget has a multiplier of exactly one, and a deficit raises it.
    assert balanced["Y"][:100] == pytest.approx(spending[:100], abs=1e-5)
    assert by_debt["Y"][0] > 1.05 * spending[0]
