import pytest

import simpol
from benchmarks import collocation, coverage
from tests.reference import RISKY, STATISTICS, TABLE_2, TABLE_2_ECONOMY


@pytest.mark.parametrize("case", RISKY)
def test_default_numerics_and_collocation_both_reach_the_reference(case):
    limit, exact = (
        simpol.refine(economy=case["economy"]).limit,
        collocation.statistics(**case["economy"]),
    )
    assert limit.sel(statistic=list(STATISTICS)).values == pytest.approx(case["statistics"], 1e-6)
    assert [exact[name] for name in STATISTICS] == pytest.approx(case["statistics"], 1e-6)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("draw", [coverage.one_income, coverage.with_income_risk])
def test_the_estimate_covers_the_truth(draw, seed):
    misses = coverage.misses(draw(seed))
    assert max(ratio for ratio, _ in misses.values()) < 1
    assert draw is coverage.with_income_risk or misses["mean_wealth"][1] < 1e-5


@pytest.mark.filterwarnings("ignore:the top 5%", "ignore:one node holds")
@pytest.mark.parametrize(
    ("sections", "gap"),
    [
        (TABLE_2, 0.038),
        ({"economy": TABLE_2_ECONOMY, "grid": {"a_max": 1.5}}, -0.04),
        ({"economy": TABLE_2_ECONOMY, "grid": {"points": 30_000}}, 0),
        ({"economy": TABLE_2_ECONOMY, "grid": {"points": 20, "a_max": 1000, "power": 1}}, None),
    ],
)
def test_the_limit_is_the_economys_whatever_the_settings(sections, gap):
    found = simpol.refine(**sections)
    for name, truth in collocation.statistics(**TABLE_2_ECONOMY).items():
        assert abs(found.limit - truth).sel(statistic=name) < found.error.sel(statistic=name)
    mean = found.sel(statistic="mean_wealth")
    assert mean.as_configured == pytest.approx(simpol.solve(**sections).mean_wealth.item(), 1e-10)
    assert gap is None or mean.as_configured / mean.limit - 1 == pytest.approx(gap, abs=0.01)


def test_a_household_with_nothing_spends_a_windfall_at_once():
    found = simpol.refine(economy=TABLE_2_ECONOMY | {"sigma": 0}).sel(
        statistic=["mpc_quarter", "mpc_year"]
    )
    assert (abs(found.limit - 1) < found.error).all()
