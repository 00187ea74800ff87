"""Closed forms of the network model when every node has the same degree."""

from bisect import bisect
from math import exp

from vaxtwin.scenario.model_tables.network import Network

RESOLUTION = 10**12


def critical_coverage(r0: float, efficacy: float) -> float:
    """The least coverage that ends the disease. Above 1, none does."""
    return max(1 - 1 / r0, 0) / efficacy


def cheapest_coverage(r0: float, table: Network) -> float:
    """The coverage of least cost, whatever the supply.

    Below the critical coverage s = 1 / (R0 (1 - a v)) and i = m (1 - s), with m = birth / (birth + recovery).
    The cost falls while exp(v) (1 + a - a v) < a (1 + c m), and the left side rises with v.
    """
    efficacy = table.efficacy
    treatment = table.treatment_cost * table.birth_rate / (table.birth_rate + table.recovery_rate)

    def left_side(step: int) -> float:
        return exp(step / RESOLUTION) * (1 + efficacy - efficacy * step / RESOLUTION)

    root = bisect(range(RESOLUTION), efficacy * (1 + treatment), key=left_side) / RESOLUTION
    return min(root, critical_coverage(r0, efficacy))
