"""Results on standard output, everything else on standard error. No text is ever read as markup."""

import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import Any, TextIO


def say(text: str = "") -> None:
    """Print a line of the result."""
    _print(text, sys.stdout)


def tell(text: str) -> None:
    """Print a line that is not part of the result: a warning, or where files went."""
    _print(text, sys.stderr)


def print_json(result: Mapping[str, Any]) -> None:
    """Print one object. Arrays become lists, and numbers that JSON lacks become null."""
    print(json.dumps(_plain(result), allow_nan=False), flush=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], *, labels: int = 1) -> None:
    """Print aligned columns: the first `labels` to the left, the others to the right. Nothing is cut."""
    lines = [list(header), *([_cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = zip(line, widths, strict=True)
        say(
            "  ".join(f"{cell:{'<' if n < labels else '>'}{w}}" for n, (cell, w) in enumerate(cells)).rstrip()
        )


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, PurePath) else value


def _print(text: str, stream: TextIO) -> None:
    # Users' text must neither steer the terminal nor fail on one that lacks its letters.
    shown = "".join(c if c >= " " or c in "\n\t" else repr(c)[1:-1] for c in text)
    encoding = getattr(stream, "encoding", None) or "utf-8"
    print(shown.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
