"""The cache of compiled kernels is never stale, and never in the way."""

import ast
import errno
import os
import subprocess
import sys
import types

import pytest
from filelock import FileLock

from simpol.numerics import compiled
from tests.projects import ROOT, posix_only, without_locks

MODULE = """\
from simpol.numerics.compiled import kernel

@kernel
def answer(x):
    return x + 1

print(answer(1), sum(answer.stats.cache_hits.values()))
"""


def start(path, **environment):
    command = [sys.executable, str(path)]
    return subprocess.Popen(
        command, env=os.environ | environment, stdout=subprocess.PIPE, text=True
    )


def test_parallel_cold_starts_share_one_cache_that_follows_the_content(tmp_path):
    path = tmp_path / "kernels.py"
    path.write_text(MODULE)
    assert sorted(job.communicate()[0] for job in [start(path), start(path)]) == ["2 0\n", "2 1\n"]
    dates = path.stat()
    path.write_text(MODULE.replace("x + 1", "x + 2"))
    os.utime(path, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    assert start(path).communicate()[0] == "3 0\n"


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    path, blocked = tmp_path / "kernels.py", tmp_path / "__pycache__"
    path.write_text(MODULE)
    blocked.write_text("a file, so that not even root can make the folder")
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked / "x"))
    assert start(path, **nowhere).communicate()[0] == "2 0\n"


@pytest.mark.parametrize("declared", ["far = kernel(far)", "for_kernels(far)"])
def test_a_kernel_follows_the_files_of_all_that_it_calls(tmp_path, declared):
    head = "from simpol.numerics.compiled import for_kernels, kernel\n"
    (tmp_path / "middle.py").write_text(
        f"{head}from ends import far\n{declared}\n@kernel\ndef near(x):\n    return far(x)\n"
    )
    path = tmp_path / "kernels.py"
    path.write_text("from middle import near\n" + MODULE.replace("x + 1", "near(x)"))
    for added, expected in ((1, "2 0\n"), (1, "2 1\n"), (20, "21 0\n")):
        (tmp_path / "ends.py").write_text(f"def far(x):\n    return x + {added}\n")
        assert start(path).communicate()[0] == expected


def cached_kernel(folder, added):
    """Return the kernel of a new import, as a later process would have it."""
    (folder / "ends.py").write_text(f"def far(x):\n    return x + {added}\n")
    (folder / "kernels.py").write_text("def answer(x):\n    return far(x)\n")
    compiled._digest.cache_clear()
    module = types.ModuleType("kernels")
    sys.modules["kernels"] = module
    for path in (folder / "ends.py", folder / "kernels.py"):
        exec(compile(path.read_text(), str(path), "exec"), vars(module))
    compiled.for_kernels(module.far)
    return compiled.kernel(module.answer)


def answer_and_hits(folder, added):
    answer = cached_kernel(folder, added)
    return answer(1), sum(answer.stats.cache_hits.values())


@pytest.fixture
def warm(tmp_path, monkeypatch):
    """A folder whose cache holds the kernel that adds 1."""
    monkeypatch.setitem(sys.modules, "kernels", None)  # so that it is removed afterwards
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    assert [answer_and_hits(tmp_path, 1) for _ in range(2)] == [(2, 0), (2, 1)]
    return tmp_path


def test_a_failed_write_neither_stops_the_job_nor_brings_back_old_code(warm, monkeypatch):
    def disk_is_full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("numba.core.caching.IndexDataCacheFile._save_data", disk_is_full)
        assert answer_and_hits(warm, 20) == (21, 0)
    assert [answer_and_hits(warm, 20) for _ in range(2)] == [(21, 0), (21, 1)]


def one_bit_flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("*.nbi", lambda content: b""),
        ("*.nbi", lambda content: content[:-20]),
        ("*.nbc", lambda content: b""),
        ("*.nbc", one_bit_flipped),
    ],
)
def test_a_damaged_cache_mends_itself(warm, name, damage):
    (path,) = warm.rglob(name)
    path.write_bytes(damage(path.read_bytes()))
    assert [answer_and_hits(warm, 1) for _ in range(2)] == [(2, 0), (2, 1)]


def test_no_kernel_reads_a_constant_from_another_module():
    kernels = 0
    for path in (ROOT / "simpol").rglob("*.py"):
        tree = ast.parse(path.read_text("utf-8"))
        ours = [n for n in tree.body if isinstance(n, ast.ImportFrom) and "simpol" in n.module]
        imported = {alias.asname or alias.name for node in ours for alias in node.names}
        for function in (node for node in tree.body if isinstance(node, ast.FunctionDef)):
            if any(ast.unparse(one).endswith("kernel") for one in function.decorator_list):
                kernels += 1
                nodes = [node for line in function.body for node in ast.walk(line)]
                named = {n.id for n in nodes if isinstance(n, ast.Name)}
                called = {ast.unparse(n.func) for n in nodes if isinstance(n, ast.Call)}
                assert not imported & (named - called), function.name
    assert kernels > 10


@posix_only
@pytest.mark.parametrize("code", ["ENOSYS", "ENOLCK"])
def test_a_cache_that_cannot_be_locked_is_done_without(tmp_path, code):
    path = tmp_path / "kernels.py"
    path.write_text(without_locks(code) + MODULE)
    (tmp_path / "__pycache__").mkdir()
    (tmp_path / "__pycache__/kernels.lock").write_text("left by an earlier run")
    assert start(path).communicate(timeout=120)[0] == "2 0\n"
    assert not list(tmp_path.rglob("*.nbi"))


@posix_only
def test_a_forked_child_can_compile_after_its_parent(tmp_path):
    path = tmp_path / "kernels.py"
    child = "import os\nif os.fork():\n    os.wait()\nelse:\n    print(answer(1.5))\n"
    path.write_text(MODULE + child)
    assert "2.5" in start(path).communicate(timeout=120)[0]


def test_a_stuck_holder_of_the_cache_is_not_waited_for(tmp_path):
    path = tmp_path / "kernels.py"
    path.write_text(f"from simpol.numerics import compiled\ncompiled.LONGEST_WAIT = 0.1\n{MODULE}")
    with FileLock(tmp_path / "__pycache__/kernels.lock"):
        assert start(path).communicate(timeout=120)[0] == "2 0\n"
