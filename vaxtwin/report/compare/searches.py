"""How each search went, and the work that it took."""

import numpy as np

from vaxtwin.core.objectives import OBJECTIVES
from vaxtwin.optimize.comparison.tables import ComparisonTables
from vaxtwin.report import figures
from vaxtwin.report.blocks import Chart, Table
from vaxtwin.report.compare.course import MODEL_LINES
from vaxtwin.report.names import MODEL_TITLES
from vaxtwin.report.page import Section

LEAST_SPAN = 0.01  # of a search's axis, so that a trifle does not fill it


def searches_section(comparison: ComparisonTables) -> Section:
    panels = []
    for objective in comparison.objectives:
        axes = figures.panel(OBJECTIVES[objective].title, "Plans tried", "Above the final value")
        for model in comparison.models:
            steps = comparison.rows("searches", model=model, objective=objective)
            steps = steps.drop_duplicates("trials", keep="last")
            steps = steps.iloc[1:] if len(steps) > 1 else steps  # The first plan is merely one of the starts.
            excess = figures.never_rising(steps["value"]) / (steps["value"].iloc[-1] or np.nan) - 1
            style = {"marker": "o", "markersize": 5, "markevery": [-1], **MODEL_LINES[model]}
            axes.step(
                steps["trials"], np.nan_to_num(excess), where="post", label=MODEL_TITLES[model], **style
            )
        figures.percent_axis(axes.yaxis)
        axes.set_xscale("log")
        top = 1.05 * max(axes.yaxis.get_data_interval()[1], LEAST_SPAN)
        axes.set_ylim(-top / 20, top)
        panels.append(axes)
    work = [
        {"Model": MODEL_TITLES[row.model], "Plans tried": row.trials, "Runs of the agents": row.agent_runs}
        for row in comparison.rows("models").itertuples()
    ]
    starts = "from several starts. The agents’ search also starts from the twins’ plans"
    if comparison.settings.get("protocol") == "study":
        starts = "as Dalgıç et al. ran it, from a share of one half for every group"
    text = f"Every search is MADS {starts}. A search finds a good plan; it cannot prove that none is better."
    chart = Chart(
        panels,
        "Each search’s best value so far on its own model, against the value at which it ended.",
        "Each search’s best value against the number of plans tried.",
        "Where a plan was lucky on few runs, the line shows the value that more runs then gave.",
    )
    note = "A twin needs the agents for its fit. The final evaluation is not counted."
    return Section("The searches", [text, chart, Table(work, "The work behind the plans.", note)])
