"""One twin's fit to the agents."""

from vaxtwin.core.groups import AGE_GROUPS
from vaxtwin.report.blocks import Block, Table, rows_of
from vaxtwin.report.compare.twins import fit_panels
from vaxtwin.report.figures import Panel
from vaxtwin.report.view import View
from vaxtwin.report.words import percent, when


class TwinView(View):
    title = "The twin’s fit"
    caption = "Mean new cases without vaccine in the agent-based model and in its SEIR surrogate, the twin."

    def blocks(self) -> list[Block]:
        fit = self.summary
        rates, peaks = fit["attack_rate"], fit["peak_day"]
        days = [when(peaks[name], self.scenario.start_date) for name in ("abm", "ode")]
        columns = {
            "ages" if "age_group" in self.tables["fit"] else "group": fit.get("groups", AGE_GROUPS),
            "attack rate: agents": [percent(rate, 1) for rate in rates["abm"]],
            "twin": [percent(rate, 1) for rate in rates["ode"]],
            "chi-square": fit["chi_square"],
        }
        blocks: list[Block] = [
            f"The {fit['fit']} twin, from {fit['agent_runs']:,} runs of the agents. Without vaccine:",
            Table(rows_of(columns)),
            f"The agents peak on {days[0]}, and the twin on {days[1]}.",
        ]
        if fit["mads_gain"] is not None:
            blocks.append(f"MADS lowered the largest chi-square by {percent(fit['mads_gain'], 1)}.")
        if held_out := fit["held_out_error"]:
            errors = ", ".join(f"{name} {percent(error, 1)}" for name, error in held_out.items())
            blocks.append(f"Mean error on plans that it was not fitted to: {errors}.")
        return blocks

    def panels(self) -> list[Panel]:
        return fit_panels(self.tables["fit"], False, self.scenario.start_date)
