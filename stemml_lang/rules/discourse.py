"""What a word does in its text: whether it is given, contrasted, listed, and so on.

All of it is read from spelling and punctuation, so it is a guess. None of it looks past the end of
the sentence, or back past the start of the paragraph.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import wraps
from itertools import groupby, pairwise
from typing import TypeVar

from stemml_lang.rules.structure import PARAGRAPH, SENTENCE, TEXT, WORD, Unit
from stemml_lang.text import parts_of_speech, word_classes
from stemml_lang.text.languages import family
from stemml_lang.text.tables import word_set

T = TypeVar("T")

REMEMBERED = 60  # words
_LONGEST_ITEM = 4  # words, in the middle of a list
_JOINING = word_set("and or nor & und oder et ou y o e en 和 或")
_DENYING = word_set("not never no nicht kein keine pas non niet não")
_CORRECTING = word_set("but sondern mais sino ma maar mas")
_REPLACING = {("rather", "than"), ("instead", "of")}
_ENDING = re.compile(r"(?<=...)(?:['’]s|ing|ed|es|en|s|e)$")
_OPPOSITE = re.compile(r"^(?:un|in|im|dis|non)(?=....)")


def once_a_unit(work: Callable[[Unit], T]) -> Callable[[Unit], T]:
    """For what every word asks of its sentence."""

    @wraps(work)
    def remembering(unit: Unit) -> T:
        unit.memo = unit.memo or {}
        if work not in unit.memo:
            unit.memo[work] = work(unit)
        result: T = unit.memo[work]
        return result

    return remembering


def is_given(word: Unit) -> bool:
    return word in _given(word.enclosing(PARAGRAPH))


def is_new(word: Unit) -> bool:
    return word.kind == "content" and not is_given(word)


def is_contrastive(word: Unit) -> bool:
    return word in _contrasts(word.enclosing(SENTENCE))


def is_listed(phrase: Unit) -> bool:
    return phrase in _list_items(phrase.enclosing(SENTENCE))


def word_class(word: Unit) -> str:
    return _classes(word.enclosing(SENTENCE)).get(word, "")


def is_in_a_compound(word: Unit) -> bool:
    """Whether it carries one on, as `fiction` does in `science fiction`."""
    before = word.previous
    if not before or before.parent is not word.parent:
        return False
    if before.punctuation:
        return before.punctuation in ("-", "‐", "‑")
    return word_class(before) == word_class(word) == "noun" and "'" not in folded(before)


def is_an_echo(sentence: Unit) -> bool:
    """A question that asks to hear again: `What?`, or `You went where?`."""
    words = sentence.within(WORD)
    language = sentence.enclosing(TEXT).delivery.language
    is_lone = len(words) == 1 or sentence.kind == "yes_no_question"
    asks = sentence.kind.endswith("question")
    return asks and is_lone and word_classes.can_echo(words[-1].text, language)


def is_english(unit: Unit) -> bool:
    return family(unit.enclosing(TEXT).delivery.language) == "en"


def folded(word: Unit) -> str:
    return word.text.casefold().replace("’", "'")


def _stem(word: Unit) -> str:
    return _ENDING.sub("", folded(word))


def _content(unit: Unit) -> list[Unit]:
    return [word for word in unit.within(WORD) if word.kind == "content"]


@once_a_unit
def _given(paragraph: Unit) -> set[Unit]:
    last_said: dict[str, int] = {}
    given = set()
    for word in _content(paragraph):
        if word.index - last_said.get(stem := _stem(word), -REMEMBERED - 1) <= REMEMBERED:
            given.add(word)
        last_said[stem] = word.index
    return given


@once_a_unit
def _classes(sentence: Unit) -> dict[Unit, str]:
    if not is_english(sentence):
        return {}
    words = sentence.within(WORD)
    return dict(zip(words, parts_of_speech.classify([word.text for word in words]), strict=True))


@once_a_unit
def _contrasts(sentence: Unit) -> set[Unit]:
    content = _content(sentence)
    stems = {_stem(word): word for word in content}
    found = set(_alternatives(sentence.within(WORD)))
    for stem, word in stems.items():  # locking and unlocking
        if (plain := _OPPOSITE.sub("", stem)) != stem and plain in stems:
            found |= {word, stems[plain]}
    modifiers = defaultdict(list)  # the sixth floor and the second floor
    for word, head in pairwise(content):
        if word.next is head and word.parent is head.parent:
            modifiers[_stem(head)].append(word)
    for words in modifiers.values():
        found.update(words if len(set(map(_stem, words))) > 1 else ())
    return found


def _alternatives(words: list[Unit]) -> Iterator[Unit]:
    """The two sides of `not this but that`, and of `this rather than that`."""
    texts = list(map(folded, words))

    def nearest(candidates: list[Unit]) -> list[Unit]:
        return [word for word in candidates if word.kind == "content"][:1]

    denial = None
    for index, text in enumerate(texts):
        if text in _DENYING:
            denial = index
        elif text in _CORRECTING and denial is not None and index - denial <= _LONGEST_ITEM + 1:
            yield from nearest(words[denial + 1 : index][::-1])
            yield from nearest(words[index + 1 : index + 1 + _LONGEST_ITEM])
        elif (text, *texts[index + 1 : index + 2]) in _REPLACING:
            yield from nearest(words[max(index - _LONGEST_ITEM, 0) : index][::-1])
            yield from nearest(words[index + 2 : index + 2 + _LONGEST_ITEM])


@once_a_unit
def _list_items(sentence: Unit) -> set[Unit]:
    """Short phrases between commas, with the one before them and the one that `and` closes."""

    def is_short(phrase: Unit) -> bool:
        before = phrase.previous
        after_a_comma = before and before.parent is sentence and before.punctuation in ",，、"
        return bool(after_a_comma) and len(phrase.children) <= _LONGEST_ITEM

    def joins(words: list[Unit]) -> bool:
        return any(folded(word) in _JOINING for word in words)

    items: set[Unit] = set()
    for short, members in groupby(sentence.children, is_short):
        run = list(members)
        after = run[-1].next
        if after and after.parent is sentence and joins(after.children[1 : _LONGEST_ITEM - 1]):
            run.append(after)
        closed = joins(run[-1].children[1:]) or (len(run) > 1 and joins(run[-1].children))
        if short and run[0].previous and (closed or len(run) > 2):
            items.update([run[0].previous, *run])
    return items
