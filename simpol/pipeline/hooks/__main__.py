"""Snakemake's command line, as the child of ``simpol run``."""

from simpol.pipeline.child import end_with_parent

end_with_parent()

from snakemake.cli import main  # noqa: E402 (the parent may die during this slow import)

main()
