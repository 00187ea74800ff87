"""The engine has the oracle's distribution. VAXTWIN_ORACLE_EFFORT multiplies the runs, for a sharper look."""

import os
from functools import cache

import numpy as np
import pandas as pd
import pytest

import vaxtwin as vt
from tests.abm.region import SMALL, TRACTS, WITH_A_SPLIT_TRACT, region
from vaxtwin.abm.model import AgentModel
from vaxtwin.abm.oracle.epidemic import trace_by_pairs
from vaxtwin.abm.trace import CLUSTER, HOUSEHOLD_NIGHT, NEVER, SCHOOL, SETTINGS
from vaxtwin.core.groups import AGE_GROUPS, SCHOOL_AGE
from vaxtwin.core.orders import with_tiers
from vaxtwin.populations.layout import (
    DAYCARE,
    ELEMENTARY_SCHOOL,
    HIGH_SCHOOL,
    MIDDLE_SCHOOL,
    NEIGHBORHOODS,
    PLAYGROUP,
    WORKER,
)

EFFORT = int(os.environ.get("VAXTWIN_ORACLE_EFFORT", "1"))
ORACLE_RUNS, BASELINE_RUNS, ENGINE_RUNS = 32 * EFFORT, 300 * EFFORT, 400 * EFFORT
# About 3,000 figures are compared in all, so chance alone passes this in one of fifty reseedings.
MOST_STANDARD_ERRORS = 4.5

BASE = vt.Scenario(
    beta=0.33, days=40, coverage=1, seeding=vt.Seeding(anywhere=30), response=vt.Response(day=4)
)
STRONG = vt.Vaccine(
    against_infection=0.6, against_infecting=0.5, against_illness=0.7, buildup=(0, 0.3, 0.7, 1)
)
TWO_DOSES = STRONG.replace(buildup=(0, 0.2, 0.4, 0.4, 0.4, 0.4, 0.7, 1), boost_day=5)
BOOSTED = STRONG.replace(boosted_groups=("0-4", "30-64", "elementary", "high"))
LIVE = STRONG.replace(barred_by_age=(0.3, 0.2, 0, 0.8, 1), barred_infants=1, barred_pregnant=True)
RISK = vt.RiskGroups(essential_workers=0.3, pregnant=(0, 0, 0.3, 0.1, 0), high_risk=(0.1, 0.2, 0.1, 0.2, 0.5))
RANKS = vt.Ranks(
    essential_workers=3, pregnant=1, infant_households=1, high_risk=(2, 2, 0, 4, 2), everyone=(5, 3, 0, 0, 5)
)
ADULTS_FIRST = vt.Ranks(everyone=(0, 0, 1, 1, 2))
CAMPAIGN = vt.Vaccination(campaign="everywhere")
HOUSEHOLDS = vt.Antivirals(household_prophylaxis=True)
ONE_TRACT = vt.Seeding(anywhere=0, tract=TRACTS[0], in_tract=25)
PLAN = (0.5, 0.8, 0.1, 0.3, 0.6)

EVERYTHING = {
    "beta": 0.6,
    "seeding": vt.Seeding(anywhere=1, tract=TRACTS[0], in_tract=3, daily=True),
    "seasonality": tuple(np.linspace(1.2, 0.8, 30)),
    "prior_immunity": vt.PriorImmunity(share=(0, 0.1, 0.1, 0.2, 0.4), protection=0.7),
    "response": vt.Response(threshold=0.004, delay=2),
    "isolation": vt.Isolation(compliance=0.4),
    "liberal_leave": vt.LiberalLeave(compliance=0.4),
    "quarantine": vt.Quarantine(compliance=0.4),
    "school_closure": vt.SchoolClosure(days=8, where="by-tract-and-age"),
    "school_openings": (vt.SchoolOpening(day=6, state=2),),
    "antivirals": HOUSEHOLDS.replace(stock=700, daily_courses=40),
    "vaccines": (TWO_DOSES.replace(production=(40,) * 40, barred_infants=1), LIVE.replace(stock=300)),
    "daily_doses": 70,
    "risk_groups": RISK,
    "vaccination": vt.Vaccination(
        campaign="by-tract", ranks=RANKS, later_ranks=ADULTS_FIRST, later_ranks_day=22
    ),
}

