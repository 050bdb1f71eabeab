"""One passage, decoded with the pitch and timing that are asked of it.

The decoder goes as far as it does well, and overlap-add goes the rest of the way. So there are
three clocks: the `source` timeline, the `decoded` sound, and the `output`.
"""

import numpy as np
from numpy.typing import ArrayLike

from stemml_lang.audio import tracking
from stemml_lang.audio.impose import impose
from stemml_lang.audio.signals import Held, Signal
from stemml_lang.audio.waveform import Audio
from stemml_lang.core.arrays import Floats, Samples, true_runs
from stemml_lang.core.warp import Warp
from stemml_lang.formats.contour import Contour
from stemml_lang.speech.sources.phones import is_sonorant
from stemml_lang.speech.voices.kokoro.model import RATE, STEP, Model
from stemml_lang.speech.voices.kokoro.passages import Passage, extended
from stemml_lang.text.ipa import is_vowel

_MOST_STRETCH = 4.0
_REACH = (0.75, 2.4)  # times the voice's relaxed pitch
_HIGHEST = 280.0  # Hz; further up, the decoder drops every other period
_GRACE = 1.12  # a passage that goes no further past the reach is left to the decoder
_DRIVE = (1.3, 2.0), (1.0, 1.5)  # high pitch, in relaxed pitches, needs stronger harmonics
_CREAK = 0.92  # of the relaxed pitch; where the model's own lies below, it means to creak
_ACCENTED = 1.15  # of the relaxed pitch
_AGAINST_CREAK = 1.15, 2.0  # times the median pitch, and more energy
_LOWEST_TRACKED = 60.0  # Hz
_STRAY = 0.2  # octaves


class Take:
    def __init__(
        self,
        model: Model,
        passage: Passage,
        base: float,
        knots: tuple[Floats, Floats],
        contour: Contour,
    ) -> None:
        self._model, self._passage, self._base = model, passage, base
        self._source, self._output = source, output = knots
        self._decoded = np.r_[
            0, np.cumsum(np.minimum(np.diff(output), _MOST_STRETCH * np.diff(source)))
        ]
        near = slice(*np.searchsorted(contour.time, [output[0] - 0.1, output[-1] + 0.1]))
        self._target = contour.time[near], contour.f0[near]
        self._is_song = bool(contour.timeline.notes)

        low, high = _REACH[0] * base, min(_REACH[1] * base, max(_HIGHEST, 1.25 * base))
        asked = self._asked(passage.times)[passage.is_voiced(passage.times)]
        self._is_in_reach = ((asked > low / _GRACE) & (asked < high * _GRACE)).all()
        self._reach = (low / _GRACE, high * _GRACE) if self._is_in_reach else (low, high)

    def sound(self, *, exact: bool) -> Samples:
        signal = self._decode()
        added = np.diff(self._output) - np.diff(self._decoded)
        is_too_long = (added[np.diff(self._source) > 0] > 1e-3).any()
        whole = exact or self._is_song or is_too_long or not self._is_in_reach
        rest = Warp(tuple(self._decoded), tuple(self._output - self._output[0]))
        target = self._target[0] - self._output[0], self._target[1]
        track = tracking.Track(self._pitch_to_correct(signal, whole))
        return impose(signal, track, rest, target, fine=True).samples

    def _asked(self, times: Floats) -> Floats:
        return np.asarray(np.interp(np.interp(times, self._source, self._output), *self._target))

    def _fed(self, times: Floats) -> Floats:
        """The decoder's pitch at some source times. It must stay 0 where there is no voicing."""
        return np.asarray(
            np.clip(self._asked(times), *self._reach) * self._passage.is_voiced(times)
        )

    def _decode(self) -> Signal:
        passage = self._passage
        # The generator normalises over time, so it needs the silence that the model put around it.
        early, late = np.rint(passage.steps_at(self._source[[0, -1]]))
        steps = np.arange(-early, int(self._decoded[-1] / STEP) + 1 + len(passage.pitch) - late)
        times = extended(STEP * steps, self._decoded, self._source)
        features, pitch = _resampled(self._features(), passage.steps_at(times)), self._fed(times)
        drive = np.interp(pitch / self._base, *_DRIVE) * (pitch > 0)
        waveform = self._model.waveform(features, pitch, drive, passage.style)
        return Held(Audio(waveform[round(early * STEP * RATE) :], RATE))

    def _features(self) -> Samples:
        """Creak cannot carry an accent, so under one the features are of a firmer, higher voice."""
        passage, pitch = self._passage, self._fed(self._passage.times)
        sonorant = passage.is_among(passage.times, is_sonorant)
        is_accented = (pitch > _ACCENTED * self._base) | self._is_song
        creaks = sonorant & is_accented & (_spread(passage.pitch < _CREAK * self._base, 3) > 0.9)
        weight = _spread(_spread(creaks, 13) > 0, 5)
        higher = np.maximum(_AGAINST_CREAK[0] * np.median(pitch[pitch > 0].tolist() or 0), pitch)
        pitch = pitch + (higher - pitch) * weight * (pitch > 0)
        energy = passage.energy + _AGAINST_CREAK[1] * weight * sonorant
        return self._model.features(passage.ids, passage.lengths, pitch, energy, passage.style)

    def _pitch_to_correct(self, signal: Signal, whole: bool) -> Floats:
        """The decoded pitch: of the `whole`, or else of each voiced stretch that has strayed."""
        f0 = tracking.periodicity(signal, _LOWEST_TRACKED, 1.2 * self._reach[1])
        times = extended(tracking.STEP * np.arange(len(f0)), self._decoded, self._source)
        fed = np.clip(self._asked(times), *self._reach)
        error = np.log2(f0 / fed)
        held = self._is_song & np.isnan(f0) & self._passage.is_among(times, is_vowel)
        # An octave up is the tracker's slip. An octave down is creak, which overlap-add evens out.
        f0 = np.where((error > 0.7) | held, fed, f0)
        for start, stop in () if whole else zip(*true_runs(np.isfinite(f0)), strict=True):
            if np.count_nonzero(np.abs(error[start:stop]) > _STRAY) < 2:
                f0[start:stop] = np.nan
        return f0


def _spread(values: ArrayLike, width: int) -> Floats:
    return np.convolve(np.asarray(values, float), np.ones(width) / width, "same")


def _resampled(features: Samples, steps: Floats) -> Floats:
    """Mixing neighbours dulls the sound, so it is done only where time is drawn out."""
    steps = np.where(np.gradient(steps) < 0.9, steps, np.rint(steps + 0.01))
    left = steps.astype(np.intp)
    right, share = np.minimum(left + 1, features.shape[1] - 1), np.float32(steps - left)
    return np.asarray(features[:, left] * (1 - share) + features[:, right] * share)
