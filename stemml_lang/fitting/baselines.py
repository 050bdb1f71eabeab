"""What a learned style is measured on, and measured against."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from stemml_lang.core.arrays import Floats
from stemml_lang.core.observed import Observed, running_median, semitones

_MOST_DISCARDED = 0.03
_FROM_NEIGHBOURS = 5.0  # semitones from the median of the 21 voiced frames around
_FROM_SPEAKER = 4.5  # robust standard deviations from the speaker's median


def without_tracking_errors(corpus: Sequence[Observed]) -> tuple[list[Observed], float]:
    """Also the share of frames discarded. No model has a say in which they are."""
    pitches = [semitones(one.f0) for one in corpus]
    pooled = np.concatenate(pitches)
    middle = np.median(pooled)
    spread = max(1.48 * np.median(np.abs(pooled - middle)), 1.0)
    oddness = [
        np.maximum(
            np.abs(one - running_median(one, 21)) / _FROM_NEIGHBOURS,
            np.abs(one - middle) / spread / _FROM_SPEAKER,
        )
        for one in pitches
    ]
    limit = max(np.quantile(np.concatenate(oddness), 1 - _MOST_DISCARDED, method="higher"), 1)
    kept = [odd <= limit if (odd <= limit).any() else odd < np.inf for odd in oddness]
    cleaned = [
        Observed(
            one.name, one.time[keep], one.f0[keep], None if one.level is None else one.level[keep]
        )
        for one, keep in zip(corpus, kept, strict=True)
    ]
    return cleaned, float(1 - np.concatenate(kept).mean())


def scaled_to(taught: Sequence[Observed], known: Floats, unknown: Floats) -> Floats:
    """A prediction, shifted and scaled in semitones as best fits the sentences that were taught."""
    return _regress(taught, semitones(known), semitones(unknown))


def falling_line(taught: Sequence[Observed], tested: Sequence[Observed]) -> Floats:
    """The best straight line, in semitones, from a sentence's first voiced frame to its last."""

    def shares(corpus: Sequence[Observed]) -> Floats:
        return np.concatenate(
            [(one.time - one.time[0]) / (np.ptp(one.time) or 1) for one in corpus]
        )

    return _regress(taught, shares(taught), shares(tested))


def _regress(taught: Sequence[Observed], known: Floats, unknown: Floats) -> Floats:
    wanted = semitones(np.concatenate([one.f0 for one in taught]))
    slope, offset = np.linalg.lstsq(np.column_stack([known, np.ones(len(known))]), wanted, None)[0]
    return np.asarray(np.exp2((slope * unknown + offset) / 12))
