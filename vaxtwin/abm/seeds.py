"""Infections from outside. Each is a contact that cannot fail, but is lost on someone already infected."""

from vaxtwin.abm.draws import (
    IMPORTS,
    SEED_ANYWHERE,
    SEED_IN_TRACT,
    Bits,
    below,
    draw,
    next_draw,
    poisson,
    uniform,
)
from vaxtwin.abm.queue import Queue, ring_position
from vaxtwin.abm.rules import Record
from vaxtwin.abm.trace import IMPORTED, NOBODY, SEED
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import hot, inline
from vaxtwin.populations.layout import NEIGHBORHOODS, People


@hot
def file_seeds(rules: Record, now: Record, people: People, imports: Array, queue: Queue) -> bool:
    """False means that the queue is full."""
    day = now.outbreak_day
    position, stream = ring_position(queue.lengths, 2 * now.day), draw(now.luck, 0, IMPORTS, day)
    placed = rules.seeds_anywhere + rules.seeds_in_tract if 0 <= day < rules.seeding_days else 0
    seeds = placed + (poisson(stream, imports[-1]) if 0 <= day < rules.import_days else 0)
    if queue.lengths[position] + seeds > queue.contacts.shape[1]:
        return False
    for number in range(seeds):
        if number >= placed:
            person = drawn_resident(people, imports, next_draw(stream, number - placed))
        elif number < rules.seeds_anywhere:
            person = below(draw(now.luck, number, SEED_ANYWHERE, day), people.traits.size)
        else:
            bits = draw(now.luck, number - rules.seeds_anywhere, SEED_IN_TRACT, day)
            first, end = people.tract_start[rules.seeded_tract], people.tract_start[rules.seeded_tract + 1]
            person = _resident_of(people, first + below(bits, end - first), bits)
        contact = queue.contacts[position, queue.lengths[position] + number]
        contact.source, contact.source_age, contact.marks, contact.needed = NOBODY, 0, 0, -1
        contact.target, contact.target_traits = person, people.traits[person]
        contact.setting = SEED if number < placed else IMPORTED
    queue.lengths[position] += seeds
    return True


@inline
def drawn_resident(people: People, running_sum: Array, bits: Bits) -> int:
    """Anyone of a community that is drawn by the weights whose sum from 0 on is given."""
    drawn, first, end = uniform(bits) * running_sum[-1], 0, running_sum.size - 1
    while first + 1 < end:
        middle = (first + end) // 2
        first, end = (middle, end) if running_sum[middle] <= drawn else (first, middle)
    return _resident_of(people, first, bits)


@inline
def _resident_of(people: People, community: int, bits: Bits) -> int:
    first = people.home_start[NEIGHBORHOODS * community]
    return first + below(next_draw(bits, 0), people.home_start[NEIGHBORHOODS * (community + 1)] - first)