SEVERITY = {"admission": {"0-49": 0.02, "50+": 0.2}, "high_risk_factor": 3, "high_risk_share": 0.2}
PERIODS = {"latent_days": 2, "incubation_days": {"mean": 2.5, "sd": 1.5}, "infectious_days": 3}
BY_AGE = {
    "susceptibility": {"0-11": 0.5, "12-49": 1.3, "50+": 0.8},
    "symptomatic_share": {"0-39": 0.3, "40+": 0.8},
    "asymptomatic_infectiousness": 0.4,
}
GROUPS = vt.Groups(
    ages=(0, 12, 50),
    high_risk=True,
    jobs={"health": {"share": 0.3, "exposure": 3}},
    areas={"first": ["01-001-000100"]},
)
WANING = STRONG.replace(half_life_days=6, against_severe=0.8, efficacy_by_age={"0-49": 1, "50+": 0.5})
EVERY_NEW_PART = {
    "beta": 0.15,
    "disease": {"preset": "covid-19", **PERIODS, **BY_AGE, **SEVERITY, "symptomatic_infectiousness": 1.5},
    "groups": GROUPS,
    "vaccines": (WANING.replace(action="all-or-nothing"), TWO_DOSES.replace(half_life_days=9)),
    "prior_immunity": vt.PriorImmunity(share={"0-59": 0.1, "60+": 0.5}, protection=0.7),
}

TRAVEL = vt.Travel(trips=(0.03, 0.05, 0.2, 0.1, 0.02), nights=(3, 0, 2, 1), destinations="areas")
IMPORTS = vt.Seeding(anywhere=0, imported={"01": 1.5, "02-001-000100": 4}, import_days=6)

