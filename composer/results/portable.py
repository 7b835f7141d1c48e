"""What the file systems of Windows and macOS ask of names and of writes, beyond what Linux does."""

import hashlib
import re
import time
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote

# A file's name may have 255 bytes, and a whole path on Windows 260 characters.
LONGEST_STEM = 100
# A virus scanner or an indexer holds a new file for a moment.
RETRY_SECONDS = (0.05, 0.2, 0.75)


class FileInUse(PermissionError):
    """Windows lets nobody replace a file that another program has open."""


def is_device_name(stem: str) -> bool:
    """Whether Windows keeps this name for a device, whatever follows its first dot."""
    return re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", stem.partition(".")[0], re.IGNORECASE) is not None


def plain_stem(name: str) -> str:
    """Return the name with its unsafe characters escaped, as format 1 stored every problem."""
    return quote(name, safe="")


def portable_stem(name: str, siblings: Iterable[str]) -> str:
    """Return a file's stem that any system takes, and that differs from each sibling's by more than letter case."""
    plain = plain_stem(name)
    has_twin = any(other != name and other.lower() == name.lower() for other in siblings)
    if len(plain) <= LONGEST_STEM and not has_twin and not is_device_name(plain):
        return plain
    # No plain stem holds a plus sign, so this one cannot meet any of them.
    readable = re.sub(r"[^A-Za-z0-9_-]+", "_", name).strip("_")[:40]
    return f"{readable or 'problem'}+{hashlib.sha256(name.encode()).hexdigest()[:12]}"


def replace(source: Path, target: Path, *, held: Path | None = None) -> None:
    """Move `source` onto `target`, waiting a second at most for a program that holds `held`, by default the target."""
    for pause in (*RETRY_SECONDS, None):
        try:
            source.replace(target)
            return
        except PermissionError as error:
            if pause is None:
                reason = f"{error.strerror}; if a program such as Excel has it open, close it and try again"
                raise FileInUse(error.errno, reason, str(held or target)) from None
            time.sleep(pause)
