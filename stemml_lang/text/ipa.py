"""IPA as people type it, taken apart into syllables and phones."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from stemml_lang.core.errors import StemmlError

_VOWELS = "aeiouyæøœɐɑɒɔɘəɚɛɜɝɞɤɨɪɯɵɶʉʊʌʏᵻᵿɿʅεαAEIOUY@"
_SYLLABIC = "\u0329\u030d"
GLIDE = "\u032f"

_TYPED = str.maketrans(
    {"g": "ɡ", "'": "ˈ", "’": "ˈ", ",": "ˌ", ":": "ː", "ε": "ɛ", "ǝ": "ə", "-": ".", "‿": ""}
    | {"ʧ": "tʃ", "ʤ": "dʒ", "ʦ": "ts", "ʣ": "dz", "\u0361": "", "\u035c": ""}
)
_STRESS = {"ˈ": 1, "ˌ": 2}
_ARPABET = (
    "AA=ɑ AE=æ AH=ʌ AO=ɔ AW=aʊ AY=aɪ EH=ɛ ER=ɝ EY=eɪ IH=ɪ IY=i OW=oʊ OY=ɔɪ UH=ʊ UW=u B=b CH=tʃ D=d "
    "DH=ð F=f G=ɡ HH=h JH=dʒ K=k L=l M=m N=n NG=ŋ P=p R=ɹ S=s SH=ʃ T=t TH=θ V=v W=w Y=j Z=z ZH=ʒ "
    "AX=ə AXR=ɚ IX=ɨ UX=ʉ DX=ɾ EL=l̩ EM=m̩ EN=n̩ Q=ʔ"
)


def symbol_map(pairs: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in pairs.split())


ARPABET = symbol_map(_ARPABET)


class Group(NamedTuple):
    """The letters, with their diacritics, from one mark of stress, syllable or word to the next."""

    letters: list[str]
    stress: int
    opens_a_word: bool


@cache
def is_vowel(ipa: str) -> bool:
    letters = unicodedata.normalize("NFD", ipa)
    if GLIDE in letters[:2]:
        return False
    return any(char in _VOWELS or char in _SYLLABIC for char in letters)


def is_modifier(char: str) -> bool:
    return unicodedata.category(char) in ("Lm", "Mn", "Sk") and char not in _STRESS


def decomposed(ipa: str) -> str:
    """With each diacritic apart from its letter. `ç` stays whole, since it is a letter of IPA."""
    return unicodedata.normalize("NFD", ipa).replace("c\u0327", "ç")


def with_s(ipa: str) -> str:
    """An English word with the ending of its plural or possessive."""
    return ipa + ("ɪz" if ipa[-1] in "szʃʒʧʤ" else "s" if ipa[-1] in "ptkfθ" else "z")


def read_ipa(text: str) -> list[Group]:
    """Slashes or brackets around it are allowed."""
    bare = re.sub(r"^[/\[]|[/\]]$", "", text.strip()).translate(_TYPED)
    groups, stress, opens = [Group([], 0, True)], 0, True
    for char in decomposed(bare):
        letters = groups[-1].letters
        if char in _STRESS or char == "." or char.isspace():
            stress = _STRESS.get(char, 0 if letters else stress)
            opens = char.isspace() or (opens and not letters)
            groups[-1:] = [*(groups[-1:] if letters else ()), Group([], stress, opens)]
        elif is_modifier(char) and letters:
            letters[-1] += char
        elif unicodedata.category(char) in ("Ll", "Lo"):
            letters.append(char)
        else:
            hint = "write phones in small letters, with `ˈ`, `ˌ` and `.` for stress and syllables"
            raise StemmlError(f"`{char}` is not a symbol of IPA", hint=hint)
    if not groups[0].letters:
        raise StemmlError("the IPA has no phones")
    return [group for group in groups if group.letters]


def label_as_ipa(label: str) -> str:
    """A phone's label, which is ARPAbet or else IPA already."""
    return ARPABET.get(label.rstrip("012"), label)


def from_arpabet(phones: Sequence[str]) -> str | None:
    """None if they are not all ARPAbet. A stress mark stands just before its vowel."""
    weak, parts = {"AH0": "ə", "ER0": "ɚ"}, []
    for phone in phones:
        if (plain := phone.rstrip("012")) not in ARPABET:
            return None
        parts.append({"1": "ˈ", "2": "ˌ"}.get(phone[-1], "") + weak.get(phone, ARPABET[plain]))
    return "".join(parts)
