"""The table of the endemic SIV model."""

import operator
from typing import Self

from pydantic import model_validator

from vaxtwin.core.errors import FieldError
from vaxtwin.scenario.model_tables.by_age import OwnAmounts, OwnShares, for_ages
from vaxtwin.scenario.model_tables.common import Labels, Matrix, ModelTable, require_shape
from vaxtwin.scenario.table_source import TableField

BY_AGE = ("people", "infection_rate", "recovery_rate", "first_cases")
UK_CONTACTS = (
    (1.49, 1.165, 0.658, 2.396, 0.938, 0.303),
    (0.613, 4.130, 0.734, 2.276, 0.805, 0.403),
    (0.300, 0.634, 2.794, 1.218, 0.927, 0.488),
    (0.528, 0.953, 0.590, 1.634, 0.842, 0.408),
    (0.218, 0.356, 0.474, 0.888, 1.049, 0.589),
    (0.109, 0.276, 0.387, 0.669, 0.914, 1.484),
)


class Siv(ModelTable):
    """The `siv` model. Defaults are the United Kingdom of 2007, from Xia's Tables 1 to 3."""

    ages: Labels = ("0-4", "5-14", "15-24", "25-44", "45-64", "65+")
    """The age bands."""
    people: OwnAmounts = (3_446_000, 7_380_000, 7_841_000, 17_156_000, 14_738_000, 9_699_000)
    """People of each age."""
    infection_rate: OwnShares = (0.213, 0.420, 0.206, 0.206, 0.15, 0.313)
    """Chance a day of infection if every contact is infected. A given R0 scales all by one factor."""
    recovery_rate: OwnShares = (0.143,) * 6
    """Share of the infected who become susceptible again each day."""
    contacts: Matrix | TableField = UK_CONTACTS
    """Contacts a day of one person (row) with each age (column), or the path of a file of them."""
    first_cases: OwnAmounts = (1.0,) * 6
    """Infected people on day 0. The paper does not give them."""

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        ages = (len(self.ages), "age")
        by_age = {key: for_ages(self, key, self.ages) for key in BY_AGE}
        if isinstance(self.contacts, tuple):
            require_shape("contacts", self.contacts, ages, ages)
            if not all(map(any, self.contacts)):
                raise FieldError(("contacts",), "has a row of zeros, but every age needs some contacts")
        for key in ("people", "recovery_rate"):
            if not all(by_age[key]):
                raise FieldError((key,), "should be above 0 for every age")
        if not any(first := by_age["first_cases"]) or any(map(operator.ge, first, by_age["people"])):
            raise FieldError(("first_cases",), "should be above 0 for some age, and below each age's people")
        return self
