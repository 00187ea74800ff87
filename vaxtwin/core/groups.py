"""Age bands, and the five classes by which people mix. They are also the default groups."""

import math
from itertools import pairwise
from typing import NamedTuple


class AgeBand(NamedTuple):
    """Ages from `start` up to, but without, `stop`, which is infinite for an open band."""

    start: float
    stop: float

    def __str__(self) -> str:
        if self.start % 1 or (self.stop % 1 and math.isfinite(self.stop)):
            ends = [end for end in self if math.isfinite(end)]
            in_months = all(math.isclose(12 * end, round(12 * end)) for end in ends)
            per_year, unit = (12, "months") if in_months else (365, "days")
            return f"{AgeBand(*(round(end * per_year, 0) for end in self))} {unit}"
        if math.isinf(self.stop):
            return f"{self.start:g}+"
        return f"{self.start:g}" if self.stop == self.start + 1 else f"{self.start:g}-{self.stop - 1:g}"


AGE_BANDS = tuple(AgeBand(*ends) for ends in pairwise((0, 5, 19, 30, 65, math.inf)))
AGE_GROUPS = tuple(map(str, AGE_BANDS))
AGES = len(AGE_GROUPS)
PRESCHOOL, SCHOOL_AGE, YOUNG_ADULT, ADULT, SENIOR = range(AGES)
