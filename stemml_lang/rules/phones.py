"""What rules can ask about the sounds of a syllable, whether its labels are IPA or ARPAbet."""

from collections.abc import Sequence
from functools import cache

from stemml_lang.core.timeline import Phone, Syllable
from stemml_lang.speech.sources.phones import is_sonorant, is_voiceless
from stemml_lang.text.ipa import is_vowel, label_as_ipa

# Milliseconds, fitted to the lengths of words of four readers of English, and rounded.
_WORD = 40  # whatever its phones
_LONG_VOWEL, _SHORT_VOWEL = (145, 100), (80, 65)  # when stressed, and when not
_CONSONANT = 50
_OWN_LENGTHS = {
    **dict.fromkeys(("aɪ", "aʊ", "ɔɪ"), 145),
    **dict.fromkeys(("s", "z", "ʃ", "ʒ", "tʃ", "dʒ"), 100),
    **dict.fromkeys("fθ", 70),
    **dict.fromkeys("ptkðvhɾ", 43),
}
_SCHWA = 27
_OPEN_VOWELS = ("æ", "ɑ", "ɔ", "a")


def inherent_duration(syllables: Sequence[Syllable], words: int) -> float:
    """The seconds that their phones usually take, wherever they stand and whoever says them."""
    total = _WORD * words
    for syllable in syllables:
        labels = [phone.label for phone in syllable.phones] or ["n", "ɪ", "n"]  # if none are known
        total += sum(_length(label, bool(syllable.stress or syllable.tone)) for label in labels)
    return total / 1000


def onset_class(syllable: Syllable) -> str:
    return _class([phone for phone in syllable.phones if phone.end <= syllable.vowel.start])


def coda_class(syllable: Syllable) -> str:
    return _class([phone for phone in syllable.phones if phone.start >= syllable.vowel.end])


def _class(consonants: Sequence[Phone]) -> str:
    """That of the one which disturbs the pitch the most."""
    sounds = [label_as_ipa(phone.label) for phone in consonants]
    if any(map(is_voiceless, sounds)):
        return "voiceless"
    return "none" if not sounds else "sonorant" if all(map(is_sonorant, sounds)) else "voiced"


@cache
def _length(label: str, is_stressed: bool) -> int:
    ipa = label_as_ipa(label)
    if ipa in _OWN_LENGTHS or not is_vowel(ipa):
        return _OWN_LENGTHS.get(ipa, _CONSONANT)
    if not is_stressed and ipa in ("ə", "ɐ", "ʌ"):
        return _SCHWA
    is_long = len(ipa.replace("\u0329", "")) > 1 or (is_stressed and ipa in _OPEN_VOWELS)
    return (_LONG_VOWEL if is_long else _SHORT_VOWEL)[not is_stressed]
