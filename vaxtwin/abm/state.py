"""What changes during a replicate. Kernels allocate nothing: one workspace serves many replicates."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vaxtwin.abm.rules import NO_RANK, ScenarioTables
from vaxtwin.abm.trace import SETTINGS
from vaxtwin.core.limits import MAX_VACCINES
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import inline
from vaxtwin.machine.memory import require_memory
from vaxtwin.populations.layout import ROLES, Population

BATCH = 256  # contacts settled together: enough to overlap their cache misses, few enough to stay in L1
LOOK_AHEAD = 8  # how many people ahead a loop asks for memory
GROUPS = 9  # that one person is in, counting day and night apart
WORD = 64
BLOCK = 8192  # people whose records lie close enough together to be read at the same time
QUEUE_BYTES_A_PERSON = 8  # about what the peak of a fast epidemic fills, for each 16 epochs of the ring

NOW = np.dtype(
    [
        ("key", np.uint64),  # for who people are: their immunity, their turn for a dose and so on
        ("luck", np.uint64),  # for infections and their courses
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
        ("doses", np.int64),
        ("antiviral_courses", np.int64),
    ]
)
# SPARED are the vaccinated cases who are kept from severe disease.
CASES, VACCINATED_CASES, SPARED, INFECTIONS, COUNTS = range(5)
NEW_CASES, NEW_INFECTIONS, RECOVERED_CASES, SERIES = range(4)

# A contact's flags.
SOURCE_AT_HOME = 1  # by day, even without quarantine or a closure
CLOSURE_ONLY = 2  # part of the extra mixing while schools are closed
SOURCE_AWAY, TARGET_AWAY = 4, 8  # on a trip

CONTACT = np.dtype(
    [
        ("source", np.int32),
        ("target", np.uint32),
        ("needed", np.float32),  # it infects unless protection leaves less than this share of the risk
        ("setting", np.uint8),
        ("flags", np.uint8),
        ("source_age", np.uint8),
        ("target_traits", np.uint8),
    ],
    align=True,
)

# The course of an infection. Days count from the first infectious one, and NEVER means that it does not come.
COURSE = np.dtype(
    [
        ("person", np.uint32),
        ("cell", np.uint16),
        ("traits", np.uint8),
        ("vaccine", np.uint8),  # the person's doses at the infection, as in `DosesHad`
        ("boosted_group", np.uint8),
        ("dosed_from", np.int64, 2),
        ("loads", np.uint64),  # which course of viral load
        ("unprotected_onset", np.int64),  # the onset if no vaccine or antiviral prevented it
        ("onset", np.int64),
        ("withdrawal", np.int64),
        ("unprotected_early", np.float64),  # the factor on infectiousness until the onset, or throughout
        ("early", np.float64),
        ("away", np.uint64),  # a bit for each day on a trip
        ("trips_left", np.uint64),  # those of them whose contacts are yet to be drawn
        ("host", np.int32),  # of a trip that was under way at the infection, or NOBODY
    ],
    align=True,
)

# An infected person who has candidate contacts.
SOURCE = np.dtype(
    [
        ("course", np.uint32),  # position in the batch
        ("candidates", np.uint32),
        ("stream", np.uint64),
        ("present", np.uint64, 2),  # with travel, a bit for each day, and each night, in these groups
        ("before_onset", np.float64),  # summed infectiousness, were the person unprotected
        ("exposure", np.float64),  # the same over the whole illness
        ("reach", np.float64, GROUPS),  # running sum of the groups' size x bound
    ]
)

CANDIDATE = np.dtype(
    [
        ("source", np.uint32),
        ("group", np.uint32),
        ("illness_day", np.uint32),
        ("target", np.uint32),  # at first, the position in the group's range
        ("level", np.float64),  # as a share of the bound
        ("needed", np.float64),  # the least contact rate at which it infects
    ],
    align=True,
)

GROUP = np.dtype(
    [
        ("first", np.uint32),
        ("size", np.uint32),
        ("scale", np.float32),  # on the contact rate
        ("setting", np.uint8),
        ("row", np.uint8),  # of the contact rates
        ("listed", np.uint8),  # 1 for a range of `People.members`, 0 for a range of people
    ],
    align=True,
)

# Each `*_end` is the first day on which the thing no longer holds.
STATUS = np.dtype([("quarantine_end", np.int16), ("antivirals_end", np.int16), ("request_end", np.int16)])

NO_KNOWN_CASE, KNOWN_CASE, ACTED_ON = range(3)
SCHOOL_STATE = np.dtype([("closure_end", np.int16), ("alert", np.int16)])

RECIPIENT = np.dtype(
    [
        ("dosed_from", np.int16, 2),  # the day after each dose, or NEVER
        ("known_ill_from", np.int16),  # the evenings on which an opening campaign leaves this person out
        ("known_ill_end", np.int16),
        ("vaccine", np.int8),
        ("boosted_group", np.uint8),
        ("categories", np.uint8),
        ("barred", np.uint8),  # one bit a vaccine
        ("waiting", np.bool_),
    ],
    align=True,
)


class Queue(NamedTuple):
    """Contacts that may infect, filed under their epochs in a ring that is longer than an illness."""

    contacts: Array  # CONTACT, [epoch, position]
    lengths: NDArray[np.int64]
    due: Array  # CONTACT: those of the current epoch, by their targets' blocks
    block_start: NDArray[np.uint32]  # into `due`


class Calendar(NamedTuple):
    """People listed under days, as linked lists. A person is under one day at most."""

    first: NDArray[np.int32]  # by day
    following: NDArray[np.int32]  # by person


class Measures(NamedTuple):
    status: Array  # STATUS, by person
    ascertainments: Calendar
    requests: NDArray[np.int32]  # for antivirals, this evening
    courses: NDArray[np.int64]  # handed out, by day
    schools: Array  # SCHOOL_STATE, [tract, role]
    tract_alert: NDArray[np.int8]


class Campaign(NamedTuple):
    recipients: Array  # RECIPIENT, by person
    boosts: Calendar
    lines: NDArray[np.int32]  # [vaccine, position]: those waiting, in one unordered stretch a rank
    line_start: NDArray[np.int64]  # by rank
    line_length: NDArray[np.int64]  # [vaccine, rank]
    doses: NDArray[np.int64]  # [row, vaccine], as in `Trace`


class Records(NamedTuple):
    """What replicates write. An empty array is not wanted."""

    tallies: Array  # TALLY, by replicate
    by_cell: NDArray[np.float64]  # [replicate, count, cell]
    daily: NDArray[np.int32]  # [replicate, series, day, group], or one row for all replicates to reuse
    admitted: NDArray[np.float64]  # [replicate, day of onset, group], or all groups as one
    sources: NDArray[np.int64]  # [group, the source's group] over all replicates, with seeds last
    log: Array  # INFECTION, of the last replicate


class Workspace(NamedTuple):
    now: Array  # one NOW
    infected: NDArray[np.uint64]  # a bit a person, so that clearing it costs next to nothing
    queue: Queue
    batch: Array  # CONTACT: those of one batch that infect
    courses: Array  # COURSE: of the people whom they infect
    sources: Array  # SOURCE: those of them who have contacts
    groups: Array  # GROUP, [source, group]
    candidates: Array  # CANDIDATE: a batch of their contacts
    measures: Measures
    campaign: Campaign


def new_workspace(population: Population, tables: ScenarioTables) -> Workspace:
    """Arrays by person exist only for the measures that the scenario has."""
    rules, people, tracts = tables.rules[0], len(population), population.tracts.size
    days, vaccines = rules["days"], tables.vaccines.size
    tracked = people if rules["tracks_cases"] else 0
    restricted = people if rules["has_quarantine"] or rules["has_antivirals"] else 0
    offered = people if rules["has_vaccination"] else 0
    epochs = ring_length(tables)
    needed = (
        QUEUE_BYTES_A_PERSON * people * max(epochs // 16, 1)
        + 4 * tracked
        + (STATUS.itemsize + 4) * restricted
    )
    needed += (RECIPIENT.itemsize + 4 + 4 * vaccines) * offered
    require_memory(needed, f"Each worker's run on {people:,} people", "Use fewer workers or fewer people.")
    return Workspace(
        np.zeros(1, NOW),
        np.zeros(people // WORD + 1, np.uint64),
        # Pages that no contact reaches take no memory, so the queue can afford to be long.
        new_queue(epochs, people // 8 + 1000, people // BLOCK + 1),
        np.zeros(BATCH, CONTACT),
        np.zeros(BATCH, COURSE),
        np.zeros(BATCH, SOURCE),
        np.zeros((BATCH, GROUPS), GROUP),
        np.zeros(BATCH, CANDIDATE),
        Measures(
            np.zeros(restricted, STATUS),
            Calendar(np.zeros(days, np.int32), np.empty(tracked, np.int32)),
            np.empty(restricted, np.int32),
            np.zeros(days, np.int64),
            np.zeros((tracts, ROLES), SCHOOL_STATE),
            np.zeros(tracts, np.int8),
        ),
        Campaign(
            np.zeros(offered, RECIPIENT),
            Calendar(np.zeros(days, np.int32), np.empty(offered, np.int32)),
            np.empty((vaccines, offered), np.int32),
            np.zeros(NO_RANK + 1, np.int64),
            np.zeros((vaccines, NO_RANK + 1), np.int64),
            np.zeros((days + 1, vaccines), np.int64),
        ),
    )


def ring_length(tables: ScenarioTables) -> int:
    return 1 << int(2 * tables.rules[0]["illness_days"] + 1).bit_length()


def new_queue(epochs: int, room: int, blocks: int) -> Queue:
    contacts, due = np.empty((epochs, room), CONTACT), np.empty(room, CONTACT)
    return Queue(contacts, np.zeros(epochs, np.int64), due, np.zeros(blocks, np.uint32))


def with_queue_room(workspace: Workspace, room: int) -> Workspace:
    queue = workspace.queue
    return workspace._replace(queue=new_queue(queue.lengths.size, room, queue.block_start.size))


@inline
def take_due(queue: Queue, epoch: int) -> int:
    """Move an epoch's contacts to `due`, and count them.

    A counting sort groups them by target, so that a large population is read in order and not at random.
    """
    position, start = ring_position(queue, epoch), queue.block_start
    contacts = queue.contacts[position, : queue.lengths[position]]
    if contacts.size:
        start.fill(0)
        for contact in contacts:
            start[contact.target // np.uint32(BLOCK)] += 1
        total = 0
        for block in range(start.size):
            total, start[block] = total + start[block], total
        for contact in contacts:
            block = contact.target // np.uint32(BLOCK)
            queue.due[start[block]] = contact
            start[block] += 1
        queue.lengths[position] = 0
    return contacts.size


@inline
def is_infected(infected: NDArray[np.uint64], person: Any) -> bool:
    person = np.uint64(person)
    return (infected[person // np.uint64(WORD)] >> (person % np.uint64(WORD))) & np.uint64(1) != 0


@inline
def mark_infected(infected: NDArray[np.uint64], person: Any, infects: bool) -> None:
    person = np.uint64(person)
    infected[person // np.uint64(WORD)] |= np.uint64(infects) << (person % np.uint64(WORD))


@inline
def ring_position(queue: Queue, epoch: int) -> Any:
    return np.uint64(epoch & (queue.lengths.size - 1))


@inline
def list_under(calendar: Calendar, day: int, person: int) -> None:
    if day < calendar.first.size:
        calendar.following[person] = calendar.first[day]
        calendar.first[day] = person
