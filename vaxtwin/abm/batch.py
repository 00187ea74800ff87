"""A batch of contacts, and of the infections that they cause, as an array for each field.

Each step takes the whole batch eight at a time, and asks for the memory that a later one will read, so that
cache misses overlap with arithmetic. Lanes past the end hold copies or leftovers, which never count.
"""

import numpy as np

from vaxtwin.abm.queue import CONTACT
from vaxtwin.machine.lanes import LANES
from vaxtwin.machine.lanes.layout import arrays_of, record_of

BATCH = 256  # contacts settled together: enough to overlap their cache misses, few enough to stay cached
ROOM = BATCH + 2 * LANES

# The groups that one person is in, counting day and night apart.
(
    COMMUNITY_BY_DAY,
    NEIGHBORHOOD_BY_DAY,
    PLACE,
    COMMUNITY_BY_NIGHT,
    NEIGHBORHOOD_BY_NIGHT,
    OWN_CLUSTER,
    HOME_BY_NIGHT,
    HOME_BY_DAY,
    OWN_REGION,
    GROUPS,
) = range(10)

DOSES = record_of(
    first_from=np.int16,  # the day after the dose, or NEVER
    second_from=np.int16,
    vaccine=np.uint8,
    boosted=np.uint8,  # whether the person is in its boosted groups
)

# Days count from the first infectious one, and NEVER means that it does not come.
COURSE = record_of(
    person=np.uint32,
    cell=np.uint16,
    traits=np.uint8,
    loads=np.uint8,  # which course of viral load
    unprotected_onset=np.int16,  # the onset if no vaccine or antiviral prevented it
    onset=np.int16,
    withdrawal=np.int16,
)

GROUP = record_of(
    first=np.uint32,
    people=np.uint32,
    scale=np.float32,  # on the contact rate
    setting=np.uint8,
    row=np.uint8,  # of the contact rates
    listed=np.uint8,  # 1 for a range of `People.members`, 0 for a range of people
)

CANDIDATE = record_of(source=np.uint16, group=np.uint16, illness_day=np.uint16, possible=np.uint16)

# At first the targets of the contacts, and then those of them who are infected.
TARGETS = arrays_of(
    ROOM,
    contact=CONTACT,
    cell=np.uint16,
    doses=DOSES,
    built_up=np.float64,  # today's share of the vaccine's efficacy
    risk=np.float64,  # the share of it that protection leaves
    infects=np.uint8,
    course=COURSE,
    severity=np.float64,  # what a vaccine leaves of the risk of death
)

OUT_BY_DAY, OUT_BY_NIGHT, IN_BY_DAY, IN_BY_NIGHT = range(4)
SOURCES = arrays_of(
    ROOM,
    groups=(GROUP, GROUPS),
    present=(np.uint64, 2),  # a bit for each day, and each night, in these groups
    meeting=(np.uint64, 4),  # the same for meeting others outside, or at home
    reach=(np.float64, GROUPS),  # running sum of the groups' people x bound
    before_onset=np.float64,  # summed infectiousness, were the person unprotected
    exposure=np.float64,  # the same over the whole illness
    stream=np.uint64,
    candidates=np.int64,
    busy=np.int64,  # the positions of those who have candidates
)

CANDIDATES = arrays_of(
    ROOM,
    drawn=CANDIDATE,
    stream=np.uint64,  # whose next draw picks the member and the level
    member=np.int64,  # the position in `People.members`, or 0
    row=np.uint8,
    level=np.float64,  # as a hazard
    strength=np.float64,  # the chance of infecting, for each unit of the contact rate
    needed=np.float64,  # the least contact rate at which it infects
    contact=CONTACT,
    epoch=np.int64,  # counted from the first infectious morning
)

TRIPS = arrays_of(
    ROOM,
    left=np.uint64,  # a bit for each day on a trip whose contacts are yet to be drawn
    host=np.int32,  # of a trip that was under way at the infection, or NOBODY
    visited=np.uint32,  # the host, daytime neighborhood and work group of the trip in hand
    neighborhood=np.uint32,
    work_group=np.uint32,
)

BATCH_ARRAYS = np.dtype([("targets", TARGETS), ("sources", SOURCES), ("candidates", CANDIDATES)])
