"""The scenario's own vaccination: ranked lines of willing people, served from each vaccine's stock."""

import math

from vaxtwin.abm.batch import BATCH
from vaxtwin.abm.draws import (
    BARRED,
    BARRED_INFANT,
    CAMPAIGN_TURN,
    ESSENTIAL_WORK,
    HIGH_RISK,
    PREGNANCY,
    WILLING,
    WILLING_BEFORE,
    below,
    draw,
    happens,
    next_draw,
)
from vaxtwin.abm.rules import (
    AT_HIGH_RISK,
    ESSENTIAL_WORKER,
    INFANT_HOUSEHOLD,
    NO_RANK,
    PREGNANT,
    Record,
    ScenarioTables,
)
from vaxtwin.abm.state import ACTED_ON, KNOWN_CASE, WAITING, Campaign, list_under
from vaxtwin.abm.trace import NEVER, NOBODY
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import hot, inline
from vaxtwin.machine.lanes import Lanes, in_lanes, least, pack, total, unsigned, where
from vaxtwin.machine.prefetch import prefetch
from vaxtwin.populations.layout import NEIGHBORHOODS, WORKER, People, age_of, cell_of, role_of

BEFORE = -1  # `now.day` while doses are given before day 0


@hot
def reset_campaign(
    rules: Record, now: Record, people: People, tables: ScenarioTables, campaign: Campaign
) -> None:
    """Draw who is in which category and barred from what, and give the doses that come before day 0."""
    now.day = now.outbreak_day = BEFORE
    for vaccine in range(tables.vaccines.size):
        now.vaccine_stock[vaccine] = tables.vaccines[vaccine].stock
        for row in range(rules.days + 1):
            campaign.doses[row, vaccine] = 0
    for day in range(rules.days):
        campaign.boosts.first[day] = NOBODY

    willing, last = WILLING_BEFORE if rules.primes_others else WILLING, people.traits.size - 1
    for at in in_lanes(last + 1):
        person = least(at, last)
        traits = people.traits[person]
        cell = cell_of(people.cell, person, age_of(traits))
        categories, barred = own_categories(rules, now, tables.cells, person, traits, cell), 0
        for vaccine in range(tables.vaccines.size):
            is_barred = happens(tables.cells["barred"][cell, vaccine], now.key, person, BARRED, vaccine)
            is_barred = is_barred | tables.vaccines[vaccine].barred_pregnant & (categories & PREGNANT != 0)
            barred = barred | where(is_barred, 1 << vaccine, 0)
        waiting = rules.primes_before & happens(rules.willing, now.key, person, willing, 0)
        campaign.recipients[at] = NEVER, NEVER, 0, 0, barred, categories | where(waiting, WAITING, 0)
    for person in range(last + 1):
        campaign.known_ill[person].start = campaign.known_ill[person].end = 0
    _mark_infants(now, people, tables, campaign)

    _form_lines(rules, now, people.traits, campaign)
    if rules.primes_before:
        _give_doses(rules, now, people.traits, tables.vaccines, campaign, math.inf)
        for person in range(last + 1):
            campaign.recipients[person].categories &= ~WAITING
        campaign.line_length.fill(0)


@inline
def own_categories(
    rules: Record, now: Record, cells: Array, person: Lanes, traits: Lanes, cell: Lanes
) -> Lanes:
    essential = (role_of(traits) == WORKER) & happens(
        rules.essential_share, now.key, person, ESSENTIAL_WORK, 0
    )
    pregnant = happens(cells["pregnant_share"][cell], now.key, person, PREGNANCY, 0)
    high_risk = happens(cells["high_risk_share"][cell], now.key, person, HIGH_RISK, 0)
    return (
        where(essential, ESSENTIAL_WORKER, 0)
        | where(pregnant, PREGNANT, 0)
        | where(high_risk, AT_HIGH_RISK, 0)
    )


@inline
def _mark_infants(now: Record, people: People, tables: ScenarioTables, campaign: Campaign) -> None:
    for infant in people.infants:
        first = infant - people.records[infant].household_offset
        for person in range(first, first + people.records[infant].household_size):
            campaign.recipients[person].categories |= INFANT_HOUSEHOLD
    for infant in people.infants:
        recipient = campaign.recipients[infant]
        recipient.categories &= ~INFANT_HOUSEHOLD
        for vaccine in range(tables.vaccines.size):
            barred = happens(tables.vaccines[vaccine].barred_infants, now.key, infant, BARRED_INFANT, vaccine)
            recipient.barred |= barred << vaccine


@hot
def vaccinate(
    rules: Record, now: Record, people: People, tables: ScenarioTables, campaign: Campaign, tract_alert: Array
) -> None:
    """One evening: production arrives, tracts open, boosts fall due, and doses are given."""
    for vaccine in range(tables.vaccines.size):
        now.vaccine_stock[vaccine] += tables.arrivals[vaccine, now.day]
    if now.day == rules.later_ranks_day:
        _form_lines(rules, now, people.traits, campaign)
    if now.day < now.response_day:
        return
    for tract in range(tract_alert.size):
        if tract_alert[tract] == KNOWN_CASE or (
            tract_alert[tract] != ACTED_ON and not rules.campaign_by_tract
        ):
            tract_alert[tract] = ACTED_ON
            _open_tract(rules, now, people, tables.vaccines, campaign, tract)
    person = campaign.boosts.first[now.day]
    while person != NOBODY:
        _join_lines(rules, now, people.traits, campaign, person)
        person = campaign.boosts.following[person]
    _give_doses(rules, now, people.traits, tables.vaccines, campaign, tables.capacity[now.day])


