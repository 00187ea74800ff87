"""The public API. A name listed here keeps working in every later release."""

from vaxtwin.formats.cases import Cases, read_cases
from vaxtwin.formats.scenario_file import load_scenario, save_scenario
from vaxtwin.scenario.costs import Costs
from vaxtwin.scenario.disease import ContactRates, Disease, PriorImmunity, Seeding
from vaxtwin.scenario.districts import Districts
from vaxtwin.scenario.errors import InputError
from vaxtwin.scenario.measures import (
    Antivirals,
    Ascertainment,
    Isolation,
    LiberalLeave,
    Quarantine,
    Response,
    SchoolClosure,
    SchoolOpening,
)
from vaxtwin.scenario.model import Job, Model, Outcome
from vaxtwin.scenario.model_table import CaseCosts
from vaxtwin.scenario.network import Network
from vaxtwin.scenario.plan import PlanSpace
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.siv import Siv
from vaxtwin.scenario.vaccines import Ranks, RiskGroups, Vaccination, Vaccine
from vaxtwin.study.observed import ObservedFit, fit_observed
from vaxtwin.study.runs import Runs
from vaxtwin.study.simulate import simulate
from vaxtwin.study.sweep import sweep
from vaxtwin.study.sweep_results import SweepResults

__all__ = [
    "Antivirals",
    "Ascertainment",
    "CaseCosts",
    "Cases",
    "ContactRates",
    "Costs",
    "Disease",
    "Districts",
    "InputError",
    "Isolation",
    "Job",
    "LiberalLeave",
    "Model",
    "Network",
    "ObservedFit",
    "Outcome",
    "PlanSpace",
    "PriorImmunity",
    "Quarantine",
    "Ranks",
    "Response",
    "RiskGroups",
    "Runs",
    "Scenario",
    "SchoolClosure",
    "SchoolOpening",
    "Seeding",
    "Siv",
    "SweepResults",
    "Vaccination",
    "Vaccine",
    "fit_observed",
    "load_scenario",
    "read_cases",
    "save_scenario",
    "simulate",
    "sweep",
]
