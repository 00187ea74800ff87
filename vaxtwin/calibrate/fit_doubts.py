"""What to know of a fit to counts before planning on its worlds."""

from collections.abc import Iterator

from vaxtwin.calibrate.adequacy import HIGHEST_SHARE
from vaxtwin.calibrate.estimates import estimate
from vaxtwin.calibrate.priors import HIGHEST_R0
from vaxtwin.calibrate.weighing import Weighed
from vaxtwin.scenario.fit import START, Fit
from vaxtwin.scenario.unknown import REPORTING_SHARE

POOR_FIT = 4  # the widening of the variance from which the outbreaks' shape is said not to fit
MUCH_MISSED = 0.1  # of the counts' rise and fall
MUCH_COOLED, FEW_OUTBREAKS = 0.25, 20
AT_THE_EDGE = 0.03
USUAL_R0S = (1.05, HIGHEST_R0)


def fit_doubts(fit: Fit, found: Weighed, missed: float | None, has_usual_r0s: bool) -> Iterator[str]:
    share, r0 = estimate(fit, REPORTING_SHARE), estimate(fit, "r0")
    names = {"r0": "R0", START: "when the outbreak began", REPORTING_SHARE: "what share of cases is reported"}
    if loose := [
        name for key, name in names.items() if key in fit.worlds and not estimate(fit, key).identified
    ]:
        yield (
            f"The counts say little about {' and '.join(loose)}. The intervals allow for that. "
            "If you know more, give it under [uncertain]."
        )
    if fit.has_too_few_people:
        yield (
            f"The counts are more than {fit.people:,} people could have, so the reporting share was left "
            "without a limit. Say how many people they are from (`people`), or use their own population."
        )
    elif share.value > HIGHEST_SHARE:
        yield (
            f"The fit needs nearly every case among {fit.people:,} people to be reported, so it may expect "
            "the epidemic to end too soon. If the counts are from more people, say how many (`people`)."
        )
    if has_usual_r0s and (
        r0.value < USUAL_R0S[0] + AT_THE_EDGE or r0.high > USUAL_R0S[1] * (1 - AT_THE_EDGE)
    ):
        yield (
            "R0 lies at the end of the range that was tried, and may lie beyond it. Give another range as r0 "
            "under [uncertain]."
        )
    if found.widening > POOR_FIT or (missed or 0) > MUCH_MISSED:
        yield (
            "The counts stay above or below the fit for long stretches, so the model misses something in "
            "them. The intervals were widened for that, but a projection may still be wrong."
        )
    if found.cooling < MUCH_COOLED or found.effective < FEW_OUTBREAKS:
        yield (
            f"Few of the {found.outbreaks:,} outbreaks follow the counts closely, so looser ones were let "
            f"in, and the worlds rest on about {found.effective:.0f}. The intervals are therefore rough. "
            "More `effort` sharpens them."
        )
