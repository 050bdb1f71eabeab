"""Third-tone sandhi, which follows the structure of words."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

from stemml_lang.text.languages import HAN
from stemml_lang.text.mandarin import dictionary


class Toned(NamedTuple):
    """A syllable, with the text of its token. Pinyin shows words by what is `joined`."""

    tone: int
    written: str
    joined: bool

    @property
    def is_hanzi(self) -> bool:
        return bool(re.fullmatch(f"[{HAN}]", self.written))


def said_tones(phrase: Sequence[Toned]) -> list[int]:
    """A third tone rises before another, within the smallest parts of words first.

    A tone that has risen no longer raises the one before it. So 小老虎 is 3-2-3, but 展览馆 2-2-3.
    """
    tones = [syllable.tone for syllable in phrase]
    has_a_run = "333" in "".join(map(str, tones))  # a pair needs no dictionary
    for joint in _joints(phrase) if has_a_run else range(1, len(tones)):
        if tones[joint - 1] == tones[joint] == 3:
            tones[joint - 1] = 2
    return tones


def _joints(phrase: Sequence[Toned]) -> Iterator[int]:
    """The places between syllables, tightest first."""
    words = list(_words(phrase))
    starts = [0, *accumulate(map(len, words))][:-1]
    for word, start in zip(words, starts, strict=True):
        yield from (start + joint for joint in _joints_within(word))
    shows_words = any(syllable.is_hanzi or syllable.joined for syllable in phrase)
    # A phrase mostly branches to the right, as 我[很好] does.
    yield from reversed(starts[1:]) if shows_words else starts[1:]


def _words(phrase: Sequence[Toned]) -> Iterator[str]:
    """A question mark stands for a syllable with no hanzi."""
    for are_hanzi, run in groupby(phrase, lambda syllable: syllable.is_hanzi):
        if are_hanzi:
            text = dictionary.simplified("".join(syllable.written for syllable in run))
            yield from (segment.text for segment in dictionary.segments(text))
        else:
            yield from "".join("?" if one.joined else " ?" for one in run).split()


def _joints_within(word: str) -> list[int]:
    if len(word) == 3 and "?" not in word and _weight(word[1:]) > _weight(word[:2]):
        return [2, 1]
    return [*range(1, len(word), 2), *range(2, len(word), 2)]


def _weight(part: str) -> tuple[bool, int]:
    return bool(dictionary.word_readings(part)), dictionary.frequency(part)
