"""How schools and work are built. The defaults are FluTE's, for the US (Chao et al. 2010)."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from vaxtwin.core.errors import FieldError
from vaxtwin.scenario.value import Number, Share, Value

SchoolAge = Annotated[int, Field(ge=5, le=18), Number]


class Places(Value):
    """Schools, work and areas, in any population."""

    school_ages: tuple[SchoolAge, SchoolAge] = (5, 18)
    """The first and the last age at school."""
    enrolment: Share = 0.93
    """Share of those ages who go to school. The others are the oldest."""
    school_size: Annotated[int, Field(ge=5, le=5000), Number] | Literal["by-community"] | None = None
    """Mean pupils of a school; by default about 100. `by-community` gives every 2,000 people four."""
    daycare: Share = 14 / 34
    """Share of those under 5 in daycare. The others are in playgroups of four."""
    work_group_size: Annotated[int, Field(ge=2, le=1000), Number] = 20
    """Mean size of the group that one meets at work."""
    ages_by_area: bool = True
    """Give each area its own ages, where a table has them."""

    @model_validator(mode="after")
    def _starts_first(self) -> Self:
        if self.school_ages[0] > self.school_ages[1]:
            raise FieldError(("school_ages",), "should give the first age before the last")
        return self

    @property
    def are_flutes(self) -> bool:
        """Whether they build US households' schools and work as FluTE does."""
        return (
            self.school_size in (None, "by-community")
            and self.replace(school_size=None, ages_by_area=True) == Places()
        )
