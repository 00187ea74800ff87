"""Writing measurements into the cells of tables."""

from collections.abc import Sequence
from statistics import median

from benchmarks.pages import heading, row

BESIDE_RELEASE = heading(["work"], ["today", "first release", "ratio (range)"])
UNITS = {"ms": 1e-3, "s": 1, "min": 60, "bytes": 1}


def figure(value: float) -> str:
    """Three digits, or all of a larger number."""
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def ratio(values: Sequence[float], others: Sequence[float]) -> str:
    """The median of the ratios within turns, and their range."""
    ratios = [value / other for value, other in zip(values, others, strict=True)]
    spread = f" ({figure(min(ratios))} to {figure(max(ratios))})" if len(ratios) > 1 else ""
    return figure(median(ratios)) + spread


def beside_release(work: str, unit: str, today: Sequence[float], release: Sequence[float]) -> str:
    medians = (f"{figure(median(values) / UNITS[unit])} {unit}" for values in (today, release))
    return row(work, *medians, ratio(today, release))