# Each is the base scenario with these changes, and perhaps a plan or another region.
CASES = {
    "no measure": {},
    "another disease": {
        "disease": vt.Disease(
            viral_loads=((0, 3, 9, 6, 4, 3, 2, 1), (5, 5, 4, 4, 0.2, 2, 6, 6)),
            symptomatic_share=0.4,
            symptomatic_infectiousness=3,
            incubation=(0.1, 0.2, 0.3, 0.4),
            withdrawal=((0.9,), (0.1, 0.1, 0.1, 0.9), (), (0.5, 0.5), (1,)),
        )
    },
    "certain contacts": {"beta": 1.5, "days": 12},
    "seasonality": {"seasonality": (1, 1.5, 0, 2, 0.3) * 5},
    "contact changes": {
        "seeding": vt.Seeding(anywhere=30, day=3),
        "contact_changes": (
            vt.ContactChange(first=8, last=20, school=0, community=1.6),
            vt.ContactChange(first=15, household=0.4, work=2),
        ),
    },
    "doses already given": {
        "vaccines": (TWO_DOSES.replace(given={"5-18": {-9: 100, 2: 100}, "all": {5: 300}}),),
        "delay": 8,
        "plan": (0.3, 0.2, 0.1, 0.3, 0.5),
    },
    "prior immunity": {
        "prior_immunity": vt.PriorImmunity(
            share=(0, 0.2, 0.2, 0.4, 0.8), protection=0.8, baseline_protection=(0.4, 0, 0.1, 0, 0.2)
        )
    },
    "daily seeds": {"seeding": vt.Seeding(anywhere=4, daily=True)},
    "tract seeds": {"seeding": ONE_TRACT, "days": 15, "residents": WITH_A_SPLIT_TRACT},
    "isolation": {"isolation": vt.Isolation(compliance=0.9)},
    "liberal leave": {"liberal_leave": vt.LiberalLeave(compliance=0.9)},
    "quarantine": {"quarantine": vt.Quarantine(compliance=0.8)},
    "threshold and late ascertainment": {
        "quarantine": vt.Quarantine(compliance=1, days=3),
        "response": vt.Response(threshold=0.01, delay=2),
        "ascertainment": vt.Ascertainment(share=0.6, delay=4),
    },
    "school closure": {"school_closure": vt.SchoolClosure(days=14)},
    "closure by tract and age": {"school_closure": vt.SchoolClosure(days=8, where="by-tract-and-age")},
    "school openings": {"school_openings": (vt.SchoolOpening(day=20, state=1), vt.SchoolOpening(day=7))},
    "treatment": {"antivirals": vt.Antivirals()},
    "prophylaxis": {"antivirals": HOUSEHOLDS},
    "short courses for the first cases": {
        "antivirals": HOUSEHOLDS.replace(prophylaxis_cases=100, pills=5, stop_share=0.3)
    },
    "scarce antivirals": {"antivirals": HOUSEHOLDS.replace(stock=400, daily_courses=20)},
    "plan beforehand": {"plan": PLAN, "delay": "pre"},
    "plan on a day": {"plan": PLAN, "delay": 3},
    "plan of two doses as they arrive": {
        "plan": PLAN,
        "vaccines": (TWO_DOSES.replace(production=(70,) * 20),),
    },
    "plan with boosted ages at a daily rate": {"plan": PLAN, "vaccines": (BOOSTED,), "daily_doses": 80},
    "plan in order": {"plan": with_tiers(PLAN, (2, 3, 0, 1, 0)), "vaccines": (STRONG,), "daily_doses": 50},
    "plan in order from two vaccines": {
        "plan": with_tiers(PLAN, (1, 0, 2, 1, 0)),
        "vaccines": (
            LIVE.replace(production=(25,) * 20),
            TWO_DOSES.replace(stock=500, against_infection=0.9),
        ),
        "daily_doses": {2: 30, 9: 90},
    },
    "pre-vaccination from two stocks": {
        "vaccination": vt.Vaccination(before="full", ranks=RANKS),
        "vaccines": (LIVE.replace(stock=200), vt.Vaccine(stock=300)),
        "risk_groups": RISK,
    },
    "pre-vaccination short of second doses": {
        "vaccination": vt.Vaccination(before="full", ranks=RANKS),
        "vaccines": (TWO_DOSES.replace(stock=700),),
        "risk_groups": RISK,
    },
    "late campaign": {
        "vaccination": CAMPAIGN.replace(willing=1),
        "response": vt.Response(day=15),
        "vaccines": (STRONG,),
    },
    "campaign by tract": {
        "vaccination": CAMPAIGN.replace(campaign="by-tract"),
        "seeding": ONE_TRACT,
        "vaccines": (STRONG,),
    },
    "ranks that change": {
        "vaccination": CAMPAIGN.replace(ranks=RANKS, later_ranks=ADULTS_FIRST, later_ranks_day=10),
        "vaccines": (LIVE.replace(production=(15,) * 30), TWO_DOSES),
        "daily_doses": 50,
        "risk_groups": RISK,
    },
    "two doses": {"vaccination": CAMPAIGN, "vaccines": (TWO_DOSES,)},
    "two doses at a daily rate": {"vaccination": CAMPAIGN, "vaccines": (TWO_DOSES,), "daily_doses": 60},
    "boosted groups": {"vaccination": CAMPAIGN.replace(willing=0.4), "vaccines": (BOOSTED,)},
    "prime the same": {
        "vaccination": CAMPAIGN.replace(before="prime-same", willing=0.4),
        "vaccines": (TWO_DOSES,),
    },
    "prime at random": {
        "vaccination": CAMPAIGN.replace(before="prime-random", willing=0.4),
        "vaccines": (TWO_DOSES,),
    },
    "everything": EVERYTHING | {"residents": WITH_A_SPLIT_TRACT},
    "everything with a plan": EVERYTHING | {"plan": PLAN},
    "periods": {"disease": PERIODS, "beta": 0.15},
    "susceptibility and symptoms by age": {"disease": BY_AGE},
    "survey contacts": {"disease": "influenza-1918", "beta": 0.08},
    "jobs": {"groups": {"jobs": GROUPS.jobs}},
    "all or nothing": {"plan": PLAN, "beta": 0.8, "vaccines": (STRONG.replace(action="all-or-nothing"),)},
    "waning from before day 0": {"plan": PLAN, "delay": "pre", "vaccines": (WANING,)},
    "two waning doses": {
        "vaccination": CAMPAIGN.replace(before="prime-same"),
        "vaccines": (TWO_DOSES.replace(half_life_days=5),),
    },
    "imports": {"seeding": IMPORTS},
    "travel": {"travel": TRAVEL, "seeding": ONE_TRACT, "days": 20},
    "long trips between uneven areas": {
        "travel": TRAVEL.replace(nights=(0,) * 6 + (1,)),
        "seeding": vt.Seeding(anywhere=0, tract=TRACTS[2], in_tract=25),
        "residents": WITH_A_SPLIT_TRACT,
        "days": 15,
    },
    "travel and wider contacts": {
        "travel": TRAVEL.replace(destinations="people"),
        "disease": {"preset": "influenza-1918", "household_attack_rate": 0.05},
        "contacts": {"wider_share": 0.9, "elsewhere": 12},
        "beta": 0.06,
        "seeding": ONE_TRACT,
        "days": 12,
    },
    "every new part": EVERYTHING | EVERY_NEW_PART,
    "every new part and travel": EVERYTHING | EVERY_NEW_PART | {"travel": TRAVEL, "seeding": IMPORTS},
    "every new part with a plan": EVERYTHING
    | EVERY_NEW_PART
    | {"plan": np.linspace(0, 1, 20), "daily_doses": 150},
}


def set_up(plan=None, residents=SMALL, **changes):
    return BASE.replace(**changes), region(residents), None if plan is None else np.asanyarray(plan)


