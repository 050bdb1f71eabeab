"""`Timeline`: when each phrase, word, syllable and phone is said. All times are seconds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property


@dataclass(frozen=True, slots=True)
class Interval:
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Phone(Interval):
    label: str


@dataclass(frozen=True, slots=True)
class Syllable(Interval):
    """`stress` is 1 for primary, 2 for secondary and 0 for none. `tone` is 1 to 5 in Mandarin."""

    vowel: Interval
    phones: tuple[Phone, ...] = ()
    stress: int = 0
    tone: int | None = None


@dataclass(frozen=True, slots=True)
class Word(Interval):
    """A word as it is written, so `$3.50` is one word. It has at least one syllable."""

    text: str
    syllables: tuple[Syllable, ...]


@dataclass(frozen=True)
class Timeline:
    """The words of an utterance in time. Pauses are the gaps between them."""

    duration: float
    words: tuple[Word, ...] = ()
    phrases: tuple[Interval, ...] = ()

    @cached_property
    def syllables(self) -> tuple[Syllable, ...]:
        return tuple(syllable for word in self.words for syllable in word.syllables)

    @cached_property
    def phones(self) -> tuple[Phone, ...]:
        return tuple(phone for syllable in self.syllables for phone in syllable.phones)


def retime(word: Word, move: Callable[[Interval], tuple[float, float]]) -> Word:
    """The same word, with `move` giving the new start and end of each part."""
    syllables = tuple(
        Syllable(
            *move(syllable),
            Interval(*move(syllable.vowel)),
            tuple(Phone(*move(phone), phone.label) for phone in syllable.phones),
            syllable.stress,
            syllable.tone,
        )
        for syllable in word.syllables
    )
    start, end = move(word)
    return replace(word, start=start, end=end, syllables=syllables)


def most_stressed(syllables: Sequence[Syllable]) -> Syllable:
    """The last syllable with primary stress, or else with secondary, or else the first."""
    for stress in (1, 2):
        for syllable in reversed(syllables):
            if syllable.stress == stress:
                return syllable
    return syllables[0]
