"""What a pitch track gets wrong, told from its shape. Frames are 10 ms apart."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from stemml_lang.core.arrays import Floats

_LONGEST_SLIP = 15  # frames
_LONGEST_STRAY = 4  # frames
_NEAR = 20  # frames across which a pitch says something of the next
_BREAK = 0.3  # octaves from one frame to the next, which no voice glides
_FAR = 0.5  # octaves
_SHORTEST_PEAK, _SHORTEST_SYLLABLE = 3, 8  # frames
_CLEAR, _SURE = 0.8, 0.9  # periodicities that a hiss has seldom, and almost never
_FAINT, _DOUBTFUL = 0.55, 0.75  # that of a frame, and of the best in a stretch


def repair_octaves(f0: Floats) -> Floats:
    """Move back each short stretch that jumps an octave away from the pitch around it."""
    voiced = np.flatnonzero(np.isfinite(f0))
    octaves, repaired = np.log2(f0[voiced]), f0.copy()
    jumps = np.abs(np.diff(octaves)) > 0.7
    near = np.diff(voiced) <= _NEAR
    edges = [0, *(np.flatnonzero(jumps | ~near) + 1), len(voiced)]
    for start, end in pairwise(edges) if jumps.any() else ():
        neighbours = [start - 1] * bool(start and near[start - 1])
        neighbours += [end] * bool(end < len(voiced) and near[end - 1])
        if not neighbours or end - start > _LONGEST_SLIP:
            continue
        own = np.median(octaves[start:end])
        shift = round(float(np.mean(octaves[neighbours]) - own))
        usual = np.median(octaves[max(start - 40, 0) : end + 40])
        if shift and abs(own + shift - usual) < abs(own - usual):
            repaired[voiced[start:end]] *= 2.0**shift
            octaves[start:end] += shift
    return repaired


def with_peaks(f0: Floats, wide: Floats, strength: Floats, ceiling: float) -> Floats:
    """Take from a wider search each high stretch that the ceiling, or a repair, has halved.

    The voice glides up to such a stretch, or it is a syllable of its own. A strong harmonic, which
    misleads a wide search, is jumped to instead.
    """
    mended, is_high = f0.copy(), (wide > ceiling) | (wide > 1.5 * f0)
    for start, end in _glides(wide) if is_high.any() else ():
        if (above := is_high[start:end]).sum() < _SHORTEST_PEAK:
            continue
        clarity = np.median(strength[start:end][above])
        is_joined = (np.abs(wide[start:end] / f0[start:end] - 1) < 0.05).sum() >= _SHORTEST_PEAK
        is_alone = np.isfinite(wide[max(start - 1, 0) : end + 1]).sum() == end - start
        is_syllable = is_alone and (end - start >= _SHORTEST_SYLLABLE or clarity > _SURE)
        if clarity > _CLEAR and (is_joined or (is_syllable and end - start > _LONGEST_STRAY)):
            mended[start:end] = wide[start:end]
    return mended


def without_noise(f0: Floats, strength: Floats) -> Floats:
    """Noise has faint pitches of its own, and drags the voice's wherever that is weak."""
    mended = np.where(strength > _FAINT, f0, np.nan)
    for start, end in _glides(mended):
        if strength[start:end].max() < _DOUBTFUL:
            mended[start:end] = np.nan
    return without_strays(mended, _BREAK)


def without_strays(f0: Floats, far: float = _FAR) -> Floats:
    """Unvoice a few frames that lie far from the voice on each side, as at the edge of a word."""
    glides = list(_glides(f0))
    is_firm = np.zeros(len(f0), bool)
    for start, end in glides:
        is_firm[start:end] = end - start > _LONGEST_STRAY
    mended = f0.copy()
    for start, end in (one for one in glides if not is_firm[one[0]]):
        before, after = slice(max(start - _NEAR, 0), start), slice(end, end + _NEAR)
        sides = np.append(f0[before][is_firm[before]][-1:], f0[after][is_firm[after]][:1])
        own = np.median(f0[start:end])
        if len(sides) and abs(np.log2(own / np.clip(own, sides.min(), sides.max()))) > far:
            mended[start:end] = np.nan
    return mended


def _glides(f0: Floats) -> Iterator[tuple[int, int]]:
    """The stretches in which a voice goes on with no break."""
    breaks = np.flatnonzero(~(np.abs(np.diff(np.log2(f0))) < _BREAK)) + 1
    return (one for one in pairwise([0, *breaks.tolist(), len(f0)]) if f0[one[0]] > 0)
