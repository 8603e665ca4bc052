"""What `simpol run` says of a target that it cannot make."""

import pytest

from simpol.errors import ConfigError
from simpol.pipeline.targets import resolved


def test_a_config_given_as_a_target_gets_the_right_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "other.yaml").touch()
    with pytest.raises(ConfigError, match=r"simpol run --config other\.yaml"):
        resolved(["other.yaml"], {}, [])
