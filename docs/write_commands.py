"""Write the reference in `commands.md` again from the commands: `python -m docs.write_commands`."""

import inspect
from pathlib import Path
from typing import Any

import typer

from vaxtwin.cli import build_app

PAGE = Path(__file__).with_name("commands.md")
MARK = "<!-- The rest is written by `python -m docs.write_commands`. -->\n"
SHARED_BY = 4  # An argument that so many commands have is explained once.


def page_with_commands() -> str:
    commands: dict[str, Any] = typer.main.get_command(build_app()).commands
    rows = {name: [_row(parameter) for parameter in command.params] for name, command in commands.items()}
    every = [row for own in rows.values() for row in own]
    shared = [row for row in dict.fromkeys(every) if every.count(row) >= SHARED_BY]
    lines = [PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK]
    lines += ["## Shared arguments", "", *_table(shared)]
    for name, command in commands.items():
        lines += [f"## `vaxtwin {name}`", "", inspect.cleandoc(command.help), ""]
        lines += _table([row for row in rows[name] if row not in shared])
        if taken := [f"`{usage.split()[0]}`" for usage, meaning in rows[name] if (usage, meaning) in shared]:
            lines += [f"Shared: {', '.join(taken)}.", ""]
    return "\n".join(lines)


def _row(parameter: Any) -> tuple[str, str]:
    is_flag = getattr(parameter, "is_flag", False)
    flags = ", ".join([*parameter.opts, *parameter.secondary_opts]) if parameter.opts[0][0] == "-" else ""
    usage = f"{flags} {'' if is_flag else parameter.metavar or parameter.name.upper()}".strip()
    default = "" if is_flag or parameter.default in (None, "") else f" Default: `{parameter.default}`."
    return usage, f"{parameter.help}{default}"


def _table(rows: list[tuple[str, str]]) -> list[str]:
    escaped = [[cell.replace("|", r"\|") for cell in row] for row in rows]
    body = [f"| `{usage}` | {meaning} |" for usage, meaning in escaped]
    return ["| Argument | Meaning |", "|---|---|", *body, ""] if rows else []


if __name__ == "__main__":
    PAGE.write_text(page_with_commands(), encoding="utf-8")
