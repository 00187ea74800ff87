"""A FluTE configuration as a scenario."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from typing import Literal, get_args

from vaxtwin.core.errors import FieldError, InputError
from vaxtwin.core.limits import MAX_DAYS
from vaxtwin.core.notices import notify
from vaxtwin.formats.flute.airports import airport_imports
from vaxtwin.formats.flute.differences import surprising_lines
from vaxtwin.formats.flute.idle import idle_lines
from vaxtwin.formats.flute.keys import BUILDUP_DAYS, NOT_SET, SEEDS, Settings, read_settings
from vaxtwin.scenario import measures
from vaxtwin.scenario.disease import R0_AT_ZERO_BETA, R0_PER_BETA, PriorImmunity
from vaxtwin.scenario.population import TRACTS_SUFFIX
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.seeding import Seeding
from vaxtwin.scenario.travel import Travel
from vaxtwin.scenario.vaccines import BoostedGroup, Ranks, RiskGroups, Vaccination, Vaccine

BEFORE: dict[str, Literal["none", "full", "prime-same", "prime-random"]] = {
    "none": "none",
    "prevaccinate": "full",
    "primeboostsame": "prime-same",
    "primeboostrandom": "prime-random",
}
CAMPAIGN: dict[str, Literal["none", "everywhere", "by-tract"]] = {
    "none": "none",
    "mass": "everywhere",
    "tract": "by-tract",
}


@dataclass(frozen=True)
class FluteConfig:
    scenario: Scenario
    settings: Settings
    """The values by FluTE's keys, which name the output files and which the summary repeats."""

    @property
    def population_name(self) -> str:
        """As the configuration spells it, unless the scenario has been given another population."""
        name, population = str(self.settings["datafile"]), str(self.scenario.population)
        return name if Path(population).name == Path(name).name else population

    @property
    def seed(self) -> int:
        """As the configuration spells it, unless the scenario has been given another seed."""
        written: int = self.settings["seed"]
        return written if written % SEEDS == self.scenario.seed else self.scenario.seed

    @contextmanager
    def naming_lines(self) -> Iterator[None]:
        """Name the line of a value that proves wrong only once the population is known."""
        keys: dict[object, str] = {("seeding",): "seedinfected", ("seeding", "tract"): "seedtract"}
        keys["seeding", "imported"] = "seedairports"
        if self.population_name == self.settings["datafile"]:
            keys["population",] = "datafile"
        try:
            yield
        except FieldError as error:
            if line := self.settings.lines.get((keys.get(error.path, ""), None)):
                raise InputError(f"{self.settings.place(line)}: {error.problem}") from None
            raise


def read_flute_config(path: str | Path, *, population_folders: Sequence[Path] = ()) -> FluteConfig:
    """Translate a configuration, with a warning for each line that has no effect or a surprising one.

    Its population is looked up beside it, in the current folder, in `population_folders`, and then by name.
    """
    settings = read_settings(Path(path).expanduser())
    _check_whole(settings)
    scenario = _scenario(settings, _population(settings, population_folders))
    idle = dict(idle_lines(settings, scenario))
    for line, reason in sorted([*idle.items(), *surprising_lines(settings, scenario)]):
        notify(f"{settings.place(line)} {reason}.")
    if not scenario.seeding.expected(1).any():
        notify(f"{path}: nobody will be infected. Set seedinfected or seedtract.")
    return FluteConfig(scenario, settings)


def _check_whole(settings: Settings) -> None:
    if settings["datafile"] is None:
        raise InputError(f"{settings.path}: names no population. Add a line such as 'datafile town'.")
    for line in settings.lines.values():
        for vaccine in range(line.vaccine + 1 if line.vaccine else 0):
            if ("vaccinedata", vaccine) not in settings.lines:
                raise InputError(
                    f"{settings.place(line)} is for vaccine {line.vaccine}, but no vaccinedata line "
                    f"describes vaccine {vaccine}. Describe every vaccine, and number them from 0."
                )


def _population(settings: Settings, more_folders: Sequence[Path]) -> str:
    name: str = settings["datafile"]
    for folder in (settings.path.parent, Path(), *more_folders):
        if os.path.isfile(folder / (name + TRACTS_SUFFIX)):  # noqa: PTH113 (Path.is_file raises on odd names)
            return str((folder / name).absolute())
    return name


