"""The items of an English list, whether or not a comma comes before its last."""

from collections.abc import Iterator, Sequence

from stemml_lang.rules.discourse import folded, is_english, once_a_unit, word_class
from stemml_lang.rules.structure import PHRASE, SENTENCE, WORD, Unit
from stemml_lang.text.tables import word_set
from stemml_lang.text.word_classes import asks_with_a_wh_word

SUBJECTS = word_set("i he she we they")
SUBORDINATORS = word_set("if when while although though because unless until since once as")

_LONGEST = 5  # words, of any item but the first
_JOINING = word_set("and or &")
_NO_ITEMS = word_set(
    "yes no oh well okay ok hello hi thanks sorry please sir madam course example instance fact "
    "however meanwhile otherwise anyway besides therefore moreover nevertheless thus tonight"
)
_TIMES = word_set("morning afternoon evening night day week month year summer winter time")
_BEFORE_A_TIME = word_set("good last next that this one every each")
_NO_OPENERS = word_set("but so which who where including especially namely like such not both")

Item = Sequence[Unit]


def ends_a_listed_item(word: Unit) -> bool:
    """One that is not the last of its list."""
    return any(word is item[-1] for one in _lists(word.enclosing(SENTENCE)) for item in one[:-1])


def is_in_a_list(word: Unit) -> bool:
    return any(word in item for one in _lists(word.enclosing(SENTENCE)) for item in one)


def introduces_choices(phrase: Unit) -> bool:
    """As `Which do you want` does, before `tea or coffee?`."""
    if not is_english(phrase) or not asks_with_a_wh_word([phrase.text.split()], "en"):
        return False
    if len(phrase.children) < 3 or folded(phrase.children[1]) in (*SUBJECTS, "you", "it", "the"):
        return False
    sentence, offered = phrase.enclosing(SENTENCE), phrase.next
    while offered and offered.parent is sentence and "?" not in phrase.punctuation:
        if "or" in map(folded, offered.children):
            is_another = asks_with_a_wh_word([offered.text.split()], "en")
            return "?" in offered.punctuation + sentence.punctuation and not is_another
        offered = offered.next if len(offered.children) <= _LONGEST else None
    return False


@once_a_unit
def _lists(sentence: Unit) -> list[list[Item]]:
    found = (
        _list_closed_by(word)
        for word in (sentence.within(WORD) if is_english(sentence) else ())
        if folded(word) in _JOINING
    )
    return [items for items in found if len(items) > 2]


def _list_closed_by(joiner: Unit) -> list[Item]:
    """Its first item may take in the words before it, and its last those after it."""
    phrase = joiner.enclosing(PHRASE)
    place = joiner.index - phrase.children[0].index
    last = phrase.children[place + 1 :]
    if not last or joiner.punctuation or folded(last[0]).partition("'")[0] in SUBJECTS:
        return []
    items: list[Item] = [phrase.children[:place]] if place else []
    for earlier in _before_commas(phrase):
        if items and not (_is_an_item(items[0]) and _are_alike(earlier, items[0], last)):
            break
        items.insert(0, earlier.children)
    return [*items, last]


def _before_commas(phrase: Unit) -> Iterator[Unit]:
    while (earlier := phrase.previous) and earlier.parent is phrase.parent:
        if earlier.punctuation.strip("\"'”’") != "," or introduces_choices(earlier):
            return
        if earlier.quoted and not phrase.children[0].quoted:
            return
        yield (phrase := earlier)


def _is_an_item(words: Item) -> bool:
    is_a_clause = any(
        folded(word).partition("'")[0] in SUBJECTS
        or word_class(word) in ("auxiliary", "conjunction")
        for word in words
    )
    is_a_remark = folded(words[0]) in _NO_OPENERS or folded(words[-1]) in _NO_ITEMS
    return len(words) <= _LONGEST and not is_a_clause and not is_a_remark


def _are_alike(phrase: Unit, item: Item, last: Item) -> bool:
    """Whether the phrase ends in something of the same kind as the item after it."""
    words, end = phrase.children, phrase.children[-1]
    is_a_time = len(words) == 2 and folded(words[0]) in _BEFORE_A_TIME and folded(end) in _TIMES
    if folded(end) in _NO_ITEMS or is_a_time or _sets_the_scene(phrase, item, last):
        return False
    closing = last[-1].enclosing(PHRASE)
    if closing.next and closing.punctuation == "," and word_class(words[0]) == "determiner":
        verb = closing.next.children[0]  # The old man, tired and hungry, sat down.
        if word_class(verb) in ("verb", "auxiliary") and not verb.text.endswith("ing"):
            return False
    if all("auxiliary" in map(word_class, one) for one in (words, last[:3])):
        return False  # Tom is a doctor, Anna and Sue are nurses.
    opening = word_class(item[0])
    if opening in ("verb", "preposition") and len(item) > 1:  # came in, sat down and wept
        is_doing = item[0].text.endswith("ing")
        if is_doing and not any(word.text.endswith("ing") for word in words):
            return False  # He stood there, holding a hat and smiling.
        is_parallel = word_class(last[0]) == opening and last[0].text.endswith("ing") == is_doing
        return (is_parallel and len(last) <= _LONGEST) or (
            opening == "verb" and len(item) + len(last) <= 4
        )
    if end.kind != "content" or (word_class(end) == "adverb") != (word_class(item[-1]) == "adverb"):
        return False
    # In `two sisters, Anna and Sue`, the pair only spells out what came before.
    is_counted = any(folded(word) in ("two", "both") for word in words[-3:-1])
    is_named = item[-1].text[0].isupper() and end.text.islower() and end.text.endswith("s")
    return opening in ("determiner", "numeral") or not (is_counted or is_named)


def _sets_the_scene(phrase: Unit, item: Item, last: Item) -> bool:
    """As `After dinner` does, before `Tom and Sue left`. A list would end with its phrase."""
    first, closing = phrase.children[0], last[-1].enclosing(PHRASE)
    is_short = len(phrase.children) <= _LONGEST and not SUBJECTS & {*map(folded, phrase.children)}
    introduces = folded(first) in SUBORDINATORS or (word_class(first) == "preposition" and is_short)
    goes_on = closing is not closing.enclosing(SENTENCE).children[-1]
    opens = phrase is phrase.enclosing(SENTENCE).children[0]
    is_a_list = goes_on and len(last) <= len(item) + 1 and word_class(item[0]) != "verb"
    return opens and introduces and not is_a_list
