"""IPA as the names of eSpeak NG's phonemes.

Only names from eSpeak's own tables are ever written, so no input can reach it as a command.
"""

import re
import struct
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import pairwise
from pathlib import Path

import espeakng_loader

from stemml_lang.core.errors import StemmlError
from stemml_lang.text.ipa import GLIDE, Group, decomposed, is_vowel, read_ipa, symbol_map

_TABLE, _PHONEME = struct.Struct("<BB2x32s"), struct.Struct("<4s6xBB4x")
_VOWEL, _LAST_CONSONANT = 2, 8  # eSpeak's types of phoneme
_STRESS_MARKS = ("%", "'", ",")
# Other ways to write the same phone. They are tried if the voice has none under the first.
_SAME = symbol_map(
    "əʊ=oʊ oʊ=əʊ ɐ=ɜ ɝ=ɜː ɚ=ə ɒ=ɑː ɔʏ=ɔø ɔɪ=ɔø ɪə=iə ɛə=eə ɾ=r ɹ=r ɫ=l a=a\u0308 æ=a ɯ=ɯᵝ e=e̞ o=o̞ "
    f"i{GLIDE}=j ɪ{GLIDE}=j u{GLIDE}=w ʊ{GLIDE}=w ɐ{GLIDE}=ɾ "
    f"e{GLIDE}=j o{GLIDE}=w y{GLIDE}=w"
)
# Dictionaries of English differ in how they write these, and mean the same.
_ENGLISH = symbol_map(
    "r=ɹ e=ɛ o=oʊ ɐ=ə ɨ=ɪ ʉ=uː ʉː=uː u=uː ɑ=ɑː ɜ=ɜː ɜ˞=ɜː ə˞=ɚ ɫ=l ɫ̩=l̩ c=k ɟ=ɡ ɲ=n ʎ=l ç=h "
    "aj=aɪ aw=aʊ ej=eɪ ow=oʊ ɔj=ɔɪ əw=əʊ ʌɪ=aɪ a=æ"
)
_WITH_R = symbol_map("ə=ɚ ɚ=ɚ ɜ=ɜː ɜː=ɜː ɝ=ɜː ɑ=ɑːɹ ɑː=ɑːɹ ɔ=ɔːɹ ɔː=ɔːɹ ɛ=ɛɹ e=ɛɹ ɪ=ɪɹ ʊ=ʊɹ")
_ALLOPHONIC = re.compile("[ʰʲʷ\u032a\u031a\u0325]")  # in English
_NEIGHBOURS = (
    *(
        "pbɓʘ",
        "tdʈɖɗǀǃǁǂ",
        "kɡcɟqɢɠʛʄʔʡ",
        "fvɸβʋⱱ",
        "szθðʃʒʂʐɕʑɧ",
        "xχɣçʝʁ",
        "hɦħʕʜʢ",
        "mɱ",
        "nɳɲŋɴ",
    ),
    *("lɫɭʎʟɬɮɺ", "ɹrɾɽɻʀʙ", "jɥɰ", "wʍ", "iɪyʏɨ", "uʊɯʉ", "əɘɵɜɐɞʌɤ", "ɛeøœ", "ɔoɒ", "aæɑɶ"),
)


@cache
def _tables() -> dict[str, dict[int, tuple[str, int]]]:
    """For each table, its phonemes by code, with name and type: its own, then those it inherits."""
    data, place = Path(espeakng_loader.get_data_path(), "phontab").read_bytes(), 4
    tables: dict[str, dict[int, tuple[str, int]]] = {}
    for _ in range(data[0]):
        count, parent, name = _TABLE.unpack_from(data, place)
        first, place = place + _TABLE.size, place + _TABLE.size + count * _PHONEME.size
        own = {code: (_name(n), kind) for n, code, kind in _PHONEME.iter_unpack(data[first:place])}
        inherited = list(tables.values())[parent - 1] if parent else {}
        tables[_name(name)] = own | {
            code: one for code, one in inherited.items() if code not in own
        }
    return tables


def _name(raw: bytes) -> str:
    return raw.partition(b"\0")[0].decode("latin-1")


