"""Writing files whole or not at all, and the checksum that tells one from another."""

import hashlib
import json
import math
import os
import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vaxtwin.core.errors import InputError
from vaxtwin.formats.text import PathLike, read_bytes

Json = dict[str, Any]
"""A JSON object or a TOML table, as those libraries give it."""


def write_whole(path: PathLike, content: str | bytes) -> None:
    """Replace a file in one step, making its folder if need be. Text is written as UTF-8."""
    data = content.encode() if isinstance(content, str) else content
    file = Path(path).expanduser()
    try:
        if file.exists() and not file.is_file():  # Such as /dev/stdout, which must not be replaced.
            file.write_bytes(data)
            return
        file = file.resolve()
        file.parent.mkdir(parents=True, exist_ok=True)
        draft = file.with_name(f".{secrets.token_hex(8)}.part")
        try:
            with draft.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}. Choose another place.") from None


def write_json(path: PathLike, data: object) -> None:
    write_whole(path, to_json(data) + "\n")


def to_json(data: object) -> str:
    """Strict JSON: arrays become lists, paths text, and numbers that are not finite null."""
    return json.dumps(_plain(data), indent=2, ensure_ascii=False, default=str)


def _plain(data: object) -> object:
    if hasattr(data, "tolist"):
        data = data.tolist()
    if isinstance(data, Mapping):
        return {str(key): _plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_plain(value) for value in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data


def checksum(path: PathLike) -> str:
    """A file's SHA-256, in hexadecimal."""
    return hashlib.sha256(read_bytes(path)).hexdigest()
