"""``make bench``, or ``make bench ONLY=solvers``. It prints the measured tables of the docs."""

import os
import platform
import sys
from importlib import import_module
from importlib.metadata import version

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as in the workflow's jobs, and for both sides alike
libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba"))
print(
    f"{platform.system()}, {os.cpu_count()} cores, Python {platform.python_version()}, {libraries}"
)
SPEED = ("solvers", "features", "dynamics", "policy", "hank", "ages", "illiquid", "likelihoods")
OF_SIZE = ("scaling", "workflow")
ACCURACY = ("coverage", "hard", "general", "own_terms", "calibrated", "calibrations")
OF_PATHS = ("transitions", "responses", "own_paths", "own_models", "simulations", "optima")
OF_THE_REST = ("life_cycles", "two_assets", "estimates", "noisy_targets")
for part in sys.argv[1:] or (*SPEED, *OF_SIZE, *ACCURACY, *OF_PATHS, *OF_THE_REST):
    import_module(f"benchmarks.{part}").main()
