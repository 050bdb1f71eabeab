"""Give a short piece of audio a new pitch and timing, with Praat's overlap-add."""

from __future__ import annotations

import numpy as np
import parselmouth
from parselmouth.praat import call

from stemml_lang.audio import praat
from stemml_lang.audio.tracking import STEP, Track
from stemml_lang.core.arrays import Floats

LOWEST_PITCH = 50.0  # Hz; Praat leaves anything lower unvoiced

_CORNER = 1e-7  # seconds over which the rate of stretching changes
_SILENCE, _VOICING = 0.01, 0.35  # keener than Praat's own, since what is missed keeps its pitch


def overlap_add(
    samples: Floats, rate: int, track: Track, knots: tuple[Floats, Floats], time: Floats, f0: Floats
) -> Floats:
    """`samples` is (channels, frames). `knots` pairs source and output times, each from 0.

    `f0` is the pitch wanted at each output `time`.
    """
    source, output = knots
    length = round(output[-1] * rate)
    # Praat cuts its output, silently, at three times the length of its input.
    padding = max(round((length - 3 * samples.shape[1]) / 2), 0) + rate // 10
    padded = np.pad(samples, ((0, 0), (0, padding)))
    duration = padded.shape[1] / rate
    with praat.praat():
        sound = parselmouth.Sound(padded.mean(axis=0), rate)
        pitch = sound.to_pitch_ac(
            STEP,
            track.floor,
            silence_threshold=_SILENCE,
            voicing_threshold=_VOICING,
            pitch_ceiling=track.ceiling,
        )
        manipulation = call([sound, pitch], "To Manipulation")
        # A PitchTier's times are those of the source, before any stretching.
        wanted = np.maximum(f0, LOWEST_PITCH)
        tier = praat.tier("PitchTier", duration, np.interp(time, output, source), wanted)
        call([manipulation, tier], "Replace pitch tier")
        if not np.allclose(source, output, rtol=0, atol=0.5 / rate):
            call([manipulation, _duration_tier(source, output, duration)], "Replace duration tier")
        channels = []
        for channel in padded:
            if len(padded) > 1:
                call([manipulation, parselmouth.Sound(channel, rate)], "Replace original sound")
            praat.seed()
            channels.append(call(manipulation, "Get resynthesis (overlap-add)").values[0, :length])
    return np.array(channels)


def _duration_tier(source: Floats, output: Floats, duration: float) -> object:
    wide = np.diff(source) > 4 * _CORNER
    starts, ends = source[:-1][wide], source[1:][wide]
    times = np.column_stack([starts + _CORNER, ends - _CORNER]).ravel()
    factors = np.repeat(np.diff(output)[wide] / (ends - starts), 2)
    return praat.tier("DurationTier", duration, np.append(times, source[-1]), np.append(factors, 1))
