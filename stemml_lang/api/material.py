"""What there is to fit to: pitch from a recording or a contour, and the files that go with it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from stemml_lang.api.documents import PathLike, loads
from stemml_lang.api.options import Overrides
from stemml_lang.api.plain_text import read_text
from stemml_lang.api.preparing import CONTOUR_FILES, Prepared
from stemml_lang.api.recordings import as_sound
from stemml_lang.api.results import Fit
from stemml_lang.api.staging import Staged, stage
from stemml_lang.audio.level import envelope
from stemml_lang.audio.signals import Signal
from stemml_lang.audio.tracking import Track
from stemml_lang.core.arrays import Floats
from stemml_lang.core.contour import Audio, Contour
from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.core.files import SOUND_FILES, beside, files_in
from stemml_lang.core.observed import Observed, Score
from stemml_lang.formats.contour_reader import read_contour

Pitched = Audio | Contour | PathLike

_CHUNK = 60  # seconds


def is_contour(given: Pitched) -> bool:
    if isinstance(given, Audio | Contour):
        return isinstance(given, Contour)
    return Path(given).suffix.lower() in CONTOUR_FILES


def observe(given: Pitched) -> Observed:
    if isinstance(given, Contour):
        return _of_contour(given, "the contour")
    if not isinstance(given, Audio) and is_contour(given):
        return _of_contour(read_contour(Path(given)), str(given))
    sound = as_sound(given)
    return observe_sound(sound.signal, sound.track)


def observe_sound(signal: Signal, track: Track) -> Observed:
    """A recording's loudness is counted from its median on voiced frames."""
    data = Observed.voiced(signal.name, track.time, track.f0)
    time, power = map(np.concatenate, zip(*_envelopes(signal), strict=True))
    level = 10 * np.log10(np.interp(data.time, time, power) + 1e-20)
    return replace(data, level=level - np.median(level))


def with_companions(given: Pitched, overrides: Overrides) -> Overrides:
    """A recording is its own `audio`, and a TextGrid of the same name is its alignment."""
    if not is_contour(given) and not isinstance(given, Contour):
        overrides = replace(overrides, audio=given)
    if not overrides.alignment and not isinstance(given, Audio | Contour):
        overrides = replace(overrides, alignment=beside(Path(given), ".TextGrid"))
    return overrides


def scored(
    model: Any, prepared: Prepared, data: Observed, counts: tuple[int, int], **details: Any
) -> Fit:
    """`counts` are of parameters and of syllables."""
    contour = prepared.contour
    score = Score.of(data.f0, np.interp(data.time, contour.time, contour.f0))
    return Fit(model, *score, *counts, details, _shown=(prepared, data))


def bare_stage(given: Pitched, data: Observed, overrides: Overrides, report: Report) -> Staged:
    """The timeline of some data, with no tags. A transcript of the same name adds punctuation."""
    transcript = None if isinstance(given, Audio | Contour) else beside(Path(given), ".txt", ".lab")
    staged = None
    if transcript and overrides.alignment:
        with suppress(StemmlError):
            staged = stage(read_text(transcript, overrides)[0], overrides, Report())
    if staged is None and overrides.alignment:
        staged = stage(read_text(None, overrides)[0], overrides, report)
    elif staged is None:
        length = "" if overrides.audio else f' duration="{max(data.time[-1], 0) + 0.01:.2f}s"'
        staged = stage(loads(f"<stemml{length}/>"), replace(overrides, lang=None), report)
    check_overlap(data, staged)
    return staged


def check_overlap(data: Observed, staged: Staged) -> None:
    duration = staged.placed.timeline.duration
    if data.time[-1] > duration + 0.1:
        message = (
            f"the pitch of {data.name} runs to {data.time[-1]:g} s, past the end at {duration:g} s"
        )
        raise StemmlError(message, hint="check that the files belong together")


def inputs_of(given: Pitched) -> tuple[Path, ...]:
    return given._inputs if isinstance(given, Audio | Contour) else (Path(given),)


def corpus_files(folder: PathLike) -> list[Path]:
    """Its recordings, or if it has none, its PitchTiers."""
    found = files_in(Path(folder), SOUND_FILES) or files_in(Path(folder), (".pitchtier",))
    if not found:
        raise StemmlError(f"the folder {folder} has no recordings or PitchTiers")
    return found


def _of_contour(contour: Contour, name: str) -> Observed:
    has_gain = np.isfinite(contour.phrase).any() or contour.gain.any()
    return Observed.voiced(name, contour.time, contour.f0, contour.gain if has_gain else None)


def _envelopes(signal: Signal) -> Iterator[tuple[Floats, Floats]]:
    for first in range(0, signal.frames, _CHUNK * signal.rate):
        last = min(first + _CHUNK * signal.rate, signal.frames)
        time, power = envelope(signal.excerpt(first, last), signal.rate)
        yield time + first / signal.rate, power
