"""The log likelihood as users get it: a function of a dict, for any sampler."""

import json
import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from simpol.config.estimates import Estimate, name_as_estimated
from simpol.config.fields import nearest, shown
from simpol.config.sample import Sample
from simpol.config.scenario import MODEL_SECTIONS
from simpol.errors import ConfigError
from simpol.progress import Progress
from simpol.studies.estimation.likelihood import Likelihood
from simpol.studies.estimation.threads import on_one_thread
from simpol.studies.validity import checked_scenario


class LogLikelihood:
    """Call it with a value for each name in ``bounds``.

    It gives −∞ outside those bounds, and where the model has not just one path. It can be pickled,
    so a sampler may hand it to other processes.
    """

    def __init__(self, likelihood: Likelihood) -> None:
        self._likelihood = likelihood
        self.bounds = likelihood.section.bounds

    def __call__(self, values: Mapping[str, float]) -> float:
        """Return the log likelihood, with its constant, and without any prior."""
        numbers = self._numbers(values)
        with on_one_thread():
            return self._likelihood(numbers) if self._are_inside(numbers) else -math.inf

    def log_prior(self, values: Mapping[str, float]) -> float:
        """Return the log of the priors' density. A value with none is flat between its bounds."""
        numbers = self._numbers(values)
        return self._likelihood.log_prior(numbers) if self._are_inside(numbers) else -math.inf

    def log_posterior(self, values: Mapping[str, float]) -> float:
        """Return the log likelihood plus the log of the priors' density."""
        return self.log_prior(values) + self(values)

    def _numbers(self, values: Mapping[str, float]) -> dict[str, float]:
        if not hasattr(values, "items"):
            raise ConfigError(
                f"{shown(values)} is not a dict; give one of {', '.join(self.bounds)}"
            )
        numbers = {
            k if k in self.bounds else name_as_estimated(k): float(x) for k, x in values.items()
        }
        for name in (name for name in numbers if name not in self.bounds):
            raise ConfigError(
                f"{name}: is not estimated, since it has no bounds; {nearest(name, self.bounds)}"
            )
        if missing := [name for name in self.bounds if name not in numbers]:
            raise ConfigError(
                f"{', '.join(missing)}: is missing; give a value for each of the bounds"
            )
        return numbers

    def _are_inside(self, numbers: dict[str, float]) -> bool:
        return all(low <= numbers[name] <= high for name, (low, high) in self.bounds.items())

    def __reduce__(self) -> tuple[Any, ...]:
        own = self._likelihood
        scenario = own.economies.scenario.settings(*MODEL_SECTIONS)
        return _rebuilt, (json.dumps([scenario, own.section.settings(), own.sample.as_plain()]),)


@lru_cache(maxsize=2)  # a pool sends the function again with each batch of work
def _rebuilt(text: str) -> LogLikelihood:
    scenario, keys, sample = json.loads(text)
    section = Estimate.from_settings(keys)
    parts = checked_scenario(scenario), section, Sample.from_plain(sample)
    with on_one_thread():
        likelihood = Likelihood(*parts, Progress())
        likelihood.refine()
    return LogLikelihood(likelihood)
