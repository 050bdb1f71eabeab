"""Where a word stands against the emphasized words of its sentence."""

from math import inf

from stemml_lang.rules.discourse import once_a_unit
from stemml_lang.rules.structure import PHRASE, SENTENCE, WORD, Unit


def is_before_focus(word: Unit) -> bool:
    return not word.emphasized and word.index < _foci(word.enclosing(SENTENCE))[1]


def is_after_focus(word: Unit) -> bool:
    """Of the sentence, with none still to come in its own phrase."""
    first, last = _foci(word.enclosing(SENTENCE))[0], _foci(word.enclosing(PHRASE))[1]
    return word.index > max(first, last)


@once_a_unit
def _foci(unit: Unit) -> tuple[float, float]:
    """The first and the last, by their indices."""
    found = [word.index for word in unit.within(WORD) if word.emphasized]
    return min(found, default=inf), max(found, default=-inf)
