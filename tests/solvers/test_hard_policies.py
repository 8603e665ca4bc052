"""Economies with no solution get the cause, and a remedy that works."""

import re

import numpy as np
import pytest

import simpol
from simpol.config.dotted import with_values

HOUSEHOLD = {
    "economy": {"r": 0.03, "rho": 0.05, "gamma": 2},
    "income": {"levels": [0.4, 1.2], "rates": [[-0.3, 0.3], [0.1, -0.1]]},
    "grid": {"points": 241},
}
# Hours fall as the tax rises, so revenue has a peak.
LAFFER = {"economy.gamma": 0.5, "labour.frisch": 2, "government.balance": "labour_tax"}


def solve(changes):
    return simpol.solve(**with_values(HOUSEHOLD, changes))


def test_spending_that_no_tax_can_pay_for():
    with pytest.raises(simpol.NotConverged, match="top of the Laffer curve; lower gov") as failure:
        solve(LAFFER | {"government.spending": 0.9})
    deficit = float(re.search(r"deficit of ([\d.]+)", str(failure.value))[1])
    with pytest.warns(UserWarning, match="two values"):
        assert 0 < solve(LAFFER | {"government.spending": 0.9 - 1.02 * deficit}).labour_tax < 1


def test_of_two_taxes_that_balance_the_budget_the_lower_is_taken():
    with pytest.warns(UserWarning, match="two values of government.labour_tax") as caught:
        found = solve(LAFFER | {"government.spending": 0.25})
    between = re.search(r"above ([\d.]+) and below ([\d.]+)", str(caught[0].message)).groups()
    left_over = LAFFER | {"government.balance": "spending"}
    taxes = [found.labour_tax.item() - 0.01, found.labour_tax.item(), *map(float, between)]
    below, at, low, high = (solve(left_over | {"government.labour_tax": t}).spending for t in taxes)
    assert at == pytest.approx(0.25, rel=1e-4)
    assert below < 0.25 and high < 0.25 < low


def test_a_lump_sum_tax_that_leaves_the_poorest_nothing():
    with pytest.raises(simpol.ConfigError, match=r"government\.transfer: .*poorest nothing.* 0\.4"):
        solve({"government.transfer": -0.5})
    assert solve({"government.transfer": -0.5, "government.benefits": [0.3, 0]}).mean_wealth > 0
    with pytest.raises(simpol.NotConverged, match=r"poorest nothing; lower government\.spending"):
        solve({"government": {"spending": 0.5, "balance": "transfer"}})
    found = solve({"government": {"spending": 0.3, "balance": "transfer"}})
    assert found.transfer == pytest.approx(-0.3)


def test_shares_that_do_not_sum_to_one():
    with pytest.raises(simpol.ConfigError, match=r"sum to 0\.9, .* b\.share to 0\.7"):
        solve({"types": {"a": {"share": 0.3}, "b": {"share": 0.6}}})


def test_an_infinite_mean_gives_no_number():
    with pytest.warns(UserWarning, match="mean wealth is infinite.*lower") as caught:
        found = solve({"economy.r": 0.1, "economy.death": 0.02})
    assert np.isnan(found[["mean_wealth", "gini", "mean_consumption"]].to_array()).all()
    assert found.mean_wealth.attrs["reason"] in str(caught[0].message)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"labour.frisch": 1, "postprocess.when": "after"}, "postprocess.when: .*beside labour"),
        ({"economy.death": 0.02, "solver.enforce_mu_nonneg_sigma0": True}, "beside economy.death"),
        ({"economy.death": 0.02, "economy.a_min": 1}, "where the newborn start"),
        ({"government": {"balance": "transfer", "transfer": 0.1}}, "transfer: is an outcome"),
        ({"government.spending": 0.1}, "spending: is an outcome"),
        ({"government.benefits": [0.1]}, "has 1 numbers, but income has 2 states"),
        ({"types.a": {"share": 1, "labour": {"frisch": 1}}}, "no effect while hours are fixed"),
        ({"income.levels": [0, 1], "economy.sigma": 0.1}, "remove economy.sigma"),
    ],
)
def test_nothing_is_silently_ignored(changes, words):
    with pytest.raises(simpol.ConfigError, match=words):
        solve(changes)


def test_a_spread_that_nobody_pays_draws_a_warning():
    with pytest.warns(UserWarning, match="economy.spread has no effect"):
        solve({"economy.spread": 0.05})
