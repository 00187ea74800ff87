# The public API. A name listed here keeps working in every later release.

from .calibrate.estimates import FittedValue as FittedValue
from .calibrate.twin_fit import PlanCheck as PlanCheck
from .core.errors import InputError as InputError
from .core.grouping import Grouping as Grouping
from .core.model import (
    Job as Job,
    Model as Model,
    Outcome as Outcome,
    Profile as Profile,
    Progress as Progress,
    Reproduction as Reproduction,
    Runner as Runner,
)
from .core.notices import Notice as Notice
from .core.orders import OrderedPlan as OrderedPlan
from .core.plans import PlanSpace as PlanSpace
from .formats.counts.cases import Cases as Cases
from .formats.counts.read import read_cases as read_cases
from .formats.scenario_file import load_scenario as load_scenario, save_scenario as save_scenario
from .ode.parameters import TwinParameters as TwinParameters
from .ode.twin import Twin as Twin
from .optimize.problem import Search as Search
from .optimize.statistics import Difference as Difference, Estimate as Estimate
from .populations.contacts.given import read_contacts as read_contacts
from .populations.contacts.matrices import ContactMatrices as ContactMatrices
from .results.provenance import Provenance as Provenance
from .results.result import Result as Result
from .runners.choice import open_runner as open_runner
from .runners.threads import CountingRunner as CountingRunner
from .scenario.contacts import (
    ContactChange as ContactChange,
    ContactRates as ContactRates,
    DailyContacts as DailyContacts,
)
from .scenario.costs import Costs as Costs
from .scenario.disease import Disease as Disease, PriorImmunity as PriorImmunity
from .scenario.distribution import Distribution as Distribution
from .scenario.groups import Groups as Groups, Occupation as Occupation
from .scenario.measures import (
    Antivirals as Antivirals,
    Ascertainment as Ascertainment,
    Isolation as Isolation,
    LiberalLeave as LiberalLeave,
    Quarantine as Quarantine,
    Response as Response,
    SchoolClosure as SchoolClosure,
    SchoolOpening as SchoolOpening,
)
from .scenario.model_tables.common import CaseCosts as CaseCosts
from .scenario.model_tables.districts import Districts as Districts
from .scenario.model_tables.network import Network as Network
from .scenario.model_tables.ode import Ode as Ode
from .scenario.model_tables.sir import (
    BySetting as BySetting,
    ContactFiles as ContactFiles,
    Curb as Curb,
    Sir as Sir,
)
from .scenario.model_tables.siv import Siv as Siv
from .scenario.period import Period as Period
from .scenario.places import Places as Places
from .scenario.population import Region as Region
from .scenario.scenario import Scenario as Scenario
from .scenario.seeding import Seeding as Seeding
from .scenario.table_source import TableSource as TableSource
from .scenario.travel import Travel as Travel
from .scenario.vaccines import (
    Ranks as Ranks,
    RiskGroups as RiskGroups,
    Vaccination as Vaccination,
    Vaccine as Vaccine,
)
from .workflows.compare.result import Comparison as Comparison, load_comparison as load_comparison
from .workflows.compare.run import compare as compare
from .workflows.decide import (
    robust_plans as robust_plans,
    share_ranges as share_ranges,
    smallest_supply as smallest_supply,
    supply_curve as supply_curve,
    trade_off as trade_off,
)
from .workflows.find_plan import FoundPlan as FoundPlan, find_plan as find_plan
from .workflows.fit_counts.result import ObservedFit as ObservedFit
from .workflows.fit_counts.run import fit_observed as fit_observed
from .workflows.fit_twin import FittedTwin as FittedTwin, fit_twin as fit_twin, load_twin as load_twin
from .workflows.judge import Judgement as Judgement, judge as judge
from .workflows.models import build_model as build_model, network_model as network_model
from .workflows.population import (
    PopulationSummary as PopulationSummary,
    describe_population as describe_population,
)
from .workflows.priorities.run import Priorities as Priorities, priorities as priorities
from .workflows.simulate import Runs as Runs, simulate as simulate
from .workflows.sweep.result import SweepResults as SweepResults, load_sweep as load_sweep
from .workflows.sweep.run import sweep as sweep
from .workflows.trace import Outbreak as Outbreak, trace as trace

__version__: str
