"""Change the pitch inside a span of voiced sound, and leave every sample outside it alone.

Praat's overlap-add shifts the phase of all the periods after a change, up to the next unvoiced
gap. Here the new periods start on one of the source's own pulses and end on another.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import parselmouth
from parselmouth.praat import call

from stemml_lang.audio import praat
from stemml_lang.audio.level import match_level
from stemml_lang.audio.overlap_add import Curve
from stemml_lang.audio.tracking import STEP, mono
from stemml_lang.core.arrays import Floats, Indices
from stemml_lang.core.limits import LOWEST_VOICE

_CREAK = 35.0  # Hz, at its lowest; pulses that are further apart have a gap between them
_FAINT, _IRREGULAR = 0.02, 0.35  # Praat's thresholds of silence and voicing, for creak
_CONTEXT = 0.1  # seconds on each side, for finding pulses and levels
_TAPER = 0.01  # seconds


class Patch(NamedTuple):
    """The pitch changes from `start` to `end`, which take in a `join` on each side."""

    start: float
    end: float
    join: float


def patch(samples: Floats, rate: int, own: Curve, wanted: Curve, where: Patch) -> None:
    """In place, on (channels, frames). `own` is their pitch track. Times count from 0."""
    first = max(round((where.start - _CONTEXT) * rate), 0)
    part, zero = samples[:, first : round((where.end + _CONTEXT) * rate)], first / rate
    near = (own[0] >= zero) & (own[0] <= zero + part.shape[1] / rate)
    if not np.isfinite(own[1][near]).any():
        return
    pulses = _pulses(part, rate, (own[0][near] - zero, own[1][near]))
    time = zero + np.arange(part.shape[1]) / rate
    speed = np.maximum(np.interp(time, *wanted), LOWEST_VOICE) / rate
    depth = np.minimum(time - where.start, where.end - time)
    in_joins = np.sin(np.pi * np.clip(depth / max(where.join, 1e-6), 0, 1)) + 1e-6
    for run in np.split(pulses, np.flatnonzero(np.diff(pulses) > rate / _CREAK) + 1):
        if len(inside := run[depth[run] > 0]) > 2:
            # A fraction of a period is left over. It goes where voicing ends, or else in the joins.
            slack = in_joins.copy()
            if inside[-1] == run[-1] or inside[0] == run[0]:
                slack[:] = 0
                slack[slice(*(inside[-2:] if inside[-1] == run[-1] else inside[:2]))] = 1
            _lay(part, rate, inside, _new_pulses(inside[0], inside[-1], speed, slack))


def _pulses(samples: Floats, rate: int, own: Curve) -> Indices:
    with praat.praat():
        sound = parselmouth.Sound(mono(samples), rate)
        pitch = praat.pitch(sound.duration, STEP, own[0], _with_creak(sound, *own))
        found = call([sound, pitch], "To PointProcess (cc)")
        times = call(found, "To Matrix").values[0] if call(found, "Get number of points") else []
    return np.unique(np.clip(np.multiply(times, rate).astype(np.intp), 0, samples.shape[1] - 1))


def _with_creak(sound: parselmouth.Sound, time: Floats, f0: Floats) -> Floats:
    """A fall often ends below the tracker's floor. Left as it is, that would undo a rise."""
    if sound.duration < _CONTEXT:
        return f0
    low = sound.to_pitch_cc(
        STEP / 2,
        _CREAK,
        silence_threshold=_FAINT,
        voicing_threshold=_IRREGULAR,
        pitch_ceiling=max(float(np.nanmedian(f0)), 2 * _CREAK),
    )
    found = low.selected_array["frequency"]
    creak = np.interp(time, low.xs(), np.where(found > 0, found, np.nan), np.nan, np.nan)
    return np.where(np.isfinite(f0), f0, creak)


def _new_pulses(first: int, last: int, speed: Floats, slack: Floats) -> Indices:
    """`speed` is in periods a sample. `slack` shares out what makes their number whole."""
    phase, share = (np.append(0, np.cumsum(one[first:last])) for one in (speed, slack))
    count = max(round(phase[-1]), 1)
    phase = np.maximum.accumulate(phase + (count - phase[-1]) * share / share[-1])
    inner = np.rint(np.interp(np.arange(1, count), phase, np.arange(first, last + 1)))
    return np.unique(np.array([first, *inner, last], np.intp))


def _lay(samples: Floats, rate: int, old: Indices, new: Indices) -> None:
    """Between two new pulses, the sound after one old pulse fades into that before another."""
    nearest = np.rint(np.interp(new, old, np.arange(len(old)))).astype(np.intp)
    nearest[1:-1] = nearest[1:-1].clip(1, len(old) - 2)
    changed, periods = samples.copy(), np.diff(old)
    changed[:, new[0] : new[-1]] = 0
    for (start, end), (one, other) in zip(pairwise(new), pairwise(nearest), strict=True):
        after, before = np.minimum(periods[[one, other - 1]], end - start)
        fading, swelling = np.hanning(2 * after + 1)[after:-1], np.hanning(2 * before + 1)[:before]
        changed[:, start : start + after] += samples[:, old[one] : old[one] + after] * fading
        changed[:, end - before : end] += samples[:, old[other] - before : old[other]] * swelling
    whole, frame = np.array([0, samples.shape[1] / rate]), np.arange(samples.shape[1])
    taper = np.clip(np.minimum(frame - new[0], new[-1] - frame) / (_TAPER * rate), 0, 1)
    samples[:] = changed + taper * (match_level(changed, samples, rate, (whole, whole)) - changed)
