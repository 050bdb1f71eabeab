"""Whether imposing a style costs words."""

from __future__ import annotations

from collections.abc import Iterator

import soundfile

import stemml_lang as stemml
from benchmarks.accuracy import SENTENCES
from benchmarks.listening import word_error
from benchmarks.measure import PIPER, Figure
from benchmarks.recordings import sentences, styled
from stemml_lang.speech.voices.registry import find_voice, speak
from stemml_lang.text.tokens import tokenize


def _of_voice(name: str, allowance: float) -> Iterator[Figure]:
    voice = find_voice(name, "en-us")
    untouched = [speak(voice, tuple(tokenize(text, "en-us"))).signal.audio() for text in SENTENCES]
    before = word_error(SENTENCES, untouched)
    after = word_error(SENTENCES, [stemml.say(text, voice=name) for text in SENTENCES])
    yield Figure(f"{name}: word error, untouched", before, "%")
    yield Figure(f"{name}: word error, in neutral", after, "%", most=before + allowance)


def _of_recordings() -> Iterator[Figure]:
    paths = sentences()
    texts = [path.with_suffix(".txt").read_text("utf-8") for path in paths]
    before = word_error(texts, [stemml.Audio(*soundfile.read(path)) for path in paths])
    after = word_error(texts, [stemml.render(styled(path)) for path in paths])
    yield Figure("recordings: word error, untouched", before, "%")
    yield Figure("recordings: word error, in neutral", after, "%", most=before + 2)


def figures() -> Iterator[Figure]:
    yield from _of_voice("espeak", 3)
    yield from _of_voice(PIPER, 2)
    yield from _of_recordings()
