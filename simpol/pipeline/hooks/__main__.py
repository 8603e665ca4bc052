"""Snakemake's command line, as the child of ``simpol run``."""

import gc
import threading

from simpol.pipeline.child import end_with_parent

end_with_parent()

from snakemake.cli import main  # noqa: E402 (the parent may die during this slow import)

try:
    main()
finally:
    # Snakemake's limit on the rate of jobs leaves a timer, for which Python would wait a second.
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()
    gc.freeze()  # nothing is left that must be collected on the way out
