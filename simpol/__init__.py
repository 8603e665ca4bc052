"""Continuous-time heterogeneous-agent models, with an error bar on every statistic.

``__all__`` is the whole public interface. Every submodule is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from simpol.api import (
        calibrate,
        cycle,
        estimate,
        jacobian,
        likelihood,
        load_scenario,
        optimum,
        refine,
        solve,
        transition,
    )
    from simpol.config.government import Government
    from simpol.config.household import Economy, Labour
    from simpol.config.income import Income
    from simpol.config.market import Market
    from simpol.config.numerics import Grid, Postprocess, Solver
    from simpol.errors import ConfigError, NotConverged

__version__ = "0.9.0"
__all__ = [
    "ConfigError",
    "Economy",
    "Government",
    "Grid",
    "Income",
    "Labour",
    "Market",
    "NotConverged",
    "Postprocess",
    "Solver",
    "calibrate",
    "cycle",
    "estimate",
    "jacobian",
    "likelihood",
    "load_scenario",
    "optimum",
    "refine",
    "solve",
    "transition",
]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that a stage depends only on the modules it imports itself.
    if name in __all__:
        for home in ("errors", "config.scenario", "api"):
            module = import_module(f"simpol.{home}")
            if hasattr(module, name):
                globals()[name] = getattr(module, name)
                return globals()[name]
    raise AttributeError(f"module 'simpol' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
