"""The flags that commands share. Each is named as the argument that it becomes in Python."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, TypedDict, cast

from typer import Argument, BadParameter, Option

from vaxtwin.core.diseases import PRESETS
from vaxtwin.core.errors import InputError
from vaxtwin.core.limits import MAX_REPLICATES, MAX_WORKERS
from vaxtwin.core.objectives import OBJECTIVES
from vaxtwin.workflows.catalog import MODELS

OBJECTIVE_NAMES = ", ".join(OBJECTIVES)


def number(text: str) -> float:
    """A number, or a percentage such as 30%."""
    digits = text.strip()
    return float(f"{digits[:-1].strip()}e-2" if digits.endswith("%") else digits)


def split_list(*texts: str) -> list[str]:
    """The items of a flag that may be repeated, or hold several between commas."""
    return " ".join(texts).replace(",", " ").split()


def numbers(text: str | None, flag: str) -> list[float] | None:
    """Numbers between commas or spaces, with or without the brackets of a printed list."""
    try:
        return None if text is None else [number(word) for word in split_list(text.strip().strip("[]()"))]
    except ValueError:
        raise InputError(f"{flag}: should be numbers between commas, but is {text!r:.80}") from None


def plan(text: str | None) -> list[float] | str | None:
    """Labels are read by the model, which knows its groups."""
    return text if text and re.search(r"=|>|\sthen\s", text) else numbers(text, "--plan")


def _share(text: str) -> float:
    try:
        return number(text)
    except ValueError:
        raise BadParameter(f"should be a share such as 0.3 or 30%, but is {text!r:.80}") from None


def replicates_option(help: str) -> object:
    return Option(metavar="N", min=1, max=MAX_REPLICATES, help=help)


ScenarioFile = Annotated[
    Path | None,
    Argument(
        metavar="SCENARIO",
        show_default=False,
        help="A TOML scenario or a FluTE configuration. Flags override it. Without one: the base case.",
    ),
]
ModelName = Annotated[str | None, Option(metavar="NAME", help=f"One of {', '.join(MODELS)}. By default abm.")]
TwinPath = Annotated[
    Path | None, Option(metavar="FILE", help="Use this stored twin, and its scenario if no other is given.")
]
PlanShares = Annotated[
    str | None,
    Option(
        metavar="SHARES",
        help='The share of each group to vaccinate, in order or by label: 1,1,0.09,0,0 or "65+=1,5-18=0.5".',
    ),
]
ReplicateCount = Annotated[int | None, replicates_option("Runs of each plan.")]
EffortFactor = Annotated[float, Option(metavar="FACTOR", help="Multiplies the work: 0.1 for a quick look.")]
SearchProtocol = Annotated[
    str, Option(metavar="default|study", help="study: search as Dalgic et al. 2017 did.")
]
WorkerCount = Annotated[
    int | None, Option(metavar="N", min=1, max=MAX_WORKERS, help="Cores to use; all if not given.")
]


class Epidemic(TypedDict):
    """The keys of a scenario that flags can change, but for the disease and those of a plan."""

    population: Annotated[
        str | None,
        Option(
            metavar="NAME|PATH",
            help="city, city:PEOPLE, town, village, country:NAME, a table of areas, or FluTE's files.",
        ),
    ]
    r0: Annotated[float | None, Option("--r0", metavar="R0", help="The basic reproduction number.")]
    seed: Annotated[
        int | None, Option(metavar="N", help="Draws epidemics and searches, never the population.")
    ]


class Changes(Epidemic):
    disease: Annotated[
        str | None, Option(metavar="NAME", help=f"One of {', '.join(PRESETS)}. By default {PRESETS[0]}.")
    ]
    coverage: Annotated[
        float | None,
        Option(metavar="SHARE", parser=_share, help="The supply, as a share of people: 0.3 or 30%."),
    ]
    delay: Annotated[
        str | None, Option(metavar="DAY|DATE|pre", help="When a plan starts: 30, 2027-03-30 or pre.")
    ]
    start_date: Annotated[str | None, Option(metavar="DATE", help="The date of day 0: 2027-01-04.")]
    deliveries: Annotated[
        Path | None, Option(metavar="FILE", help="A table of the vaccine's deliveries: date, doses.")
    ]
    daily_doses: Annotated[int | None, Option(metavar="N", help="The most doses that can be given in a day.")]
    doses_given: Annotated[
        Path | None, Option(metavar="FILE", help="A table of first doses already given: date, group, doses.")
    ]


class Storing(TypedDict):
    out: Annotated[Path | None, Option(metavar="DIR", help="The folder for the results.")]
    overwrite: Annotated[bool, Option("--overwrite", help="Replace other results in that folder.")]


class Running(Storing):
    workers: WorkerCount
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Run the replicates on Dask: an address or a scheduler file."),
    ]
    progress: Callable[[str, int, int | None], None]


def always_stored(running: Running) -> Running:
    """Without --out, a new folder under `results`."""
    return cast(Running, {**running, "out": running["out"] or True})
