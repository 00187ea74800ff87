"""Drawing all of an infected person's candidate contacts at once.

Why this is exact. A pair that infects with probability p in an epoch is the same as a Poisson process of
hazard h = -ln(1 - p) with at least one event. Candidates are drawn at a hazard `bound` >= h, which no plan
or measure changes, and each carries a level uniform on (0, bound). Keeping those whose level is below the
true h leaves the true process. The level is stored as the probability it stands for, so that the epoch
needs only one comparison. Probabilities above 0.999 are sampled as at least that.
"""

import numpy as np

from vaxtwin.abm.batch import (
    BATCH,
    GROUPS,
    HOME_BY_DAY,
    HOME_BY_NIGHT,
    IN_BY_DAY,
    IN_BY_NIGHT,
    OUT_BY_DAY,
    OUT_BY_NIGHT,
    PLACE,
)
from vaxtwin.abm.draws import (
    CLOSURE_CONTACTS,
    CONTACTS,
    draw,
    next_draw,
    passed,
    poisson,
    second_uniform,
    skip,
    uniform,
)
from vaxtwin.abm.groups import FIRST_ROW, stays_home
from vaxtwin.abm.illness import symptom_factor
from vaxtwin.abm.rules import CLOSURE, ON_TRIP, WITH_VISITORS, Record
from vaxtwin.core.groups import AGES
from vaxtwin.core.limits import MAX_ILLNESS_DAYS
from vaxtwin.machine.compiler import hot, inline
from vaxtwin.machine.lanes import LANES, Lanes, in_lanes, lanes_from, least, pack, total, unsigned, where
from vaxtwin.populations.layout import age_of

ONE = np.uint64(1)
CLOSURE_GROUPS = 2  # A closure adds contacts in the first two groups.


@hot
def count_candidates(infections: int, rules: Record, now: Record, batch: Record, part: int) -> int:
    """Draw how many each source has in one part of its contacts. Gives the number of sources with any."""
    purpose = CLOSURE_CONTACTS if part == CLOSURE else CONTACTS
    index = part if part >= ON_TRIP else int(part == WITH_VISITORS)
    sources, part, last_day = batch.sources, min(part, ON_TRIP), rules.illness_days - 1
    for at in in_lanes(infections):
        course = batch.targets.course[at]
        _add_up_reach(rules, age_of(course.traits), part, sources, at)
        _note_meetings(rules, course, part, sources, at)
        before = rules.infectiousness_by[course.loads, least(course.unprotected_onset, last_day)]
        after = rules.infectiousness_by[course.loads, last_day] - before
        sources.before_onset[at], sources.exposure[at] = before, before + rules.symptomatic_factor * after
        sources.stream[at] = draw(now.luck, course.person, purpose, index)
    for at in in_lanes(infections):
        mean = sources.reach[GROUPS - 1, at] * sources.exposure[at]
        mean = mean * symptom_factor(rules, batch.targets.course[at].unprotected_onset, 0)
        mean = where((at < infections) & (sources.present[0, at] != 0), mean, 0)
        sources.candidates[at] = poisson(sources.stream[at], mean)
    busy = 0
    for at in in_lanes(infections):
        pack(sources.busy, busy, sources.candidates[at] > 0, at)
        busy += total(sources.candidates[at] > 0)
    return busy


@inline
def _add_up_reach(rules: Record, ages: Lanes, part: int, sources: Record, at: Lanes) -> None:
    reach = 0.0
    for kind in range(GROUPS):
        if part != CLOSURE or kind < CLOSURE_GROUPS:
            group = sources.groups[kind, at]
            if kind == PLACE:
                bound = rules.bound[part, group.row]
            else:  # Choosing among five is quicker than looking up eight.
                bound = rules.bound[part, FIRST_ROW[kind]]
                for age in range(1, AGES):
                    bound = where(ages == age, rules.bound[part, FIRST_ROW[kind] + age], bound)
            reach = reach + bound * group.scale * group.people
        sources.reach[kind, at] = reach


@inline
def _note_meetings(rules: Record, course: Record, part: int, sources: Record, at: Lanes) -> None:
    by_day, by_night = sources.present[0, at], sources.present[1, at]
    out = (ONE << unsigned(least(course.withdrawal, MAX_ILLNESS_DAYS) + 1)) - ONE
    may_be_home = stays_home(course.traits) | (rules.has_quarantine | rules.has_closures)
    sources.meeting[OUT_BY_DAY, at], sources.meeting[OUT_BY_NIGHT, at] = by_day & out, by_night & out
    sources.meeting[IN_BY_DAY, at] = where(may_be_home, by_day, by_day & ~out)
    sources.meeting[IN_BY_NIGHT, at] = where(part == ON_TRIP, by_night & out, by_night)


@hot
def draw_candidates(rules: Record, batch: Record, busy: int, done: int, taken: int) -> tuple[int, int, int]:
    """Fill a batch with those that come after `done` busy sources and `taken` candidates of the next.

    Each picks a group and a day in proportion to their bounds, and is dropped at once if its source cannot be
    there then. Gives how many there are, and `done` and `taken` for the next batch.
    """
    sources, candidates, count = batch.sources, batch.candidates, 0
    after_onset, last_day, meeting = 1 / rules.symptomatic_factor, rules.illness_days - 1, sources.meeting
    while (done < busy) & (count < BATCH):
        source, at = unsigned(sources.busy[unsigned(done)]), lanes_from(count)
        stream = skip(sources.stream[source], 2 * lanes_from(taken))
        where_when, group = next_draw(stream, 0), 0
        reach = uniform(where_when) * sources.reach[GROUPS - 1, source]
        for kind in range(1, GROUPS):
            group = where(sources.reach[kind - 1, source] <= reach, kind, group)
        moment, before = second_uniform(where_when) * sources.exposure[source], sources.before_onset[source]
        moment = least(moment, before + (moment - before) * after_onset)
        day = passed(rules.infectiousness_by, batch.targets.course[source].loads, last_day, moment)

        days = where(group <= PLACE, meeting[OUT_BY_DAY, source], meeting[OUT_BY_NIGHT, source])
        days = where(group == HOME_BY_DAY, meeting[IN_BY_DAY, source], days)
        days = where(group == HOME_BY_NIGHT, meeting[IN_BY_NIGHT, source], days)
        candidates.drawn[at] = source, group, day, days >> unsigned(day) & ONE
        candidates.stream[at] = stream
        left = sources.candidates[source] - taken
        count += min(left, LANES)
        done, taken = done + (left <= LANES), (taken + LANES) * (left > LANES)  # no branch to guess
    kept = 0
    for at in in_lanes(count):
        drawn = candidates.drawn[at]
        possible = (drawn.possible != 0) & (at < count)
        pack(candidates.drawn, kept, possible, drawn)
        pack(candidates.stream, kept, possible, candidates.stream[at])
        kept += total(possible)
    candidates.drawn[lanes_from(kept)] = candidates.drawn[
        0 * lanes_from(0)
    ]  # Leftovers may be of empty groups.
    return kept, done, taken
