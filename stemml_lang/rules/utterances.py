"""A sentence as utterances, each of which has a tune of its own.

Most sentences are one. A quotation that is reported is another, and so is a question's tag.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from stemml_lang.rules.discourse import folded, is_english, once_a_unit, word_class
from stemml_lang.rules.items import (
    SUBORDINATORS,
    ends_a_listed_item,
    introduces_choices,
    is_in_a_list,
)
from stemml_lang.rules.structure import PHRASE, SENTENCE, TEXT, WORD, Unit, kind_of_sentence
from stemml_lang.rules.vocatives import is_a_vocative
from stemml_lang.text.tables import word_set
from stemml_lang.text.word_classes import can_echo, reports_speech

_TAG = re.compile(
    r"(?:am|is|are|was|were|do|does|did|have|has|had|will|would|shall|should|can|could|must|might"
    r"|need|ought|(?:ai|ca|wo|sha)(?=n't))(?:n't)? (?:i|you|he|she|it|we|they|there|one)(?: not)?"
)
_MARK_OUTSIDE = re.compile("""["”’'»][?!]""")
_WORD_TAGS = {"right", "okay", "ok", "eh", "huh", "no", "yes", "yeah", "correct", "innit"}
_WORD_TAGS |= {"all right", "alright", "don't you think", "isn't that right", "isn't that so"}
_FILLERS = word_set("well oh ah so but and now then yes no why really")
# With these, `or` offers no choice: `any brothers or sisters`, `tea or something`.
_OPEN_ENDED = word_set("any anyone anybody anything ever either whether if without never")
_VAGUE = word_set("something someone somebody somewhere anywhere so whatever other thereabouts")
_IDIOMS = {"more or less", "sooner or later", "give or take", "rain or shine"}
_PERSONS = word_set("i you he she it we they there this that")


class Utterance(NamedTuple):
    """`end` is the phrase that carries its final tune. Only tails come after that."""

    kind: str
    end: Unit
    is_quoted: bool
    choices: Sequence[Unit] = ()  # the last word of each alternative but the last


def utterance_of(phrase: Unit) -> Utterance:
    return _utterances(phrase.enclosing(SENTENCE))[phrase]


def is_trailing(phrase: Unit) -> bool:
    """Whether it has no tune of its own, and only follows on from the phrase before."""
    before, own = phrase.previous, utterance_of(phrase)
    follows = before and before.parent is phrase.parent and utterance_of(before) is own
    is_a_call = follows and phrase is not own.end and is_a_vocative(phrase)
    return bool(is_a_call) or is_reporting(phrase)


def offers_alternatives(phrase: Unit) -> bool:
    return bool(utterance_of(phrase).choices) and not is_reporting(phrase)


def is_a_quoted_question(phrase: Unit) -> bool:
    own = utterance_of(phrase)
    return own.is_quoted and own.kind.endswith("question") and phrase.children[-1].quoted


def ends_an_item(word: Unit) -> bool:
    return word in utterance_of(word.enclosing(PHRASE)).choices or ends_a_listed_item(word)


def is_a_tag(phrase: Unit) -> bool:
    """As in `It is cold, isn't it?`."""
    before, after = phrase.previous, phrase.next
    if not before or before.parent is not phrase.parent or not is_english(phrase):
        return False
    text = " ".join(map(folded, phrase.children))
    if not (_TAG.fullmatch(text) or (text in _WORD_TAGS and "?" in phrase.punctuation)):
        return False
    opening = folded(phrase.enclosing(SENTENCE).children[0].children[0])
    has_no_host = before.index == phrase.enclosing(SENTENCE).children[0].index and (
        opening in SUBORDINATORS or _FILLERS.issuperset(map(folded, before.children))
    )
    ends = not after or after.parent is not phrase.parent or after.quoted != phrase.quoted
    is_joined = before.quoted == phrase.quoted and "?" not in before.punctuation
    return is_joined and not has_no_host and (ends or bool(after and is_a_vocative(after)))


def is_reporting(phrase: Unit) -> bool:
    """As `she said` does after what she said, and `a play` after `"Hamlet,"` does not."""
    before = phrase.previous
    if not before or before.parent is not phrase.parent or not before.children[-1].quoted:
        return False
    if any(word.quoted for word in phrase.children):
        return False
    if not is_english(phrase):
        return before.quoted
    words = [word.text for word in phrase.children]
    opens_with_speech = phrase.enclosing(SENTENCE).children[0].quoted
    return reports_speech(words) or (opens_with_speech and reports_speech(words, loosely=True))


