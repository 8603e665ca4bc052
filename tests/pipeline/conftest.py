import pytest

from tests.projects import InProcess


@pytest.fixture
def project(project):
    """The copy of the finished project, whose commands run in this process where they can."""
    return InProcess(project.folder)
