"""Which grids suit an economy whose households do not age."""

from simpol.config.scenario import Scenario
from simpol.studies.dynamics.grids import Grids
from simpol.studies.dynamics.one_asset_grids import OneAssetGrids
from simpol.studies.dynamics.two_asset_grids import TwoAssetGrids


def kind_of_grids(scenario: Scenario) -> type[Grids]:
    """The grids of its paths, its cycles and its Jacobians."""
    return TwoAssetGrids if scenario.illiquid else OneAssetGrids
