"""Which grids suit an economy whose households do not age."""

from simpol.config.scenario import Scenario
from simpol.studies.dynamics.grids import Grids
from simpol.studies.dynamics.one_asset_grids import OneAssetGrids
from simpol.studies.dynamics.two_asset_grids import TwoAssetGrids


def kind_of_grids(scenario: Scenario) -> type[Grids]:
    """Return the class of the grids for this scenario's paths, cycles and Jacobians."""
    return TwoAssetGrids if scenario.illiquid else OneAssetGrids
