"""The disease and the vaccine as a scenario has them, with where each value comes from."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from vaxtwin.core.diseases import PRESETS, STUDY
from vaxtwin.core.model import Array
from vaxtwin.report import words
from vaxtwin.report.blocks import Block, Heading, Table
from vaxtwin.report.groups import group_title
from vaxtwin.scenario.by_age import by_year
from vaxtwin.scenario.disease import Disease
from vaxtwin.scenario.period import Period
from vaxtwin.scenario.preset import read_preset
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.vaccines import Vaccine

Write = Callable[[float], str]
NUMBER: Write = "{:.3g}".format
SURVEY = "POLYMOD (Mossong et al. 2008)."
UNLISTED_SOURCES = {
    **{f"contacts.{setting}": SURVEY for setting in ("school", "work", "elsewhere")},
    "contacts.wider_share": "Ours.",
    **{
        f"costs.{key}": "Dalgıç et al. 2017, for influenza in the US."
        for key in ("years_lost", "case", "death")
    },
}
OF_A_COUNTRY = {
    "contacts": "The country’s (Prem et al.).",
    "costs": "The country’s life table, from the UN’s death rates.",
}
EFFICACIES = (
    "Infection (VE_S)",
    "Passing it on, if infected (VE_I)",
    "Symptoms, if infected (VE_P)",
    "Admission and death, if ill",
)


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%".replace("-", "−")


def _rows(currency: str) -> dict[str, tuple[str, Write]]:
    """By a scenario's dotted key."""
    money = partial(words.money, currency=currency)
    return {
        "disease.latent_days": ("Latent period", NUMBER),
        "disease.incubation_days": ("Incubation period", NUMBER),
        "disease.infectious_days": ("Infectious period", NUMBER),
        "disease.susceptibility": ("Relative susceptibility", NUMBER),
        "disease.symptomatic_share": ("Infections with symptoms", _percent),
        "disease.symptomatic_infectiousness": ("Infectiousness after onset, against before", NUMBER),
        "disease.asymptomatic_infectiousness": ("Infectiousness of those never ill", NUMBER),
        "disease.household_attack_rate": ("Household attack rate", _percent),
        "contacts.school": ("Contacts a day at school", NUMBER),
        "contacts.work": ("Contacts a day at work", NUMBER),
        "contacts.elsewhere": ("Contacts a day elsewhere", NUMBER),
        "contacts.wider_share": ("Of those, with anyone in the region", _percent),
        "disease.admission": ("Cases admitted", _percent),
        "disease.fatality": ("Cases that die", _percent),
        "disease.high_risk_share": ("People at high risk, in the sources", _percent),
        "disease.high_risk_factor": ("Factor on admission and death at high risk", NUMBER),
        "disease.admission_delay_days": ("From onset to admission", NUMBER),
        "disease.stay_days": ("Stay in hospital", NUMBER),
        "disease.case_qalys": ("QALYs lost with a case", NUMBER),
        "disease.admission_qalys": ("QALYs lost with an admission", NUMBER),
        "costs.years_lost": ("Years lost with a death", NUMBER),
        "costs.quality_of_life": ("Quality of those years", NUMBER),
        "costs.case": ("Cost of a case", money),
        "costs.admission": ("Cost of an admission", money),
        "costs.death": ("Cost of terminal care", money),
    }


def study_caution(scenario: Scenario) -> str:
    """Empty unless the disease has the study's own death rates."""
    disease = scenario.disease
    if disease.fatality is not None or disease.death_rate != Disease().death_rate:
        return ""
    others = words.listed((name for name in PRESETS if name != STUDY), "or")
    return (
        f"The disease is the preset {STUDY}, whose fatality is lowest at 65+, unlike that of most "
        f"respiratory diseases. For another, choose the disease {others}."
    )


def disease_blocks(scenario: Scenario) -> list[Block]:
    disease, preset = scenario.disease, read_preset(scenario.disease.preset)
    plain, sources, rows = Scenario().replace(disease=disease.preset), UNLISTED_SOURCES | preset.sources, []
    of_country = scenario.plain.replace(disease=plain.disease)
    for key, (title, write) in _rows(scenario.costs.currency).items():
        own, usual = _value(scenario, key), _value(plain, key)
        if own is not None and (own != usual or key in sources):
            was = "none" if usual is None else _written(usual, _rows(plain.costs.currency)[key][1])
            source = sources[key] if own == usual else f"Changed in the scenario. The preset has {was}."
            if own != usual and own == _value(of_country, key):
                source = OF_A_COUNTRY[key.partition(".")[0]]
            rows.append({"What": title, "Value": _written(own, write), "Source": source})
    changed = " The scenario changes some of its values." * (disease != plain.disease)
    text = " ".join([f"The preset is {disease.preset}. {preset.about}{changed}", *_course(scenario)])
    return [Heading("The disease"), text, Table(rows, "The disease’s values, and where they come from.")]


