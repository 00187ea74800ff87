"""Our models by name. A line here makes one known to every command and function.

Each names what builds it from a scenario, so that using one model never loads the others.
"""

MODELS = {
    "abm": "vaxtwin.abm.model:AgentModel",
    "ode": "vaxtwin.calibrate.unfitted:UnfittedTwin",
    "ode-vaccine-aware": "vaxtwin.calibrate.unfitted:UnfittedAwareTwin",
    "siv": "vaxtwin.ode.siv:SivModel",
    "districts": "vaxtwin.ode.districts:DistrictModel",
    "sir": "vaxtwin.ode.sir:SirModel",
    "network": "vaxtwin.ode.network:NetworkModel",
}
SMALLER_MODELS = tuple(name for name in MODELS if name not in ("abm", "ode", "ode-vaccine-aware"))
