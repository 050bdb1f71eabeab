"""English words that are spelled alike and said differently, told apart by their neighbours.

Where the neighbours do not tell, the word is left to the voice.
"""

import re
from collections.abc import Sequence
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from stemml_lang.text.cursor import Cursor, Reading, say
from stemml_lang.text.ipa import with_s
from stemml_lang.text.tables import table, word_set
from stemml_lang.text.word_classes import is_function_word

_DETERMINERS = word_set("the a an my your his its our their another every no whose")
_POINTERS = word_set("this that these those her some any each such")  # which may also stand alone
_OBJECTS = word_set("me him her us them it yourself myself himself herself themselves everything")
_SUBJECTS = word_set("i we they")
_SINGULAR_SUBJECTS = word_set("he she who nobody everyone someone")
_MODALS = word_set(
    "will would shall should can could may might must cannot can't won't wouldn't shouldn't "
    "couldn't don't doesn't didn't please let let's i'll we'll you'll he'll she'll they'll"
)
_DO = word_set("do does did")
_HAVE = word_set("have has had having haven't hasn't hadn't i've we've you've they've")
_BE = word_set(
    "am is are was were be been being isn't aren't wasn't weren't it's that's i'm we're you're "
    "they're seems seemed looks feel feels felt get gets got getting stay stayed remain go goes "
    "went"
)
_PREPOSITIONS = word_set(
    "of in on at for from with without by into under about during against through between"
)
_ADVERBS = word_set(
    "not never always also just often still even ever already then now first once all both only "
    "sometimes seldom"
)
_DEGREES = word_set("very too so quite how more most less pretty as")
_ADJECTIVES = word_set(
    "new old good bad big small great little large long short strong cold heavy main own same "
    "other best first second last next final whole important many several few two three much "
    "recent current high low early public private major young poor rough fresh sudden huge"
)
_NOUN_PHRASE_TO = word_set("according due close back next listen went go thanks access related")
_PAST = word_set(
    "yesterday ago last earlier once already recently was were had did said went came took sat "
    "saw wrote got found thought knew told made"
)
_STRONG_PASTS = word_set(
    "ran fell rose came went took gave made grew began blew broke brought bought caught held kept "
    "left lost met paid sold sent shook spent stood told won wore wrote drew drove flew found got "
    "saw said sat struck threw became"
)
_COMMON_VERBS = word_set(
    "show suggest indicate vary remain seem appear include say come go make take give tend keep "
    "become continue require provide contain involve occur exist depend mean need want get"
)
_NOT_FINITE = word_set("be being been having getting please let go get feel stay remain")
_CAUSING = word_set("let lets help helps helped make makes made watch watched")
_GIVING = word_set("give gives gave show send sent bring brought offer owe wish")
_BECOMING = word_set("get gets got getting gotten become became grow grew grown")
_REPORTING = word_set("say says said think thinks thought know knows knew hope believe suppose")
_QUESTION_WORDS = word_set("why how long often")
_CLAUSE_OPENERS = word_set(
    "and but or that which who when where while if because although as since until unless so what"
)
_BEFORE_AN_OBJECT = word_set("all both only more with for")
_ADJECTIVE = re.compile(r"...(?:ous|ful|less|[ai]ble|ive|ic|ish|ary|[cnrtiu]al|est|ing)$")
_AMERICAN = table("ɒ: ɑː, əʊ: oʊ, ɜːʳ: ɜː, əʳ: ɚ, ɛəʳ: ɛɹ, ɪəʳ: ɪɹ, ʳ: ɹ, djuː: duː")


class _Sense(NamedTuple):
    role: str  # `noun` stands for adjectives too; `past` is a past tense or participle
    ipa: str
    spelling: str
    cues: frozenset[str]  # nearby words that pick this sense over another of the same role


def read_heteronym(cursor: Cursor, language: str) -> Reading | None:
    word = cursor.word.lower()
    if word not in _lines() or cursor.follows(r"[0-9]|\w-"):
        return None
    senses = _senses(word)
    if word in ("use", "used") and _is_a_habit(cursor):
        return say(
            cursor.end,
            cursor.word,
            ipa=_in_accent("ˈjuːst" if word == "used" else "ˈjuːs", language),
        )
    nearby, role = set(cursor.sentence()), _role(cursor)
    if any(sense.role == "past" for sense in senses) and _is_past(cursor, role, nearby):
        role = "past"
    fitting = [sense for sense in senses if sense.role in (role, "any")]
    unsure = senses if role is None else fitting
    cued = [sense for sense in unsure if _is_cued(sense, cursor, nearby)]
    sense = next(iter(cued or [one for one in fitting if not one.cues]), None)
    if sense is None:
        return None
    return say(cursor.end, sense.spelling or cursor.word, ipa=_in_accent(sense.ipa, language))


