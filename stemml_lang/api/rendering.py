"""`render` and `impose`."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from typing_extensions import Unpack

from stemml_lang.api.documents import PathLike
from stemml_lang.api.options import Options, Overrides
from stemml_lang.api.preparing import DEFAULT_RATE, Input, Prepared, prepare
from stemml_lang.api.recordings import as_sound
from stemml_lang.audio import hum, level
from stemml_lang.audio.impose import impose as impose_pitch
from stemml_lang.audio.overlap_add import LOWEST_PITCH
from stemml_lang.core import limits
from stemml_lang.core.contour import Audio
from stemml_lang.core.errors import Report, StemmlError, reporting
from stemml_lang.formats.contour_reader import make_contour


def render(source: Input, **options: Unpack[Options]) -> Audio:
    """Give a voice or a recording the pitch and gain of a document, or of a contour.

    With neither text nor `audio`, the contour is hummed.
    """
    with reporting() as report:
        return perform(prepare(source, Overrides(**options), DEFAULT_RATE, report), report)


def impose(audio: Audio | PathLike, f0: ArrayLike, *, time: ArrayLike | None = None) -> Audio:
    """Give a recording the pitch `f0`, in Hz. Where it is NaN or 0, its neighbours are joined.

    `time` gives each value's time in seconds. By default they spread evenly from start to end.
    """
    with reporting() as report:
        if time is None:
            time = np.linspace(0, as_sound(audio).signal.duration, np.size(f0))
        contour = make_contour(time, f0, None, "`f0`")
        return perform(prepare(contour, Overrides(audio=audio), DEFAULT_RATE, report), report)


def perform(prepared: Prepared, report: Report) -> Audio:
    contour, source, where = prepared.contour, prepared.source, prepared.location
    if contour.timeline.duration > limits.AUDIO_SECONDS:
        message = f"audio is limited to {limits.AUDIO_SECONDS // 3600} hours"
        raise StemmlError(message, where, "split the document")
    notes = contour.timeline.notes
    ceiling, bits = level.FULL_SCALE, 16
    if source.has_sound:
        if contour.f0.min() < LOWEST_PITCH:
            report.warn(f"a voice cannot go below {LOWEST_PITCH:g} Hz, and is held there", where)
        signal = source.signal
        samples = impose_pitch(
            signal, source.track, prepared.warp, (contour.time, contour.f0), song=bool(notes)
        )
        rate, bits, ceiling = signal.rate, signal.bits, min(max(ceiling, signal.peak), 1.0)
        vowels = [one.vowel for one in contour.timeline.syllables if one.end > one.start]
        if notes and vowels and not source.is_recording:
            level.even_out(samples, rate, vowels)
        level.limit(samples, rate, ceiling)
    else:
        rate, samples = hum.RATE, hum.hum(contour.timeline.duration, contour.time, contour.f0)
        level.silence_rests(samples, rate, notes)
    level.apply_gain(samples, rate, contour.time, contour.gain)
    hint = "to keep the whole gain, make the rest quieter instead"
    if source.is_recording:
        # What the markup leaves alone in a recording must stay as it is.
        if (cut := level.limit(samples, rate, ceiling)) > 0.5:
            report.warn(
                f"peaks are held back by up to {cut:.1f} dB, so as not to clip", where, hint
            )
    elif cut := level.turn_down(samples, ceiling):
        message = f"all the audio is turned down by {cut:.1f} dB, so that it does not clip"
        report.warn(message, where, hint)
    return Audio(samples, rate, contour._inputs, bits)
