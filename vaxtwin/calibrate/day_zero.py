"""Putting a scenario on the calendar of its counts, and moving its day 0 back to before they began."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, timedelta

from vaxtwin.core.limits import MAX_DAYS
from vaxtwin.core.notices import collecting, notify
from vaxtwin.formats.deliveries import with_tables_read
from vaxtwin.scenario.calendar import day_or_date
from vaxtwin.scenario.distribution import Distribution
from vaxtwin.scenario.fit import Counts
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.unknown import Unknown
from vaxtwin.scenario.vaccines import Vaccine
from vaxtwin.scenario.value import Value

DAYS_AHEAD, FEWEST_AHEAD = 365, 28  # that a run goes on for after the last count
DOSE_TABLES = ("deliveries", "given")


def anchored(scenario: Scenario, counts: Counts) -> tuple[Scenario, int]:
    """The scenario with a calendar, enough days and no fit; and the first count's day, perhaps negative."""
    earlier, scenario = scenario.fit, scenario.replace(fit=None) if scenario.fit else scenario
    numbered, start = _numbered(with_tables_read(scenario)), counts.start
    if isinstance(start, int) and earlier and isinstance(earlier.counts.start, int):
        first_day = start + earlier.counts.first_day - earlier.counts.start
    elif not isinstance(start, date):
        first_day = start if numbered or scenario.start_date else 0
    elif scenario.start_date:
        first_day = scenario.day(start)
    else:
        scenario, first_day = scenario.replace(start_date=start), 0
        if numbered:
            notify(
                f"The days of {', '.join(numbered)} are counted from the first count, {start}. If that is "
                "not meant, give dates or a start_date."
            )
    today = first_day + counts.days
    days = today + DAYS_AHEAD if "days" in scenario.open_keys else max(scenario.days, today + FEWEST_AHEAD)
    return scenario.replace(days=max(days, 1)), first_day


def earliest_day(scenario: Scenario) -> int:
    """Of anything that it gives a date for; 0 at the latest. Its tables of doses must have been read."""
    dates = [when for when in _dates(scenario) if isinstance(when, date)]
    return min([0, *(scenario.day(when, "start_date") for when in dates)])


def moved_back(scenario: Scenario, days: int) -> Scenario:
    """Day 0 comes so many days earlier, and everything else stays where it was.

    Its tables of doses must have been read.
    """
    if not days:
        return scenario

    def later(when: object) -> object:
        return when + days if isinstance(when, int) else when

    def by_day(table: object) -> object:
        return (
            {str(later(day_or_date(key))): n for key, n in table.items()}
            if isinstance(table, Mapping)
            else table
        )

    def vaccine(own: Vaccine) -> Vaccine:
        given = (
            {k: by_day(doses) for k, doses in own.given.items()} if isinstance(own.given, Mapping) else None
        )
        moved: dict[str, object] = {
            "production": (0,) * days + own.production if own.production else (),
            "deliveries": by_day(own.deliveries),
            "given": given,
        }
        return own.replace(**{key: value for key, value in moved.items() if value != getattr(own, key)})

    def prior(key: str, own: Distribution) -> Distribution:
        if not Unknown.of(scenario, key, own).is_day:
            return own
        ends = [end if isinstance(end, date) else end + days for end in own.ends]
        return own.replace(**{own.form: (*ends, *own.numbers[len(ends) :])})

    own, response = scenario.vaccination, scenario.response
    responds = (scenario.measures or own) and response.threshold is None
    changes: dict[str, object] = {
        "days": min(scenario.days + days, MAX_DAYS),
        "start_date": scenario.start_date and scenario.start_date - timedelta(days),
        "delay": scenario.delay if "delay" in scenario.open_keys else later(scenario.delay),
        "daily_doses": by_day(scenario.daily_doses),
        "vaccines": tuple(map(vaccine, scenario.vaccines)),
        "vaccination": own and own.replace(later_ranks_day=later(own.later_ranks_day)),
        "seasonality": ((1.0,) * days + scenario.seasonality)[:MAX_DAYS] if scenario.seasonality else (),
        "contact_changes": tuple(
            c.replace(first=later(c.first), last=later(c.last)) for c in scenario.contact_changes
        ),
        "response": response.replace(day=later(response.day or 0)) if responds else response,
        "school_openings": tuple(each.replace(day=later(each.day)) for each in scenario.school_openings),
    }
    changes = {key: value for key, value in changes.items() if value != getattr(scenario, key)}
    if scenario.uncertain:
        changes["uncertain"] = {key: prior(key, own) for key, own in scenario.uncertain.items()}
    return scenario.replace(**changes)


def with_paths(moved: Scenario, read: Scenario, given: Scenario) -> Scenario:
    """A table of doses that has dates is not changed by the move, so it gets its path back."""

    def vaccine(moved: Vaccine, read: Vaccine, given: Vaccine) -> Vaccine:
        kept = (
            key for key in DOSE_TABLES if getattr(moved, key) == getattr(read, key) != getattr(given, key)
        )
        return moved.replace(**{key: getattr(given, key) for key in kept})

    vaccines = tuple(map(vaccine, moved.vaccines, read.vaccines, given.vaccines))
    return moved if vaccines == moved.vaccines else moved.replace(vaccines=vaccines)


def _numbered(scenario: Scenario) -> list[str]:
    """The keys that hold a day by its number."""
    with collecting(apart=True):
        moved = moved_back(scenario, 1)
    return [
        key for key, value in scenario if value != getattr(moved, key) and key not in ("days", "start_date")
    ]


def _dates(value: object) -> Iterator[object]:
    """Everything within a value that may be a date."""
    if isinstance(value, Value):
        for key, item in value:
            yield from _dates(item) if key != "start_date" else ()
    elif isinstance(value, Mapping):
        for key, item in value.items():
            with suppress(ValueError):
                yield day_or_date(key)
            yield from _dates(item)
    elif isinstance(value, tuple):
        for item in value:
            yield from _dates(item)
    else:
        yield value
