"""The phonetic alphabets of SSML and PLS, as IPA."""

import re

from stemml_lang.core.errors import StemmlError
from stemml_lang.text.ipa import from_arpabet
from stemml_lang.text.languages import family

_PAIRS = r"""
    A→ɑ B→β C→ç D→ð E→ɛ F→ɱ G→ɣ H→ɥ I→ɪ J→ɲ K→ɬ L→ʎ M→ɯ N→ŋ O→ɔ P→ʋ Q→ɒ R→ʁ S→ʃ T→θ U→ʊ V→ʌ W→ʍ X→χ
    Y→ʏ Z→ʒ @→ə {→æ }→ʉ 1→ɨ 2→ø 3→ɜ 4→ɾ 5→ɫ 6→ɐ 7→ɤ 8→ɵ 9→œ &→ɶ ?→ʔ g→ɡ
    d`→ɖ l`→ɭ n`→ɳ r`→ɽ s`→ʂ t`→ʈ z`→ʐ @`→ɚ 3`→ɝ r\`→ɻ b_<→ɓ d_<→ɗ g_<→ɠ
    h\→ɦ j\→ʝ l\→ɺ p\→ɸ r\→ɹ s\→ɕ v\→ʋ x\→ɧ z\→ʑ B\→ʙ G\→ɢ H\→ʜ I\→ᵻ J\→ɟ K\→ɮ L\→ʟ M\→ɰ N\→ɴ R\→ʀ
    U\→ᵿ X\→ħ @\→ɘ 3\→ɞ ?\→ʕ :\→ˑ -\→‿
    "→ˈ %→ˌ :→ː '→ʲ `→˞ _h→ʰ _j→ʲ _w→ʷ _G→ˠ _?\→ˤ _>→ʼ _→ -→ $→.
"""
_SYMBOLS = dict(pair.split("→") for pair in _PAIRS.split())
_SYMBOLS |= dict.fromkeys(("~", "_~"), "\u0303") | dict.fromkeys(("=", "_="), "\u0329")
_SYMBOLS |= {"_^": "\u032f", "_0": "\u0325", "_d": "\u032a", "_}": "\u031a"}
_SYMBOL = re.compile("|".join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True))) + "|.")


def as_ipa(phones: str, alphabet: str, language: str) -> str | None:
    """None if the alphabet is not known. By both standards, a space in IPA means nothing."""
    alphabet = alphabet.strip().lower()
    if alphabet == "ipa":
        return "".join(phones.split())
    if alphabet in ("x-sampa", "xsampa"):
        return from_x_sampa("".join(phones.split()))
    if alphabet in ("sapi", "x-microsoft-sapi") and family(language) == "en":
        return _from_sapi(phones)
    if "arpabet" not in alphabet:
        return None
    if not (ipa := from_arpabet(phones.upper().split())):
        raise StemmlError(f"`{phones}` is not ARPAbet")
    return ipa


def _from_sapi(phones: str) -> str:
    """Microsoft's English phones are ARPAbet's, but a mark of stress stands after its vowel."""
    syllables = []
    for syllable in re.split("[-&.]", re.sub(r"(?<=ER)([ 12]+)R\b", r"\1", phones.upper())):
        names: list[str] = []
        for name in re.findall(r"[A-Z]+|\S", syllable):
            vowels = [index for index, one in enumerate(names) if one[0] in "AEIOU"]
            if name in "12" and vowels:
                names[vowels[-1]] += name
            else:
                names.append("HH" if name == "H" else name)
        if (ipa := from_arpabet(names)) is None:
            raise StemmlError(f"`{syllable.strip().lower()}` is not in the alphabet `sapi`")
        syllables.append(ipa)
    return ".".join(filter(None, syllables))


def from_x_sampa(text: str) -> str:
    symbols = _SYMBOL.findall(text.strip().strip("/[]"))
    for symbol in symbols:
        if symbol not in _SYMBOLS and not re.fullmatch("[a-z. ]", symbol):
            raise StemmlError(f"`{symbol}` is not a symbol of X-SAMPA")
    return "".join(_SYMBOLS.get(symbol, symbol) for symbol in symbols)
