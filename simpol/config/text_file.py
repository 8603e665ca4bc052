"""Text as people save it: in any usual encoding, and with any line endings."""

import math
import re
from pathlib import Path

ENCODINGS = ["utf_8", "utf_16", "cp1252"]  # in the order of preference


def read_bytes(path: Path, most_bytes: int) -> bytes:
    """Return the file's content, or raise a ValueError that says why it cannot be had."""
    try:
        with path.open("rb") as file:
            content = file.read(most_bytes + 1)
    except OSError as error:
        raise ValueError(f"cannot be read: {error.strerror}") from None
    if len(content) > most_bytes:
        raise ValueError(f"is larger than the limit of {most_bytes:,} bytes")
    return content


def read_text(path: Path, most_bytes: int) -> str:
    """Return the file's text, or raise a ValueError that says what is wrong with it."""
    from charset_normalizer import from_bytes  # slow to import, and a job does not need it

    # The library's own ranking expects prose, and takes a UTF-8 minus sign for Windows-1252.
    readings = from_bytes(
        read_bytes(path, most_bytes),
        cp_isolation=ENCODINGS,
        threshold=math.inf,
        preemptive_behaviour=False,
    )
    text = min(readings, key=lambda reading: ENCODINGS.index(reading.encoding), default=None)
    if text is None or "\0" in str(text):
        raise ValueError(
            "is not text in UTF-8, Windows-1252, or UTF-16 with a byte-order mark; save it as UTF-8"
        )
    # Text pasted from a page or a PDF brings spaces that are not taken for spaces.
    return re.sub("[\u00a0\u2007\u202f]", " ", re.sub("[\u200b\ufeff]", "", str(text)))