def _scenario(settings: Settings, population: str) -> Scenario:
    beta = None if settings.line("R0") > settings.line("beta") else settings["beta"]
    isolation, leave, quarantine = settings["isolation"], settings["liberalleave"], settings["quarantine"]
    return Scenario(
        name=settings["label"],
        population=population,
        population_seed=settings["seed"] % SEEDS,  # FluTE's one seed draws the people too.
        seed=settings["seed"] % SEEDS,
        days=settings["runlength"],
        r0=settings["R0"] if beta is None else R0_AT_ZERO_BETA + R0_PER_BETA * beta,
        r0_method="line",
        beta=beta,
        daily_doses=settings["vaccinedosesdaily"],
        vaccines=tuple(_vaccine(settings, number) for number in settings.vaccines),
        vaccination=_vaccination(settings),
        risk_groups=RiskGroups(
            essential_workers=settings["essentialfraction"],
            pregnant=settings["pregnantfraction"],
            high_risk=settings["highriskfraction"],
        ),
        seeding=_seeding(settings, population),
        travel=Travel(destinations="areas") if settings["travel"] else None,
        seasonality=settings["seasonality"],
        prior_immunity=_prior_immunity(settings),
        ascertainment=measures.Ascertainment(
            share=settings["ascertainmentfraction"], delay=_day(settings["ascertainmentdelay"])
        ),
        response=_response(settings),
        isolation=measures.Isolation(compliance=isolation) if isolation else None,
        liberal_leave=measures.LiberalLeave(compliance=leave) if leave else None,
        quarantine=measures.Quarantine(compliance=quarantine) if quarantine else None,
        school_closure=_school_closure(settings),
        school_openings=tuple(
            measures.SchoolOpening(day=_day(day), state=state)
            for state, day in enumerate(settings["schoolopeningdays"], start=1)
            if day > 0
        ),
        antivirals=_antivirals(settings),
    )


def _day(day: int) -> int:
    """No run reaches MAX_DAYS, so any later day means the same."""
    return min(day, MAX_DAYS)


def _seeding(settings: Settings, population: str) -> Seeding:
    seeding = Seeding(anywhere=settings["seedinfected"], daily=bool(settings["seedinfecteddaily"]))
    if imported := airport_imports(settings["seedairports"], population):
        seeding = seeding.replace(imported=imported, import_days=None if seeding.daily else 1)
    in_tract = settings["seedtract"]
    return seeding.replace(tract=in_tract[:3], in_tract=in_tract[3]) if in_tract else seeding


def _prior_immunity(settings: Settings) -> PriorImmunity | None:
    share, baseline = settings["preexistingimmunitybyage"], settings["defaultVESbyage"]
    if not any(share + baseline):
        return None
    return PriorImmunity(
        share=share, protection=settings["preexistingimmunitylevel"], baseline_protection=baseline
    )


def _vaccine(settings: Settings, number: int) -> Vaccine:
    infection, infecting, illness, infants, *by_age, pregnant = settings["vaccinedata"][number]
    boost_day, *buildup = settings["vaccinebuildup"][number]
    return Vaccine(
        against_infection=infection,
        against_infecting=infecting,
        against_illness=illness,
        efficacy_by_age=settings["vaccineefficacybyage"],
        buildup=(*buildup, *buildup[-1:] * (BUILDUP_DAYS - len(buildup))),
        boost_day=boost_day,
        boosted_groups=tuple(compress(get_args(BoostedGroup), settings["vaccineboostbyage"])),
        barred_by_age=tuple(by_age),
        barred_infants=infants,
        barred_pregnant=bool(pregnant),
        stock=settings["vaccinedoses"][number],
        production=settings["vaccineproduction"][number],
    )


def _vaccination(settings: Settings) -> Vaccination | None:
    if settings["prestrategy"] == settings["reactivestrategy"] == "none" or not settings.describes_vaccine:
        return None
    vaccination = Vaccination(
        before=BEFORE[settings["prestrategy"]],
        campaign=CAMPAIGN[settings["reactivestrategy"]],
        willing=settings["vaccinationfraction"],
        ranks=_ranks(settings["vaccinepriorities"]),
    )
    later, day = settings["vaccinepriorities2"], settings["prioritychangetime"]
    if later is None or day is None:
        return vaccination
    return vaccination.replace(later_ranks=_ranks(later), later_ranks_day=_day(day))


def _ranks(ranks: tuple[int, ...]) -> Ranks:
    return Ranks(
        essential_workers=ranks[0],
        pregnant=ranks[1],
        infant_households=ranks[2],
        high_risk=ranks[3:8],
        everyone=ranks[8:],
    )


def _response(settings: Settings) -> measures.Response:
    if settings["responseday"] != NOT_SET:
        return measures.Response(day=_day(settings["responseday"]))
    if settings["responsedelay"] == NOT_SET:
        return measures.Response(day=0)
    return measures.Response(threshold=settings["responsethreshhold"], delay=_day(settings["responsedelay"]))


def _school_closure(settings: Settings) -> measures.SchoolClosure | None:
    policy = settings["schoolclosurepolicy"]
    if policy == "none":
        return None
    return measures.SchoolClosure(
        days=_day(settings["schoolclosuredays"]),
        where="everywhere" if policy == "all" else "by-tract-and-age",
    )


def _antivirals(settings: Settings) -> measures.Antivirals | None:
    policy = settings["antiviralpolicy"]
    if policy == "none":
        return None
    return measures.Antivirals(
        household_prophylaxis=policy != "treatmentonly",
        prophylaxis_cases=100 if policy == "HHTAP100" else None,
        stock=settings["antiviraldoses"],
        daily_courses=settings["antiviraldosesdaily"],
        against_infection=settings["AVEs"],
        against_infecting=settings["AVEi"],
        against_illness=settings["AVEp"],
    )