def inventory(name: str, transcribe: Callable[[str], list[str]]) -> dict[str, str]:
    """A table's phonemes by their IPA, which eSpeak tells when it is given each in turn."""
    found: dict[str, str] = {}
    phonemes = [one for one in _tables()[name].values() if _VOWEL <= one[1] <= _LAST_CONSONANT]
    # A name with a suffix is a variant for some context, so plain ones come first.
    for phoneme, kind in sorted(phonemes, key=lambda one: bool(re.search(r".[#\d/-]|0", one[0]))):
        if phoneme.isascii() and not re.search(r"[\[\]\s|]", phoneme):
            said = transcribe(f"[[p|'|{phoneme}|p]]" if kind == _VOWEL else f"[[{phoneme}|'a]]")
            if own := said[1:-1] if kind == _VOWEL else said[:-1]:
                found.setdefault(decomposed("".join(own)), phoneme)
    return found | ({"t": "t2"} if name.startswith("en") else {})  # which is never a flap


def spell(ipa: str, phonemes: Mapping[str, str], language: str) -> str:
    groups = read_ipa(ipa)
    is_stressed = any(group.stress for group in groups)
    words: list[list[str]] = []
    for group in groups:
        words += [[]] * group.opens_a_word
        stress = group.stress
        for phone, name in _phones(group, phonemes, language):
            if is_vowel(phone) and is_stressed:
                name, stress = _STRESS_MARKS[stress] + name, 0
            words[-1].append(name)
    return " ".join(f"[[{'|'.join(word)}]]" for word in words)


def _phones(group: Group, phonemes: Mapping[str, str], language: str) -> Iterator[tuple[str, str]]:
    """Two letters are one phone where the voice has such a diphthong or affricate."""
    is_english = language.startswith("en")
    letters = _in_english(group, phonemes) if is_english else group.letters
    usual = _ENGLISH if is_english else {}

    def name_of(phone: str) -> str | None:
        meant = usual.get(phone, phone)
        for form in (meant, _SAME.get(meant, meant), f"{meant}ː", phone):
            if form in phonemes:
                return phonemes[form]
        suffix = {"ː": ":", "ʲ": ";"}.get(phone[-1])
        base = name_of(phone[:-1]) if suffix else None
        return f"{base}|{suffix}" if base else None

    while letters:
        pair = "".join(letters[:2]).replace(GLIDE, "")
        is_alike = len(letters) > 1 and is_vowel(pair[0]) == is_vowel(letters[1][0])
        size = 2 if len(letters) > 1 and (is_alike or pair in usual) and name_of(pair) else 1
        phone, letters = pair if size == 2 else letters[0], letters[size:]
        if not (name := name_of(phone)):
            raise _lacking(phone, name_of, language)
        yield phone, name


def _in_english(group: Group, phonemes: Mapping[str, str]) -> list[str]:
    """A stressed `i` is long, and a vowel is one phoneme with the r that closes its syllable."""
    merged: list[str] = []
    for letter, following in pairwise([*(_ALLOPHONIC.sub("", one) for one in group.letters), ""]):
        closes = merged and letter in ("r", "ɹ") and not is_vowel(following)
        if closes and _WITH_R.get(merged[-1], "") in phonemes:
            merged[-1] = _WITH_R[merged[-1]]
        else:
            is_stressed = group.stress and not any(map(is_vowel, [*merged, following]))
            merged.append("iː" if letter == "i" and is_stressed else letter)
    return merged


def _lacking(phone: str, name_of: Callable[[str], str | None], language: str) -> StemmlError:
    near = next((group for group in _NEIGHBOURS if phone[0] in group), "ə")
    place = near.find(phone[0])
    nearest = (phone[:-1], phone[0], *sorted(near, key=lambda one: abs(near.index(one) - place)))
    found = next((one for one in nearest if one and name_of(one)), "ə")
    shown = unicodedata.normalize("NFC", phone)
    return StemmlError(f"the `{language}` voice has no `{shown}`", hint=f"the nearest is `{found}`")
