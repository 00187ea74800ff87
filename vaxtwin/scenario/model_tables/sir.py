"""The table of the SIR model over four settings."""

from typing import Annotated, Literal

from pydantic import Field

from vaxtwin.scenario.calendar import When
from vaxtwin.scenario.contacts import Setting
from vaxtwin.scenario.model_tables.by_age import OwnAmounts
from vaxtwin.scenario.model_tables.common import CaseCosts, Labels, ModelTable, Rate
from vaxtwin.scenario.table_source import TableField
from vaxtwin.scenario.value import Amount, Day, Number, Share, Value

Rows = Literal["person", "contact"]


class BySetting(Value):
    """One number for each setting."""

    household: Amount
    school: Amount
    work: Amount
    community: Amount


class ContactFiles(Value):
    """A contact matrix for each setting, and the people that they were made for."""

    household: TableField
    school: TableField
    work: TableField
    community: TableField
    people: TableField
    """A table of people by age, in single years or bands."""


class Curb(Value):
    """Fewer contacts in one setting."""

    setting: Setting
    by: Share
    """The share of its contacts that stop."""
    start: When = 0
    """The day or date on whose evening it starts."""
    days: Day | None = None
    """How long it lasts; to the end if not given."""


class Sir(ModelTable):
    """The `sir` model. Defaults are Table 2 of Xia et al. 2013, on the contacts of the population."""

    contacts: ContactFiles | TableField | None = None
    """Matrices in place of the population's: a folder or workbook with one a setting, and people by age."""
    rows: Rows | None = None
    """Whose ages a matrix's rows are. If not given: the person's, with a warning if it looks otherwise."""
    ages: Labels | None = None
    """Age bands to regroup the contacts to, such as ["0-19", "20-64", "65+"]."""
    people: Annotated[float, Field(ge=1, le=10**10), Number] | None = None
    """Scales the population to this many people."""
    equal_totals: bool = True
    """Give every setting the same number of contacts before weighting."""
    weights: BySetting | None = None
    """Factors on the contacts. If not given: 0.31, 0.24, 0.16, 0.29 with equal totals, else all 1."""
    susceptibility: OwnAmounts | None = None
    """For each of the model's ages. If not given: 2.6 under 20, and 1 from there."""
    infectivity: OwnAmounts | None = None
    """For each of the model's ages. If not given: all 1."""
    recovery_rate: Rate = 0.3125
    """Recoveries a day for each infectious person."""
    first_cases: Annotated[float, Field(gt=0), Number] = 1.0
    """Infectious people on day 0, spread over the ages by their size."""
    curbs: Annotated[tuple[Curb, ...], Field(max_length=1000)] = ()
    """Curbs that overlap in a setting multiply."""
    susceptible_only: bool = True
    """Whether doses go to susceptible people only, or to anyone."""
    costs: CaseCosts | None = None
    """Adds the objectives cost, cases, deaths and yll."""
