import os

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from tests.projects import SMALL, Project

# The tests run side by side, and threads that wait for a busy core make small matrices very slow.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The small project after one whole run, shared by every test process. Do not change it."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root
    with FileLock(root / "finished.lock"):
        project = Project(root / "finished")
        if not (project.folder / "replication.zip").exists():
            project.write(SMALL)
            project.add_notebook()
            project.simpol("archive")
    return project


@pytest.fixture
def project(finished, tmp_path):
    """A copy of the finished project, under a path with a space, with every file's date new."""
    return finished.copy_to(tmp_path / "my project")
