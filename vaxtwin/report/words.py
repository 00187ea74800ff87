"""Numbers and lists as a reader would write them."""

import math
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta

from vaxtwin.scenario.costs import DOLLARS

MISSING = "–"
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")  # in any locale


def number(value: float, digits: int = 3) -> str:
    """At least `digits` significant digits, with thousands separators: 198,765, 12.3, 0.0456."""
    if not math.isfinite(value):
        return MISSING
    if value == 0:
        return "0"
    if abs(value) < 1e-4:
        return f"{value:.{digits}g}"
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def about(value: float, digits: int = 2) -> str:
    """Rounded as far as a projection deserves: 8,200, 35, 0.41."""
    return number(float(f"{value:.{digits}g}"), min(digits, 2))


def when(day: float, start: date | None) -> str:
    """`30 Mar 2027`, or `day 85` without a calendar."""
    if start is None:
        return f"day {day:,.0f}"
    found = start + timedelta(round(day))
    return f"{found.day} {MONTHS[found.month - 1]} {found.year}"


def short(value: float, largest: float = 0) -> str:
    """For an axis: 2.5M, 40k, 0.25. Given the `largest` value on it, all its ticks get the same unit."""
    if abs(value) < 1e-15:
        return "0"
    unit, suffix = _unit(largest or value)
    return f"{value / unit:,.5g}{suffix}"


def money(value: float, currency: str) -> str:
    """$6.40M, €6.40M, 6.40M KES."""
    if not math.isfinite(value):
        return MISSING
    unit, suffix = _unit(value)
    size = number(abs(value) / unit) + suffix if suffix else f"{abs(value):,.0f}"
    return "−" * bool(value < 0) + in_currency(size, currency)


def in_currency(amount: str, currency: str) -> str:
    """A symbol goes before the amount, and a name after it."""
    symbol = "$" if currency == DOLLARS else currency
    return symbol + amount if unicodedata.category(symbol[-1]) == "Sc" else f"{amount} {currency}"


def currency_name(currency: str) -> str:
    return "US dollars" if currency == DOLLARS else currency


def _unit(value: float) -> tuple[float, str]:
    for start, unit, suffix in ((1e9, 1e9, "B"), (1e6, 1e6, "M"), (1e4, 1e3, "k")):
        if abs(value) >= start:
            return unit, suffix
    return 1, ""


def percent(share: float, decimals: int = 0) -> str:
    return f"{share:,.{decimals}%}" if math.isfinite(share) else MISSING


def change(share: float) -> str:
    """A relative difference with its sign: +4.2%, −35%."""
    if not math.isfinite(share):
        return MISSING
    size = percent(abs(share), 1 if abs(share) < 0.0995 else 0)
    return ("<0.1%" if share else "0%") if size == "0.0%" else f"{'+' if share > 0 else '−'}{size}"


def p_value(p: float) -> str:
    if not math.isfinite(p):
        return MISSING
    return "<0.001" if p < 0.001 else f"{p:.3f}" if p < 0.1 else f"{p:.2f}"


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    """`a`, `a and b`, `a, b and c`."""
    *most, last = list(items) or [""]
    return f"{', '.join(most)} {conjunction} {last}" if most else last
