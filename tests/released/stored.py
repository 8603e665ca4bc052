"""The files that released versions stored, and how new results must compare with them."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import xarray as xr

RELEASES = ["0.1.0", "0.2.0", "0.3.0", "0.4.0", "0.5.0", "0.6.0", "0.7.0", "0.8.0"]
# With sigma > 0, later versions count reflection as consumption forgone. See CHANGELOG.md.
CORRECTED_WITH_SIGMA = r"mean_consumption|consumption_gini|mpc_\w+|\w+_mpc"


def stored(release, name="replication.zip"):
    return Path(__file__).with_name(release) / name


def unpacked(release, name, folder):
    shutil.unpack_archive(stored(release, name), folder)
    return folder / "replication" if name == "replication.zip" else folder


def assert_same_layout(old, new):
    """Every variable, dimension and attribute of the old Dataset is in the new one."""
    assert old.attrs.keys() <= new.attrs.keys()
    assert old.coords.keys() <= new.coords.keys()
    for name, variable in old.variables.items():
        assert new[name].dims == variable.dims, name
        assert new[name].dtype.kind == variable.dtype.kind, name
        assert variable.attrs.keys() <= new[name].attrs.keys(), name


def is_corrected(statistic, old):
    """Whether the changelog says that this statistic was wrong in the economy of this artifact."""
    settings = json.loads(old.settings)
    has_sigma = settings.get("base", settings)["economy"]["sigma"] > 0
    return has_sigma and re.fullmatch(CORRECTED_WITH_SIGMA, statistic) is not None


def assert_within_bars(old, new):
    """Each stored number that has a bar is within both bars of the new one. Return their count."""
    bars = {name: f"{name}_error" for name in old.data_vars} | {"limit": "error", "value": "error"}
    count = 0
    for name, bar in bars.items():
        if name not in old or bar not in old or old[bar].dims != old[name].dims:
            continue
        if {"knot", "wealth"} & set(old[name].dims) or is_corrected(name, old):
            continue  # each version chooses its own knots and nodes
        before, after = xr.align(old[[name, bar]], new[[name, bar]], join="inner")
        is_held = before[name].notnull()
        if "statistic" in before.dims:
            assert before.sizes["statistic"] == old.sizes["statistic"], name
            corrected = [one for one in before.statistic.values if is_corrected(one, old)]
            is_held &= ~before.statistic.isin(corrected)
        is_within = abs(after[name] - before[name]) <= before[bar] + after[bar]
        is_within |= np.isclose(after[name], before[name], rtol=1e-9, atol=0)  # it is exact
        assert (is_within | ~is_held).all(), before[name].where(is_held & ~is_within).to_series()
        count += int(is_held.sum())
    return count
