"""The pitch tracker: Praat's autocorrelation, in two passes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import parselmouth

from stemml_lang.audio.praat import praat
from stemml_lang.audio.signals import Signal
from stemml_lang.core.arrays import Floats, true_runs
from stemml_lang.core.errors import StemmlError
from stemml_lang.core.progress import progress
from stemml_lang.core.settings import DEFAULT_BASE
from stemml_lang.core.sharing import cached_property

STEP = 0.01  # seconds

_WIDE_SEARCH = (60.0, 600.0)
_ROUGH_FRAMES = (60, 2000)  # the first pass needs only enough frames for quartiles
_CHUNK_FRAMES = 3000
_SILENCE, _VOICING = 0.02, 0.45
_CANDIDATES = 6
_PERIODS = 3  # in Praat's window
_SHORTEST = 0.1  # seconds of audio
_LONGEST_SLIP = 15  # frames


@dataclass(frozen=True, eq=False)
class Track:
    """Pitch in Hz at each multiple of `STEP`, NaN where unvoiced.

    `pulses` are the times of the periods, if those are known.
    """

    f0: Floats
    pulses: Floats | None = None

    @cached_property
    def time(self) -> Floats:
        return STEP * np.arange(len(self.f0))

    @cached_property
    def bridged(self) -> Floats:
        return bridge(self.time, self.f0, self.time)

    @cached_property
    def relaxed_pitch(self) -> float:
        voiced = self.f0[np.isfinite(self.f0)]
        return relaxed(voiced) if len(voiced) else DEFAULT_BASE


def relaxed(voiced: Floats) -> float:
    """A speaker's low, easy pitch, in whole Hz."""
    return round(float(np.percentile(voiced, 15)))


def bridge(time: Floats, f0: Floats, wanted: Floats) -> Floats:
    """A pitch at the times wanted, carried in straight lines across unvoiced stretches."""
    voiced = np.isfinite(f0)
    if not voiced.any():
        return np.full(len(wanted), DEFAULT_BASE)
    return np.interp(wanted, time[voiced], f0[voiced])


def track_pitch(signal: Signal, floor: float | None = None, ceiling: float | None = None) -> Track:
    """The first pass finds the speaker's range, which keeps the second from jumping octaves."""
    if floor is None or ceiling is None:
        low, high = _find_range(signal)
        given_floor = floor or 0
        floor = floor or min(low, (ceiling or high) / 2)
        ceiling = ceiling or max(high, 2 * given_floor)
    return Track(repair_octaves(periodicity(signal, floor, ceiling)))


def periodicity(signal: Signal, floor: float, ceiling: float) -> Floats:
    """The pitch at each `STEP` with no repair, so periods that alternate count as one."""
    return _track(signal, STEP, floor, ceiling)


def track_speech(signal: Signal, floor: float | None = None, ceiling: float | None = None) -> Track:
    """As `track_pitch`, for a recording, which must have a pitch to track."""
    if signal.duration < _SHORTEST:
        message = f"{signal.name} is too short to have a pitch: {1000 * signal.duration:.0f} ms"
        raise StemmlError(message, hint=f"at least {1000 * _SHORTEST:.0f} ms is needed")
    if signal.peak < 1e-4:
        raise StemmlError(f"{signal.name} is silent")
    track = track_pitch(signal, floor, ceiling)
    starts, ends = true_runs(np.isfinite(track.f0))
    if not (ends - starts >= 5).any():
        hint = "whisper and noise have no pitch to track or to change"
        raise StemmlError(f"{signal.name} has no voiced sound", hint=hint)
    return track


def repair_octaves(f0: Floats) -> Floats:
    """Move back each short stretch that jumps an octave away from the pitch around it."""
    voiced = np.flatnonzero(np.isfinite(f0))
    octaves, repaired = np.log2(f0[voiced]), f0.copy()
    jumps = np.abs(np.diff(octaves)) > 0.7
    near = np.diff(voiced) <= 20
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


def _find_range(signal: Signal) -> tuple[float, float]:
    floor, ceiling = _WIDE_SEARCH
    step = signal.duration / float(np.clip(signal.duration / 0.07, *_ROUGH_FRAMES))
    for top in (ceiling, 2 * ceiling):
        f0 = _track(signal, max(step, STEP), floor, top)
        if np.isnan(f0).all():
            continue
        lowest, low, high, highest = np.nanpercentile(f0, [5, 25, 75, 95]).tolist()
        # Lively speech and song reach well past their quartiles.
        if highest < 0.8 * top or top > ceiling:
            bottom = max(min(0.75 * low, 0.9 * lowest), 0.6 * low)
            return bottom, min(max(1.7 * high, 1.35 * highest), 2.5 * high)
    return floor, ceiling


def _track(signal: Signal, step: float, floor: float, ceiling: float) -> Floats:
    """Pitch at each multiple of `step`, a chunk at a time."""
    f0 = np.zeros(int(signal.duration / step + 1e-6) + 1)
    size = max(round(_CHUNK_FRAMES * STEP / step), 1)
    margin = 20 if step == STEP and len(f0) > size else 0  # lets the path settle before a seam
    # Pitch lies in the low harmonics, so averaging neighbouring samples loses little, and is quick.
    group = max(int(signal.rate / max(8000, 12 * ceiling) * (1 if step == STEP else 2)), 1)
    for start in progress(range(0, len(f0), size), "tracking"):
        count = min(size, len(f0) - start)
        # Praat centres its frames in the sound, so this length puts them on our times.
        length = round(((count - 0.5 + 2 * margin) * step + _PERIODS / floor) * signal.rate / group)
        first = round((start + (count - 1) / 2) * step * signal.rate - length * group / 2)
        whole = mono(signal.excerpt(first, first + length * group))
        samples = sum(whole[offset::group] for offset in range(group)) / group
        if peak := np.abs(samples).max():
            with praat():
                pitch = parselmouth.Sound(samples, signal.rate / group).to_pitch_ac(
                    step,
                    floor,
                    _CANDIDATES,
                    silence_threshold=_SILENCE * signal.peak / peak,
                    voicing_threshold=_VOICING,
                    pitch_ceiling=ceiling,
                )
            f0[start : start + count] = pitch.selected_array["frequency"][margin : margin + count]
    return np.where(f0 > 0, f0, np.nan)


def mono(channels: Floats) -> Floats:
    """The mix, unless the channels cancel in it."""
    if len(channels) == 1:
        return channels.ravel()
    mix: Floats = channels.mean(axis=0)
    powers = np.square(channels).sum(axis=1)
    loudest: Floats = channels[np.argmax(powers)]
    return mix if np.square(mix).sum() > 0.1 * powers.max() else loudest
