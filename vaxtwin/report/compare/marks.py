"""Marking the advised plans wherever they appear."""

from functools import lru_cache

from vaxtwin.optimize.comparison.advice import Advice, advise
from vaxtwin.optimize.comparison.tables import ComparisonTables
from vaxtwin.report.names import nouns

STAR = "★"

_advise = lru_cache(maxsize=1)(advise)


def advised_titles(advice: Advice) -> dict[str, str]:
    """Plans by their titles."""
    return {
        f"{STAR} " + (f"Plan for {nouns(aims)}" if advice.aims else "Advised plan"): plan
        for plan, aims in advice.advised.items()
    }


def marked(comparison: ComparisonTables, plan: str, title: str) -> str:
    """Another search or a rule may have come to the very same plan."""
    is_advised = any(comparison.same_plan(plan, own) for own in _advise(comparison).advised)
    return f"{title} {STAR}" if is_advised else title
