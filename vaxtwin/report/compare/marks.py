"""Marking the advised plans wherever they appear."""

from vaxtwin.optimize.comparison.advice import Advice
from vaxtwin.report.names import nouns

STAR = "★"


def advised_titles(advice: Advice) -> dict[str, str]:
    """Plans by their titles."""
    return {
        f"{STAR} " + (f"Plan for {nouns(aims)}" if advice.aims else "Advised plan"): plan
        for plan, aims in advice.advised.items()
    }


def marked(advice: Advice, plan: str, title: str) -> str:
    return f"{title} {STAR}" if plan in advice.starred else title
