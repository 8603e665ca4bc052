"""Check an archive against its own checksums, without unpacking or trusting it."""

import hashlib
import re
import stat
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from simpol.archive import CHECKSUMS
from simpol.archive.messages import printable
from simpol.errors import ConfigError, SimpolError

MAX_BYTES = 10 * 10**9
MAX_FILES = 200_000
MAX_RATIO = 100  # of expanded to compressed size, once past SMALL
SMALL = 200 * 10**6
COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError)


@dataclass(frozen=True)
class Package:
    """An open archive that is safe to unpack."""

    archive: zipfile.ZipFile
    files: dict[str, zipfile.ZipInfo]  # by their path below the top folder
    outside: list[str]  # the files that are not below it

    def read(self, name: str) -> bytes:
        """Return the content of a small file, or raise SimpolError."""
        if name not in self.files or self.files[name].file_size > SMALL:
            raise SimpolError(f"missing, or far too large: {name}")
        try:
            return self.archive.read(self.files[name])
        except UNREADABLE:
            raise SimpolError(f"altered: {name}") from None


@contextmanager
def opened(path: Path) -> Iterator[Package]:
    """Open the archive, or refuse it if it is damaged, too large or unsafe to unpack."""
    if not path.is_file():
        raise ConfigError(f"{path}: there is no such file")
    try:
        archive = zipfile.ZipFile(path)
    except UNREADABLE:
        raise ConfigError(f"{path}: is truncated, or is not a zip file; fetch it again") from None
    with archive:
        entries = archive.infolist()
        if problem := size_problem(entries, path.stat().st_size) or next(_unsafe(entries), ""):
            raise ConfigError(f"{path}: is refused: it {problem}")
        files = {entry.filename: entry for entry in entries if not entry.is_dir()}
        tops = Counter(name.split("/")[0] for name in files if "/" in name)
        top = f"{tops.most_common(1)[0][0]}/" if tops else ""
        inside = {k.removeprefix(top): entry for k, entry in files.items() if k.startswith(top)}
        yield Package(archive, inside, [name for name in files if not name.startswith(top)])


def size_problem(entries: list[zipfile.ZipInfo], compressed: int) -> str:
    """Say how the zip is too large, if it is. No entry is ever read past its declared size."""
    expanded = sum(entry.file_size for entry in entries)
    if len(entries) > MAX_FILES:
        return f"has {len(entries):,} files, past the limit of {MAX_FILES:,}"
    if expanded > min(MAX_BYTES, max(SMALL, MAX_RATIO * compressed)):
        return (
            f"expands to {expanded / 1e6:,.0f} MB, past the limit of {MAX_BYTES / 1e9:.0f} GB or "
            f"{MAX_RATIO} times its own size"
        )
    return ""


def _unsafe(entries: list[zipfile.ZipInfo]) -> Iterator[str]:
    seen = set()
    for entry in entries:
        name = entry.orig_filename
        if {"", ".", ".."} & set(name.removesuffix("/").split("/")) or re.search(r"[\\:\0]", name):
            yield f"has a path that escapes its folder: {name!r}"
        if stat.S_ISLNK(entry.external_attr >> 16):
            yield f"has a link, which could point outside its folder: {name!r}"
        if entry.flag_bits & 1 or entry.compress_type not in COMPRESSIONS:
            yield f"has an entry that is encrypted, or neither stored nor deflated: {name!r}"
        if name in seen:
            yield f"has two entries named {name!r}"
        seen.add(name)


def verify(path: Path) -> None:
    """Raise SimpolError, naming each file, unless the archive holds exactly what it lists."""
    with opened(path) as package:
        listed = {}
        for line in package.read(CHECKSUMS).decode(errors="replace").splitlines():
            if not (match := re.fullmatch(r"([0-9a-f]{64}) [ *](?:\./)?(.+)", line)):
                raise SimpolError(f"altered: {CHECKSUMS} has a line that is not a checksum")
            listed[match[2]] = match[1]
        present = package.files.keys() - {CHECKSUMS}
        faults = {
            "missing": listed.keys() - present,
            "extra": present - listed.keys() | set(package.outside),
            "altered": {k for k in present & listed.keys() if _sha256(package, k) != listed[k]},
        }
    lines = [f"{kind}: {printable(name)}" for kind in faults for name in sorted(faults[kind])]
    if lines:
        raise SimpolError("\n".join([f"{path} does not match its checksums", *lines]))
    print(f"{path}: all {len(listed)} files match their checksums.")


def _sha256(package: Package, name: str) -> str:
    try:
        with package.archive.open(package.files[name]) as file:
            return hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
    except UNREADABLE:
        return ""
