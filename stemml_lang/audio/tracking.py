"""The pitch tracker: Praat's autocorrelation, in two passes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import parselmouth

from stemml_lang.audio.praat import praat
from stemml_lang.core.arrays import Floats, Samples
from stemml_lang.core.contour import Audio
from stemml_lang.core.settings import DEFAULT_BASE

STEP = 0.01  # seconds


@dataclass(frozen=True, eq=False)
class Track:
    """Pitch in Hz at each time, NaN where unvoiced, and the range that was searched."""

    time: Floats
    f0: Floats
    floor: float
    ceiling: float

    def relaxed_pitch(self) -> float:
        voiced = self.f0[np.isfinite(self.f0)]
        return round(float(np.percentile(voiced, 15))) if len(voiced) else DEFAULT_BASE


def track_pitch(audio: Audio) -> Track:
    """The first pass finds the speaker's range, which keeps the second from jumping octaves."""
    rough = _track(audio, 60.0, 600.0)
    voiced = rough.f0[np.isfinite(rough.f0)]
    if not len(voiced):
        return rough
    low, high = np.percentile(voiced, [25, 75])
    return _track(audio, 0.75 * float(low), 1.5 * float(high))


def mono(samples: Samples) -> Floats:
    return samples.astype(float) if samples.ndim == 1 else samples.mean(axis=1, dtype=float)


def _track(audio: Audio, floor: float, ceiling: float) -> Track:
    with praat():
        sound = parselmouth.Sound(mono(audio.samples), audio.rate)
        pitch = sound.to_pitch_ac(STEP, floor, pitch_ceiling=ceiling)
    f0 = pitch.selected_array["frequency"]
    return Track(pitch.xs(), np.where(f0 > 0, f0, np.nan), floor, ceiling)
