"""The scenario's own vaccination: ranked lines of willing people, served from each vaccine's stock."""

import math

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
from vaxtwin.abm.state import ACTED_ON, KNOWN_CASE, Campaign, list_under
from vaxtwin.abm.trace import NEVER, NO_VACCINE, NOBODY
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import hot, inline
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

    willing = WILLING_BEFORE if rules.primes_others else WILLING
    for person in range(people.traits.size):
        recipient, traits = campaign.recipients[person], people.traits[person]
        recipient.dosed_from[0] = recipient.dosed_from[1] = NEVER
        recipient.known_ill_from = recipient.known_ill_end = recipient.boosted_group = recipient.barred = 0
        recipient.vaccine = NO_VACCINE
        cell = tables.cells[cell_of(people.cell, person, age_of(traits))]
        recipient.categories = own_categories(rules, now, person, traits, cell)
        recipient.waiting = rules.primes_before and happens(rules.willing, now.key, person, willing, 0)
        for vaccine in range(tables.vaccines.size):
            kind = tables.vaccines[vaccine]
            barred = happens(cell.barred[vaccine], now.key, person, BARRED, vaccine)
            barred |= kind.barred_pregnant & (recipient.categories & PREGNANT != 0)
            recipient.barred |= barred << vaccine
    _mark_infants(now, people, tables, campaign)

    if rules.primes_before:
        _form_lines(rules, now, people, campaign)
        _give_doses(rules, now, people, tables, campaign, math.inf)
        for recipient in campaign.recipients:
            recipient.waiting = False
    _form_lines(rules, now, people, campaign)


@inline
def own_categories(rules: Record, now: Record, person: int, traits: int, cell: Record) -> int:
    essential = (role_of(traits) == WORKER) & happens(
        rules.essential_share, now.key, person, ESSENTIAL_WORK, 0
    )
    pregnant = happens(cell.pregnant_share, now.key, person, PREGNANCY, 0)
    high_risk = happens(cell.high_risk_share, now.key, person, HIGH_RISK, 0)
    return ESSENTIAL_WORKER * essential + PREGNANT * pregnant + AT_HIGH_RISK * high_risk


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
        _form_lines(rules, now, people, campaign)
    if now.day < now.response_day:
        return
    for tract in range(tract_alert.size):
        if tract_alert[tract] == KNOWN_CASE or (
            tract_alert[tract] != ACTED_ON and not rules.campaign_by_tract
        ):
            tract_alert[tract] = ACTED_ON
            _open_tract(rules, now, people, tables, campaign, tract)
    person = campaign.boosts.first[now.day]
    while person != NOBODY:
        _join_lines(rules, now, people, campaign, person)
        person = campaign.boosts.following[person]
    _give_doses(rules, now, people, tables, campaign, tables.capacity[now.day])


@inline
def _open_tract(
    rules: Record, now: Record, people: People, tables: ScenarioTables, campaign: Campaign, tract: int
) -> None:
    first = people.home_start[NEIGHBORHOODS * people.tract_start[tract]]
    for person in range(first, people.home_start[NEIGHBORHOODS * people.tract_start[tract + 1]]):
        recipient = campaign.recipients[person]
        lacks_a_dose = recipient.vaccine == NO_VACCINE or (
            recipient.dosed_from[1] == NEVER
            and tables.vaccines[recipient.vaccine].boost_day[recipient.boosted_group] > 0
        )
        known_ill = recipient.known_ill_from <= now.day < recipient.known_ill_end
        if lacks_a_dose and not known_ill and happens(rules.willing, now.key, person, WILLING, 0):
            _join_lines(rules, now, people, campaign, person)


@inline
def _rank(rules: Record, now: Record, people: People, campaign: Campaign, person: int) -> int:
    later = int(now.day >= rules.later_ranks_day)
    return rules.rank[later, campaign.recipients[person].categories, age_of(people.traits[person])]


@hot
def _form_lines(rules: Record, now: Record, people: People, campaign: Campaign) -> None:
    """Give each rank a stretch with room for all its people, and put those who are waiting in it."""
    for rank in range(NO_RANK + 1):
        campaign.line_start[rank] = 0
        for vaccine in range(campaign.lines.shape[0]):
            campaign.line_length[vaccine, rank] = 0
    for person in range(people.traits.size):
        campaign.line_start[_rank(rules, now, people, campaign, person)] += 1
    start = 0
    for rank in range(NO_RANK + 1):
        start, campaign.line_start[rank] = start + campaign.line_start[rank], start
    for person in range(people.traits.size):
        if campaign.recipients[person].waiting:
            _join_lines(rules, now, people, campaign, person)


@inline
def _join_lines(rules: Record, now: Record, people: People, campaign: Campaign, person: int) -> None:
    """For a first dose, join the line of every vaccine that one may have; for a boost, that of one's own."""
    recipient, rank = campaign.recipients[person], _rank(rules, now, people, campaign, person)
    recipient.waiting = True
    for vaccine in range(campaign.lines.shape[0]):
        may_start = (
            recipient.vaccine == NO_VACCINE and rank != NO_RANK and not recipient.barred & (1 << vaccine)
        )
        if may_start or recipient.vaccine == vaccine:
            campaign.lines[vaccine, campaign.line_start[rank] + campaign.line_length[vaccine, rank]] = person
            campaign.line_length[vaccine, rank] += 1


@hot
def _give_doses(
    rules: Record, now: Record, people: People, tables: ScenarioTables, campaign: Campaign, cap: float
) -> None:
    stream, turn = draw(now.key, 0, CAMPAIGN_TURN, now.outbreak_day + 1), 0
    for vaccine in range(tables.vaccines.size):
        for rank in range(NO_RANK + 1):
            line = campaign.lines[vaccine, campaign.line_start[rank] :]
            length = campaign.line_length[vaccine, rank]
            while length and min(now.vaccine_stock[vaccine], cap) >= 1:
                place = below(next_draw(stream, turn), length)
                person = line[place]
                turn, length = turn + 1, length - 1
                line[place] = line[length]
                if campaign.recipients[person].vaccine in (NO_VACCINE, vaccine):
                    doses = _inject(rules, now, people, tables, campaign, person, vaccine)
                    now.vaccine_stock[vaccine] -= doses
                    campaign.doses[now.day + 1, vaccine] += doses
                    cap -= doses
            campaign.line_length[vaccine, rank] = length


@inline
def _inject(
    rules: Record,
    now: Record,
    people: People,
    tables: ScenarioTables,
    campaign: Campaign,
    person: int,
    vaccine: int,
) -> int:
    """Give a person their next dose, or both before day 0. Returns the doses used."""
    recipient, kind, traits = campaign.recipients[person], tables.vaccines[vaccine], people.traits[person]
    recipient.waiting = False
    if recipient.vaccine == vaccine:
        recipient.dosed_from[1] = now.day + 1
        return 1
    recipient.vaccine = vaccine
    recipient.boosted_group = kind.boosted_age[age_of(traits)] | kind.boosted_role[role_of(traits)]
    recipient.dosed_from[0] = kind.long_ago[recipient.boosted_group, 0] if now.day == BEFORE else now.day + 1
    boost_day = kind.boost_day[recipient.boosted_group]
    if boost_day and now.day != BEFORE:
        list_under(campaign.boosts, now.day + boost_day, person)
    elif boost_day and rules.boosts_before and now.vaccine_stock[vaccine] >= 2:
        recipient.dosed_from[1] = kind.long_ago[recipient.boosted_group, 1]
        return 2
    return 1
