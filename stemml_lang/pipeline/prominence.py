"""The built-in treatment of `<emphasis>`, which makes a word stand out of whatever was solved.

It is worked out from the finished pitch of the word's sentence, since only that says how high the
word must go. All pitch here is in semitones.
"""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import groupby
from operator import attrgetter

import numpy as np

from stemml_lang.core.arrays import Floats
from stemml_lang.core.errors import Report
from stemml_lang.core.timeline import Interval, Word, most_stressed
from stemml_lang.core.units import LOWEST_HERTZ
from stemml_lang.markup.placement.emphasis import Focus
from stemml_lang.markup.placement.timed_tags import Placed, PlacedChannel
from stemml_lang.pipeline.plan import Plan
from stemml_lang.solver.solve import Retouch

_LEAD = 3.0  # semitones over every other word
_LEAST_RISE = 1.5  # over the word's own peak
_SPARE = 1.5  # that it may go higher than its level asks, before other words are lowered
_KEPT = 0.3  # of the accents after it, and of a reduced word's own
_TONE_WIDENING = 0.1  # for each semitone of the level's height
_RISE, _FALL = 0.16, 0.14  # seconds, at most
_FADE = 0.05  # seconds
_FEWEST_FRAMES = 3


def retouches(placed: Placed) -> dict[str, Retouch]:
    if not placed.foci:
        return {}
    return {"pitch": partial(_pitch, placed), "loudness": partial(_loudness, placed)}


def _pitch(placed: Placed, time: Floats, f0: Floats) -> Floats:
    words, rise = placed.timeline.words, np.zeros(len(time))
    for sentence, foci in groupby(placed.foci, attrgetter("sentence")):
        near = _near(time, Interval(words[sentence.start].start, words[sentence.stop - 1].end))
        if near.stop > near.start:
            pitch = 12 * np.log2(np.maximum(f0[near], LOWEST_HERTZ))
            rise[near] += _rise(time[near], pitch, list(foci), words)
    return np.asarray(f0 * (2 ** (rise * _freedom(time, placed.channels["pitch"]) / 12) - 1))


def _loudness(placed: Placed, time: Floats, _: Floats) -> Floats:
    gain = np.zeros(len(time))
    for focus in placed.foci:
        near = _near(time, word := placed.timeline.words[focus.word])
        gain[near] += focus.level.decibels * _over(time[near], word)
    return gain * _freedom(time, placed.channels["loudness"])


def warn_of_unvoiced(plan: Plan, report: Report) -> None:
    """A voice says such a word in full, but a speaker may have swallowed it."""
    source = plan.cast.source
    for focus in plan.placed.foci if source.is_recording else ():
        word, track = source.timeline.words[focus.word], source.track
        own = track.f0[slice(*np.searchsorted(track.time, [word.start, word.end]))]
        if focus.level.height and np.count_nonzero(np.isfinite(own)) < _FEWEST_FRAMES:
            message = f"`{word.text}` is hardly voiced in the recording, so its pitch cannot rise"
            report.warn(message, focus.element.location, "it is only made longer and louder")


def _rise(time: Floats, pitch: Floats, foci: Sequence[Focus], words: Sequence[Word]) -> Floats:
    """What to add to the pitch of one sentence."""

    def heard(curve: Floats, indices: Iterable[int]) -> Floats:
        times = [np.linspace(words[n].start, words[n].end, 12) for n in indices]
        return np.asarray(np.interp(np.ravel(times), time, curve))

    sentence, accents = foci[0].sentence, [one for one in foci if one.level.height]
    low, median = np.percentile(heard(pitch, sentence), [20, 50])
    result = pitch.copy()
    for focus in (one for one in foci if not one.level.height):
        edges = np.interp([words[focus.word].start, words[focus.word].end], time, pitch)
        result -= _excess(pitch, min(edges.mean(), median), _KEPT) * _over(time, words[focus.word])
    if not accents:
        return result - pitch

    last, marked = accents[-1], {one.word for one in accents}
    others = [n for n in sentence[: len(sentence) - last.asks] if n not in marked]
    if tail := [n for n in others if last.word < n < last.clause]:
        after = Interval(words[tail[0]].start, words[tail[-1]].end)
        result -= _excess(result, low, _KEPT) * _over(time, after)
    top = heard(result, others).max() if others else median
    least = median + min(one.level.height for one in accents)
    ceiling = min(max(top, least - _LEAD), least + _SPARE - _LEAD)
    if top > ceiling:
        whole = Interval(words[others[0]].start, words[others[-1]].end)
        result -= _excess(result, median, (ceiling - median) / (top - median)) * _over(time, whole)
    for focus in accents:
        word = words[focus.word]
        syllable = most_stressed(word.syllables)
        if syllable.tone:  # A peak would make it another word, so its own tone is widened.
            widened = _TONE_WIDENING * focus.level.height * (pitch - median)
            result += (pitch + widened - result) * _over(time, word)
            continue
        own = heard(pitch, [focus.word]).max()
        peak = max(median + focus.level.height, ceiling + _LEAD, min(own + _LEAST_RISE, least + 3))
        result += np.maximum(peak - result, 0) * _accent(time, word, syllable.vowel)
    return result - pitch


def _excess(pitch: Floats, level: float, kept: float) -> Floats:
    """What to take off, so that only a share of what lies above a level is kept."""
    return np.asarray(np.maximum(pitch - level, 0) * (1 - kept))


def _accent(time: Floats, word: Word, vowel: Interval) -> Floats:
    """1 in the middle of the vowel, and nearly 0 by the next word on either side."""
    length = vowel.end - vowel.start
    first = max(vowel.start + 0.35 * length, min(word.start + _FADE, vowel.start + 0.7 * length))
    last = max(vowel.start + 0.55 * length, first + 0.01)
    start, end = max(first - _RISE, word.start - 0.02), min(last + _FALL, word.end + _FADE)
    return _eased(np.interp(time, [start, first, last, end], [0, 1, 1, 0]))


def _over(time: Floats, span: Interval) -> Floats:
    """1 within a span, fading out beyond it."""
    outside = np.maximum(span.start - time, time - span.end)
    return _eased(np.clip(1 - outside / _FADE, 0, 1))


def _eased(share: Floats) -> Floats:
    return np.asarray(np.sin(share * np.pi / 2) ** 2)


def _freedom(time: Floats, channel: PlacedChannel) -> Floats:
    """0 where the markup has said exactly what the value is. What replaces is laid on later."""
    spans = [Interval(pin.time - 0.01, pin.time + 0.01) for pin in channel.pins if pin.exact]
    spans += [Interval(*one.span) for one in channel.templates if one.exact and not one.replaces]
    free = np.ones(len(time))
    for span in spans:
        free[_near(time, span)] *= 1 - _over(time[_near(time, span)], span)
    return free


def _near(time: Floats, span: Interval) -> slice:
    return slice(*np.searchsorted(time, [span.start - 2 * _FADE, span.end + 2 * _FADE]))
