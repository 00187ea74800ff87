"""Contact matrices by age and setting."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from vaxtwin.core.ages import AgeCounts, band_shares
from vaxtwin.core.groups import AgeBand
from vaxtwin.core.labels import ByGroup, in_order
from vaxtwin.core.model import Array
from vaxtwin.formats.tables.ages import covering_bands, parse_bands
from vaxtwin.scenario.contacts import SETTINGS

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class ContactMatrices:
    """Who meets whom. Contacts are reciprocal: each pair of groups has one total, seen from either side."""

    groups: tuple[str, ...]
    people: Array
    totals: Array
    """[setting, group, group]: the contacts that all members of one group have with the other."""
    settings: tuple[str, ...] = SETTINGS
    finer_ages: AgeCounts | None = None
    """The same people in narrower bands, if known. They settle how a group is split."""
    notices: tuple[str, ...] = ()
    """What the user was told when the files were read."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "people", np.asarray(in_order(self.people, self.groups, "people")))

    @property
    def per_person(self) -> Array:
        """[setting, i, j]: the contacts that one member of group i has with group j."""
        return _divided(self.totals, self.people[:, None])

    @property
    def per_pair(self) -> Array:
        """[setting, i, j]: the contacts between one member of group i and one of group j."""
        return _divided(self.totals, np.outer(self.people, self.people))

    def regrouped(self, ages: Sequence[str], *, place: str = "ages") -> "ContactMatrices":
        """The same contacts in other age bands. Everyone in a group is taken to have its contacts."""
        shares = self.shares_in(parse_bands(ages, place))
        totals = shares @ self.totals @ shares.T
        return replace(
            self, groups=tuple(ages), people=shares @ self.people, totals=totals, finer_ages=self._ages
        )

    def among(self, people: ByGroup) -> "ContactMatrices":
        """The contacts of groups of other sizes, in which each pair meets as often as here."""
        sizes = np.asarray(in_order(people, self.groups, "people"), float)
        return replace(self, people=sizes, totals=self.per_pair * np.outer(sizes, sizes), finer_ages=None)

    def shares_in(self, bands: Sequence[AgeBand]) -> Array:
        """[band, group]: the share of a group's people whose age is in the band."""
        return band_shares(bands, parse_bands(self.groups, "groups"), self._ages.by_year())

    @property
    def _ages(self) -> AgeCounts:
        return self.finer_ages or AgeCounts(covering_bands(self.groups, "groups"), self.people)

    def table(self) -> "pd.DataFrame":
        """One row for each setting, age group and contact's age group, with the contacts of one person."""
        import pandas as pd

        levels = {"setting": self.settings, "age_group": self.groups, "with_age_group": self.groups}
        index = pd.MultiIndex.from_product(list(levels.values()), names=list(levels))
        return pd.DataFrame({"contacts": self.per_person.ravel()}, index).reset_index()

    def __repr__(self) -> str:
        import pandas as pd

        frame = pd.DataFrame(self.per_person.sum(axis=2).T, list(self.groups), list(self.settings))
        return f"Contacts of one person, by age and setting\n{frame.round(3)}"


def reciprocal(totals: Array) -> Array:
    """The mean of what the two groups of each pair report."""
    return (totals + totals.swapaxes(-1, -2)) / 2


def _divided(amount: Array, size: Array) -> Array:
    """The quotient, with 0 for a group of nobody."""
    return amount / np.where(size > 0, size, np.inf)
