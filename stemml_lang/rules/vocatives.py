"""Whether a phrase of English calls someone: `Anna, come here`, but not `my sister, Anna`."""

import re

from stemml_lang.rules.discourse import folded, is_english, word_class
from stemml_lang.rules.items import is_in_a_list
from stemml_lang.rules.structure import PHRASE, SENTENCE, WORD, Unit
from stemml_lang.text.tables import word_set

_LONGEST = 4  # words
_ADDRESSES = word_set(
    "sir madam ma'am miss mister dear dearest darling honey sweetheart sweetie love mate buddy pal "
    "dude man friend friends folks guys everyone everybody ladies gentlemen boy boys girl girls "
    "lad lads kids children child class team mum mummy mom mommy mother dad daddy father grandma "
    "grandpa granny son brother sister doctor nurse officer captain professor boss chief waiter "
    "lord lady majesty honour honor highness fellow chap"
)
_BEFORE_AN_ADDRESS = word_set("my dear old young little good you your and ladies boys")
_TITLES = word_set("mr mrs ms dr prof st")
# A name after one of these says who or what it is.
_NAMEABLE = word_set(
    "mother father mum mom dad sister brother son daughter wife husband aunt uncle cousin niece "
    "nephew grandmother grandfather grandson granddaughter child baby twin friend girlfriend "
    "boyfriend partner colleague neighbour neighbor boss manager leader teacher student pupil "
    "assistant secretary owner founder writer author doctor director editor actor lawyer driver "
    "singer player winner coach guide host guest captain president minister king queen chief "
    "chairman man woman boy girl person hero poet dog cat horse pet ship boat city town village "
    "capital country state island river mountain planet moon star company firm band book novel "
    "film play poem song album name word language eldest youngest oldest favourite favorite "
    "place destination school hotel street team club product program tool system"
)
_NO_NAMES = word_set(
    "i ok okay tv monday tuesday wednesday thursday friday saturday sunday january february march "
    "july august september october november december jr sr inc ltd esq"
)
_OPENERS = word_set(
    "yes no oh ah well okay ok right sure hello hi hey goodbye bye thanks sorry please welcome "
    "look listen wait stop come go cheers congratulations morning evening goodnight alas first "
    "meanwhile otherwise anyway besides overall tonight therefore moreover nevertheless thus"
)
_FEASTS = word_set("christmas easter year birthday morning afternoon evening night")
_OF_TALK = word_set("i me my we us our you your please let thanks")


def is_a_vocative(phrase: Unit) -> bool:
    words = phrase.children
    if not is_english(phrase) or len(words) > _LONGEST or phrase.parenthetical:
        return False
    before, after = (_beside(phrase, one) for one in (phrase.previous, phrase.next))
    is_an_address = folded(words[-1]) in _ADDRESSES and all(
        folded(word) in _BEFORE_AN_ADDRESS for word in words[:-1]
    )
    if not (is_an_address or all(map(_could_be_a_name, words))):
        return False
    if before is None:
        return bool(after and _speaks_to_someone(after)) and not is_in_a_list(words[-1])
    if "," not in before.punctuation or is_in_a_list(words[-1]):
        return False
    if after and "," in phrase.punctuation and not _is_talk(phrase.enclosing(SENTENCE)):
        return False
    if after and word_class(after.children[0]) == "auxiliary" and "?" not in after.punctuation:
        return False  # Our next stop, Berlin, is cold.
    if is_an_address:
        return not (words[0].text == "my" and _is_a_name(before.children[-1]))  # Tom, my friend
    return not _awaits_a_name(before)


def _beside(phrase: Unit, other: Unit | None) -> Unit | None:
    """The neighbour, if the same person says it in the same sentence."""
    return (
        other if other and (other.parent, other.quoted) == (phrase.parent, phrase.quoted) else None
    )


def _could_be_a_name(word: Unit) -> bool:
    text = folded(word)
    if not word.text[:1].isupper() or text in _NO_NAMES or text in _OPENERS or "'s" in text:
        return (
            text in ("dear", "my", "old", "little")
            and word is not word.enclosing(PHRASE).children[-1]
        )
    is_short_form = len(text) > 1 and word.text.isupper()
    opens = word.previous is None or word.previous.parent is not word.parent
    is_another_word = opens and (word_class(word) not in ("noun", "adjective", "verb"))
    return text in _TITLES or not (is_short_form or (is_another_word and _starts_speech(word)))


def _starts_speech(word: Unit) -> bool:
    """If so, it has a capital whatever it is."""
    before = word.previous
    is_first = word is word.enclosing(SENTENCE).edge(word.level, 0)
    return is_first or bool(before and word.quoted and not before.quoted)


def _is_a_name(word: Unit) -> bool:
    is_common = folded(word) in _FEASTS or folded(word) in _NO_NAMES
    return _could_be_a_name(word) and not is_common and not _starts_speech(word)


def _speaks_to_someone(phrase: Unit) -> bool:
    first = phrase.children[0]
    if folded(first).partition("'")[0] in ("i", "we", "you", "your", "please", "let", "don"):
        return True
    is_an_order = word_class(first) == "verb" and not re.search("(?:ed|ing|[^s]s)$", first.text)
    return is_an_order or folded(first) in _OPENERS or "?" in phrase.punctuation


def _is_talk(unit: Unit) -> bool:
    words = unit.within(WORD)
    opens_so = folded(words[0]) in _OPENERS or word_class(words[0]) == "verb"
    has_a_person = any(folded(word).partition("'")[0] in _OF_TALK for word in words)
    return opens_so or has_a_person or words[-1].quoted or bool({*"?!"} & {*unit.punctuation})


def _awaits_a_name(phrase: Unit) -> bool:
    """As `my sister` and `in Paris` do, and a phrase that broke off, such as `is, of course`."""
    words = phrase.children
    last, text = words[-1], folded(words[-1])
    if _is_a_name(last):
        return folded(words[0]) != "welcome"
    if len(words) == 1 and text not in _OPENERS and word_class(last) == "noun":
        return not _is_talk(phrase.enclosing(SENTENCE))
    before = _beside(phrase, phrase.previous)
    if before and len(words) < 3 and folded(before.children[-1]) in ("is", "was", "are", "were"):
        return True
    has_an_article = any(
        word_class(word) in ("determiner", "numeral") or re.search("^her$|'s$", folded(word))
        for word in words[-4:-1]
    )
    if text in ("namely", "example", "instance") or not has_an_article:
        return text in ("namely", "example", "instance")
    if text in _NAMEABLE or re.search("..(?:ist|ian)$", text):
        return True
    is_present = any(re.fullmatch(r"that|this|it|is|are|\w+'s", folded(word)) for word in words[:3])
    return word_class(last) == "noun" and not (is_present or _is_talk(phrase.enclosing(SENTENCE)))
