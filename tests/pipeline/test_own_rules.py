"""A user's own rules: targets like any other, never stale, and in the archive."""

import json
import shutil

import pytest

from tests.archive import zips
from tests.projects import InProcess, artifacts, posix_only

pytestmark = [pytest.mark.slow, posix_only]
CONFIG = {
    "scenarios": {
        "base": {
            "economy": {"r": 0.03, "rho": 0.04, "gamma": 2, "sigma": 0.22},
            "monte_carlo": {"agents": 3000},
            "w2": {"agents": 100, "trials": 3},
        }
    },
    "rules": ["rules/mine.smk"],
}
FILES = {
    "rules/mine.smk": """\
rule scaled:
    input: "results/scenarios/{scenario}/fpk.nc"
    output: "results/mine/{scenario}.txt"
    params: factor=2
    script: "scale.py"

rule joined:
    input: "results/mine/base.txt", "data/note.txt"
    output: "reports/tables/joined.txt"
    shell: "python tools/join.py {input:q} > {output:q}"

rule copied:
    input: "reports/tables/statistics-base.csv"
    output: temp("scratch.csv")
    shell: "cp {input} {output}"

rule pages:
    input: "scratch.csv"
    output: directory("paper")
    run:
        os.mkdir(output[0])
        Path(output[0], "table.csv").write_text(Path(input[0]).read_text())

rule stamp:
    output: "results/mine/stamp-{word}.txt"
    shell: "echo {wildcards.word} > {output}"
""",
    "rules/scale.py": """\
import xarray as xr
from helper import DIGITS
mean = xr.load_dataset(snakemake.input[0]).mean_wealth.item()
open(snakemake.output[0], "w").write(f"{snakemake.params.factor * mean:.{DIGITS}f}")
""",
    "rules/helper.py": "DIGITS = 2\n",
    "tools/join.py": "import sys\nprint(*(open(name).read() for name in sys.argv[1:]), sep='|')\n",
    "data/note.txt": "one",
}
SCALED, JOINED = "results/mine/base.txt", "reports/tables/joined.txt"


@pytest.fixture(scope="module")
def archived(tmp_path_factory):
    project = InProcess(tmp_path_factory.mktemp("own rules"))
    project.write(CONFIG)
    for name, text in FILES.items():
        (project / name).parent.mkdir(exist_ok=True)
        (project / name).write_text(text)
    project.simpol("archive")
    return project


@pytest.fixture
def project(archived, tmp_path):
    return archived.copy_to(tmp_path / "moved")


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def test_a_plain_run_makes_them_and_then_has_nothing_to_do(project):
    assert (project / JOINED).read_text() == "0.95|one\n"
    table = (project / "reports/tables/statistics-base.csv").read_text()
    assert (project / "paper/table.csv").read_text() == table
    shutil.rmtree(project / ".snakemake")
    assert not project.due()


@pytest.mark.parametrize(
    ("name", "old", "new", "rerun", "text"),
    [
        ("rules/mine.smk", "factor=2", "factor=4", {SCALED, JOINED}, "1.91|one"),
        ("rules/scale.py", "factor * mean", "factor + mean", {SCALED, JOINED}, "2.48|one"),
        ("rules/helper.py", "2", "1", {SCALED, JOINED}, "1.0|one"),
        ("rules/mine.smk", "{input:q} >", "{input[1]} >", {JOINED}, "one"),
        ("tools/join.py", "'|'", "'+'", {JOINED}, "0.95+one"),
        ("data/note.txt", "one", "two", {JOINED}, "0.95|two"),
    ],
)
def test_a_change_of_parameter_code_or_input_reruns_just_what_follows(
    project, name, old, new, rerun, text
):
    edit(project / name, old, new)
    assert project.rewritten_by("run") == rerun
    assert (project / JOINED).read_text() == f"{text}\n"


def test_a_change_of_the_economy_reaches_them_and_leaves_none_stale(project):
    edit(project / "config.yaml", "gamma: 2", "gamma: 1")
    assert project.rewritten_by("run", "joined") == {
        *artifacts("base", "hjb", "policy", "fpk"),
        *(SCALED, JOINED),
    }
    assert (project / JOINED).read_text() == "0.71|one\n"
    assert not (project / "paper/table.csv").exists()


