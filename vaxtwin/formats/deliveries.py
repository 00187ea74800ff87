"""A vaccine's deliveries and the doses already given, from tables or the scenario."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import timedelta

from vaxtwin.core.errors import FieldError
from vaxtwin.core.plan_text import EVERYONE
from vaxtwin.formats.counts.headings import RUNNING, plainly
from vaxtwin.formats.tables.read import read_table
from vaxtwin.formats.tables.roles import one_column_each
from vaxtwin.formats.tables.table import InputTable, words
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.table_source import TableSource
from vaxtwin.scenario.vaccines import Vaccine

ByLabel = dict[str, dict[str, int]]


def with_tables_read(scenario: Scenario) -> Scenario:
    """The scenario with the rows of its tables of doses in place of their paths."""

    def read(vaccine: Vaccine) -> Vaccine:
        if isinstance(vaccine.deliveries, str | TableSource):
            vaccine = vaccine.replace(deliveries=_read(vaccine.deliveries, by_group=False)[EVERYONE])
        if isinstance(vaccine.given, str | TableSource):
            vaccine = vaccine.replace(given=_read(vaccine.given, by_group=True))
        return vaccine

    vaccines = tuple(map(read, scenario.vaccines))
    return scenario if vaccines == scenario.vaccines else scenario.replace(vaccines=vaccines)


def with_deliveries(scenario: Scenario) -> Scenario:
    """A scenario whose deliveries are production. Unless it gives a coverage, they are the only limit."""
    scenario = with_tables_read(scenario)
    if all(vaccine.deliveries is None for vaccine in scenario.vaccines):
        return scenario
    vaccines = [
        vaccine.replace(deliveries=None, production=_by_day(scenario, number, vaccine.deliveries))
        if isinstance(vaccine.deliveries, Mapping)
        else vaccine
        for number, vaccine in enumerate(scenario.vaccines)
    ]
    is_open = "coverage" in scenario.open_keys and "coverage" not in scenario.uncertain
    return scenario.replace(vaccines=vaccines, **{"coverage": 1} if is_open else {})


def _by_day(scenario: Scenario, number: int, deliveries: Mapping[str, int]) -> tuple[int, ...]:
    place = "vaccines", number, "deliveries"
    if scenario.delay == "pre":
        raise FieldError(
            place, 'come during the run, but delay = "pre" gives all doses before it. Use stock.'
        )
    doses = Counter[int]()
    for key, count in deliveries.items():
        if not 0 <= (day := scenario.day(key, *place)) < scenario.days:
            start, last = scenario.start_date, scenario.days - 1
            run = f"{start} to {start + timedelta(last)}" if start else f"days 0 to {last}"
            remedy = "Give earlier doses as stock." if day < 0 else "Raise days, or leave it out."
            raise FieldError(
                place,
                f"has a delivery on {'day ' * (key == str(day))}{key}, outside the run of {run}. {remedy}",
            )
        doses[day] += count
    return tuple(doses[day] for day in range(max(doses, default=0) + 1))


def _read(source: str | TableSource, *, by_group: bool) -> ByLabel:
    """Doses by group and by day or date. Without a column of groups they are everyone's."""
    table = read_table(TableSource.of(source))
    given = one_column_each(table, "date", "day", "doses", *["group"] * by_group)
    when = given.get("date", given.get("day", table.find_word("date", "day")))
    group = given.get("group", table.find_word("group", "age")) if by_group else None
    doses = given.get("doses", table.find("doses", "quantity", "amount", "delivered"))
    if doses is None and when is not None:
        doses = 1 - when if table.width == 2 else table.find_word("doses")
    if when is None or doses is None:
        needed = "date (or day), group and doses" if by_group else "date (or day) and doses"
        raise table.error(None, f"needs the columns {needed}. Name them with `columns`.")
    table = table.without_sum_rows([doses]) if _may_have_total(table, when) else table
    if RUNNING.search(plainly(table.header[doses])) or words(table.header[doses]) & {"cum", "running"}:
        each = "day" if by_group else "delivery"
        raise table.error(None, f"holds running totals. Give the doses of each {each}.", doses)
    are_days = "date" not in given and all(
        cell.removeprefix("-").isdecimal() and len(cell) < 5 for cell in table.text(when)
    )
    keys = table.text(when) if are_days else list(map(str, table.dates(when)))
    product = table.find_word("vaccine", "product")
    if product is not None and product not in (doses, when) and len(set(table.text(product))) > 1:
        raise table.error(None, "names several vaccines. Give each its own rows with `where`.", product)
    counts = table.counts(doses).tolist()
    labels = [EVERYONE] * len(keys) if group is None else table.text(group)
    shown = table.shown([place for place in (when, group, doses) if place is not None])
    what = (
        f"{sum(counts):,} first doses given"
        if by_group
        else f"{len(keys):,} deliveries of {sum(counts):,} doses"
    )
    table.read_back(
        f"{what} in all, from {shown},",
        f"the first on {'day ' * are_days}{min(keys, key=int if are_days else str)}.",
        "With no column of groups, they are shared out over everyone." * (by_group and group is None),
    )
    found = defaultdict[str, Counter[str]](Counter)
    for label, key, count in zip(labels, keys, counts, strict=True):
        found[label][key] += count
    return {label: dict(own) for label, own in found.items()}


def _may_have_total(table: InputTable, when: int) -> bool:
    """A delivery may well be the sum of the others, so only a row without a day can be a total."""
    return not all(any(letter.isdigit() for letter in cell) for cell in table.columns[when])
