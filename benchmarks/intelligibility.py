"""Whether imposing a style costs words."""

from __future__ import annotations

from collections.abc import Iterator

import stemml_lang as stemml
from benchmarks.accuracy import SENTENCES
from benchmarks.listening import word_error
from benchmarks.measure import Figure
from stemml_lang.speech.voices import find_voice, speak
from stemml_lang.text.tokens import tokenize


def _of_voice(name: str, allowance: float) -> Iterator[Figure]:
    voice = find_voice(name, "en-us")
    untouched = [speak(voice, tuple(tokenize(text, "en-us"))).audio for text in SENTENCES]
    before = word_error(SENTENCES, untouched)
    after = word_error(SENTENCES, [stemml.say(text, voice=name) for text in SENTENCES])
    yield Figure(f"{name}: word error, untouched", before, "%")
    yield Figure(f"{name}: word error, in neutral", after, "%", most=before + allowance)


def figures() -> Iterator[Figure]:
    yield from _of_voice("espeak", 3)