def _course(scenario: Scenario) -> Iterator[str]:
    disease = scenario.disease
    if not disease.has_periods:
        yield (
            f"An infection follows one of {len(disease.viral_loads)} courses of viral load over "
            f"{disease.illness_days} days, and any symptoms start after {disease.periods[1].mean:.3g} days "
            "on average."
        )
    if scenario.contacts is None:
        rates = "FluTE’s" if scenario.contact_rates == Scenario().contact_rates else "the scenario’s own"
        yield f"People meet at {rates} rates: at home, at school, at work, and near where they live and work."


def _value(scenario: Scenario, key: str) -> object:
    value: object = scenario
    for name in key.split("."):
        value = getattr(value, name, None)
    return value


def _written(value: object, write: Write) -> str:
    if isinstance(value, Period):
        return f"{value.mean:g} days (SD {value.spread:g})"
    return _span(by_year(value), write)  # type: ignore[arg-type]


def _span(years: Array, write: Write) -> str:
    low, high = write(years.min()), write(years.max())
    return low if low == high else f"{low} to {high}, by age"


def severity_table(scenario: Scenario, groups: pd.DataFrame) -> Table:
    """Of a comparison's `groups`. Jobs and areas are joined, since severity goes by age and risk alone."""
    formats: dict[str, tuple[str, Write]] = {
        "susceptibility": ("Relative susceptibility", "{:.2f}".format),
        "symptomatic_share": ("Infections with symptoms", words.percent),
        "admission": ("Cases admitted", _percent),
        "fatality": ("Cases that die", _percent),
        "years_lost": ("Years lost a case", NUMBER),
        "qalys": ("QALYs lost a case", NUMBER),
        "cost": ("Mean cost a case", partial(words.money, currency=scenario.costs.currency)),
        "vaccine_strength": ("Vaccine’s strength", words.percent),
    }
    if np.allclose(groups["vaccine_strength"], 1):
        del formats["vaccine_strength"]
    rows = [
        {"Group": group_title(", ".join(map(str, parts))), "People": int(own["people"].sum())}
        | {
            title: write(np.average(own[column], weights=own["people"] + 1e-9))
            for column, (title, write) in formats.items()
            if column in own
        }
        for parts, own in groups.groupby([part for part in ("age", "risk") if part in groups], sort=False)
    ]
    note = "What a case loses and costs includes its chance of death, and of any admission."
    return Table(rows, "What the disease does to the mean member of each group, without vaccine.", note)


def vaccine_blocks(scenario: Scenario) -> list[Block]:
    most = scenario.capacity().max() * scenario.scale
    cap = f" At most {most:,.0f} doses are given a day." * bool(np.isfinite(most))
    refusal = "nobody refuses" if scenario.uptake == 1 else "only the scenario’s uptake take them"
    several = " Each gets the first vaccine that they may have and that is in stock." * (
        len(scenario.vaccines) > 1
    )
    blocks: list[Block] = [
        Heading("The vaccines" if several else "The vaccine"),
        f"A plan’s doses go to people drawn at random within each group, and {refusal}.{cap}{several}",
    ]
    for number, vaccine in enumerate(scenario.vaccines, start=1):
        blocks += _one_vaccine(scenario, vaccine, f"Vaccine {number}" if several else "The vaccine")
    return blocks


def _one_vaccine(scenario: Scenario, vaccine: Vaccine, name: str) -> list[Block]:
    action = {
        "leaky": "is leaky: it lowers everyone’s chance of infection at each contact.",
        "all-or-nothing": "is all-or-nothing: it keeps a share of people from infection wholly.",
    }[vaccine.action]
    days = vaccine.half_life_days
    waning = "does not wane" if days is None else f"then halves every {days:g} days"
    full = f"Its effect is full {len(vaccine.buildup) - 1} days after the first dose"
    text = f"{name} {action} {full}, and {waning}."
    strength = by_year(vaccine.efficacy_by_age)
    efficacies = {name: own * strength for name, own in zip(EFFICACIES, vaccine.efficacies, strict=True)}
    implied = {f"{name}, as the study’s tables imply": own for name, own in _implied(scenario) if own.any()}
    rows = [
        {"Against": name, "Efficacy": _span(own, words.percent)}
        for name, own in (efficacies | implied).items()
    ]
    note = "The study’s tables hold whatever the other efficacies are." * bool(implied)
    return [text, Table(rows, f"{name}’s efficacies at their full effect.", note)]


def _implied(scenario: Scenario) -> Iterator[tuple[str, Array]]:
    def cut(vaccinated: Array, others: Array) -> Array:
        return 1 - np.divide(vaccinated, others, out=np.ones_like(others), where=others > 0)

    disease, costs = scenario.disease, scenario.costs
    yield "Death, if ill", cut(disease.fatality_by_year(True), disease.fatality_by_year(False))
    if disease.preset == STUDY:
        yield "The cost of a case", cut(by_year(costs.case_vaccinated), by_year(costs.case))
