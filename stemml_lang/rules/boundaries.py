"""Where a reader of English is likely to end a phrase, though no punctuation says so."""

from math import log

from stemml_lang.rules.discourse import folded, is_english, once_a_unit, word_class
from stemml_lang.rules.structure import PHRASE, Unit
from stemml_lang.text.tables import word_set

# Fitted by `python -m benchmarks.boundaries` to two readers of 80 Excerpts (Harper Strickland,
# 2025): to their pauses, and to what the Wavelet Prosody Toolkit (Suni et al. 2017) finds.
_WEIGHTS = {
    "after a content word": -0.08,
    "after a noun": 0.04,
    "before a function word": 0.06,
    "before a clause": 0.1,
    "before and": 0.09,
    "before of": -0.05,
    "before a preposition": -0.06,
    "words behind": 0.03,
    "words ahead": 0.03,
}
_LIKELY = 0.15
_SHORTEST = 3  # words, on each side
_FAR = 10  # words

_OPENS_A_CLAUSE = word_set(
    "that which who whom whose when where while whereas because although though unless until till "
    "if whether since but so as"
)
_JOINS = word_set("and or nor")


def is_a_likely_boundary(word: Unit) -> bool:
    return word in _boundaries(word.enclosing(PHRASE))


def cues(word: Unit, following: Unit) -> dict[str, float]:
    """What speaks for or against a boundary between two words of a phrase."""
    phrase = word.enclosing(PHRASE).children
    own, coming, text = word_class(word), word_class(following), folded(following)
    if word.kind != "content" or own in ("determiner", "preposition", "auxiliary", "conjunction"):
        return {}
    return {
        "after a content word": 1,
        "after a noun": own == "noun",
        "before a function word": following.kind == "function",
        "before a clause": text in _OPENS_A_CLAUSE,
        "before and": text in _JOINS,
        "before of": text == "of",
        "before a preposition": coming == "preposition",
        "words behind": log(min(word.index - phrase[0].index + 1, _FAR)),
        "words ahead": log(min(phrase[-1].index - word.index, _FAR)),
    }


def strength(word: Unit, following: Unit) -> float:
    """0 where no reader would make a boundary, and 1 where all would pause."""
    return sum(_WEIGHTS[name] * value for name, value in cues(word, following).items())


@once_a_unit
def _boundaries(phrase: Unit) -> set[Unit]:
    """The strongest first, and none so near another that it would leave a scrap of a phrase."""
    words = phrase.children if is_english(phrase) else []
    strengths = {
        n: strength(words[n], words[n + 1])
        for n in range(_SHORTEST - 1, len(words) - _SHORTEST)
        if not words[n].punctuation  # such as a hyphen
    }
    chosen: set[int] = set()
    for n in sorted(strengths, key=lambda n: -strengths[n]):
        if strengths[n] >= _LIKELY and chosen.isdisjoint(range(n - _SHORTEST, n + _SHORTEST + 1)):
            chosen.add(n)
    return {words[n] for n in chosen}
