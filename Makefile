# `make` sets up .venv and regenerates everything. It needs only Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
RUN := $(BIN)/python -m
UV := uv==0.13.15

# A replication package carries requirements.txt: the exact versions that made its results.
INSTALL := $(if $(wildcard requirements.txt),\
	pip install --quiet --python .venv --constraint requirements.txt --editable .,\
	sync --quiet --frozen --inexact --no-default-groups)
# An environment does not survive a move, so its stamp is named after the folder.
HERE := .venv/made-in-$(firstword $(shell pwd | cksum))
export UV_PROJECT_ENVIRONMENT := .venv

.PHONY: all archive test test-install test-slurm lint bench clean

all: .venv/has-simpol
	@$(RUN) simpol run

archive: .venv/has-simpol
	@$(RUN) simpol archive

test: .venv/has-dev
	$(RUN) pytest --numprocesses 2 --dist loadfile

# The built wheel in a clean environment, and an archive that rebuilds itself with `make`.
test-install: .venv/has-dev
	$(RUN) pytest -m install tests/install

# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
test-slurm: .venv/has-dev
	$(RUN) uv sync --quiet --frozen --inexact --extra slurm
	$(RUN) pytest -m slurm tests/slurm

lint: .venv/has-dev
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy simpol

bench: .venv/has-dev
	$(RUN) uv sync --quiet --frozen --inexact --group bench
	$(RUN) benchmarks $(ONLY)

clean:
	rm -rf .simpol .snakemake results/scenarios results/sweeps results/merton.nc results/ablation.nc
	rm -rf reports/figures reports/tables reports/notebooks reports/index.html

$(HERE):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"Python 3.11 or later is needed; name one with: make PYTHON=python3.12")'
	$(PYTHON) -m venv --clear .venv
	$(RUN) pip install --quiet $(UV)
	@touch $@

.venv/has-simpol: $(HERE) pyproject.toml uv.lock
	$(RUN) uv $(strip $(INSTALL))
	@touch $@

.venv/has-dev: .venv/has-simpol
	$(RUN) uv sync --quiet --frozen --inexact
	@touch $@
