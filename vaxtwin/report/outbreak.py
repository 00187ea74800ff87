"""One outbreak, followed person by person."""

from functools import partial

from vaxtwin.core.groups import AGE_GROUPS
from vaxtwin.report.blocks import Block
from vaxtwin.report.by_part import draw_by_part
from vaxtwin.report.figures import Panel
from vaxtwin.report.maps import draw_map
from vaxtwin.report.nation import scaled_blocks
from vaxtwin.report.reproduction import reproduction_blocks
from vaxtwin.report.uncertainty import is_uncertain
from vaxtwin.report.view import View

COUNTS = ("infections", "cases", "doses")


class OutbreakView(View):
    title = "One outbreak"
    caption = "New cases a day by group, and new infections a day by setting."

    def blocks(self) -> list[Block]:
        return [
            "One outbreak among {people:,} people in {days:,} days: {infections:,} infections, "
            "{cases:,} cases, {doses:,} doses.".format(**self.summary),
            *reproduction_blocks(self.summary.get("reproduction"), is_uncertain(self.scenario)),
            *scaled_blocks(
                self.summary, "outcome", {name: {"scaled": self.summary[name]} for name in COUNTS}
            ),
            "Tables: infections, daily, by_group, by_tract, by_setting, doses, antivirals, people, tracts",
        ]

    def panels(self) -> list[Panel]:
        settings = self.tables["by_setting"]
        names = list(settings["setting"].unique())
        infections = settings["infections"].to_numpy().reshape(-1, len(names))
        parts = self.summary.get("parts", {"age": AGE_GROUPS})  # Format 1 has the five ages only.
        cases = self.tables.get("by_group", self.tables["daily"])["cases"].to_numpy()
        draw = partial(draw_by_part, values=cases.reshape(self.summary["days"], -1), unit="New cases a day")
        return [
            *(partial(draw, part=part, labels=labels) for part, labels in parts.items()),
            partial(
                draw_by_part, values=infections, part="setting", labels=names, unit="New infections a day"
            ),
            *self._map(),
        ]

    def _map(self) -> list[Panel]:
        areas = self.tables["tracts"].query("residents > 0")
        if "latitude" not in areas:
            return []
        names, place, people = (
            list(map(str, areas["area"])),
            areas[["latitude", "longitude"]],
            areas["residents"],
        )
        shares = areas["infections"] / people
        return [lambda axes: draw_map(axes, "Share infected", names, place, people, shares)]
