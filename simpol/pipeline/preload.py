"""What the server in forking.py does once, before its first fork. Nothing else may import this."""

import gc
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module

from simpol.pipeline.forking import MODULES
from simpol.pipeline.worker import ENVIRONMENT

# What each library would import on its first use, and so once in every fork.
ON_FIRST_USE = {
    "xarray": ("netCDF4",),
    "numba": ("scipy.optimize",),
    "matplotlib": ("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"),
}

signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends a job with no traceback
os.environ.update(ENVIRONMENT)  # NumPy's linear algebra counts its threads as it loads
gc.disable()  # imports leave no garbage
with suppress(Exception):  # a job that needs the module meets the same fault, and reports it
    for name in os.environ[MODULES].split():
        import_module(name)
    for library in ON_FIRST_USE.keys() & sys.modules.keys():
        for name in ON_FIRST_USE[library]:
            import_module(name)
    if "numba" in sys.modules:
        from simpol.numerics.compiled import start_numba

        start_numba()
gc.freeze()
gc.enable()
