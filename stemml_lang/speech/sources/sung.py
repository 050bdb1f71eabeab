"""Speech made ready to sing, for a voice or a recording whose phone times are approximate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stemml_lang.audio.level import envelope
from stemml_lang.audio.signals import Signal
from stemml_lang.audio.tracking import STEP, Track
from stemml_lang.core.arrays import Floats, true_runs
from stemml_lang.core.errors import Report
from stemml_lang.core.timeline import Interval, Syllable, Timeline
from stemml_lang.speech.sources.source import Source
from stemml_lang.text.tokens import Token

_SLACK = 0.02  # seconds by which a vowel may lie outside its phone
_BODY = 0.15  # of the peak power; a vowel is where it is louder than this
_READING_SLACK = 0.04  # seconds; an aligner is less sure of its phones than a voice
_SILENT = 1e-4  # of the power of a recording's loudest vowel


class Sung(Source):
    has_sound = True

    def __init__(self, speech: Source, slack: float = _SLACK) -> None:
        self._speech = speech
        signal, track = speech.signal, speech.track
        power = np.interp(track.time, *envelope(signal.excerpt(0, signal.frames), signal.rate))
        power = power * np.where(np.isfinite(track.f0), 1, 0.01)
        super().__init__(with_vowel_bodies(speech.timeline, power, slack))
        # Even a whispered vowel must carry its note.
        f0 = track.f0.copy()
        for syllable in self.timeline.syllables:
            vowel = _frames(syllable.vowel.start, syllable.vowel.end)
            f0[vowel] = track.bridged[vowel]
        self._track = Track(f0)

    @property
    def base(self) -> float:
        return self._speech.base

    @property
    def signal(self) -> Signal:
        return self._speech.signal

    @property
    def track(self) -> Track:
        return self._track


def sung_reading(reading: Source, tokens: Sequence[Token], report: Report) -> Sung:
    """A recording of the lyrics. A note holds its vowel, so each vowel must have a sound."""
    sung, signal = Sung(reading, _READING_SLACK), reading.signal
    powers = [
        [_power(signal, one.vowel) for one in word.syllables if one.vowel.end > one.vowel.start]
        for word in sung.timeline.words
    ]
    floor = _SILENT * max((power for own in powers for power in own), default=0.0)
    for token, word, own in zip(tokens, sung.timeline.words, powers, strict=True):
        if min(own, default=0.0) <= floor:
            report.error(
                f"`{token.text}` falls on silence in {signal.name}, at {word.start:.2f} s",
                token.location,
                "read all the lyrics, with their repeats, or give their times as `--alignment`",
            )
    report.raise_errors()
    return sung


def _power(signal: Signal, part: Interval) -> float:
    return float(np.mean(signal.during(part) ** 2))


def with_vowel_bodies(timeline: Timeline, power: Floats, slack: float) -> Timeline:
    """Each vowel narrowed to its loud body, since a note holds whatever is there."""
    words = (
        replace(word, syllables=tuple(_narrowed(one, power, slack) for one in word.syllables))
        for word in timeline.words
    )
    return replace(timeline, words=tuple(words))


def _frames(start: float, end: float) -> slice:
    return slice(round(start / STEP), round(end / STEP) + 1)


def _narrowed(syllable: Syllable, power: Floats, slack: float) -> Syllable:
    start = max(syllable.vowel.start - slack, syllable.start)
    end = min(syllable.vowel.end + slack, syllable.end)
    frames = _frames(start, end)
    own = power[frames]
    if len(own) < 3 or not own.any():
        return syllable
    starts, stops = true_runs(own > _BODY * own.max())
    body = int(np.searchsorted(stops, np.argmax(own), side="right"))
    first, last = (STEP * (frames.start + int(edge) - 0.5) for edge in (starts[body], stops[body]))
    return replace(syllable, vowel=Interval(max(first, start), min(last, end)))
