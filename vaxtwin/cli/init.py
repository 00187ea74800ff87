"""`vaxtwin init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from vaxtwin.cli.output import tell
from vaxtwin.scenario.errors import InputError

DEFAULT_NAME = "scenario.toml"


def init(
    file: Annotated[Path, Argument(metavar="FILE", help="The file to write.")] = Path(DEFAULT_NAME),
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a commented scenario that shows every key."""
    from vaxtwin.formats.template import scenario_template
    from vaxtwin.formats.writing import write_whole

    if file.is_dir():
        file /= DEFAULT_NAME
    if file.is_file() and not overwrite:
        raise InputError(f"{file}: exists already. Give another name, or replace it with --overwrite.")
    write_whole(file, scenario_template())
    tell(f"Wrote {file}. Edit it, then run: vaxtwin compare {file}")
