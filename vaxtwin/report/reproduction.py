"""How fast an epidemic starts, in words."""

from vaxtwin.core.model import Reproduction
from vaxtwin.formats.writing import Json
from vaxtwin.report.blocks import Block

SCALES = {
    "growth": "on the scale of early growth",
    "FluTE's": "on FluTE’s scale",
    "next-generation": "by the next-generation matrix",
}


def reproduction_blocks(stored: Json | None, is_typical: bool = False) -> list[Block]:
    """From a `Reproduction` as a summary holds it. Some models have none, nor have format 1's folders."""
    return [reproduction_in_words(Reproduction(**stored), is_typical)] if stored else []


def reproduction_in_words(found: Reproduction, is_typical: bool = False) -> str:
    start = "In a typical world, R0 is" if is_typical else "R0 is stated as"
    stated = "" if found.stated is None else f"{start} {found.stated:.3g}, {SCALES[found.scale]}. "
    if not found.growth > 0:
        return f"{stated}Too few are infected to read R from the early curve."
    immunity = f", or {found.effective:.2f} with prior immunity" * (found.effective != found.growth)
    pace = "do not grow" if found.doubling_days is None else f"double every {found.doubling_days:.1f} days"
    return (
        f"{stated}The early curve shows R {found.growth:.2f}{immunity}: infections {pace}, "
        f"and a generation takes {found.generation_days:.1f} days."
    )
