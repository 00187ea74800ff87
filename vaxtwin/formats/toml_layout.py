"""Writing TOML that people will read and edit."""

import tomli_w

from vaxtwin.formats.writing import Json

LINE_WIDTH = 100


def toml_pair(key: str, value: object) -> str:
    """`key = value`, with a list on as few lines as it needs."""
    if isinstance(value, dict):
        return f"{_key(key)} = {_inline(value)}"
    if not isinstance(value, list | tuple):
        return tomli_w.dumps({key: value}).strip()
    start = f"{_key(key)} = ["
    items = [_inline(item) for item in value]
    if len(whole := f"{start}{', '.join(items)}]") <= LINE_WIDTH:
        return whole
    lines: list[str] = []
    for item in items:
        if not lines or item.startswith("[") or len(lines[-1]) + len(item) > LINE_WIDTH - 2:
            lines.append("   ")
        lines[-1] += f" {item},"
    return "\n".join([start, *lines, "]"])


def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).strip().removesuffix(" = 0")


def _inline(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_key(key)} = {_inline(item)}' for key, item in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    return tomli_w.dumps({"x": value}).removeprefix("x = ").strip()


def table_lines(fields: Json, prefix: str = "") -> list[str]:
    """Laid out here, since `tomli_w` gives each number of a list a line of its own."""
    pairs, tables = [], []
    for key, value in fields.items():
        if isinstance(value, dict):
            path = prefix + _key(key)
            tables += ["", f"[{path}]", *table_lines(value, f"{path}.")]
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            for item in value:
                tables += ["", f"[[{prefix}{key}]]", *table_lines(item, f"{prefix}{key}.")]
        else:
            pairs.append(toml_pair(key, value))
    return pairs + tables
