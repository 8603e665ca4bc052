"""NetCDF files."""

import errno
import shutil
from pathlib import Path
from typing import Any

import xarray as xr


def write(data: xr.Dataset, path: Path) -> None:
    """Write a new file. Jobs write into a scratch folder, never over a result."""
    integers = [name for name, one in data.variables.items() if one.dtype.kind == "i"]
    encoding = {name: {"dtype": "int32"} for name in integers}  # R has no 64-bit integers
    try:
        data.to_netcdf(path, engine="netcdf4", encoding=encoding)
    except (RuntimeError, PermissionError) as error:  # HDF5 hides the system's own error
        if shutil.disk_usage(path.parent).free < data.nbytes + 2**20:
            raise OSError(errno.ENOSPC, "No space left on device") from error
        raise OSError(errno.EIO, f"{path.name} could not be written ({error})") from error


def read(path: Path | str) -> xr.Dataset:
    """Read through memory, so that HDF5 neither locks the file nor keeps it open."""
    return xr.load_dataset(Path(path).read_bytes(), engine="netcdf4")


def attributes(path: Path) -> dict[str, Any]:
    with xr.open_dataset(path.read_bytes(), engine="netcdf4") as data:
        return dict(data.attrs)
