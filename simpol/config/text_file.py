"""Text as people save it: in any usual encoding, and with any line endings."""

import codecs
import re
from pathlib import Path


def read_text(path: Path, most_bytes: int) -> str:
    """The file's text, or a ValueError that says what is wrong with it."""
    try:
        with path.open("rb") as file:
            raw = file.read(most_bytes + 1)
    except OSError as error:
        raise ValueError(f"cannot be read: {error.strerror}") from None
    if len(raw) > most_bytes:
        raise ValueError(f"is larger than the limit of {most_bytes:,} bytes")
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in raw[:2]:
        encodings = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        # Text pasted from a page or a PDF brings spaces that are not taken for spaces.
        return re.sub("[\u00a0\u2007\u202f]", " ", re.sub("[\u200b\ufeff]", "", text))
    raise ValueError("is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")
