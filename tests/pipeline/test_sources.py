"""A job's code is every module that its stage imports, and an edit to any of them is seen."""

from simpol.pipeline import sources


def test_a_module_counts_however_deep_in_the_package_it_lies(tmp_path, monkeypatch):
    files = {
        "simpol/stages/__init__.py": "",
        "simpol/stages/solve.py": "from simpol.outer.inner.first import solve",
        "simpol/outer/inner/__init__.py": "",
        "simpol/outer/inner/first.py": "from .second import step",
        "simpol/outer/inner/second.py": "",
    }
    for name, text in (files | {"simpol/outer/inner/unused.py": ""}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(sources, "PACKAGE", tmp_path / "simpol")
    code = sources.Sources().code_of("simpol/stages/solve.py")
    assert {name for name in code if name.endswith(".py")} == files.keys()

    assert not sources.Sources().edited(code)
    (tmp_path / "simpol/outer/inner/second.py").write_text("step = 1")
    assert sources.Sources().edited(code) == "simpol/outer/inner/second.py"
