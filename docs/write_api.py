"""Write the reference in `api.md` again from the public names: `python -m docs.write_api`."""

import inspect
from pathlib import Path
from typing import Any

from pydantic import BaseModel

import vaxtwin as vt

PAGE = Path(__file__).with_name("api.md")
MARK = "<!-- The rest is written by `python -m docs.write_api`. -->\n"

TOPICS = {
    "Scenarios": {
        "scenarios.md": "Scenario load_scenario save_scenario",
        "commands.md#output-and-exit-codes": "InputError",
    },
    "Comparing plans": {
        "compare.md": "compare Comparison load_comparison",
        "sweeps.md": "sweep SweepResults load_sweep",
    },
    "Simulating": {
        "results.md#tables-of-simulate": "simulate Runs",
        "from-flute.md#the-same-facts-in-python": "trace Outbreak",
    },
    "Searching and deciding": {
        "search.md": "find_plan FoundPlan",
        "search.md#judging-plans": "judge Judgement",
        "decisions.md": "share_ranges supply_curve smallest_supply trade_off robust_plans",
        "priorities.md": "priorities Priorities",
    },
    "Fitting": {
        "twin.md": "fit_twin FittedTwin load_twin",
        "observed-cases.md": "read_cases Cases fit_observed ObservedFit",
    },
    "People and contacts": {
        "populations.md": "describe_population PopulationSummary",
        "contact-matrices.md": "read_contacts ContactMatrices",
    },
    "Models and where they run": {
        "models/README.md": "build_model",
        "models/network.md": "network_model",
        "own-model.md": "Model PlanSpace Job Outcome Profile",
        "servers.md": "open_runner",
    },
    "The parts of a scenario": {
        "scenarios.md#every-table-and-key": (
            "Region Vaccine Vaccination Ranks RiskGroups Seeding Disease ContactRates Costs PriorImmunity "
            "Ascertainment Response Isolation LiberalLeave Quarantine SchoolClosure SchoolOpening Antivirals "
            "Ode Siv Districts Sir Network BySetting ContactFiles Curb CaseCosts"
        )
    },
}
# Named by hand, since each is a promise. The parts of a scenario promise all their fields.
MEMBERS = {
    "Comparison": "scenario advice results plans values tables folder summary report save",
    "SweepResults": "folder cells failed table_names table summary report",
    "Runs": "scenario plan replicates mean totals by_group daily summary plot",
    "Outbreak": (
        "scenario beta response_day infections daily by_tract by_setting doses antivirals people tracts"
    ),
    "FoundPlan": "plan value ci95 replicates capped trials by_group history summary",
    "Judgement": "plans outcomes capped table tests estimate difference outbreak_chance replicates",
    "Priorities": "cases ages settings both notes summary plot report",
    "FittedTwin": (
        "scenario chi_square attack_rate peak_day held_out_error checks agent_runs notes daily folder "
        "model summary plot save"
    ),
    "Cases": "source counts labels period start days effort",
    "ObservedFit": "scenario r0 start reporting_share counts notes folder summary plot report",
    "PopulationSummary": "scenario comparison groups areas contacts people summary plot",
    "ContactMatrices": "groups settings people totals per_person per_pair regrouped table",
    "Model": "name space objectives stochastic run",
    "PlanSpace": "groups sizes supply people check allows vaccinated scaled_to_supply",
    "Job": "plan seed replicates daily",
    "Outcome": "totals by_group daily replicates mean",
    "Profile": "contacts next_generation death_rate",
}


def listed_names() -> list[str]:
    return [name for pages in TOPICS.values() for names in pages.values() for name in names.split()]


def page_with_api() -> str:
    lines = [PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK]
    for topic, pages in TOPICS.items():
        lines += [f"## {topic}", ""]
        lines += [_entry(name, page) for page, names in pages.items() for name in names.split()]
        lines += [""]
    return "\n".join(lines)


def _entry(name: str, page: str) -> str:
    value = getattr(vt, name)
    about = value.__doc__.splitlines()[0]
    if inspect.isfunction(value):
        return f"- [`{name}`]({page})`{_arguments(value)}`\n  {about}"
    members = value.model_fields if issubclass(value, BaseModel) else MEMBERS.get(name, "").split()
    written = ", ".join(f"`{_member(value, member)}`" for member in members)
    return f"- [`{name}`]({page}): {about}" + (f"\n  {written}" if written else "")


def _member(kind: type, name: str) -> str:
    if any(name in inspect.get_annotations(base) for base in kind.__mro__):
        return name
    member = getattr(kind, name)
    return name + _arguments(member) if inspect.isfunction(member) else name


def _arguments(function: Any) -> str:
    """Its signature without types, and with a function that is a default by its name."""
    written = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in written:
            written.append("*")
        default = getattr(parameter.default, "__name__", repr(parameter.default))
        written.append(name if parameter.default is parameter.empty else f"{name}={default}")
    return f"({', '.join(word for word in written if word != 'self')})"


if __name__ == "__main__":
    PAGE.write_text(page_with_api(), encoding="utf-8")
