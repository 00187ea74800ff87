"""What a replicate has drawn for each person, whether or not the infection reached them."""

from vaxtwin.abm.campaign import own_categories
from vaxtwin.abm.protection import planned_doses
from vaxtwin.abm.rules import PlanTables, ScenarioTables
from vaxtwin.abm.state import Campaign
from vaxtwin.abm.trace import NEVER, NO_VACCINE
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import hot_kernel
from vaxtwin.machine.lanes import in_lanes, least, where
from vaxtwin.populations.layout import People, age_of, cell_of


@hot_kernel
def describe_people(
    people: People,
    tables: ScenarioTables,
    plan: PlanTables,
    now: Array,
    campaign: Campaign | None,
    vaccines: Array,
    categories: Array,
) -> None:
    """Fill in each person's vaccine and own categories, at the end of the replicate that was last run."""
    for at in in_lanes(people.traits.size):
        person = least(at, people.traits.size - 1)
        traits = people.traits[person]
        cell = cell_of(people.cell, person, age_of(traits))
        categories[person] = own_categories(tables.rules[0], now[0], tables.cells, person, traits, cell)
        vaccines[person] = NO_VACCINE
        if plan.groups.size:
            group, index = tables.cells["group"][cell], people.group_index[person]
            first_from, _, vaccine, _ = planned_doses(now[0], plan, tables.vaccines, group, index)
            vaccines[person] = where(first_from == NEVER, NO_VACCINE, vaccine)
        if campaign is not None:
            had = campaign.recipients[person]
            vaccines[person] = where(had.first_from == NEVER, NO_VACCINE, had.vaccine)
