"""The files that version 0.1.0 stored, and how new results must compare with them."""

import shutil
from pathlib import Path

import numpy as np

STORED = Path(__file__).with_name("0.1.0")
ARCHIVE = STORED / "replication.zip"


def unpacked(name, folder):
    shutil.unpack_archive(STORED / name, folder)
    return folder / "replication" if name == ARCHIVE.name else folder


def assert_same_layout(old, new):
    """Every variable, dimension and attribute of the old Dataset is in the new one."""
    assert old.attrs.keys() <= new.attrs.keys()
    assert old.coords.keys() <= new.coords.keys()
    for name, variable in old.variables.items():
        assert new[name].dims == variable.dims, name
        assert new[name].dtype.kind == variable.dtype.kind, name
        assert variable.attrs.keys() <= new[name].attrs.keys(), name


def assert_same_values(old, new):
    """To 1e-9, but for what magnifies another processor's rounding."""
    if "variant" in old.dims:  # an iteration that never settles
        old, new = old.sel(variant=old.stopped), new.sel(variant=old.stopped)
    if "statistic" in old.dims:  # new ones come after the old, so even positions hold
        new = new.isel(statistic=slice(old.sizes["statistic"]))
    for name, variable in old.variables.items():
        if variable.dtype.kind == "f":
            tolerance = 1e-3 if name == "order" else 1e-9  # the log of a ratio of tiny differences
            np.testing.assert_allclose(new[name], variable, tolerance, tolerance, err_msg=name)
        else:
            np.testing.assert_array_equal(new[name], variable, err_msg=name)
