"""The artifacts that one of the config's tables or figures shows, under the user's words."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from simpol.artifacts import netcdf
from simpol.config.exhibit import Exhibit
from simpol.report.words import with_labels


class Shown(NamedTuple):
    """One scenario, transition, cycle, sweep or optimum."""

    title: str
    by_stage: dict[str, xr.Dataset]  # by the name of each file

    @property
    def main(self) -> xr.Dataset:
        """The artifact of an experiment or a sweep; or for a scenario, the first that was read."""
        return next(iter(self.by_stage.values()))


def labels_for(exhibit: Exhibit, of_outcomes: Mapping[str, dict[str, Any]]) -> dict[str, Any]:
    """Return the labels of outcomes, with the exhibit's own titles laid over them."""
    own = {name: of_outcomes.get(name, {}) | {"title": k} for name, k in exhibit.labels.items()}
    return {**of_outcomes, **own}


def artifacts_shown(exhibit: Exhibit, settings: Mapping[str, Any]) -> dict[str, Shown]:
    """Return each subject that an exhibit reads, with its title and artifacts, by its name.

    The settings have each one's ``files`` and title, and the labels of its outcomes.
    """
    labels = labels_for(exhibit, settings["labels"])
    return {
        name: Shown(
            exhibit.labels.get(name, title),
            {Path(path).stem: with_labels(netcdf.read(path), labels) for path in files},
        )
        for name, title, files in zip(
            exhibit.read, settings["titles"], settings["files"], strict=True
        )
    }