@once_a_unit
def _utterances(sentence: Unit) -> dict[Unit, Utterance]:
    found: dict[Unit, Utterance] = {}
    for phrases in _divided(sentence):
        said = [phrase for phrase in phrases if not is_reporting(phrase)] or phrases
        marks = "?" if introduces_choices(said[-1]) else said[-1].punctuation
        # What introduces a quotation has no say in its kind, unless the closing mark is its own.
        is_quoted = said[-1].children[-1].quoted and not _MARK_OUTSIDE.search(marks)
        parts = [[w for w in one.children if w.quoted or not is_quoted] for one in said]
        words = [word for part in parts for word in part]
        language = sentence.enclosing(TEXT).delivery.language
        kind = sentence.kind
        if len(words) < len(sentence.within(WORD)):
            texts = [[word.text for word in part] for part in parts if part]
            kind = kind_of_sentence(texts, marks, language)
        may_choose = kind == "yes_no_question" and is_english(sentence)
        choices = _choices([part for part in parts if part]) if may_choose else []
        if choices:
            kind = "alternative_question"
        elif kind == "wh_question" and len(words) == 1 and can_echo(words[0].text, language):
            kind = "echo_question"
        while len(said) > 1 and is_a_vocative(said[-1]):
            said = said[:-1]
        found |= dict.fromkeys(phrases, Utterance(kind, said[-1], is_quoted, choices))
    return found


def _divided(sentence: Unit) -> Iterator[list[Unit]]:
    phrases, start = sentence.children, 0
    for stop, phrase in enumerate(phrases[1:], 1):
        before = phrases[stop - 1]
        if is_reporting(before) and stop > 1:
            # A quotation that goes on after a comma was only interrupted.
            ends = not phrase.quoted or _is_complete(phrases[stop - 2])
        else:
            ends = is_a_tag(phrase) or introduces_choices(before)
            ends = ends or (_is_complete(before) and not is_reporting(phrase))
        if ends:
            yield phrases[start:stop]
            start = stop
    yield phrases[start:]


def _is_complete(phrase: Unit) -> bool:
    return phrase.children[-1].quoted and not {*"?!？！"}.isdisjoint(phrase.punctuation)


def _choices(phrases: Sequence[Sequence[Unit]]) -> list[Unit]:
    """The ends of all but the last of a question's alternatives, if it offers any."""
    while len(phrases) > 1 and folded(phrases[0][0]) in SUBORDINATORS:
        phrases = phrases[1:]
    words = [word for phrase in phrases for word in phrase]
    places = [n for n in range(1, len(words) - 1) if folded(words[n]) == "or"]
    ends = [words[n - 1] for n in places if _offers_a_choice(words, n)]
    listed = [word for word in words if ends_a_listed_item(word)]
    return [*listed, *ends] if any(map(is_in_a_list, ends)) else ends


def _offers_a_choice(words: Sequence[Unit], place: int) -> bool:
    texts = [folded(word) for word in words]
    before, after = words[place - 1], words[place + 1]
    if word_class(after) == "auxiliary" and texts[place + 2 : place + 3]:  # or shall I go?
        return True
    if _OPEN_ENDED.intersection(texts[: place + 2]) or texts[place + 1] in _VAGUE:
        return False
    if " ".join(texts[place - 1 : place + 2]) in _IDIOMS or texts[0].endswith("n't"):
        return False
    rest = [word for word in words[place + 2 :] if word.parent is after.parent]
    if word_class(after) == "numeral":  # a day or two; five or six minutes
        is_rough = word_class(before) != "numeral" or any(w.kind == "content" for w in rest)
        return not is_rough or texts[place + 2 : place + 3] == ["o'clock"] or _repeats(words, place)
    is_in_the_subject = word_class(words[0]) == "auxiliary" and place < 4
    if is_in_the_subject and texts[1] not in _PERSONS and before.kind == "content" and rest:
        return bool(re.search("er$|est$|^worse$|^first$", texts[-1]))  # Is tea or coffee better?
    return True


def _repeats(words: Sequence[Unit], place: int) -> bool:
    """As in `one lump or two`, where both sides are counted."""
    return word_class(words[place - 1]) != "numeral" and any(
        word_class(word) == "numeral" for word in words[max(place - 3, 0) : place]
    )
