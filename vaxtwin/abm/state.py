"""What changes during a replicate. Kernels allocate nothing: one workspace serves many replicates."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vaxtwin.abm.batch import BATCH, BATCH_ARRAYS, TRIPS
from vaxtwin.abm.queue import BLOCK, CONTACT, Queue
from vaxtwin.abm.rules import CATEGORY_SETS, NO_RANK, ScenarioTables
from vaxtwin.abm.trace import SETTINGS
from vaxtwin.core.limits import MAX_VACCINES
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import inline
from vaxtwin.machine.lanes import LANES, Lanes, unsigned
from vaxtwin.machine.lanes.layout import new_record
from vaxtwin.machine.memory import require_memory
from vaxtwin.populations.layout import ROLES, Population

WORD_BITS, WORD = 6, 64
QUEUE_BYTES_A_PERSON = 8  # about what the peak of a fast epidemic fills, for each 16 epochs of the ring

NOW = np.dtype(
    [
        ("key", np.uint64),  # for who people are: their immunity, their turn for a dose and so on
        ("luck", np.uint64),  # for infections and their courses
        ("own_key", np.uint64),  # The two above are those of the shared past, if there is one.
        ("replicate", np.int64),  # its position in the records
        ("row", np.int64),  # the same in their daily series
        ("day", np.int64),
        ("outbreak_day", np.int64),  # Draws go by it, so that an outbreak is the same on any date.
        ("response_day", np.int64),
        ("infections", np.int64),
        ("ascertained", np.int64),
        ("prophylaxis_cases", np.int64),
        ("antiviral_stock", np.float64),
        ("vaccine_stock", np.float64, MAX_VACCINES),
    ],
    align=True,
)

TALLY = np.dtype(
    [
        ("by_setting", np.int64, len(SETTINGS)),
        ("peak", np.int64),
        ("shared", np.int64),  # infections on the last morning that all plans share
        ("doses", np.int64),
        ("antiviral_courses", np.int64),
    ]
)
# SPARED are the vaccinated cases who are kept from severe disease.
CASES, VACCINATED_CASES, SPARED, INFECTIONS, COUNTS = range(5)
NEW_CASES, NEW_INFECTIONS, RECOVERED_CASES, SERIES = range(4)

# Each `*_end` is the first day on which the thing no longer holds.
STATUS = np.dtype([("quarantine_end", np.int16), ("antivirals_end", np.int16), ("request_end", np.int16)])

NO_KNOWN_CASE, KNOWN_CASE, ACTED_ON = range(3)
SCHOOL_STATE = np.dtype([("closure_end", np.int16), ("alert", np.int16)])

WAITING = CATEGORY_SETS  # in a line
# The first four fields are those of DOSES.
RECIPIENT = np.dtype(
    [
        ("first_from", np.int16),
        ("second_from", np.int16),
        ("vaccine", np.uint8),
        ("boosted", np.uint8),
        ("barred", np.uint8),  # one bit a vaccine
        ("categories", np.uint8),  # and WAITING
    ]
)

# The evenings on which an opening campaign leaves someone out.
KNOWN_ILL = np.dtype([("start", np.int16), ("end", np.int16)])


class Calendar(NamedTuple):
    """People listed under days, as linked lists. A person is under one day at most."""

    first: NDArray[np.int32]  # by day
    following: NDArray[np.int32]  # by person


class Measures(NamedTuple):
    status: Array  # STATUS, by person
    ascertainments: Calendar
    cases: NDArray[np.int32]  # ascertained this evening
    requests: NDArray[np.int32]  # for antivirals, this evening
    courses: NDArray[np.int64]  # handed out, by day
    schools: Array  # SCHOOL_STATE, [tract, role]
    tract_alert: NDArray[np.int8]


class Campaign(NamedTuple):
    recipients: Array  # RECIPIENT, by person
    known_ill: Array  # KNOWN_ILL, by person
    boosts: Calendar
    called: NDArray[np.int64]  # a batch of those whose turn it is
    lines: NDArray[np.int32]  # [vaccine, position]: those waiting, in one unordered stretch a rank
    line_start: NDArray[np.int64]  # by rank
    line_length: NDArray[np.int64]  # [vaccine, rank]
    doses: NDArray[np.int64]  # [row, vaccine], as in `Trace`


class Records(NamedTuple):
    """What replicates write. An empty array is not wanted."""

    tallies: Array  # TALLY, by replicate
    by_cell: NDArray[np.float64]  # [replicate, count, cell]
    daily: NDArray[np.int32]  # [replicate, series, day, group], or one row for all replicates to reuse
    admitted: NDArray[np.float64]  # [replicate, day of onset, column]: all, and then each group if asked
    sources: NDArray[np.int64]  # [group, the source's group] over all replicates, with seeds last
    log: Array  # INFECTION, of the last replicate

    def part(self, own: slice) -> "Records":
        daily = self.daily[own] if len(self.daily) > 1 else self.daily
        return Records(
            self.tallies[own], self.by_cell[own], daily, self.admitted[own], self.sources, self.log
        )


class Needs(NamedTuple):
    """What of a scenario shapes its workspace."""

    epochs: int
    has_measures: bool
    tracks_cases: bool
    has_status: bool
    has_vaccination: bool
    has_travel: bool


class Workspace(NamedTuple):
    """A part that the scenario does not use is None, and then its code is not even compiled."""

    now: Array  # one NOW
    infected: NDArray[np.uint64]  # a bit a person, so that clearing it costs next to nothing
    queue: Queue
    batch: Array  # one BATCH_ARRAYS
    measures: Measures | None
    campaign: Campaign | None
    trips: Array | None  # one TRIPS


def needs_of(tables: ScenarioTables) -> Needs:
    rules = tables.rules[0]
    return Needs(
        epochs=1 << int(2 * rules["illness_days"] + 1).bit_length(),
        has_measures=any(
            rules[key] for key in ("tracks_cases", "has_closures", "isolation", "liberal_leave")
        ),
        tracks_cases=bool(rules["tracks_cases"]),
        has_status=bool(rules["has_quarantine"] or rules["has_antivirals"]),
        has_vaccination=bool(rules["has_vaccination"]),
        has_travel=bool(rules["has_travel"]),
    )


def new_workspace(population: Population, tables: ScenarioTables) -> Workspace:
    people, tracts, needs = len(population), population.tracts.size, needs_of(tables)
    days, vaccines = tables.rules[0]["days"], tables.vaccines.size
    tracked, restricted = people * needs.tracks_cases, people * needs.has_status
    needed = QUEUE_BYTES_A_PERSON * people * max(needs.epochs // 16, 1)
    needed += 8 * tracked + (STATUS.itemsize + 4) * restricted
    needed += (RECIPIENT.itemsize + KNOWN_ILL.itemsize + 4 + 4 * vaccines) * people * needs.has_vaccination
    require_memory(needed, f"Each worker's run on {people:,} people", "Use fewer workers or fewer people.")
    return Workspace(
        np.zeros(1, NOW),
        np.zeros(people // WORD + 1, np.uint64),
        # Pages that no contact reaches take no memory, so the queue can afford to be long.
        _new_queue(needs.epochs, people // 8 + 1000, people // BLOCK + 1),
        new_record(BATCH_ARRAYS),
        _new_measures(days, tracts, tracked, restricted) if needs.has_measures else None,
        _new_campaign(days, vaccines, people) if needs.has_vaccination else None,
        new_record(TRIPS) if needs.has_travel else None,
    )


def _new_measures(days: int, tracts: int, tracked: int, restricted: int) -> Measures:
    return Measures(
        np.zeros(restricted, STATUS),
        Calendar(np.zeros(days, np.int32), np.empty(tracked, np.int32)),
        np.empty(tracked, np.int32),
        np.empty(restricted, np.int32),
        np.zeros(days, np.int64),
        np.zeros((tracts, ROLES), SCHOOL_STATE),
        np.zeros(tracts, np.int8),
    )


def _new_campaign(days: int, vaccines: int, people: int) -> Campaign:
    return Campaign(
        np.zeros(people + LANES, RECIPIENT),
        np.zeros(people, KNOWN_ILL),
        Calendar(np.zeros(days, np.int32), np.empty(people, np.int32)),
        np.zeros(BATCH, np.int64),
        np.empty((vaccines, people), np.int32),
        np.zeros(NO_RANK + 1, np.int64),
        np.zeros((vaccines, NO_RANK + 1), np.int64),
        np.zeros((days + 1, vaccines), np.int64),
    )


def _new_queue(epochs: int, room: int, blocks: int) -> Queue:
    contacts, due = np.empty((epochs, room), CONTACT), np.empty(room + BATCH, CONTACT)
    return Queue(contacts, np.zeros(epochs, np.int64), due, np.zeros(blocks, np.uint32))


def with_queue_room(workspace: Workspace, room: int) -> Workspace:
    queue = workspace.queue
    return workspace._replace(queue=_new_queue(queue.lengths.size, room, queue.block_start.size))


@inline
def word_of(person: Lanes) -> Lanes:
    return unsigned(person) >> np.uint64(WORD_BITS)


@inline
def bit_of(person: Lanes) -> Lanes:
    return np.uint64(1) << (unsigned(person) & np.uint64(WORD - 1))


@inline
def list_under(calendar: Calendar, day: int, person: int) -> None:
    if day < calendar.first.size:
        calendar.following[person] = calendar.first[day]
        calendar.first[day] = person
