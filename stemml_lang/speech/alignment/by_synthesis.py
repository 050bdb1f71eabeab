"""Alignment with no model: eSpeak NG says the words, and its sound is warped onto the recording."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from stemml_lang.audio.signals import Signal
from stemml_lang.audio.spectra import cepstra, mel_powers
from stemml_lang.core.arrays import Flags, Floats
from stemml_lang.core.timeline import Interval, Word, retime
from stemml_lang.speech.alignment.dtw import Model, best_path
from stemml_lang.speech.voices.espeak import voice as espeak
from stemml_lang.text.tokens import Token

_STEP = 0.01  # seconds
_CONTEXT = 100  # frames on each side, in which to find the noise if the span has no pause
_HIGHEST = 7000.0  # Hz
_TRACT = 1.1  # people's formants over eSpeak's, between men's and women's
_WEIGHTS = 1 / np.sqrt(2 + np.arange(11))  # finer cepstra tell more of the speaker than the phone
_DEPTH = 0.01  # of a band's usual power, below which all is the same silence
_SHORTEST_PAUSE = 0.08  # seconds; less is the closure of a stop
_PAUSE_BIAS = 0.3  # since silence is like silence more than any voice is like another
_PACES = (0.25, 3.0)  # the speaker's time over eSpeak's, beyond which the text is another's
_LEAST_LEAD = 0.2  # right texts lead by 0.25 to 0.5, and wrong ones by less than 0.2
_TELLING = 100  # frames of speech; a word or two can be much the same backwards


class Likeness:
    """A span of a recording, matched frame by frame to the voice's rendering of its words."""

    def __init__(
        self, signal: Signal, span: Interval, tokens: Sequence[Token], language: str
    ) -> None:
        count = max(round((span.end - span.start) / _STEP), 1)
        self._start, self._step = span.start, (span.end - span.start) / count
        highest = min(_HIGHEST, signal.rate / 2)
        powers, noise, is_speech = _listen(signal, span, count, highest)
        usual = powers[is_speech].mean(axis=0)
        floor = _DEPTH + np.minimum(noise / usual, 1)
        self._frames, silence = _features(powers / usual + _DEPTH, is_speech, floor)
        self._pause_costs = _PAUSE_BIAS + np.sqrt(((self._frames - silence) ** 2).mean(axis=1))
        self._speech_frames = int(is_speech.sum())

        voice = espeak.find_voice(language).speak(tokens)
        self._spoken = voice.timeline.words
        seconds = max(sum(word.end - word.start for word in self._spoken), _STEP)
        self._pace = self._speech_frames * _STEP / seconds
        self._edges = _state_edges(self._spoken, seconds / self._speech_frames)
        is_said = self._edges[:, 1] > self._edges[:, 0]
        features = np.zeros((len(is_said), len(silence)))
        if is_said.any():
            said = mel_powers(voice.signal, self._edges[is_said].mean(axis=1), highest / _TRACT)
            features[is_said] = _features(
                said / said.mean(axis=0) + floor, is_said[is_said], floor
            )[0]
        self._model = Model(features, ~is_said)
        self._path, self._cost = best_path(self._model, self._frames, self._pause_costs)

    def words(self) -> Iterator[Word]:
        """With the voice's syllables and phones, at the recording's times."""
        bounds, pauses = self._bounds(), pairwise(np.flatnonzero(self._model.is_pause))
        time = self._start
        for spoken in self._spoken:
            word = Word.of(spoken.text, (), time)
            if spoken.end > spoken.start:
                before, after = next(pauses)
                word = _moved(spoken, bounds[before + 1 : after + 1])
            time = word.end
            yield word

    def fits(self) -> bool:
        """Whether these seem to be the words: they match far better than they do backwards."""
        if not (_PACES[0] < self._pace < _PACES[1] and np.isfinite(self._cost)):
            return False
        return self._speech_frames < _TELLING or self._lead() > _LEAST_LEAD

    def _lead(self) -> float:
        backwards = Model(self._model.features[::-1], self._model.is_pause[::-1])
        cost = best_path(backwards, self._frames, self._pause_costs)[1]
        return (cost - self._cost) / self._speech_frames

    def _bounds(self) -> Floats:
        """When each state starts, and the last one ends."""
        count = len(self._edges)
        if not np.isfinite(self._cost):  # too many words for the time
            return self._start + np.linspace(0, self._step * len(self._path), count + 1)
        bounds = self._start + self._step * np.searchsorted(self._path, np.arange(count + 1))
        for pause in np.flatnonzero(self._model.is_pause)[1:-1]:
            if bounds[pause + 1] - bounds[pause] < _SHORTEST_PAUSE:
                bounds[pause + 1] = bounds[pause]
        return bounds


