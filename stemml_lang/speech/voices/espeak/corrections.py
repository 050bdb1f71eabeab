"""The dictionary's reading of an English word, where eSpeak NG's plainly differs."""

import re
from collections.abc import Sequence
from functools import lru_cache

from stemml_lang.text.dictionary.entries import is_accepted, look_up, without_accents
from stemml_lang.text.dictionary.symbols import as_phones, from_phones
from stemml_lang.text.ipa import is_vowel, symbol_map
from stemml_lang.text.word_classes import is_function_word

# Dots join the letters of initials, which are no words.
WORD = re.compile(r"(?<![\w.'])[^\W\d_]+(?:'[^\W\d_]+)*(?![\w'.])")
_UNKNOWN_LETTERS = re.compile("[ơưƠƯ\u01cd-\u01dc\u1e00-\u1eff]")  # It names them by their codes.
_NAMES = symbol_map(
    "ə=@ əl=@L ɚ=3 æ=a ʊ=U ɑː=A: ɒ=0 ɛ=E ɪ=I ᵻ=I# ʌ=V ɜː=3: iː=i: ɔː=O: ɔ=O uː=u: aʊ=aU oʊ=oU "
    "əʊ=oU aɪ=aI eɪ=eI ɔɪ=OI ɑːɹ=A@ ɔːɹ=O@ ɛɹ=e@ eə=e@ ɪɹ=i@3 iə=i@ ʊɹ=U@ ʊə=U@ ɑ=A: ɜ=3: "
    "t=t2 ɾ=t# ʔ=? ɹ=r ŋ=N dʒ=dZ tʃ=tS ɡ=g ð=D θ=T ʒ=Z ʃ=S n̩=n- l̩=@L m̩=@|m"
)
_STRESS_MARKS = {"ˈ": "'", "ˌ": ","}


def readable(text: str) -> str:
    return _UNKNOWN_LETTERS.sub(lambda letter: without_accents(letter[0]), text)


@lru_cache(maxsize=20_000)
def may_be_corrected(word: str, accent: str) -> bool:
    """Small words are left alone, as eSpeak fits them to their neighbours."""
    return not is_function_word(word, "en") and bool(look_up(word, accent))


def correction(word: str, phones: Sequence[str], accent: str) -> str | None:
    """Its phonemes as eSpeak takes them, if the `phones` that it gives the word are wrong."""
    entry = look_up(word, accent)
    if not entry or _is_right(word, tuple(phones), accent):
        return None
    names = []
    for phone, _ in as_phones(entry.reading, accent):
        plain = phone.lstrip("ˈˌ")
        stress = _STRESS_MARKS.get(phone[0], "%") if is_vowel(plain) else ""
        names.append(stress + _NAMES.get(plain, plain))
    return f"[[{'|'.join(names)}]]"


@lru_cache(maxsize=20_000)
def _is_right(word: str, phones: tuple[str, ...], accent: str) -> bool:
    return is_accepted("".join(from_phones(phones, accent)), word, accent)
