"""Pinyin as it is typed: with digits, with diacritics or with neither."""

import re
import unicodedata
from itertools import accumulate
from typing import NamedTuple

from stemml_lang.text.tables import table

NEUTRAL = 5
# The English names, as speakers of Mandarin say them.
LETTER_NAMES = table(
    "A: ei1, B: bi4, C: xi1, D: di4, E: yi4, F: ai2 fu5, G: ji4, H: ei2 chi5, I: ai4, J: zhei4, "
    "K: kei4, L: ai2 le5, M: ai2 mu5, N: en1, O: ou1, P: pi4, Q: kiu4, R: a4 er5, S: ai2 si5, "
    "T: ti4, U: you1, V: wei1, W: da2 bu5 liu5, X: ai2 ke5 si5, Y: wai4, Z: zei4"
)

_TONE_MARKS = {"\u0304": 1, "\u0301": 2, "\u030c": 3, "\u0306": 3, "\u0300": 4}
_FINAL = (
    "(?:iang|iong|uang|ang|eng|ing|ong|iao|ian|uai|uan|van|ai|ei|ao|ou|an|en|in|un|vn"
    "|ia|ie|iu|ua|uo|ui|ue|ve|a|o|e|i|u|v)"
)
# In a word, a syllable that starts with a vowel needs an apostrophe or a tone digit before it.
_SYLLABLE = re.compile(
    rf"['’]?(?:(?:[zcs]h|[bpmfdtnlgkhjqxrzcsyw]){_FINAL}|er|ang|eng|ai|ei|ao|ou|an|en|[aoe])"
    r"r?(?:[0-5]|(?![aeiouv]))"
)
# These have no vowel that a voice could put a tone on.
_INTERJECTIONS = {"n": "en", "ng": "en", "m": "mu", "hm": "hen", "hng": "heng", "ê": "ei"}
_SYLLABLE_WITH_R = re.compile(r"\b(?!er)([a-z]+)r([1-5])\b")
_MERGES_WITH_R = re.compile("([zcs]h?|r)i|([zcs]h|[bpmfdtnlgkhrzcs])e(?:i|n|ng)?")
_LOST_BEFORE_R = re.compile("(?<![jqxy]ua)(?:(?<=[aiu])(?:ng|n)|(?<=[au])i)$")


class Said(NamedTuple):
    """A syllable of pinyin or, with no tone, some text that the voice must read for itself."""

    letters: str
    tone: int = 0

    def __str__(self) -> str:
        if not self.tone:
            return self.letters
        letters = _INTERJECTIONS.get(self.letters) or re.sub("(?<=[jqxy])v", "u", self.letters)
        return f"{letters}{self.tone}"


def syllable_cuts(word: str) -> list[int]:
    """Where a word in pinyin divides into syllables. Other words do not divide."""
    plain = "".join(_bare(char) or "\0" for char in word)
    letters = plain.replace("\0", "")
    syllables = _SYLLABLE.findall(letters)
    if "".join(syllables) != letters:
        return []
    positions = [index for index, char in enumerate(plain) if char != "\0"]
    return [positions[end] for end in accumulate(map(len, syllables[:-1]))]


def read_pinyin(syllable: str) -> tuple[str, int] | None:
    """The letters and tone of one syllable, with a digit or a diacritic or neither."""
    marks = unicodedata.normalize("NFD", syllable)
    letters = "".join(map(_bare, unicodedata.normalize("NFC", syllable)))
    if not _SYLLABLE.fullmatch(letters):
        return None
    letters = letters.lstrip("'’")
    if letters[-1].isdigit():
        return letters[:-1], int(letters[-1]) or NEUTRAL
    return letters, next((_TONE_MARKS[mark] for mark in marks if mark in _TONE_MARKS), NEUTRAL)


def espeak_spelling(numbered: str) -> str:
    """Respell the syllables that eSpeak would take for English: `wanr2` is `wa2 er5`."""
    return _SYLLABLE_WITH_R.sub(_with_er, re.sub(r"\b([jqx])i(?=ongr?[1-5]\b)", r"\1", numbered))


def _with_er(match: re.Match[str]) -> str:
    letters, tone = match.groups()
    if merged := _MERGES_WITH_R.fullmatch(letters):
        return f"{merged[1] or merged[2]}er{tone}"
    return f"{_LOST_BEFORE_R.sub('', letters)}{tone} er{NEUTRAL}"


def _bare(char: str) -> str:
    """A letter in lower case without its tone mark. Pinyin's ü is typed v."""
    parts = unicodedata.normalize("NFD", char.lower())
    return "v" if parts.startswith("u\u0308") else "" if unicodedata.combining(char) else parts[0]
