"""A script counts as a rule's code however its command spells it."""

import json
from pathlib import Path

import pytest

from simpol.pipeline.commands import scripts_in


@pytest.mark.parametrize(
    ("command", "script"),
    [
        ("python scripts/x.py>out", "scripts/x.py"),
        (r"python scripts\x.py", "scripts/x.py"),
        (r"python .\scripts\new\x.py", "scripts/new/x.py"),
        (json.dumps([r"scripts\x.py"]), "scripts/x.py"),  # as a parameter
        (r"cd /d scripts\new && python x.py", "scripts/new/x.py"),
        (r'echo it\'s && Rscript "my scripts\Table (1).R"', "my scripts/Table (1).R"),
        ("cd 'my scripts' && python -m tools.x", "my scripts/tools/x.py"),
        (r"call scripts\RUN.BAT", "scripts/RUN.BAT"),
        (f"python -c '{'a' * 5000}.m' x.py", "x.py"),
    ],
    ids=lambda text: text[:40],
)
def test_a_script_is_found(command, script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in (Path(script), Path("unrelated.py")):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    assert [*map(Path, scripts_in(command))] == [Path(script)]
