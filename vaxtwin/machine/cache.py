"""A folder of things that can be made again. Losing or damaging it costs time, never a result."""

import hashlib
import os
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np
import platformdirs

from vaxtwin import __version__

CHECKSUM_BYTES = hashlib.sha256().digest_size


def cache_folder() -> Path | None:
    """`VAXTWIN_CACHE`, the user's cache folder or a private temporary one: the first that can be written."""
    user = os.getuid() if hasattr(os, "getuid") else None
    chosen = os.environ.get("VAXTWIN_CACHE") or platformdirs.user_cache_dir("vaxtwin")
    for folder in (Path(chosen), Path(tempfile.gettempdir(), f"vaxtwin-cache-{user}")):
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds machine code, so another user's folder is never trusted.
            if os.access(folder, os.W_OK) and user in (None, folder.stat().st_uid):
                return folder
    return None


def entry_name(kind: str, *inputs: object) -> str:
    """A file name that changes with the version and with the `repr` of any input."""
    return f"{kind}-{hashlib.sha256(repr((__version__, inputs)).encode()).hexdigest()[:32]}"


def load(name: str) -> memoryview | None:
    """An entry's bytes, or None if it is missing or damaged."""
    folder = cache_folder()
    if folder is None:
        return None
    try:
        stored = np.fromfile(folder / name, np.uint8).data  # numpy asks for huge pages; bytes would not
    except OSError:
        return None
    content = stored[:-CHECKSUM_BYTES]
    return content if hashlib.sha256(content).digest() == stored[-CHECKSUM_BYTES:] else None


def store(name: str, chunks: Iterable[bytes | memoryview]) -> None:
    """Keep an entry if the disk allows. Renaming it into place makes two writers at once safe."""
    folder = cache_folder()
    if folder is None:
        return
    with suppress(OSError), tempfile.TemporaryDirectory(dir=folder) as scratch:
        draft, checksum = Path(scratch, name), hashlib.sha256()
        with draft.open("wb") as file:
            for chunk in chunks:
                checksum.update(chunk)
                file.write(chunk)
            file.write(checksum.digest())
        draft.replace(folder / name)


def trim(kind: str, most_bytes: int) -> None:
    """Remove the oldest entries of a kind until the rest fit."""
    folder = cache_folder()
    if folder is None:
        return
    with suppress(OSError):  # Another process may be trimming too.
        for entry in sorted(folder.glob(f"{kind}-*"), key=lambda entry: -entry.stat().st_mtime):
            most_bytes -= entry.stat().st_size
            if most_bytes < 0:
                entry.unlink()
