"""`Reach`: how much of the text around a sentence has a say in how that sentence sounds."""

from __future__ import annotations

from math import inf
from operator import add
from typing import NamedTuple

from stemml_lang.core.units import Quantity

_FARTHEST = 100  # of anything; a window that wide would save nothing


class Reach(NamedTuple):
    """`a | b` covers both. `a + b` goes as far as one, and from there as far as the other.

    `before` and `after` count sentences, where a half is only the pause and the first words.
    `recalled` counts earlier words of the paragraph. `s`, `p`, `y` and `w` are how far a tag may
    lie from its own words, on either side, in seconds, phones, syllables and words.
    """

    before: float = 0
    after: float = 0
    recalled: float = 0
    s: float = 0
    p: float = 0
    y: float = 0
    w: float = 0

    def __or__(self, other: Reach) -> Reach:
        return Reach(*map(max, self, other))

    def __add__(self, other: Reach) -> Reach:  # type: ignore[override]
        return Reach(*map(add, self, other))

    @staticmethod
    def of(distance: Quantity) -> Reach:
        return Reach(**{distance.unit: abs(distance.value)})

    @property
    def is_local(self) -> bool:
        return all(size <= _FARTHEST for size in self)

    @property
    def distances(self) -> list[Quantity]:
        return [Quantity(size, unit) for unit in "wyps" if (size := getattr(self, unit))]


OWN_SENTENCE = Reach()
WHOLE_TEXT = Reach(before=inf, after=inf)