def test_a_file_asked_for_by_name_is_kept_until_its_rule_goes(project):
    stamp = "results/mine/stamp-a.txt"
    assert project.rewritten_by("run", stamp) == {stamp}
    assert not project.rewritten_by("run")
    assert (project / stamp).exists()
    project.write(CONFIG | {"rules": []})
    project.simpol("run")
    assert not {stamp, SCALED, JOINED} & project.files().keys()
    assert all((project / name).exists() for name in FILES)


def test_an_output_goes_when_its_wildcard_is_no_longer_listed(tmp_path):
    text = 'rule case:\n    output: "results/{case}.txt"\n    shell: "touch {output}"\n'
    text += 'rule cases:\n    input: expand("results/{case}.txt", case=["a", "b"])\n'
    project = with_rules(tmp_path, text)
    project.simpol("run", "cases", "results/b.txt", "results/by-name.txt")
    edit(project / "my.smk", '"b"', '"c"')
    assert "Removed what is out of date: results/b.txt" in project.simpol("run", "cases")
    assert project.files().keys() == {"results/a.txt", "results/c.txt", "results/by-name.txt"}


def test_a_failure_shows_its_message_and_leaves_no_output(project):
    edit(project / "tools/join.py", "import sys", "import sys; sys.exit('no such column')")
    output = project.simpol("run", status=1)
    assert f"{JOINED}: joined failed" in output
    assert "no such column" in output
    assert not (project / JOINED).exists()


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("config.yaml", "mine.smk", "yours.smk", "rules/yours.smk does not exist"),
        ("config.yaml", "  base:", "  renamed:", "results/scenarios/base/fpk.nc"),
        ("rules/mine.smk", "factor=2", "factor=two", "rules/mine.smk, line 4: NameError"),
        ("rules/mine.smk", "rule stamp", "rule report", "report is already used"),
        ("rules/mine.smk", "rule stamp", "checkpoint stamp", "every job must be known"),
        ("rules/mine.smk", "rule stamp", "PROJECT = 1\nrule stamp", "uses the name PROJECT"),
        ("rules/mine.smk", "note.txt", "absent.txt", "data/absent.txt"),
        (
            "rules/mine.smk",
            '"data/note.txt"',
            '"results/scenarios"',
            "list the files that it needs",
        ),
        ("rules/mine.smk", '"data/note.txt"', 'ancient("data/note.txt")', "would keep a stale"),
        ("rules/mine.smk", 'temp("scratch.csv")', 'update("scratch.csv")', "write the whole file"),
        ("rules/mine.smk", "joined.txt", "comparison.csv", "the report makes"),
    ],
)
def test_a_fault_in_them_is_named_and_touches_nothing(project, name, old, new, words):
    before = project.digests()
    edit(project / name, old, new)
    assert words in project.simpol("run", status=2)
    assert project.digests() == before


def with_rules(folder, text, files=()):
    project = InProcess(folder)
    project.write(CONFIG | {"rules": ["my.smk"]})
    for name, content in {"my.smk": text, **dict(files)}.items():
        (project / name).parent.mkdir(parents=True, exist_ok=True)
        (project / name).write_text(content)
    return project