def _is_cued(sense: _Sense, cursor: Cursor, nearby: set[str]) -> bool:
    after, before = cursor.after().lower(), cursor.previous.lower()
    adjacent = {f">{after}", f"<{before}", f"<{before}>{after}"}
    if cursor.word.istitle() and not cursor.opens_a_sentence:
        adjacent.add("^")
    return not sense.cues.isdisjoint(nearby | adjacent)


def _governors(cursor: Cursor) -> list[str]:
    """The words before, nearest first, from the first that is no adverb."""
    before = [word.lower() for word in cursor.before()]
    while before and (before[0] in _ADVERBS or re.fullmatch(r"\w{3,}(?<!ami)ly", before[0])):
        if len(before) > 1 and before[1] in _DETERMINERS:
            break
        before.pop(0)
    return [*before, "", ""]


def _role(cursor: Cursor) -> str | None:
    one, two, *_ = _governors(cursor)
    following, inflected = cursor.after().lower(), bool(re.search("(?i)[^s]s$", cursor.word))
    has_an_object = following in (_DETERMINERS | _OBJECTS | _POINTERS) - {"that", "every", "each"}
    if one in _DETERMINERS or (one in _ADJECTIVES and two in _DETERMINERS | _POINTERS):
        return "noun"
    if one in _SUBJECTS or one in _SINGULAR_SUBJECTS or (one in _MODALS and not inflected):
        return "verb"
    if one == "you" or (one == "it" and (inflected or two in _MODALS | _DO | _CAUSING)):
        return "verb" if two not in _GIVING else "noun"
    if one == "to" and not inflected and two not in _NOUN_PHRASE_TO:
        return "verb"
    if one in _DO and not inflected and (has_an_object or cursor.previous.lower() == "not"):
        return "verb"
    if one in _PREPOSITIONS | _BE | _DEGREES | _ADJECTIVES or one.endswith("'s"):
        return "noun"
    if has_an_object or (one in _OBJECTS and two in _CAUSING):
        return "verb"
    if following == "of" or following in (_BE | _HAVE | _MODALS) - _NOT_FINITE:
        return "noun"
    if one in ("that", "which") and two and two not in _PREPOSITIONS | _BE:
        agrees = inflected != _is_plural(two) and _may_be_a_noun(two)
        return "verb" if agrees or one == "which" else "noun"
    if one in _POINTERS:
        return "verb" if inflected and one in ("this", "that") else "noun"
    return _role_among_open_words(cursor, following, inflected)


def _role_among_open_words(cursor: Cursor, following: str, inflected: bool) -> str | None:
    """A verb agrees with the noun before it, and a clause has need of only one."""
    one, *earlier = _governors(cursor)
    if following in ("up", "down"):
        return "verb"
    if not one:  # It opens an order, or a subject.
        if inflected or following == "to" or (following == "and" and cursor.opens_a_sentence):
            return "noun"
        return "verb" if following in _BEFORE_AN_OBJECT or following.endswith("ly") else None
    if not inflected and _awaits_a_verb([one, *earlier]):
        return "verb"
    if not _may_be_a_noun(one) or earlier[0] in _SINGULAR_SUBJECTS | {"it"}:
        return None if is_function_word(one, "en") else "noun"
    if (
        _is_finite(following)
        or (inflected and following in _COMMON_VERBS)
        or _has_its_verb(earlier)
    ):
        return "noun"
    if inflected == _is_plural(one):
        return "noun"
    return "verb" if following or not inflected or cursor.word.lower() == "lives" else None


def _may_be_a_noun(word: str) -> bool:
    if word in ("people", "others"):
        return True
    if word.removesuffix("s") in _COMMON_VERBS:
        return False
    return not (is_function_word(word, "en") or _is_finite(word) or _ADJECTIVE.search(word))


def _is_plural(word: str) -> bool:
    return bool(re.fullmatch(r"\w{2,}[^siu']s|people|children|\w*men|police|cattle|mice", word))


def _is_finite(word: str) -> bool:
    return word in _STRONG_PASTS or bool(re.fullmatch(r"\w{2,}[^e]ed", word))


def _clause(before: Sequence[str]) -> list[str]:
    return list(takewhile(lambda word: word and word not in _CLAUSE_OPENERS, before))


