"""How styling grows with the text."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import stemml_lang as stemml
from benchmarks.accuracy import SENTENCES
from benchmarks.measure import Figure, fastest
from stemml_lang.speech.voices import speak


def _style(words: int) -> None:
    speak.cache_clear()
    text = " ".join(SENTENCES * (words // 200)).split()[:words]
    stemml.style(" ".join(text), style="newsreader")


def figures() -> Iterator[Figure]:
    small, large = fastest(partial(_style, 10_000), partial(_style, 100_000), repeats=1)
    yield Figure("styling 10,000 words, speaking included", small, "s")
    yield Figure("100,000 words against 10,000", large / small, "×", most=12)
