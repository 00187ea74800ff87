"""Plans: the share of each group to vaccinate, within a supply."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import repeat

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vaxtwin.core.errors import InputError
from vaxtwin.core.labels import ByGroup, in_order
from vaxtwin.core.orders import Tiers, has_order, in_order_of, with_tiers
from vaxtwin.core.plan_text import Order, Parts, is_order, read_order, read_plan

Plan = NDArray[np.float64]

# A sum of products is only good to its last few digits. This is far less than one dose.
ROUNDING = 1e-12
MOST_LISTED = 30  # groups in a message


@dataclass(frozen=True)
class PlanSpace:
    """The plans that a model accepts: shares from 0 to 1 with `sum(share x size) <= supply`."""

    groups: tuple[str, ...]
    sizes: tuple[float, ...]
    supply: float
    are_ages: bool = True
    """Whether the groups are age bands. Tables then call their column `age_group`, and else `group`."""
    parts: Parts = field(default_factory=dict, compare=False)
    """Where a group has several parts, such as a district and an age: each part's label for every group."""
    uptake: tuple[float, ...] | None = None
    """The highest share that any plan may give each group."""
    reach: tuple[float, ...] | None = None
    """The highest that a search gives it: the uptake, less those who are unwilling or barred."""
    waits: bool = False
    """Whether doses come over time, so that a plan's order counts."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "groups", tuple(map(str, self.groups)))
        object.__setattr__(self, "sizes", tuple(map(float, in_order(self.sizes, self.groups, "sizes"))))
        if len(self.groups) != len(self.sizes) or not self.groups:
            raise InputError("A plan space needs at least one group, and one size for each group.")
        if not all(0 <= amount < np.inf for amount in (*self.sizes, self.supply)):
            raise InputError("A plan space's sizes and supply must be finite and not negative.")

    @cached_property
    def people(self) -> NDArray[np.float64]:
        return np.array(self.sizes)

    @cached_property
    def most(self) -> NDArray[np.float64]:
        """The share of each group that a search may vaccinate."""
        return np.array(self.reach or self.uptake or np.ones(len(self.groups)))

    @property
    def usable(self) -> float:
        """How many people a plan can vaccinate."""
        return min(self.supply, float((self.people * self.most).sum()))

    @property
    def labels_by_part(self) -> Parts:
        return self.parts or ({"age": self.groups} if self.are_ages else {})

    def vaccinated(self, plan: ByGroup) -> float:
        return float((self.people * np.asarray(in_order(plan, self.groups, "plan"))).sum())

    def allows(self, plan: ByGroup) -> bool:
        return self.vaccinated(plan) <= self.supply * (1 + ROUNDING)

    def check(self, plan: ByGroup) -> Plan:
        """The plan as an array, or an `InputError` that says why it is not one of this space.

        Text such as `80+=1, high risk=0.5` names only the groups that get vaccine, and
        `80+ > high risk > all` calls them in that order, as far as the supply goes.
        """
        if isinstance(plan, str) and is_order(plan, self.groups, self.labels_by_part):
            plan = self.called(plan)
        elif isinstance(plan, str) and "=" in plan:
            plan = read_plan(plan, self.groups, self.labels_by_part)
        plan = in_order(plan, self.groups, "plan")
        try:
            shares = np.array(plan, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"plan: should be a list of numbers, but is {plan!r:.80}") from None
        if shares.shape != self.people.shape:
            groups = ("; " if self.parts else ", ").join(self.groups[:MOST_LISTED])
            groups += " and more" * (len(self.groups) > MOST_LISTED)
            raise InputError(
                f"plan: needs {len(self.groups)} shares, for {groups}, "
                f"but has {shares.size}. Or name those who get vaccine, as '{self.groups[-1]}=1'."
            )
        self._require_shares(shares)
        if not self.allows(shares):
            raise InputError(
                f"plan: vaccinates {self.vaccinated(shares):,.8g}, but the supply covers {self.supply:,.8g}. "
                "Lower a share or raise the coverage."
            )
        return in_order_of(plan, shares)

    def called(self, order: Order, plan: ByGroup | None = None) -> Plan:
        """The plan in this order, with any whom it leaves out last. Without a plan, they get nothing."""
        tiers, shares = read_order(order, self.groups, self.labels_by_part)
        if plan is not None:
            return with_tiers(self.check(plan), tiers)
        wanted = np.array(
            [most if share is None else share for share, most in zip(shares, self.most, strict=True)]
        )
        self._require_shares(wanted)
        return with_tiers(self.cut_short(wanted, np.array(tiers)), tiers)

    def cut_short(self, wanted: Plan, tiers: Tiers) -> Plan:
        """The shares that are left when the supply is given out tier by tier."""
        asked = np.bincount(tiers, wanted * self.people)
        served = np.clip((self.supply - (asked.cumsum() - asked)) / np.where(asked > 0, asked, 1), 0, 1)
        return np.asarray(wanted) * served[tiers]

    def remarks_on(self, plan: Plan) -> list[str]:
        """What to tell a user about a plan of their own."""
        past = [
            group for group, is_past in zip(self.groups, plan > self.most + ROUNDING, strict=True) if is_past
        ]
        notes = {
            f"The plan gives {'; '.join(past):.200} more than the share that is willing and not barred, "
            "which a search keeps to.": past,
            "The plan's order says only who gets the supply: here nobody waits for another group.": (
                has_order(plan) and not self.waits
            ),
        }
        return [note for note, applies in notes.items() if applies]

    def _require_shares(self, shares: Plan) -> None:
        for group, share, most in zip(self.groups, shares.tolist(), self.uptake or repeat(1), strict=False):
            if not 0 <= share <= 1:
                raise InputError(f"plan: the share for {group} should be from 0 to 1, but is {share:g}")
            if share > most + ROUNDING:
                raise InputError(
                    f"plan: gives {group} a share of {share:g}, but its uptake, less any doses given, "
                    f"is {most:g}. Lower it."
                )

    def scaled_to_supply(self, plan: ByGroup) -> Plan:
        """The plan, with all shares lowered by one factor if it is over the supply."""
        shares = np.clip(np.asarray(in_order(plan, self.groups, "plan"), dtype=float), 0, 1)
        shares = np.minimum(shares, self.uptake or 1)
        return in_order_of(
            plan, shares if self.allows(shares) else shares * (self.supply / self.vaccinated(shares))
        )


def in_proportion(space: PlanSpace, weights: ArrayLike, ranks: ArrayLike = 0) -> Plan:
    """The plan that splits the supply among the groups by their weights, lower ranks first.

    What a full group cannot take goes to the others. Groups of weight 0 share what is left by their sizes.
    """
    people, doses = space.people * space.most, np.zeros_like(space.people)
    weight, rank = np.asarray(weights, dtype=float), np.broadcast_to(ranks, people.shape)
    while (doses < people).any():
        waiting = doses < people
        waiting &= rank == rank[waiting].min()
        claim = (weight if weight[waiting].any() else people) * waiting
        offered = max(space.supply - doses.sum(), 0) * (claim / claim.sum())
        full = waiting & (offered >= people)
        if not full.any():
            doses += offered
            break
        doses[full] = people[full]
    plan = space.scaled_to_supply(doses / np.where(people > 0, space.people, 1))
    return with_tiers(plan, rank if space.waits else None)