def test_a_change_is_seen_however_indirectly_a_rule_depends_on_it(tmp_path):
    ways = {
        "variable": 'shell: "python {TOOLS}/one.py > {output}"',
        "folder": 'shell: "(cd tools && python one.py) > {output}"',
        "module": 'shell: "python -m tools.one > {output}"',
        "copy": 'input: workflow.source_path("other/value")\n    shell: "cp {input} {output}"',
        "copy_as_param": 'params: [workflow.source_path("other/value")]\n'
        '    shell: "cat {params[0]} > {output}"',
        "copy_by_name": 'shell: "cat {COPY} > {output}"',
        "copy_in_command": 'shell: "python " + workflow.source_path("tools/one.py") + " >{output}"',
        "copy_derived": "input: COPY\n    params: lambda wildcards, input: input[0]\n"
        '    shell: "cat {params} > {output}"',
        "link": 'input: "data"\n    shell: "cat data/linked/value > {output}"',
        "params": 'params: lambda wildcards, output: VALUE\n    shell: "echo {params} > {output}"',
    }
    text = 'TOOLS = "tools"\nVALUE = int(Path("other/value").read_text())\n'
    text += 'COPY = workflow.source_path("other/value")\n'
    text += "".join(f'rule {k}_:\n    output: "{k}.txt"\n    {way}\n' for k, way in ways.items())
    files = {"tools/one.py": "print(1)", "other/value": "1\n", "data/a": ""}
    project, outputs = with_rules(tmp_path, text, files), [f"{name}.txt" for name in ways]
    (project / "data/linked").symlink_to("../other")
    (project / "data/loop").symlink_to(".")
    project.simpol("run", *outputs)
    assert "Nothing to be done" in project.simpol("run", *outputs)
    edit(project / "tools/one.py", "1", "2")
    edit(project / "other/value", "1", "2")
    project.simpol("run", *outputs)
    assert {name: (project / name).read_text() for name in outputs} == dict.fromkeys(outputs, "2\n")


def test_an_output_outside_the_project_costs_no_work_of_the_users(tmp_path):
    text = 'rule table:\n    output: "../table.tex"\n    shell: "echo made > {output}"\n'
    project = with_rules(tmp_path / "project", text, {"../table.tex": "mine"})
    assert "elsewhere/table.tex" in project.simpol("run", "table")
    assert (tmp_path / "table.tex").read_text() == "made\n"
    (tmp_path / "table.tex").write_text("edited")
    project.simpol("run", "table", "--", "--delete-all-output")
    assert {path.read_text() for path in project.folder.rglob("table*.tex")} == {"mine", "edited"}


def test_what_follows_a_forced_job_goes_and_a_rule_with_no_output_is_reported(tmp_path):
    text = 'rule a:\n    output: "a.txt"\n    shell: "echo $$ > {output}"\n'
    text += 'rule b:\n    input: "a.txt"\n    output: "b.txt"\n    shell: "cp {input} {output}"\n'
    project = with_rules(tmp_path, text + 'rule c:\n    input: "a.txt"\n    shell: "false"\n')
    project.simpol("run", "b")
    project.simpol("run", "a", "--", "--forcerun", "a")
    assert not (project / "b.txt").exists()
    assert "Nothing to be done" not in project.simpol("run", "c", status=1)


def test_another_zip_is_not_written_over(project):
    shutil.make_archive(project / "mine", "zip", project / "data")
    assert "not one of simpol's" in project.simpol("archive", "--output", "mine.zip", status=2)


def test_the_archive_holds_them_and_regenerates_their_outputs(archived, tmp_path):
    files = zips.members(archived / "replication.zip")
    assert {*FILES, SCALED, JOINED, "paper/table.csv"} <= files.keys()
    assert f"| {JOINED} | `joined` | rules/mine.smk |".encode() in files["README.md"]
    shutil.unpack_archive(archived / "replication.zip", tmp_path)
    unzipped = InProcess(tmp_path / "replication")
    shutil.rmtree(unzipped / "reports")
    unzipped.simpol("run", "joined")
    assert (unzipped / JOINED).read_bytes() == files[JOINED]


def test_verify_runs_none_of_them_and_says_so_last(archived, tmp_path):
    files = zips.members(archived / "replication.zip")
    trap = f"open({str(tmp_path / 'ran')!r}, 'w')\n".encode()
    files |= {name: trap + files[name] for name in FILES}
    # Nor can a result be excused by listing it as the depositor's.
    listed = json.loads(files["workflow/own-files.json"])
    listed["made"] += sorted(artifacts("base"))
    files["workflow/own-files.json"] = json.dumps(listed).encode()
    zips.write(tmp_path / "a.zip", files, redo_checksums=True)
    output = InProcess(tmp_path).simpol("verify", "a.zip", "--rerun")
    assert not (tmp_path / "ran").exists()
    assert f"Not compared: {JOINED}" in output
    last = output.splitlines()[-1]
    assert last.startswith("Reproduced: 6 results and the report. Not compared: 3 files (made by")
