"""Words in capitals amid small letters, which are emphasis unless they are acronyms."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from stemml_lang.text.dictionary.entries import is_a_common_word
from stemml_lang.text.tables import word_set
from stemml_lang.text.word_classes import is_function_word

_WORD = r"[A-ZÀ-ÖØ-Þ]+(?:['’][A-Z]+)?"
# Not a part of an address or a code, and not a label such as `NOTE:`.
_RUN = re.compile(rf"(?<![\w@/.#-]){_WORD}(?: {_WORD})*(?![\w@/]|[-.]\w)(?!:)")
_PIECE = re.compile(r"""[^\n]*?(?:[.!?]+["'”’)]*(?=\s)|$)""", re.MULTILINE)
_LONGEST_RUN = 4  # words; more is a heading, or shouting
_LONGEST_ACRONYM, _LONGEST_SPELLED = 6, 3  # letters
# Words too, but hardly ever meant as words in capitals.
_SPELLED = word_set("ad cs em era id ins led ms pa pi sap sat ups")
_SOUNDED = word_set("aids cad dos pin ram zip")
_EITHER = word_set("am it us who or in me la ma oh hi")
_BEFORE_A_NOUN = re.compile(r"(?i)(?:\d|\b(?:the|an?|our|my|your|his|their)) $")
_BEFORE_A_NAME = re.compile(r"(?i)(?:\b(?:in|of)|[a-z],) $")


def emphatic_capitals(text: str) -> Iterator[tuple[int, int]]:
    """Each sentence and line is judged alone, so it makes no difference how a text arrives."""
    for piece in (one for one in _PIECE.finditer(text) if any(map(str.islower, one[0]))):
        for run in _RUN.finditer(text, *piece.span()):
            words = list(re.compile(r"\S+").finditer(text, *run.span()))
            for word in words if len(words) <= _LONGEST_RUN else ():
                if is_a_word(text, *word.span()):
                    yield word.span()


def is_a_word(text: str, start: int, end: int) -> bool:
    """The text on each side tells `give it to US` from `the US` and `US troops`."""
    before, after = text[max(start - 8, 0) : start], text[end : end + 30]
    folded = text[start:end].lower().replace("’", "'")
    if folded in _EITHER or folded in ("led", "sat"):
        if _BEFORE_A_NOUN.search(before):
            return False
        following = re.match(r" (\w+)", after)
        names_something = following and not is_function_word(following[1], "en")
        if _is_amid_shouting(text, start, end):
            is_an_object = re.search(r"\w $", before) and not _BEFORE_A_NAME.search(before)
            return bool(folded != "us" or is_an_object or not names_something)
        return folded in _EITHER and not (_BEFORE_A_NAME.search(before) or names_something)
    if "'" in folded:
        return bool(is_function_word(folded, "en")) or folded.endswith("n't")
    if len(folded) > _LONGEST_ACRONYM:
        return bool(re.search("[aeiou].*[aeiouy]", folded))
    return folded not in _SPELLED | _SOUNDED and folded in _short_words()


def is_said_as_a_word(text: str, start: int, end: int) -> bool:
    """Of the short ones, which a voice would spell out."""
    if text[start:end].lower() in _SOUNDED:
        return True
    is_a_label = re.match(r"\.? ?\d", text[end : end + 3])  # as in `FIG. 2`
    return end - start <= _LONGEST_SPELLED and not is_a_label and is_a_word(text, start, end)


def _is_amid_shouting(text: str, start: int, end: int) -> bool:
    """Whether a neighbour is in capitals, and is surely a word."""
    before = re.search(rf"\b({_WORD}) $", text[max(start - 30, 0) : start])
    after = re.match(rf" ({_WORD})\b", text[end : end + 30])
    words = [one[1].lower().replace("’", "'") for one in (before, after) if one]
    return any(
        is_a_common_word(word)
        if len(word) > _LONGEST_ACRONYM
        else word in _short_words() or "'" in word
        for word in words
        if word not in _SPELLED | _SOUNDED | {"us"}
    )


@cache
def _short_words() -> frozenset[str]:
    text = Path(__file__).with_name("short_words.txt").read_text("utf-8")
    return word_set(re.sub("#.*", "", text))
