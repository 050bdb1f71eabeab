"""`track` and `align`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from stemml_lang.api.documents import PathLike
from stemml_lang.api.options import Overrides
from stemml_lang.api.plain_text import read_text
from stemml_lang.api.staging import stage
from stemml_lang.audio.tracking import track_speech
from stemml_lang.core import units
from stemml_lang.core.contour import Audio, Contour
from stemml_lang.core.errors import StemmlError, reporting
from stemml_lang.core.files import beside
from stemml_lang.core.timeline import Timeline
from stemml_lang.speech.recording import Sound, open_sound


def track(
    audio: Audio | PathLike, *, floor: float | None = None, ceiling: float | None = None
) -> Contour:
    """A recording's pitch, 100 times a second, with NaN where it is unvoiced.

    The speaker's range is found, unless `floor` and `ceiling` give it in Hz.
    """
    for limit in (floor, ceiling):
        if limit is not None:
            units.within(limit, units.LOWEST_HERTZ, units.HIGHEST_HERTZ, f"{limit}", "Hz")
    if floor and ceiling and floor >= ceiling:
        raise StemmlError(f"the floor, {floor:g} Hz, is not below the ceiling, {ceiling:g} Hz")
    sound = as_sound(audio)
    found = track_speech(sound.signal, floor, ceiling) if floor or ceiling else sound.track
    nothing, timeline = np.full_like(found.f0, np.nan), Timeline(sound.signal.duration)
    inputs = audio._inputs if isinstance(audio, Audio) else (Path(audio),)
    return Contour(
        found.time.copy(), found.f0.copy(), nothing, np.zeros_like(nothing), timeline, inputs
    )


def align(audio: Audio | PathLike, text: str | Path | None = None) -> Timeline:
    """When each word, syllable and phone of an English text is said.

    A `Path` is a text file. The default is the `.txt` or `.lab` beside the recording.
    """
    if text is None and not isinstance(audio, Audio):
        text = beside(Path(audio), ".txt", ".lab")
    with reporting() as report:
        if text is None:
            as_sound(audio)
            raise StemmlError(
                "there is no transcript", hint="give the text, or put a .txt beside the audio"
            )
        overrides = Overrides(audio=audio)
        staged = stage(read_text(text, overrides)[0], overrides, report)
        return replace(staged.source.timeline, _inputs=staged.inputs)


def as_sound(audio: Audio | PathLike) -> Sound:
    return open_sound(audio if isinstance(audio, Audio) else Path(audio))
