"""Reading TOML files, with errors that name the line."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from vaxtwin.core.errors import FieldError, InputError
from vaxtwin.core.limits import MAX_SETTINGS_BYTES
from vaxtwin.formats.text import PathLike, read_text
from vaxtwin.formats.writing import Json

KeyPath = tuple[str | int, ...]

_TOKEN = re.compile(
    r'"""(?:[^\\]|\\.)*?"{3,5}' r"|'''.*?'{3,5}" r'|"(?:[^"\\]|\\.)*"' r"|'[^']*'|#[^\n]*|[\[\]{}=\n]",
    re.DOTALL,
)
REMEDIES = (  # by what the line looks like
    (r"[\u2018-\u201e]", 'Use straight quotation marks, as in name = "text".'),
    (r'"[^"]*\\', "Write a path with forward slashes, or between single quotation marks."),
    (r"[\d ]%", 'Write a share as 0.3, or as "30%" in quotation marks.'),
    (r"=\s*\d+(?:[,. ']\d+)*[, ']\d", "Write a number like 1.6 or 12000, and a list like [1, 2]."),
    (r"=\s*(?:-?\.\d|0\d|\d+\.\s*$)|[\[, ]\.\d", "Write a number like 0.5, 5 or 5.0."),
    (r"(?i)=\s*(?:true|false|yes|no)\b", "Write true or false, in small letters."),
    (r"=\s*[^\W\d]", 'Put text in quotation marks, as in name = "text".'),
    (r"^[^=\[]*$", "Write each line as key = value, and close each list with ]."),
)


def read_toml(path: PathLike) -> Json:
    return parse_toml(read_text(path, limit=MAX_SETTINGS_BYTES), str(path))


def parse_toml(text: str, source: str) -> Json:
    # Text pasted from a web page brings spaces that TOML does not know. Those in strings stay.
    text = re.sub(r"""("[^"\n]*"|'[^'\n]*')|[\u00a0\u200b]""", lambda match: match[1] or " ", text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, where = str(error).rpartition(" (at ")
        lines = text.rstrip().split("\n")
        number = re.match(r"line (\d+)", where)
        line = min(int(number[1]), len(lines)) if number else len(lines)
        remedies = (remedy for sign, remedy in REMEDIES if re.search(sign, lines[line - 1].partition("#")[0]))
        remedy = next(remedies, "Check its brackets, commas and quotation marks.")
        if re.search("overwrite|twice", cause):
            cause, remedy = "the key or table is given twice", "Keep one of the two."
        raise InputError(
            f"{source}, line {line}: is not valid TOML ({cause[:1].lower()}{cause[1:]}): "
            f"{lines[line - 1].strip():.80}\n{remedy}"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{source}: nests its lists too deeply, or has an endless number. Fix that."
        ) from None


@contextmanager
def pointing_into(path: PathLike, *, under: KeyPath = ()) -> Iterator[None]:
    """Add the file and the line to a `FieldError` about the values that were read from it."""
    try:
        yield
    except FieldError as error:
        keys = (*under, *error.path)
        lines = key_lines(read_text(path, limit=MAX_SETTINGS_BYTES))
        line = next((lines[keys[:n]] for n in range(len(keys), 0, -1) if keys[:n] in lines), None)
        place = f"{path}, line {line}" if line else path
        raise InputError(f"{place}: {FieldError(keys, error.problem)}") from None


def key_lines(text: str) -> dict[KeyPath, int]:
    """The line of each key and table of a valid TOML text. `tomllib` does not keep them."""
    lines: dict[KeyPath, int] = {}
    repeats: Counter[KeyPath] = Counter()
    table: KeyPath = ()
    for line, name in _statements(text):
        if not name.startswith("["):
            path = (*table, *_keys(name))
        else:
            *parents, last = _keys(name.strip("[]"))
            path = ()
            for parent in parents:
                path = (*path, parent)
                path += (repeats[path] - 1,) if repeats[path] else ()
            path = (*path, last)
            if name.startswith("[["):
                repeats[path] += 1
                path = (*path, repeats[path] - 1)
            table = path
        for length in range(1, len(path) + 1):
            lines.setdefault(path[:length], line)
    return lines


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each key and each table's heading, as written, with its line."""
    line, start, depth, in_value = 1, 0, 0, False
    for token in _TOKEN.finditer(text):
        sign = token[0]
        depth += (sign in ("[", "{")) - (sign in ("]", "}"))
        if not depth and not in_value and sign in ("=", "]"):
            yield line, text[start : token.end()].removesuffix("=").strip()
            in_value = True
        if not depth and sign == "\n":
            start, in_value = token.end(), False
        line += sign.count("\n")


def _keys(dotted: str) -> list[str]:
    keys, inner = [], tomllib.loads(dotted.replace("\u00a0", " ").replace("\u200b", " ") + " = 0")
    while isinstance(inner, dict):
        ((key, inner),) = inner.items()
        keys.append(key)
    return keys
