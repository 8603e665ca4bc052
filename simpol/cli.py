"""The ``simpol`` command. It exits 0 on success, 2 on bad input and 1 on any other failure."""

import argparse
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from simpol import __version__
from simpol.archive import WITHHELD
from simpol.errors import ConfigError, SimpolError
from simpol.pipeline.config_file import USUAL_NAMES, ConfigFile, find_config, refuse_inside_outputs
from simpol.pipeline.files import replacing
from simpol.pipeline.job import Plan
from simpol.pipeline.layout import REPORT, SHIPPED, is_writable

EXAMPLES = {"paper": SHIPPED / "config.yaml"} | {
    path.stem: path for path in sorted((SHIPPED / "examples").glob("*.yaml"))
}


def main(argv: Sequence[str] | None = None) -> int:
    """Carry out one command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name must not break a plain console
    words = list(sys.argv[1:] if argv is None else argv)
    split = words.index("--") if "--" in words and words[0] in ("run", "archive") else len(words)
    parser = _parser()
    arguments, late = parser.parse_known_args(words[:split])
    if late and ("targets" not in arguments or any(word.startswith("-") for word in late)):
        parser.error(f"unrecognized arguments: {' '.join(late)}")
    if late:  # targets on both sides of an option
        arguments.targets += late
    arguments.extra = words[split + 1 :]
    try:
        arguments.command(arguments)
    except (SimpolError, OSError) as error:
        sys.stdout.flush()
        print(f"error: {error}".replace("\n", "\n       "), file=sys.stderr)
        return 2 if isinstance(error, ConfigError) else 1
    except KeyboardInterrupt:
        print("Interrupted. The same command carries on from here.", file=sys.stderr)
        return 1
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="simpol", description="Solve, check and archive heterogeneous-agent models."
    )
    parser.add_argument("--version", action="version", version=f"simpol {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, command: object, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(command=command)
        return added

    run = add("run", _run, "bring results/ and reports/ up to date")
    run.add_argument("targets", nargs="*", metavar="TARGET", help="a file, a folder or a rule")
    run.add_argument("--dry-run", action="store_true", help="say what would run, and why")
    init = add("init", _init, "write a commented config.yaml")
    init.add_argument("--example", choices=EXAMPLES, default="starter", type=str.lower)
    archive = add("archive", _archive, "bring everything up to date, and write one zip")
    archive.add_argument("--output", type=Path, metavar="FILE", help="default: replication.zip")
    for command in (run, archive):
        command.add_argument(
            "--config",
            type=Path,
            metavar="FILE",
            help="default: ./config.yaml, else the one last run here, else the paper's",
        )
        command.add_argument("--cores", type=_cores, metavar="N", help="default: all")
        command.epilog = "Anything after -- goes to Snakemake."
    verify = add("verify", _verify, "check an archive against its checksums")
    verify.add_argument("file", type=Path, metavar="FILE")
    verify.add_argument("--rerun", action="store_true", help="also recompute every result")
    upload = add("upload", _upload, "make a Zenodo draft, with the token in ZENODO_TOKEN")
    upload.add_argument("file", type=Path, nargs="?", metavar="FILE", help="the archive")
    upload.add_argument(
        "--new-version",
        nargs="?",
        const="",
        metavar="RECORD",
        help="draft the next version of a published record (default: the one this file went to)",
    )
    where = upload.add_mutually_exclusive_group()
    where.add_argument("--sandbox", action="store_true", help="use Zenodo's test site")
    where.add_argument("--url", help="use another server with the same API")
    return parser


def _cores(text: str) -> int | None:
    if text == "all":
        return None
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def _run(arguments: argparse.Namespace) -> None:
    from simpol.pipeline.run import announce, dry_run

    is_archive = arguments.targets == ["archive"]
    targets = [] if is_archive else arguments.targets
    if arguments.dry_run:
        dry_run(_config(arguments), targets, arguments.extra)
    elif is_archive:
        _archive(argparse.Namespace(**vars(arguments), output=None))
    else:
        with _up_to_date(_config(arguments), targets, arguments) as plan:
            if plan:
                announce(plan, targets)


def _config(arguments: argparse.Namespace) -> ConfigFile:
    config = find_config(arguments.config)
    print(config.announcement, flush=True)
    return config


@contextmanager
def _up_to_date(
    config: ConfigFile, targets: Sequence[str], arguments: argparse.Namespace
) -> Iterator[Plan | None]:
    """Run, and hold the folder. A read-only project will do, if it has nothing left to run."""
    from simpol.pipeline.lock import exclusive
    from simpol.pipeline.run import confirm_finished, run

    if Path(WITHHELD).exists():  # this is an unzipped archive
        from simpol.archive.loading import load_quietly
        from simpol.archive.withholding import require_withheld

        require_withheld(load_quietly(config.path, config.folder))
    if is_writable():
        with exclusive():
            yield run(config, targets, arguments.cores, arguments.extra)
    else:
        yield confirm_finished(config, targets)


def _init(arguments: argparse.Namespace) -> None:
    refuse_inside_outputs()
    example = EXAMPLES[arguments.example]
    files = {data.name: data for data in example.parent.glob(f"{arguments.example}.csv")}
    files["config.yaml"] = example
    for name in (*USUAL_NAMES, *files):
        if os.path.lexists(name):
            raise ConfigError(f"{name} already exists, and is left as it is; use another folder")
    for name, source in files.items():
        with replacing(Path(name)) as partial:
            partial.write_bytes(source.read_bytes())
    print(f"Wrote {' and '.join(reversed(files))}. Edit the config, then type: simpol run")


def _archive(arguments: argparse.Namespace) -> None:
    from simpol.archive.build import build, checked_output
    from simpol.pipeline.receipts import all_receipts
    from simpol.pipeline.run import announce

    output = checked_output(arguments.output)
    config = _config(arguments)
    with _up_to_date(config, ["all"], arguments) as plan:
        if plan is None or REPORT not in plan.needed:
            raise SimpolError("the arguments for Snakemake left the run unfinished; no archive")
        announce(plan, ())
        receipts = [receipt for receipt in all_receipts() if receipt.job.id in plan.jobs]
        build(output, receipts, config.path, config.folder)


def _verify(arguments: argparse.Namespace) -> None:
    from simpol.archive.verify import verify

    verify(arguments.file)
    if arguments.rerun:
        from simpol.archive.rerun import rerun

        rerun(arguments.file)


def _upload(arguments: argparse.Namespace) -> None:
    from simpol.archive.upload import SANDBOX, ZENODO, upload

    file, record = arguments.file, arguments.new_version
    if file is None and record:  # in `--new-version FILE`, the file was taken for the record
        file, record = Path(record), ""
    if file is None:
        raise ConfigError("name the archive, as in: simpol upload replication.zip")
    upload(file, arguments.url or (SANDBOX if arguments.sandbox else ZENODO), record)
