"""How styling grows with the text."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import stemml_lang as stemml
from benchmarks.measure import Figure, fastest
from benchmarks.streaming import prose
from stemml_lang.speech.voices.registry import speak


def _style(text: str) -> None:
    speak.cache_clear()
    stemml.style(text, style="newsreader")


def figures() -> Iterator[Figure]:
    small, large = fastest(*(partial(_style, prose(size)) for size in (10_000, 100_000)), repeats=1)
    yield Figure("styling 10,000 words, speaking included", small, "s")
    yield Figure("100,000 words against 10,000", large / small, "×", most=12)
