"""Cantonese in hanzi or in Jyutping, as Jyutping. Each character is a word of the timeline."""

import re
import unicodedata
from collections.abc import Sequence

from stemml_lang.text.languages import HAN

_SYLLABLE = re.compile(
    r"(?P<initial>ng|gw|kw|[bpmfdtnlgkhwzcsj])?"
    r"(?P<vowel>aa[iu]?|a[iu]?|eoi?|e[iu]?|iu?|o[eiu]?|ui?|yu|(?:m|ng)(?=[1-6]))"
    r"(?P<coda>ng|[mnptk])?(?P<tone>[1-6])"
)
_DOLLAR = re.compile(r"(?<![A-Za-z])\$")
# Numbers are spelled out as for Mandarin, whose 幺 in a telephone number Cantonese lacks.
_SPELLED = str.maketrans("幺两万亿点负号时摄", "一兩萬億點負號時攝")


def tone_of(syllable: str) -> int | None:
    match = _SYLLABLE.fullmatch(syllable)
    return int(match["tone"]) if match else None


def syllable_cuts(word: str) -> list[int]:
    """Where each syllable but the first starts, if the word is all Jyutping: `nei5hou2`."""
    parts = re.findall(r"\D+\d?|\d", word.lower())
    if not all(map(tone_of, parts)):
        return []
    return [digit.end() for digit in re.finditer(r"\d", word)][:-1]


def spoken_forms(words: Sequence[str], gaps: Sequence[str]) -> list[str]:
    """What to say for each word. Whatever has no reading in Jyutping is left to the voice."""
    has_hanzi = any(re.match(f"[{HAN}]", word) for word in words)
    # Among hanzi, capitals are letters: A4紙.
    typed = [bool(tone_of(one.lower())) and not (has_hanzi and one.isupper()) for one in words]
    spoken = [one.lower() if is_typed else "" for one, is_typed in zip(words, typed, strict=True)]
    if not all(typed):
        unread = [None if is_typed else one for one, is_typed in zip(words, typed, strict=True)]
        for owner, said in _read(unread, gaps):
            spoken[owner] += said
    return [" ".join(one.split()) for one in spoken]


def _read(words: Sequence[str | None], gaps: Sequence[str]) -> list[tuple[int, str]]:
    """What each character says, with the index of its word. The dictionaries load only now."""
    from ToJyutping import get_jyutping_list

    from stemml_lang.text.mandarin.hanzi import in_hanzi, traced

    written = traced(words, gaps).rewritten(_DOLLAR, lambda _: "HK$")
    text, owners = in_hanzi(written, words)
    chars = (
        char if char == words[owner] else char.translate(_SPELLED)
        for char, owner in zip(text, owners, strict=True)
    )
    read = get_jyutping_list("".join(chars).replace("分之", "份之"))  # as a fraction is said
    said = []
    for owner, (char, reading) in zip(owners, read, strict=True):
        kind, word = unicodedata.category(char)[0], words[owner] or ""
        is_kept = kind in "LMN" or (char in word and (kind == "S" or len(word) > 1))
        said.append((owner, f" {reading} " if reading else char if is_kept else " "))
    return said


def espeak_spelling(spoken: str) -> str:
    """Jyutping as eSpeak NG's phonemes, so that it still reads other Latin letters as English."""
    return " ".join(
        _phonemes(match) if (match := _SYLLABLE.fullmatch(word)) else word
        for word in spoken.split()
    )


def _phonemes(syllable: re.Match[str]) -> str:
    names = {"ng": "N", "gw": "g|w", "kw": "k|w"}
    initial, coda = (names.get(part, part) for part in syllable.group("initial", "coda"))
    vowel = {"m": "m-"}.get(syllable["vowel"], syllable["vowel"])
    return "[[" + "|".join(filter(None, (initial, f"'{vowel}{syllable['tone']}", coda))) + "]]"
