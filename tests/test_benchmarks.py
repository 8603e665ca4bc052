"""The benchmarks run seldom, so this finds any that a change to the package has left behind."""

import pkgutil
from importlib import import_module

import pytest

import benchmarks


@pytest.mark.slow
def test_every_benchmark_imports():
    pytest.importorskip("sequence_jacobian")
    names = [one.name for one in pkgutil.iter_modules(benchmarks.__path__)]
    names.remove("__main__")
    modules = [import_module(f"benchmarks.{name}") for name in names]
    assert sum(hasattr(module, "main") for module in modules) >= 26
