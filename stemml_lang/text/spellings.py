"""English that is spelled as it is spoken: shouted, stammered, drawn out or clipped."""

import re
from itertools import product

from stemml_lang.text.capitals import is_said_as_a_word
from stemml_lang.text.cursor import Cursor, Reading, say
from stemml_lang.text.dictionary.entries import accent_of, is_a_common_word, look_up
from stemml_lang.text.dictionary.symbols import VOWELS, as_phones
from stemml_lang.text.tables import table, word_set

_CLIPPED = table("th: the, t: to, ol: ole, wi: with, fo: for, mo: more, n: and")
_NO_STAMMERS = word_set("b-ball b-boy c-clamp c-corp d-day s-shape s-shaped t-test t-tests t-top")
_MOST_RUNS = 3  # of one letter in a word


def read_spelling(cursor: Cursor, language: str) -> Reading | None:
    word = cursor.word
    if cursor.line.startswith("-", cursor.end) and (stammer := _stammer(cursor)):
        return stammer
    if cursor.line.startswith(("'", "’"), cursor.end) and (clipped := _clipped(cursor, language)):
        return clipped
    if word.isupper() and len(word) > 1 and is_said_as_a_word(cursor.line, cursor.at, cursor.end):
        return say(cursor.end, word.lower())
    return _drawn_out(cursor) if re.search(r"(?i)([a-z])\1\1", word) else None


def _stammer(cursor: Cursor) -> Reading | None:
    """As in `w-what`: the word's first sound, and not the name of its letter."""
    match = cursor.match(r"(?i)([b-df-hj-np-tv-z]{1,3})-(?:\1-)*(\1[a-z']*[aeiouy][a-z']*)")
    if not match or match[0].lower() in _NO_STAMMERS:
        return None
    if cursor.word.isupper() and not cursor.opens_a_sentence and not match[2][0].isupper():
        return None  # as in "a V-valve"
    entry = look_up(match[2], "american")
    onset = re.match(f"[^ˈˌ{VOWELS}]*", entry.reading if entry else "")
    phones = as_phones(onset[0][: len(cursor.word)] + "ə", "american") if onset and onset[0] else ()
    return say(cursor.end, f"{cursor.word.lower()}uh", ipa="".join(one for one, _ in phones))


def _clipped(cursor: Cursor, language: str) -> Reading | None:
    word, accent = cursor.word.lower(), accent_of(language)
    if word in _CLIPPED:
        is_quoted = cursor.follows("['‘]") and word != "n"
        is_a_symbol = len(word) == 1 and (cursor.word.isupper() or not cursor.match(r".['’] \w"))
        if is_quoted or is_a_symbol or cursor.follows("[0-9]"):
            return None
        return say(cursor.end, _CLIPPED[word])
    if word.endswith("in") and accent and not is_a_common_word(word):
        entry = look_up(f"{word}g", accent) if is_a_common_word(f"{word}g") else None
        if entry and entry.reading.endswith("ŋ"):
            phones = as_phones(entry.reading[:-1] + "n", accent)
            return say(cursor.end, cursor.word, ipa="".join(one for one, _ in phones))
    return None


def _drawn_out(cursor: Cursor) -> Reading | None:
    """The word that is left with one or two of each repeated letter: `nooo`, `coooool`."""
    parts = re.split(r"([a-z])\1{2,}", cursor.word.lower())
    if len(parts) > 2 * _MOST_RUNS + 1 or cursor.match(r"(?i)(?:[ivxlcm]+|[aeouhmw]+)\b"):
        return None  # a number, or an interjection
    choices = ((part * 2, part) if index % 2 else (part,) for index, part in enumerate(parts))
    words = [word for word in map("".join, product(*choices)) if is_a_common_word(word)]
    short = [word for word in words if len(word) == 2]  # `no`, before the rare `noo`
    return say(cursor.end, (short or words)[0]) if words else None