def _listen(
    signal: Signal, span: Interval, count: int, highest: float
) -> tuple[Floats, Floats, Flags]:
    """The powers of so many frames, those of the noise, and which frames are speech."""
    step = (span.end - span.start) / count
    before = min(int(span.start / _STEP), _CONTEXT)
    after = min(max(int((signal.duration - span.end) / _STEP), 0), _CONTEXT)
    around = mel_powers(
        signal, span.start + (np.arange(-before, count + after) + 0.5) * step, highest
    )
    levels, inside = np.log(around.sum(axis=1)), slice(before, before + count)
    quiet, loud = np.percentile(levels, 3), np.percentile(levels[inside], 95)
    # At least a little of the way up from the noise, and within 35 dB of the vowels.
    is_speech = levels[inside] >= min(max(quiet + 0.2 * (loud - quiet), loud - 8), loud)
    return around[inside], around[levels <= quiet].mean(axis=0), is_speech


def _features(powers: Floats, is_speech: Flags, silence: Floats) -> tuple[Floats, Floats]:
    """Cepstra and their slopes, scaled to the speech's own spread; and those of silence."""
    still = cepstra(np.vstack([powers, silence]), len(_WEIGHTS))
    padded = np.pad(still[:-1], ((2, 2), (0, 0)), "edge")
    slopes = padded[4:] + padded[3:-1] - padded[1:-3] - padded[:-4]
    both = np.hstack([still, np.pad(slopes, ((0, 1), (0, 0)))])
    speech, weights = both[:-1][is_speech], np.tile(_WEIGHTS / np.sqrt((_WEIGHTS**2).mean()), 2)
    scaled = (both - speech.mean(axis=0)) / (speech.std(axis=0) + 1e-3) * weights
    return scaled[:-1], scaled[-1]


def _state_edges(words: Sequence[Word], step: float) -> Floats:
    """(states, 2): each word in frames of about `step`, with a pause of no length on each side."""
    edges = [np.zeros((1, 2))]
    for word in (word for word in words if word.end > word.start):
        cuts = np.linspace(word.start, word.end, max(round((word.end - word.start) / step), 3) + 1)
        edges += [np.column_stack([cuts[:-1], cuts[1:]]), np.full((1, 2), word.end)]
    return np.concatenate(edges)


def _moved(word: Word, bounds: Floats) -> Word:
    """The word, with each of its frames between two of the bounds."""
    old = np.linspace(word.start, word.end, len(bounds))
    # A little of the voice's own rhythm keeps a skipped phone from vanishing.
    new = 0.95 * bounds + 0.05 * np.linspace(bounds[0], bounds[-1], len(bounds))
    # The voice leaves a gap between some vowels, which people do not.
    phones = [phone for syllable in word.syllables for phone in syllable.phones]
    joined = {one.end: following.start for one, following in pairwise(phones)}

    def move(part: Interval) -> tuple[float, float]:
        start, end = np.interp([part.start, joined.get(part.end, part.end)], old, new)
        return round(float(start), 6), round(float(end), 6)

    return retime(word, move)
