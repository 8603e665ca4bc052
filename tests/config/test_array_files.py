"""Vectors and matrices in the binary files of MATLAB and NumPy."""

from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csc_array

import simpol
from simpol.load import load_project

P = np.array([[0.9, 0.075, 0.025], [0.05, 0.9, 0.05], [0.125, 0.075, 0.8]])
LEVELS = np.array([0.25, 1.5, 2.75])


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    others = {"Q": csc_array(P - np.eye(3)), "text": "a", "s": {"z": LEVELS}, "empty": []}
    savemat("all.mat", {"z": LEVELS, "Pi": P, **others}, do_compression=True)
    savemat("z.MAT", {"z": LEVELS}, oned_as="column", appendmat=False)
    np.savez("all.npz", z=LEVELS, Pi=P)
    np.save("z.npy", LEVELS)
    np.save("P.npy", np.asfortranarray(P, dtype=np.float32))
    np.save("flat.npy", P.ravel("F"))


def in_mat(variable):
    return {"file": "all.mat", "variable": variable}


@pytest.mark.parametrize(
    ("levels", "matrix"),
    [
        (in_mat("z"), in_mat("Pi")),
        ("z.MAT", "P.npy"),
        (Path("z.npy"), {"file": Path("flat.npy")}),
        ({"File": "all.npz", "Variable": "z"}, {"file": "all.npz", "variable": "Pi"}),
    ],
)
def test_the_numbers_come_back(levels, matrix):
    income = simpol.Income(levels=levels, probabilities=matrix, period=1)
    assert income.levels == tuple(LEVELS)
    assert income.probabilities == pytest.approx(P, rel=1e-7)


def test_a_config_depends_on_the_files_that_it_names(tmp_path):
    Path("config.yaml").write_text(
        "scenarios:\n  a:\n    economy: {r: 0.03, rho: 0.05, gamma: 2}\n"
        "    income: {levels: z.npy, rates: {file: all.mat, variable: Q}}\n"
        "  b: {extends: a, income: {levels: {file: all.mat, variable: z}}}\n"
        "sweeps: {s: {scenario: a, cases: [{income.levels: {file: all.npz, variable: z}}]}}"
    )
    project = load_project(tmp_path / "config.yaml")
    assert sorted(project.data_files) == ["all.mat", "all.npz", "z.npy"]
    assert project.scenarios["b"].settings() == project.scenarios["a"].settings()
    assert project.scenarios["a"].income.rates == pytest.approx(P - np.eye(3))


@pytest.mark.parametrize(
    ("levels", "words"),
    [
        ("all.mat", r"holds z, Pi, Q, .* \{file: all.mat, variable: z\}"),
        (in_mat("pi"), "no variable 'pi'; did you mean 'Pi'"),
        (in_mat("Pi"), "holds 3 × 3 numbers; give one row or one column"),
        (in_mat("text"), "save the real numbers as a variable of their own"),
        (in_mat("s"), "a struct"),
        (in_mat("empty"), "0 × 0"),
        ("flat.npy", "holds 9 numbers, .* has 3 rows"),
        ({"file": "z.npy", "variable": "z"}, "has no name"),
        ({"file": "z.csv", "variable": "z"}, "only .mat and .npz"),
        ({"file": "all.mat", "name": "z"}, "is not a list or a file"),
        ("absent.npy", "no such file"),
    ],
)
def test_a_mistake_is_named(levels, words):
    with pytest.raises(simpol.ConfigError, match=f"^income.levels: .*{words}"):
        simpol.Income(levels=levels, probabilities=P, period=1)


@pytest.mark.parametrize(
    ("name", "content", "remedy"),
    [
        ("new.mat", b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM", "'-v7'"),
        ("text.mat", b"0.25 1.5 2.75\n", r"name it \.txt"),
        ("empty.npy", b"", r"numpy\.save"),
    ],
)
def test_a_file_of_another_kind_is_told_how_to_be_saved(name, content, remedy):
    Path(name).write_bytes(content)
    with pytest.raises(simpol.ConfigError, match=remedy):
        simpol.Income(levels=name, probabilities=P, period=1)


class LeavesATrace:
    def __reduce__(self):
        return Path.touch, (Path("trace"),)


@pytest.mark.parametrize(("save", "name"), [(np.save, "o.npy"), (np.savez, "o.npz")])
def test_no_pickle_is_loaded(save, name):
    save(name, np.array([LeavesATrace()]))
    with pytest.raises(simpol.ConfigError, match="plain numbers"):
        simpol.Income(levels=name, probabilities=P, period=1)
    assert not Path("trace").exists()
