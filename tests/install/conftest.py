"""These tests download packages, and run commands outside the environment that pytest is in."""

import os
import subprocess
import sys

import pytest

from tests.projects import ROOT

INDEX = os.environ.get("UV_DEFAULT_INDEX", "https://pypi.org/simple")
# uv resolves for another Python without having it, so it need fetch none. And it may keep the
# index's answers for ten minutes, or each of the forty resolutions here might ask for them again.
UV_SETTINGS = f"""
python-downloads = "never"

[[index]]
url = "{INDEX}"
default = true
cache-control = {{ api = "max-age=600", files = "max-age=600" }}
"""
# A new environment compiles only the modules that it imports, and must be able to keep them.
HIDDEN = ("VIRTUAL_ENV", "PYTHONPATH", "MAKEFLAGS", "PYTHONDONTWRITEBYTECODE")


@pytest.fixture(scope="session")
def call(tmp_path_factory):
    """Run a command that must succeed, and return what it printed."""
    folder = tmp_path_factory.mktemp("commands")
    (folder / "uv.toml").write_text(UV_SETTINGS)
    environment = {name: value for name, value in os.environ.items() if name not in HIDDEN}
    environment["UV_CONFIG_FILE"] = str(folder / "uv.toml")
    environment["MACOSX_DEPLOYMENT_TARGET"] = "14.0"  # the oldest that the README names

    def call(*command, cwd=folder):
        done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return call


@pytest.fixture(scope="session")
def uv(call):
    return lambda *arguments: call(sys.executable, "-m", "uv", *arguments)


@pytest.fixture(scope="session")
def wheel(uv, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    uv("build", "--wheel", "--out-dir", folder, ROOT)
    (wheel,) = folder.glob("*.whl")
    return wheel
