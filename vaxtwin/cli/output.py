"""Results on standard output, everything else on standard error. No text is ever read as markup."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TextIO

from vaxtwin.report.words import aligned


def say(text: str = "") -> None:
    """Print a line of the result."""
    _print(text, sys.stdout)


def tell(text: str) -> None:
    """Print a line that is not part of the result: a warning, or where files went."""
    _print(text, sys.stderr)


def print_json(result: Mapping[str, Any]) -> None:
    """Print one object. Arrays become lists, and numbers that JSON lacks become null."""
    from vaxtwin.formats.writing import to_json

    print(json.dumps(json.loads(to_json(result))), flush=True)  # on one line, and in ASCII


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], *, labels: int = 1) -> None:
    """Print aligned columns: the first `labels` to the left, the others to the right. Nothing is cut."""
    say("\n".join(aligned([header, *([_cell(value) for value in row] for row in rows)], labels)))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def _print(text: str, stream: TextIO) -> None:
    # Users' text must neither steer the terminal nor fail on one that lacks its letters.
    shown = "".join(c if c >= " " or c in "\n\t" else repr(c)[1:-1] for c in text)
    encoding = getattr(stream, "encoding", None) or "utf-8"
    print(shown.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
