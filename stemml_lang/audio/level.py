"""Loudness: envelopes, gain, and staying below full scale."""

from __future__ import annotations

import numpy as np

from stemml_lang.core.arrays import Floats, Samples

FULL_SCALE = 0.999

_HOP = 0.005  # seconds
_WINDOW = np.hanning(15)[1:-1] / np.hanning(15).sum()
_MOST_CORRECTION = 4.0
_BLOCK = 1 << 18


def envelope(samples: Floats, rate: int) -> tuple[Floats, Floats]:
    """Times, and the smoothed power there, of samples shaped (channels, frames)."""
    hop = round(_HOP * rate)
    starts = np.arange(0, samples.shape[1], hop)
    power = np.add.reduceat(np.square(samples).sum(axis=0), starts) / hop
    smooth = np.convolve(power, _WINDOW)[len(_WINDOW) // 2 :][: len(power)]
    return (starts + hop / 2) / rate, smooth


def match_level(
    changed: Floats, original: Floats, rate: int, knots: tuple[Floats, Floats]
) -> Floats:
    """Undo the change of level that comes with a change of pitch, 3 dB or so an octave."""
    time, power = envelope(changed, rate)
    wanted = np.interp(np.interp(time, knots[1], knots[0]), *envelope(original, rate))
    floor = 1e-5 * wanted.max() + 1e-20
    factor = np.sqrt((wanted + floor) / (power + floor))
    factor = np.clip(factor, 1 / _MOST_CORRECTION, _MOST_CORRECTION)
    matched: Floats = changed * np.interp(np.arange(changed.shape[1]) / rate, time, factor)
    return matched


def apply_gain(samples: Samples, rate: int, time: Floats, gain: Floats) -> None:
    """Scale the samples, in place, by `gain` in dB."""
    if not gain.any():
        return
    factor = 10 ** (gain / 20)
    for start in range(0, len(samples), _BLOCK):
        block = samples[start : start + _BLOCK].T
        block *= np.interp((start + np.arange(block.shape[-1])) / rate, time, factor)


def avoid_clipping(samples: Samples, ceiling: float = FULL_SCALE) -> float:
    """Turn all the samples down, in place, if any passes the ceiling. Returns by how many dB."""
    peak = peak_of(samples)
    if peak <= ceiling:
        return 0.0
    samples *= FULL_SCALE / peak
    return float(20 * np.log10(peak / FULL_SCALE))


def peak_of(samples: Samples) -> float:
    return float(max(samples.max(initial=0), -samples.min(initial=0)))
