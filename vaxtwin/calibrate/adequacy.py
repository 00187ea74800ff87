"""Whether the model can make such counts at all, and if not, how they differ from all that it makes."""

import numpy as np
import scipy  # It loads `signal`, which is slow to import, on first use.
from scipy.ndimage import uniform_filter1d

from vaxtwin.calibrate.evidence import Evidence
from vaxtwin.calibrate.weighing import Weighed
from vaxtwin.core.model import Array

LEAST_GAIN = 3.0  # in log-likelihood over a flat line, since a wave is sought at many times and widths
MOST_UNEXPLAINED = 0.5
WIDTH_RATIO = 1.75
# A further wave has this share of the highest one's height, and the counts fall this far towards it.
LEAST_WAVE, LEAST_FALL = 0.3, 0.7
CLEAR_SHAPE = 0.5  # Counts have a shape if at most this share of their variation is noise.
HIGHEST_SHARE = 0.85


def misfit(evidence: Evidence, found: Weighed, shares: Array) -> str | None:
    """A sentence, if no R0 should be taken from these counts. `shares` are the worlds' reporting shares."""
    reporting, days = evidence.reporting, evidence.days
    counts, fitted = reporting.counts / reporting.effort, np.median(found.expected, axis=0) / reporting.effort
    missed = unexplained(evidence, found)
    if missed is None:
        return (
            None
            if found.gain >= LEAST_GAIN
            else "No wave stands out from the noise. Choose a window around one."
        )

    if (waves := _waves(uniform_filter1d(counts, 3))) > max(_waves(fitted), 1):
        return (
            f"The counts have {waves} waves, and the model's outbreaks have fewer. Give what came between "
            "them as contact_changes, or choose one wave with `first` and `last`."
        )
    width, usual = (
        _width(counts, days),
        np.median([_width(own / reporting.effort, days) for own in found.expected]),
    )
    has_turned = counts[-1] < counts.max() / 2
    if has_turned and not usual / WIDTH_RATIO < width < usual * WIDTH_RATIO:
        kind, cause = (
            ("narrower", "A common source, a closed setting or a shorter generation time")
            if width < usual
            else ("wider", "Restrictions, several outbreaks or a longer generation time")
        )
        return (
            f"The wave is {kind} than any that the model makes: the middle half of its cases take "
            f"{width:.0f} days, against {usual:.0f} in the nearest outbreaks. {cause} would do that."
        )
    if found.gain >= LEAST_GAIN and missed <= MOST_UNEXPLAINED:
        return None
    if np.median(shares) > HIGHEST_SHARE:
        return "They are more than so many people could have. Say how many they are from, with `people`."
    if found.gain < LEAST_GAIN:
        return "No outbreak fits them better than a flat line. Choose one wave, or raise the `effort`."
    return (
        "The nearest outbreaks follow less than half of their rise and fall. Check the disease, the window, "
        "and that holidays and restrictions are among the contact_changes."
    )


def unexplained(evidence: Evidence, found: Weighed) -> float | None:
    """The share of the counts' rise and fall that the worlds miss. None if noise hides it."""
    reporting = evidence.reporting
    roots, fitted = (
        np.sqrt(own / reporting.effort) for own in (reporting.counts, np.median(found.expected, axis=0))
    )
    noise = np.square(np.diff(roots, 2)).mean() / 6 if roots.size > 2 else np.inf
    if noise >= CLEAR_SHAPE * roots.var():
        return None
    return float((np.square(roots - fitted).mean() - noise) / (roots.var() - noise))


def _waves(counts: Array) -> int:
    peaks, found = scipy.signal.find_peaks(
        np.r_[0, counts, 0], height=LEAST_WAVE * counts.max(), prominence=0
    )
    return int((found["prominences"] >= LEAST_FALL * found["peak_heights"]).sum()) if peaks.size else 0


def _width(counts: Array, days: Array) -> float:
    """The days that the middle half of the cases over the lowest count take."""
    so_far = (counts - counts.min() + 1e-12).cumsum()
    early, late = np.interp(so_far[-1] * np.array([0.25, 0.75]), so_far, days)
    return float(late - early)
