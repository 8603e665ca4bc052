# `make` sets up .venv and regenerates everything. It needs only Python 3.11, 3.12 or 3.13.
# A replication package names the one that made it, since its pins may suit no other.
MADE_WITH := $(if $(wildcard workflow/python-version.txt),$(shell cat workflow/python-version.txt))
PREFERRED := python$(or $(MADE_WITH),3)
PYTHON ?= $(shell $(PREFERRED) -c '' 2>/dev/null && echo $(PREFERRED) || echo python3)
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
RUN := $(BIN)/python -m
UV := uv==0.13.15

BYTECODE := --compile-bytecode
# requirements.txt is the lock file. In a replication package it has the versions that made the run.
INSTALL := $(RUN) uv pip install --quiet --python .venv $(BYTECODE) -c requirements.txt
# An environment does not survive a move, so its stamp is named after the folder.
HERE := .venv/made-in-$(firstword $(shell pwd | cksum))

ifdef MADE_WITH
NEEDS := This package was made with Python $(MADE_WITH), and its pinned versions may suit no other. \
	Install that Python, delete .venv, and type: make PYTHON=python$(MADE_WITH)
NO_WHEELS := $(NEEDS). On an Intel Mac, use Linux.
else
NEEDS := Python 3.11 or later is needed; name one with: make PYTHON=python3.12
NO_WHEELS := If a package failed to build: Python 3.14 and Intel Macs lack some ready-made ones. \
	For the first, delete .venv and type: make PYTHON=python3.13. For the second, use Linux.
endif

.PHONY: all archive bytecode test test-slow test-install test-long test-slurm lint bench lock

all: .venv/has-simpol
	@$(RUN) simpol run

archive: .venv/has-simpol
	@$(RUN) simpol archive

# Tests start Python hundreds of times, and under PYTHONDONTWRITEBYTECODE each would compile simpol.
bytecode: .venv/has-dev
	$(RUN) compileall -q simpol

test: bytecode
	$(RUN) pytest --numprocesses 2 --dist loadfile

# Whole runs of the workflow: reruns, faults, users' own code, and what earlier releases stored.
test-slow: bytecode
	$(INSTALL) --group bench
	$(RUN) pytest --numprocesses 2 --dist worksteal -m "slow and not long"

# Wheels for each platform, and what the built wheel holds.
test-install: .venv/has-dev
	$(RUN) pytest --numprocesses 2 --dist worksteal -m "install and not long" tests/install

# Before a release: whole projects from config to verified archive, the installed wheel and its
# archive's `make`, and the lowest versions allowed.
test-long: bytecode
	$(RUN) pytest --numprocesses 2 --dist worksteal -m long

# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
test-slurm: .venv/has-dev
	$(INSTALL) --editable '.[slurm]'
	$(RUN) pytest -m slurm tests/slurm

lint: .venv/has-dev
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy simpol

bench: .venv/has-dev
	$(INSTALL) --group bench
	$(RUN) benchmarks $(ONLY)

# After a change to the dependencies in pyproject.toml. Other pins stay as they are.
lock: $(HERE)
	$(RUN) uv pip compile --quiet --universal --python-version 3.11 --no-annotate --all-extras \
		--group dev --group bench --custom-compile-command "make lock" -o requirements.txt pyproject.toml

$(HERE):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "$(NEEDS)" >&2; exit 1; }
	$(PYTHON) -m venv --clear .venv
	$(RUN) pip install --quiet $(UV)
	@touch $@

.venv/has-simpol: $(HERE) pyproject.toml requirements.txt
	@echo "Installing the pinned packages into .venv"
	@$(INSTALL) --editable . $(addprefix -r ,$(wildcard requirements-notebooks.txt)) || \
		{ echo "$(NO_WHEELS)" >&2; exit 1; }
	@touch $@

.venv/has-dev: .venv/has-simpol
	$(INSTALL) --group dev
	@touch $@