def figures(trace):
    """Final size, timing and setting of one run, and what the measures used."""
    infections, ages, roles = trace.infections, trace.population.ages, trace.population.roles
    person, setting, day = infections["person"], infections["setting"], infections["day"]
    case = infections["onset"] != NEVER
    from_child = ages[infections["source"]] <= SCHOOL_AGE
    kinds = [HIGH_SCHOOL, MIDDLE_SCHOOL, ELEMENTARY_SCHOOL, DAYCARE, PLAYGROUP, WORKER]
    at_school = np.histogram(roles[person[setting == SCHOOL]], kinds)[0]
    tract_codes = trace.population.people.community_tract[
        trace.population.people.records["home_neighborhood"] // NEIGHBORHOODS
    ]
    group = trace.population.cells.group[trace.population.cell_of]
    series = {
        "infections of age": np.bincount(ages[person], minlength=len(AGE_GROUPS)),
        "infections in tract": np.bincount(tract_codes[person], minlength=3),
        "share in setting": np.bincount(setting, minlength=len(SETTINGS)) / person.size,
        "share in kind of school": at_school / person.size,
        "vaccinated of age": np.bincount(ages[trace.vaccine >= 0], minlength=len(AGE_GROUPS)),
        "infections in group": np.bincount(group[person], minlength=len(trace.population.groups)),
        "vaccinated in group": np.bincount(group[trace.vaccine >= 0], minlength=len(trace.population.groups)),
        "doses of vaccine": trace.doses.sum(axis=0),
    }
    return {
        f"{name} {part}": value for name, values in series.items() for part, value in enumerate(values)
    } | {
        "infections": person.size,
        "share that are cases": case.mean(),
        "share vaccinated": infections["vaccinated"].mean(),
        "share from a child at home": (from_child & (setting == HOUSEHOLD_NIGHT)).mean(),
        "share from a child in the cluster": (from_child & (setting == CLUSTER)).mean(),
        "infections in the first week": (day < 7).sum(),
        "mean day": day.mean(),
        "spread of days": day.std(),
        "days to onset": (infections["onset"] - day)[case].mean(),
        "days to recovery": (infections["recovery"] - day).mean(),
        "severity": infections["severity"][case].mean(),
        "response day": trace.response_day,
        "mean day of doses": mean_row(trace.doses.sum(axis=1)),
        "courses": trace.antiviral_courses.sum(),
        "mean day of courses": mean_row(trace.antiviral_courses),
        "high risk": trace.high_risk.sum(),
        "pregnant": trace.pregnant.sum(),
    }


def mean_row(counts):
    return counts @ np.arange(counts.size) / max(counts.sum(), 1)


@cache
def oracle_sample(case):
    scenario, population, plan = set_up(**CASES[case])
    runs = BASELINE_RUNS if case == "no measure" else ORACLE_RUNS
    model = AgentModel(scenario, population)
    given = (scenario, model.population, model.rates, scenario.beta, plan)
    return pd.DataFrame(figures(trace_by_pairs(*given, run)) for run in range(runs))


def engine_sample(runs=ENGINE_RUNS, **changes):
    scenario, population, plan = set_up(**changes)
    model = AgentModel(scenario, population)
    return pd.DataFrame(figures(model.trace(plan, 0, run)) for run in range(runs))


def disagreements(ours, oracle):
    """The figures whose means are too far apart, in standard errors."""
    variance = pd.concat([ours - ours.mean(), oracle - oracle.mean()]).var()
    error = np.sqrt(variance * (1 / len(ours) + 1 / len(oracle))) + 1e-9
    gaps = (ours.mean() - oracle.mean()) / error
    return gaps[~(gaps.abs() <= MOST_STANDARD_ERRORS)].round(1).to_dict()


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_engine_agrees_with_oracle(case):
    assert disagreements(engine_sample(**CASES[case]), oracle_sample(case)) == {}
    if case != "no measure":
        # The case has the power to notice an engine that ignores it, from the epidemic alone.
        epidemic = list(oracle_sample(case).filter(regex="^(infections(?! in group)|share in|share that)"))
        assert disagreements(unchanged_engine()[epidemic], oracle_sample(case)[epidemic])


@cache
def unchanged_engine():
    return engine_sample()


@pytest.mark.slow
def test_any_contact_rate_a_fifth_too_high_is_noticed():
    noticed = {}
    for name, rate in BASE.contact_rates:
        raised = tuple(1.2 * np.array(rate)) if isinstance(rate, tuple) else 1.2 * rate
        noticed[name] = disagreements(
            engine_sample(contact_rates={name: raised}), oracle_sample("no measure")
        )
    assert [name for name in noticed if not noticed[name]] == []