def _awaits_a_verb(before: Sequence[str]) -> bool:
    """As after `where does your sister`, and `let the dough`."""
    clause = _clause(before)
    if before[len(clause)] in ("and", "or", "that", "which", "who"):
        return False
    for index, word in enumerate(clause[:5]):
        opens_a_question = word in _MODALS | _DO and set(clause[index + 1 :]) <= _QUESTION_WORDS
        if index and (opens_a_question or word in ("let", "lets")):
            return index == 1 or (index == 2 and clause[1] in _DETERMINERS | _POINTERS)
    return False


def _has_its_verb(before: Sequence[str]) -> bool:
    """A verb of thinking or saying opens a new clause."""
    clause = takewhile(lambda word: word not in _REPORTING, _clause(before))
    verbs = _BE | _HAVE | _MODALS | _SUBJECTS | {"to", "he", "she"}
    return any(word in verbs or _is_finite(word) for word in clause)


def _is_a_habit(cursor: Cursor) -> bool:
    """`used to swim` and `is used to the cold`, but not `is used to cut`."""
    match = cursor.match(r"(?i)\w+ to\b(?: (\w+))?")
    one, two, *_ = _governors(cursor)
    if not match or cursor.word.lower() == "use":
        return bool(match) and not {one, two}.isdisjoint({"did", "didn't"})
    following = (match[1] or "").lower()
    if not following or following in ("be", "have") or one in _BECOMING:
        return True
    if one in _BE or (two in _BE and one in _SUBJECTS | {"you", "he", "she"}):
        is_a_noun_phrase = is_function_word(following, "en") or re.search("...ing$", following)
        return bool(is_a_noun_phrase or one in ("am", "i'm", "we're", "you're") or two in _BE)
    # In `the key used to open it was lost`, and `here is the key used to open it`, it is a tool.
    has_a_verb = _has_its_verb([two, *_governors(cursor)[2:]]) or cursor.match(
        r"(?:\w+ ){3,7}(?:is|are|was|were)\b"
    )
    is_indefinite = not {"a", "an", "any"}.isdisjoint(_governors(cursor)[1:3])
    return one not in _HAVE and not (_may_be_a_noun(one) and (has_a_verb or is_indefinite))


def _is_past(cursor: Cursor, role: str | None, nearby: set[str]) -> bool:
    """For a word whose past is spelled like its present, or like a noun."""
    one, two, *_ = _governors(cursor)
    if one in _HAVE or (two in _HAVE - {"had"} and one in _SUBJECTS | {"you", "he", "she"}):
        return True
    if cursor.word.lower() != "read":
        return one in _BE or (role == "verb" and one not in _MODALS | {"to"})
    if one in _MODALS | _DO | _DETERMINERS | _ADJECTIVES | {"to", ""} or two in _MODALS | _DO:
        return False
    if _awaits_a_verb(_governors(cursor)):
        return False
    if one in _BE | _SINGULAR_SUBJECTS | {"it", "well"}:
        return True
    is_a_name = cursor.previous.istitle() and one not in _SUBJECTS | {"you", "and", "but", "people"}
    is_past = not _PAST.isdisjoint(nearby) or any(re.fullmatch(r"\w{2,}[^e]ed", w) for w in nearby)
    return is_past or (is_a_name and not one.endswith("s"))


def _in_accent(ipa: str, language: str) -> str:
    """Empty for a regional accent, whose vowels are its own."""
    american, _, british = ipa.partition("|")
    if language in ("en", "en-gb", "en-gb-x-rp"):
        return (british or american).replace("ʳ", "")
    if not language.startswith("en-us"):
        return ""
    sounds = "|".join(sorted(_AMERICAN, key=len, reverse=True))
    return re.sub(sounds, lambda sound: _AMERICAN[sound[0]], american)


@cache
def _lines() -> dict[str, str]:
    """The table's line for each form of each word."""
    lines = Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines()
    heads = ((line.partition(";")[0], line) for line in lines if line[:1].isalpha())
    return {
        form: line for head, line in heads for form in (head.split("+")[0], head.replace("+", ""))
    }


def _senses(word: str) -> list[_Sense]:
    head, *entries = _lines()[word].split("; ")
    senses = []
    for role, sound, *cues in map(str.split, entries):
        ipa, _, spelling = sound.partition("=")
        if word != head.partition("+")[0]:
            ipa, spelling = "|".join(map(with_s, ipa.split("|"))), spelling and f"{spelling}s"
        senses.append(_Sense(role, ipa, spelling, frozenset(cues)))
    return senses
