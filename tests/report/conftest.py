"""One small project, whose results are solved once and shared by the tests of its exhibits."""

import pytest

from tests.report.small_paper import Paper


@pytest.fixture(scope="session")
def paper(tmp_path_factory):
    return Paper(tmp_path_factory.mktemp("paper"))
