import hashlib
import zipfile


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {
            name.removeprefix("replication/"): archive.read(name) for name in archive.namelist()
        }


def write(path, files, redo_checksums=False):
    if redo_checksums:
        lines = [
            f"{hashlib.sha256(v).hexdigest()}  {k}\n" for k, v in files.items() if k != "SHA256SUMS"
        ]
        files = files | {"SHA256SUMS": "".join(lines).encode()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(f"replication/{name}", content)
    return path
