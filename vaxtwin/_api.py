"""The public API. A name listed here keeps working in every later release."""

from vaxtwin.formats.cases import Cases, read_cases
from vaxtwin.formats.scenario_file import load_scenario, save_scenario
from vaxtwin.optimize.decisions.ranges import share_ranges
from vaxtwin.optimize.decisions.robust import robust_plans
from vaxtwin.optimize.decisions.supply import smallest_supply, supply_curve
from vaxtwin.optimize.decisions.trade_off import trade_off
from vaxtwin.optimize.judge import Judgement, judge
from vaxtwin.populations.contacts.files import read_contacts
from vaxtwin.populations.contacts.matrices import ContactMatrices
from vaxtwin.scenario.costs import Costs
from vaxtwin.scenario.disease import ContactRates, Disease, PriorImmunity, Seeding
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
from vaxtwin.scenario.model import Job, Model, Outcome, Profile
from vaxtwin.scenario.model_tables.common import CaseCosts
from vaxtwin.scenario.model_tables.districts import Districts
from vaxtwin.scenario.model_tables.network import Network
from vaxtwin.scenario.model_tables.ode import Ode
from vaxtwin.scenario.model_tables.sir import BySetting, ContactFiles, Curb, Sir
from vaxtwin.scenario.model_tables.siv import Siv
from vaxtwin.scenario.plan import PlanSpace
from vaxtwin.scenario.population import Region
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.vaccines import Ranks, RiskGroups, Vaccination, Vaccine
from vaxtwin.study.calibration import FittedTwin, fit_twin, load_twin
from vaxtwin.study.comparison.result import Comparison, load_comparison
from vaxtwin.study.comparison.run import compare
from vaxtwin.study.find_plan import FoundPlan, find_plan
from vaxtwin.study.models import build_model, network_model
from vaxtwin.study.observed import ObservedFit, fit_observed
from vaxtwin.study.outbreak import Outbreak, trace
from vaxtwin.study.population import PopulationSummary, describe_population
from vaxtwin.study.priorities.run import Priorities, priorities
from vaxtwin.study.runs import Runs
from vaxtwin.study.simulate import simulate
from vaxtwin.study.sweeps.result import SweepResults, load_sweep
from vaxtwin.study.sweeps.run import sweep
from vaxtwin.study.workers.runner import open_runner

__all__ = [
    "Antivirals",
    "Ascertainment",
    "BySetting",
    "CaseCosts",
    "Cases",
    "Comparison",
    "ContactFiles",
    "ContactMatrices",
    "ContactRates",
    "Costs",
    "Curb",
    "Disease",
    "Districts",
    "FittedTwin",
    "FoundPlan",
    "InputError",
    "Isolation",
    "Job",
    "Judgement",
    "LiberalLeave",
    "Model",
    "Network",
    "ObservedFit",
    "Ode",
    "Outbreak",
    "Outcome",
    "PlanSpace",
    "PopulationSummary",
    "PriorImmunity",
    "Priorities",
    "Profile",
    "Quarantine",
    "Ranks",
    "Region",
    "Response",
    "RiskGroups",
    "Runs",
    "Scenario",
    "SchoolClosure",
    "SchoolOpening",
    "Seeding",
    "Sir",
    "Siv",
    "SweepResults",
    "Vaccination",
    "Vaccine",
    "build_model",
    "compare",
    "describe_population",
    "find_plan",
    "fit_observed",
    "fit_twin",
    "judge",
    "load_comparison",
    "load_scenario",
    "load_sweep",
    "load_twin",
    "network_model",
    "open_runner",
    "priorities",
    "read_cases",
    "read_contacts",
    "robust_plans",
    "save_scenario",
    "share_ranges",
    "simulate",
    "smallest_supply",
    "supply_curve",
    "sweep",
    "trace",
    "trade_off",
]
