"""The paper's economy, and its three cases without risk."""

from simpol.config.scenario import Scenario
from simpol.studies.validity import checked_scenario


def is_papers_model(scenario: Scenario) -> bool:
    """Whether the scenario is the paper's: one income, given prices, and an impatient household."""
    economy = scenario.economy
    if scenario.income or scenario.beyond_the_paper or scenario.has_unknowns:
        return False
    if economy.r is None or economy.rho is None:
        return False
    return economy.r < economy.rho


def merton_cases(scenario: Scenario) -> dict[str, Scenario]:
    """The scenario without risk: as it is, forbidden to dissave, and made patient."""
    economy = scenario.economy.model_dump() | {"sigma": 0}
    grid = {"a_max": scenario.grid.a_max, "power": scenario.grid.power}
    monotone = {"scheme": "hybrid"}  # which is the paper's upwind scheme, where there is no noise
    cases = {
        "impatient": {"economy": economy, "solver": monotone},
        "enforced": {"economy": economy, "solver": monotone | {"enforce_mu_nonneg_sigma0": True}},
        "patient": {"economy": economy | {"r": economy["rho"] + 0.01}, "solver": monotone},
    }
    return {
        name: checked_scenario({"grid": grid, **case}, f"its {name} case")
        for name, case in cases.items()
    }
