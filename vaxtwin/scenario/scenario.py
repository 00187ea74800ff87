"""A scenario: everything that a run depends on, apart from the plan."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, timedelta
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from vaxtwin.core.countries import are_installed
from vaxtwin.core.diseases import STUDY
from vaxtwin.core.errors import FieldError, InputError, under
from vaxtwin.core.limits import MAX_DAYS, MAX_VACCINES
from vaxtwin.core.model import Array
from vaxtwin.scenario.calendar import CHANGED_SETTINGS, ByDay, ContactChange, CountsByDay, Date, When, day_of
from vaxtwin.scenario.contacts import ContactRates, DailyContacts
from vaxtwin.scenario.costs import Costs
from vaxtwin.scenario.disease import Disease, DiseaseField, PriorImmunity
from vaxtwin.scenario.distribution import Uncertain
from vaxtwin.scenario.fit import Fit
from vaxtwin.scenario.groups import Groups
from vaxtwin.scenario.measures import (
    Antivirals,
    Ascertainment,
    Isolation,
    LiberalLeave,
    Measure,
    Quarantine,
    Response,
    SchoolClosure,
    SchoolOpening,
)
from vaxtwin.scenario.model_tables.districts import Districts
from vaxtwin.scenario.model_tables.network import Network
from vaxtwin.scenario.model_tables.ode import Ode
from vaxtwin.scenario.model_tables.sir import Sir
from vaxtwin.scenario.model_tables.siv import Siv
from vaxtwin.scenario.nation import country_defaults, country_of, nation_of
from vaxtwin.scenario.places import Places
from vaxtwin.scenario.population import Region, as_population, check_population, region_of
from vaxtwin.scenario.preset import preset_defaults
from vaxtwin.scenario.seeding import Seeding
from vaxtwin.scenario.travel import Travel, TravelField
from vaxtwin.scenario.unknown import Unknown
from vaxtwin.scenario.uptake import Uptake
from vaxtwin.scenario.vaccines import RiskGroups, Vaccination, Vaccine
from vaxtwin.scenario.value import R0, Amount, Count, Day, FileName, Labelled, Number, OpenValue, Seed, Share


class Scenario(OpenValue):
    """The defaults are the base case of Dalgıç et al. 2017, on the built-in city.

    A smaller model has defaults of its own for the `open_keys`. So `Scenario()`, which leaves R0 to the
    model, is not equal to `Scenario(r0=1.6)`, although both show an `r0` of 1.6.
    """

    FILLABLE = ("population", "r0", "coverage", "delay", "daily_doses", "days")

    name: str = ""
    """A title for reports."""
    population: Annotated[
        FileName | Region, BeforeValidator(as_population), AfterValidator(check_population)
    ] = "city"
    """city, city:PEOPLE, town, village, country:NAME, a table of areas, or FluTE's `-tracts.dat` file."""
    population_seed: Seed = 0
    """Draws the people. `seed` never changes them."""
    places: Places = Places()
    seed: Seed = 0
    """Draws the epidemics and the searches."""
    days: Annotated[Day, Field(ge=1)] = 365
    """The length of a run."""
    start_date: Date | None = None
    """The date of day 0. With it, any day may be given as a date, and results have dates."""

    r0: R0 = 1.6
    """The basic reproduction number. Each preset has its own default."""
    r0_method: Literal["auto", "growth", "line", "measured", "line-or-measured"] = "auto"
    """The scale of R0. `auto` is FluTE's under `study`, and else `growth`: what the early curve shows."""
    doubling_days: Annotated[float, Field(ge=0.5, le=100), Number] | None = None
    """The early doubling time of infections, under any prior immunity. It takes the place of R0."""
    beta: Annotated[Amount, Field(le=10)] | None = None
    """The agents' transmissibility, given directly in place of R0."""

    coverage: Share = 0.3
    """A plan's supply, as the share of people that it can vaccinate."""
    delay: When | Literal["pre"] = 0
    """The day or date on whose evening a plan starts, or `pre` for full protection from day 0.

    After a fit to counts, it is the day after the last count unless given.
    """
    daily_doses: Annotated[Count | CountsByDay | None, ByDay] = None
    """Most doses a day. In a table by day or date, each holds from then on, with none before the first."""
    uptake: Uptake = 1.0
    """The share who take a dose when a plan calls them: by age, or by the groups' labels."""
    vaccines: Annotated[tuple[Vaccine, ...], Field(min_length=1, max_length=MAX_VACCINES)] = (Vaccine(),)
    """A plan gives each person the first that they may have and that is in stock."""
    vaccination: Vaccination | None = None
    risk_groups: RiskGroups = RiskGroups()

    seeding: Seeding = Seeding()
    disease: DiseaseField = Disease()
    groups: Groups = Groups()
    contacts: DailyContacts | None = None
    contact_rates: ContactRates = ContactRates()
    travel: TravelField = None
    costs: Costs = Costs()
    seasonality: Annotated[tuple[Annotated[Amount, Field(le=100)], ...], Field(max_length=MAX_DAYS)] = ()
    """A factor on infectiousness for each day from day 0; 1 after the last."""
    contact_changes: Annotated[tuple[ContactChange, ...], Field(max_length=MAX_DAYS)] = ()
    prior_immunity: PriorImmunity | None = None

    ascertainment: Ascertainment = Ascertainment()
    response: Response = Response()
    isolation: Isolation | None = None
    liberal_leave: LiberalLeave | None = None
    quarantine: Quarantine | None = None
    school_closure: SchoolClosure | None = None
    school_openings: tuple[SchoolOpening, ...] = ()
    antivirals: Antivirals | None = None

    uncertain: Uncertain = Field(default=Labelled())
    """Under the heading [uncertain], a 95% range or a distribution for any number, by its key.

    For example `r0 = [1.7, 2.3]`, or `"vaccines.0.against_infection" = { uniform = [0.4, 0.75] }`.
    """
    fit: Fit | None = None
    """The counts so far and the worlds that agree with them, as a fit to counts writes them."""

    # One table for each of the smaller models. Without its table a model has its paper's values.
    ode: Ode | None = None
    siv: Siv | None = None
    districts: Districts | None = None
    sir: Sir | None = None
    network: Network | None = None

    @model_validator(mode="after")
    def _follows_its_preset(self) -> Self:
        """What was not given takes the preset's or country's default, and still does not count as given."""
        preset, values = self.disease.preset, self.__dict__
        if "r0" not in self.model_fields_set:
            values["r0"] = preset_defaults(preset, "scenario").get("r0", self.r0)
        of_country = self._of_its_country()
        values["costs"] = self.costs.with_defaults(
            {**preset_defaults(preset, "costs"), **of_country["costs"]}
        )
        values["vaccines"] = tuple(
            v.with_defaults(preset_defaults(preset, "vaccines")) for v in self.vaccines
        )
        values["risk_groups"] = self.risk_groups.with_defaults({"high_risk": self.disease.high_risk_share})
        if preset != STUDY and self.contacts is None:
            values["contacts"] = DailyContacts()
            self.__pydantic_fields_set__.discard("contacts")
        if self.contacts is not None:
            values["contacts"] = self.contacts.with_defaults(of_country["contacts"])
        if self.travel is None and (region := region_of(self.population)) and region.areas is None:
            values["travel"] = Travel()
            self.__pydantic_fields_set__.discard("travel")
        if self.today and "delay" not in self.model_fields_set:
            values["delay"] = self.today
        self._check_across_tables()
        return self

    def _of_its_country(self) -> Mapping[str, Mapping[str, object]]:
        """A stored scenario spells these values out, and so opens without the countries' data."""
        try:
            country = country_of(self.population)
        except FieldError:
            if are_installed() or "years_lost" not in self.costs.model_fields_set:
                raise
            country = None
        return country_defaults(country) if country else {"costs": {}, "contacts": {}}

    @property
    def plain(self) -> Self:
        """The scenario with nothing given but its disease and country, whose defaults this one has."""
        region = region_of(self.population)
        if region and region.country:
            with suppress(FieldError):  # A stored scenario may be opened without the countries' data.
                return type(self)(disease=self.disease, population=self.population)
        return type(self)(disease=self.disease)

    def _check_across_tables(self) -> None:
        disease = self.disease
        for key, prior in self.uncertain.items():
            Unknown.of(self, key, prior)
        if self.vaccination and any(vaccine.given for vaccine in self.vaccines):
            raise FieldError(("vaccination",), "cannot stand beside a vaccine's given doses. Keep one.")
        if disease.preset != STUDY and self.costs.case_vaccinated != Costs().case_vaccinated:
            problem = (
                f"belongs to the preset study. Under {disease.preset} a vaccine acts by its efficacies alone."
            )
            raise FieldError(("costs", "case_vaccinated"), problem)
        if self.contacts and disease.household_attack_rate is None:
            raise FieldError(
                ("contacts",), "leaves out the home, so give the disease a household_attack_rate too"
            )
        if self.r0_method == "line" and self.beta is None and (disease.has_periods or self.contacts):
            problem = "FluTE's line is for viral loads and its own contact rates. Choose auto."
            raise FieldError(("r0_method",), problem)

    @classmethod
    def restored(cls, fields: Mapping[str, object], open_keys: Iterable[str] = ()) -> Self:
        """The scenario that had this `model_dump(mode="json")` and these `open_keys`."""
        stored = cls().replace(**fields)
        # Only what differs from the preset counts as given, so that another preset can still take its place.
        disease = stored.disease.apart_from(Disease(preset=stored.disease.preset), "preset")
        usual = stored.replace(disease=disease).plain
        stored = stored.replace(
            disease=disease,
            costs=stored.costs.apart_from(usual.costs),
            risk_groups=stored.risk_groups.apart_from(usual.risk_groups),
            vaccines=tuple(vaccine.apart_from(usual.vaccines[0]) for vaccine in stored.vaccines),
            contacts=stored.contacts and stored.contacts.apart_from(usual.contacts or DailyContacts()),
            travel=None if stored.travel == usual.travel else stored.travel,
        )
        scenario = stored.without(*open_keys, *["contacts"] * (stored.contacts == usual.contacts))
        if scenario.model_dump() != stored.model_dump():
            raise FieldError(("open_keys",), "lists a key as left out, but the scenario gives it a value")
        return scenario

    def replace(self, /, **changes: object) -> Self:
        """A checked copy with other values. A new `r0` sets aside `doubling_days` and `beta`.

        A key that gets a value is no longer uncertain.
        A preset's name as the `disease` keeps those of the disease's keys that were given.
        """
        outranking = (
            ["doubling_days", "beta"] if "r0" in changes else ["beta"] if changes.get("doubling_days") else []
        )
        set_aside: dict[str, object] = {key: None for key in outranking if getattr(self, key) is not None}
        settled = {*outranking, *(key for key, value in changes.items() if value is not None)}
        if not settled.isdisjoint(self.uncertain):
            set_aside["uncertain"] = {key: own for key, own in self.uncertain.items() if key not in settled}
        if isinstance(changes.get("disease"), str):
            changes["disease"] = {"preset": changes["disease"]}
        return super().replace(**set_aside | changes)

    def _says_something(self, key: str) -> bool:
        if key in ("costs", "risk_groups", "vaccines", "contacts", "travel"):
            return getattr(self, key) != getattr(self.plain, key)
        return super()._says_something(key)

    @property
    def measures(self) -> list[Measure]:
        """Every intervention that it has, apart from vaccination."""
        values = (item for _, value in self for item in (value if isinstance(value, tuple) else [value]))
        return [value for value in values if isinstance(value, Measure)]

    def day(self, when: int | date | str, *place: str | int) -> int:
        """A day or a date as a day, which may lie before day 0."""
        return day_of(when, self.start_date, *place)

    def day_in_run(self, when: int | date, *place: str | int) -> int:
        if not 0 <= (day := self.day(when, *place)) <= MAX_DAYS:
            side = "before" if day < 0 else f"more than {MAX_DAYS:,} days after"
            raise FieldError(place, f"is {when}, {side} the start_date {self.start_date}. Change either.")
        return day

    def when(self, day: int) -> str:
        """`2027-03-30`, or `day 85` without a calendar."""
        return str(self.start_date + timedelta(day)) if self.start_date else f"day {day}"

    @property
    def today(self) -> int:
        """The day after the last count that its worlds agree with; 0 without any."""
        return self.fit.counts.today if self.fit and self.fit.worlds else 0

    @property
    def counted_from(self) -> int:
        """The day from which plans are judged: today, if they all share the past."""
        is_later = "delay" in self.uncertain or (self.plan_day != "pre" and self.plan_day >= self.today - 1)
        return self.today if is_later and self.vaccination is None else 0

    @property
    def plan_day(self) -> int | Literal["pre"]:
        return "pre" if self.delay == "pre" else self.day_in_run(self.delay, "delay")

    @property
    def seeding_day(self) -> int:
        return self.day_in_run(self.seeding.day, "seeding", "day")

    @property
    def response_day(self) -> int | None:
        """None if it waits for a threshold."""
        response = self.response
        return (
            None if response.threshold is not None else self.day_in_run(response.day or 0, "response", "day")
        )

    @property
    def later_ranks_day(self) -> int | None:
        when = self.vaccination.later_ranks_day if self.vaccination else None
        return None if when is None else self.day_in_run(when, "vaccination", "later_ranks_day")

    @property
    def opening_days(self) -> dict[int | None, int]:
        """Of schools, by state."""
        return {
            each.state: self.day_in_run(each.day, "school_openings", "day") for each in self.school_openings
        }

    @property
    def scale(self) -> float:
        """How many people each simulated one stands for. Doses and courses are given for all of them."""
        nation = nation_of(self.population)
        return nation["scale"] if nation else 1

    def capacity(self) -> Array:
        """The most doses on each day of the run, among the simulated people."""
        given = self.daily_doses
        if given is None:
            return np.full(self.days, np.inf)
        doses = np.zeros(self.days)
        steps = given.items() if isinstance(given, dict) else [("0", given)]
        for day, count in sorted((self.day(when, "daily_doses"), count) for when, count in steps):
            doses[max(day, 0) :] = count
        return doses if self.scale == 1 else np.diff(np.floor(doses.cumsum() / self.scale), prepend=0)

    def contact_factors(self) -> Array:
        """[day, setting], for every day that a run could have, so that its length changes no draw."""
        factors = np.ones((MAX_DAYS if self.contact_changes else self.days, len(CHANGED_SETTINGS)))
        for number, change in enumerate(self.contact_changes):
            with under("contact_changes", number):
                factors[change.days(self.day)] *= change.factors
        return factors

    @property
    def highest_factor(self) -> float:
        """A bound on what the season and the contact changes do to any contact."""
        return max(1, *self.season()) * max(1, float(self.contact_factors().max()))

    def season(self) -> tuple[float, ...]:
        """The seasonality factor of every day of the run."""
        return (*self.seasonality, *[1.0] * self.days)[: self.days]


def check_scenario(scenario: Scenario | None) -> Scenario:
    """A caller's scenario. None is the base case."""
    if not isinstance(scenario, Scenario | None):
        raise InputError(
            f"scenario: should be a Scenario, but is {scenario!r:.80}. Read a file with load_scenario."
        )
    return Scenario() if scenario is None else scenario