@inline
def _open_tract(
    rules: Record, now: Record, people: People, vaccines: Array, campaign: Campaign, tract: int
) -> None:
    first = people.home_start[NEIGHBORHOODS * people.tract_start[tract]]
    end = people.home_start[NEIGHBORHOODS * people.tract_start[tract + 1]]
    for start in range(first, end, BATCH):
        count = 0
        for at in in_lanes(min(BATCH, end - start)):
            person = least(start + at, end - 1)
            had = campaign.recipients[person]
            lacks_a_boost = (had.second_from == NEVER) & (vaccines["boost_day"][had.vaccine, had.boosted] > 0)
            known_ill = (campaign.known_ill["start"][person] <= now.day) & (
                now.day < campaign.known_ill["end"][person]
            )
            comes = (start + at < end) & ((had.first_from == NEVER) | lacks_a_boost) & ~known_ill
            comes = comes & happens(rules.willing, now.key, person, WILLING, 0)
            pack(campaign.called, count, comes, person)
            count += total(comes)
        for number in range(count):
            _join_lines(rules, now, people.traits, campaign, campaign.called[number])


@inline
def _rank(rules: Record, now: Record, recipient: Record, traits: int) -> int:
    later = unsigned(now.day >= rules.later_ranks_day)
    return rules.rank[later, unsigned(recipient.categories & ~WAITING), unsigned(age_of(traits))]


@hot
def _form_lines(rules: Record, now: Record, traits: Array, campaign: Campaign) -> None:
    """Give each rank a stretch with room for all its people, and put those who are waiting in it."""
    campaign.line_start.fill(0)
    campaign.line_length.fill(0)
    for person in range(traits.size):
        campaign.line_start[_rank(rules, now, campaign.recipients[person], traits[person])] += 1
    start = 0
    for rank in range(NO_RANK + 1):
        start, campaign.line_start[rank] = start + campaign.line_start[rank], start
    for first in range(0, traits.size, BATCH):
        count = 0
        for at in in_lanes(min(BATCH, traits.size - first)):
            waits = (first + at < traits.size) & (campaign.recipients[first:][at].categories & WAITING != 0)
            pack(campaign.called, count, waits, first + at)
            count += total(waits)
        for number in range(count):
            _join_lines(rules, now, traits, campaign, campaign.called[number])


@inline
def _join_lines(rules: Record, now: Record, traits: Array, campaign: Campaign, person: int) -> None:
    """For a first dose, join the line of every vaccine that one may have; for a boost, that of one's own."""
    recipient = campaign.recipients[unsigned(person)]
    rank = _rank(rules, now, recipient, traits[unsigned(person)])
    recipient.categories |= WAITING
    lines = where(
        recipient.first_from == NEVER, ~recipient.barred * (rank != NO_RANK), 1 << recipient.vaccine
    )
    for vaccine in range(campaign.lines.shape[0]):
        if lines >> vaccine & 1:
            length = campaign.line_length[vaccine, rank]
            campaign.lines[vaccine, unsigned(campaign.line_start[rank] + length)] = person
            campaign.line_length[vaccine, rank] = length + 1


@hot
def _give_doses(
    rules: Record, now: Record, traits: Array, vaccines: Array, campaign: Campaign, cap: float
) -> None:
    stream, turn, called = draw(now.key, 0, CAMPAIGN_TURN, now.outbreak_day + 1), 0, campaign.called
    for vaccine in range(vaccines.size):
        for rank in range(NO_RANK + 1):
            line = campaign.lines[vaccine, campaign.line_start[rank] :]
            length = campaign.line_length[vaccine, rank]
            while length and min(now.vaccine_stock[vaccine], cap) >= 1:
                # Nobody takes more than two doses, so all of these are served.
                count = max(int(min(now.vaccine_stock[vaccine] / 2, cap / 2, length, BATCH)), 1)
                for at in in_lanes(count):
                    called[at] = below(next_draw(stream, turn + at), length - at)
                    prefetch(line, called[at])
                for number in range(count):
                    place, length = unsigned(called[number]), length - 1
                    called[number], line[place] = line[place], line[unsigned(length)]
                    prefetch(campaign.recipients, called[number])
                    prefetch(traits, called[number])
                doses = 0
                for number in range(count):
                    doses += _inject(rules, now, traits, vaccines[vaccine], campaign, called[number], vaccine)
                campaign.doses[now.day + 1, vaccine] += doses
                turn, cap = turn + count, cap - doses
            campaign.line_length[vaccine, rank] = length


@inline
def _inject(
    rules: Record, now: Record, traits: Array, kind: Record, campaign: Campaign, person: int, vaccine: int
) -> int:
    """Give a person their next dose, or both before day 0, unless they have another vaccine. Counts them."""
    recipient, own, doses = campaign.recipients[unsigned(person)], traits[unsigned(person)], 1
    if recipient.first_from != NEVER:
        if recipient.vaccine != vaccine:
            return 0
        recipient.second_from = now.day + 1
    else:
        recipient.vaccine = vaccine
        recipient.boosted = boosted = kind.boosted_age[age_of(own)] | kind.boosted_role[role_of(own)]
        recipient.first_from = kind.long_ago[boosted, 0] if now.day == BEFORE else now.day + 1
        if kind.boost_day[boosted] and now.day != BEFORE:
            list_under(campaign.boosts, now.day + kind.boost_day[boosted], person)
        elif kind.boost_day[boosted] and rules.boosts_before and now.vaccine_stock[vaccine] >= 2:
            recipient.second_from, doses = kind.long_ago[boosted, 1], 2
    recipient.categories &= ~WAITING
    now.vaccine_stock[vaccine] -= doses
    return doses
