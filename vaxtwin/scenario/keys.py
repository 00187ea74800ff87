"""Every key of a scenario, with its default. `vaxtwin init` and the reference show the docstrings."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from vaxtwin.core.limits import MAX_DAYS, MAX_VACCINES
from vaxtwin.scenario.calendar import ByDay, CountsByDay, Date, When
from vaxtwin.scenario.contacts import ContactChange, ContactRates, DailyContacts, Factor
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
from vaxtwin.scenario.nation import nation_of
from vaxtwin.scenario.places import Places
from vaxtwin.scenario.population import Region, as_population, check_population
from vaxtwin.scenario.seeding import Seeding
from vaxtwin.scenario.travel import TravelField
from vaxtwin.scenario.uptake import Uptake
from vaxtwin.scenario.vaccines import RiskGroups, Vaccination, Vaccine
from vaxtwin.scenario.value import R0, Amount, Count, Day, FileName, Labelled, Number, OpenValue, Seed, Share


class ScenarioKeys(OpenValue):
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
    seasonality: Annotated[tuple[Factor, ...], Field(max_length=MAX_DAYS)] = ()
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

    @property
    def measures(self) -> list[Measure]:
        """Every intervention that it has, apart from vaccination."""
        values = (item for _, value in self for item in (value if isinstance(value, tuple) else [value]))
        return [value for value in values if isinstance(value, Measure)]

    @property
    def scale(self) -> float:
        """How many people each simulated one stands for. Doses and courses are given for all of them."""
        nation = nation_of(self.population)
        return nation["scale"] if nation else 1
