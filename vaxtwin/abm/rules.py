"""The read-only tables in which kernels see a scenario and a plan."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vaxtwin.core.groups import AGES
from vaxtwin.core.limits import MAX_COURSES, MAX_ILLNESS_DAYS, MAX_VACCINES
from vaxtwin.core.model import Array
from vaxtwin.populations.layout import ROLES

Record = Any  # one element of a structured array; numba passes it as a pointer

# Rows of the table of contact rates. A place's row is the role of its members. After those, each kind of
# group has a row for each class of source, in the order of `PairRates`.
HOUSEHOLD_ROWS, CLUSTER_ROWS, NEIGHBORHOOD_ROWS, COMMUNITY_ROWS, REGION_ROWS, RATE_ROWS = range(
    ROLES, ROLES + 6 * AGES, AGES
)

# An infection's contacts are drawn in parts: the usual ones, the extra ones under a school closure, those
# with visitors, and those of each trip. Later trips count on from ON_TRIP, and share its rates.
USUAL, CLOSURE, WITH_VISITORS, ON_TRIP, PARTS = range(5)
DONE = -1

TYPICAL_COMMUNITY = 2000.0  # Rates in a community of n people are scaled by this over n.

AGAINST_INFECTION, AGAINST_INFECTING, AGAINST_ILLNESS, AGAINST_SEVERE = range(4)

# A person's categories are a sum of these.
ESSENTIAL_WORKER, PREGNANT, INFANT_HOUSEHOLD, AT_HIGH_RISK, CATEGORY_SETS = 1, 2, 4, 8, 16
NO_RANK = 13  # after the 13 categories' ranks, which are renumbered from 0

VACCINE = np.dtype(
    [
        ("all_or_nothing", np.bool_),
        ("long_ago", np.int64, (2, 2)),  # [boosted, dose]: the `dosed_from` that is at full effect on day 0
        ("boost_day", np.int64, 2),  # outside and inside the boosted groups; 0 for no second dose
        ("boosted_age", np.uint8, AGES),
        ("boosted_role", np.uint8, ROLES),
        ("barred_infants", np.float64),
        ("barred_pregnant", np.bool_),
        ("stock", np.float64),
    ],
    align=True,
)

# What is the same for everyone in a cell. See `populations.cells`.
CELL = np.dtype(
    [
        ("group", np.int64),
        ("susceptibility", np.float64),  # as a share of the highest in its class, which the rates hold
        ("symptomatic_share", np.float64),
        ("exposure", np.float64),  # at work
        ("admission", np.float64),
        ("immune_share", np.float64),
        ("baseline_protection", np.float64),
        ("pregnant_share", np.float64),
        ("high_risk_share", np.float64),
        ("efficacy", np.float64, (4, MAX_VACCINES)),  # [against, vaccine]
        ("barred", np.float64, MAX_VACCINES),
    ],
    align=True,
)

RULES = np.dtype(
    [
        ("days", np.int64),
        ("most_spreading", np.int64),  # From a morning with more infections, new ones infect nobody.
        ("today", np.int64),  # Before it, every replicate has the draws of the past's seed and replicate.
        ("past_seed", np.int64),
        ("past_replicate", np.int64),
        # Seeding
        ("first_day", np.int64),
        ("seeding_days", np.int64),
        ("seeds_anywhere", np.int64),
        ("seeds_in_tract", np.int64),
        ("seeded_tract", np.int64),
        ("import_days", np.int64),
        # Travel
        ("has_travel", np.bool_),
        ("trip_hazard", np.float64, AGES),  # of starting one on an evening
        ("longest_trip", np.int64),
        ("nights_by", np.float64, (1, MAX_ILLNESS_DAYS)),  # cumulative chances, from no night on
        ("nights_left_by", np.float64, (2, MAX_ILLNESS_DAYS)),  # the same for a visitor, by day and by night
        # Illness
        ("illness_days", np.int64),  # of the longest course
        ("courses", np.int64),
        ("course_days", np.int64, MAX_COURSES),
        ("symptomatic_factor", np.float64),
        ("silent_factor", np.float64),
        ("onset_days", np.int64),
        ("onset_by", np.float64, (MAX_COURSES, MAX_ILLNESS_DAYS)),  # cumulative chances
        ("withdrawal_days", np.int64),
        ("withdrawn_by", np.float64, (AGES, MAX_ILLNESS_DAYS)),
        # Transmission
        ("infectiousness", np.float64, (MAX_COURSES, MAX_ILLNESS_DAYS)),
        ("infectiousness_by", np.float64, (MAX_COURSES, MAX_ILLNESS_DAYS)),  # cumulative
        ("rate", np.float64, (PARTS, 2, RATE_ROWS, AGES)),  # by day and night, times the target's presence
        ("bound", np.float64, (PARTS, RATE_ROWS)),  # on a pair's hazard, per infectiousness
        ("varies_susceptibility", np.bool_),
        ("has_all_or_nothing", np.bool_),
        ("has_prior_immunity", np.bool_),
        ("immune_protection", np.float64),
        # Measures
        ("tracks_cases", np.bool_),  # whether anything depends on ascertainment
        ("ascertained_share", np.float64),
        ("ascertainment_delay", np.int64),
        ("response_day", np.int64),  # NEVER until the threshold is passed
        ("response_cases", np.float64),
        ("response_delay", np.int64),
        ("isolation", np.float64),
        ("liberal_leave", np.float64),
        ("has_quarantine", np.bool_),
        ("quarantine", np.float64),
        ("quarantine_days", np.int64),
        ("has_closures", np.bool_),
        ("closure_days", np.int64),
        ("closes_by_tract", np.bool_),
        ("has_antivirals", np.bool_),
        ("antiviral_efficacy", np.float64, 3),
        ("antiviral_stock", np.float64),
        ("antivirals_a_day", np.float64),
        ("prophylaxis_cases", np.float64),
        ("pills", np.int64),
        ("stop_share", np.float64),
        # The scenario's own vaccination
        ("has_vaccination", np.bool_),
        ("primes_before", np.bool_),
        ("boosts_before", np.bool_),
        ("primes_others", np.bool_),
        ("has_campaign", np.bool_),
        ("campaign_by_tract", np.bool_),
        ("willing", np.float64),
        ("essential_share", np.float64),
        ("rank", np.uint8, (2, CATEGORY_SETS, AGES)),  # before and from later_ranks_day
        ("later_ranks_day", np.int64),
    ],
    align=True,
)

PLAN_GROUP = np.dtype(
    [
        ("people", np.int32),
        ("low_bits", np.int16),
        ("boosted", np.int16),  # a bit for each vaccine
        ("first_dose_from", np.int16),  # the first and last row of the schedule that gives this dose
        ("first_dose_to", np.int16),
        ("second_dose_from", np.int16),
        ("second_dose_to", np.int16),
    ],
    align=True,
)


class ScenarioTables(NamedTuple):
    rules: Array  # one RULES
    cells: Array  # CELL
    season: NDArray[np.float64]  # [day, setting], with contact changes; it runs an illness past the end
    vaccines: Array  # VACCINE
    buildup: NDArray[np.float64]  # [vaccine, in a boosted group, dose, days since]; 0 until the dose
    arrivals: NDArray[np.float64]  # [vaccine, day]
    capacity: NDArray[np.float64]  # doses, by day
    school_opening: NDArray[np.int16]  # by tract
    imports: NDArray[np.float64]  # a running sum over communities from 0 on, of infections a day
    destinations: NDArray[np.float64]  # the same for the share of trips


class PlanTables(NamedTuple):
    groups: Array  # PLAN_GROUP; empty without a plan
    by_vaccine: NDArray[np.int64]  # [vaccine, dose, row, group], as in `Schedule`
    dosed: NDArray[np.int64]  # the same, with all vaccines as one
    has_second_doses: bool = False
    starts_before: bool = False  # whether any dose comes before day 0
    shared_days: int = 0  # that are the same under every plan, with all the contacts of their infections


_NO_DOSES = np.zeros((1, 2, 0, AGES), np.int64)
NO_PLAN = PlanTables(np.zeros(0, PLAN_GROUP), _NO_DOSES, _NO_DOSES)
