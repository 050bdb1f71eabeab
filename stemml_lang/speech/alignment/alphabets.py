"""Phone labels in ARPAbet, pinyin, SAMPA or IPA, as sounds."""

import re
from collections.abc import Callable, Sequence
from statistics import median

from stemml_lang.formats.praat_reader import Label
from stemml_lang.speech.sources.phones import Sound, from_ipa
from stemml_lang.text.ipa import ARPABET, is_vowel, symbol_map

_PINYIN_INITIALS = symbol_map(
    "b=p p=pʰ m=m f=f d=t t=tʰ n=n l=l g=k k=kʰ h=x j=tɕ q=tɕʰ x=ɕ zh=ʈʂ ch=ʈʂʰ sh=ʂ r=ʐ z=ts "
    "c=tsʰ s=s y=j w=w"
)
_PINYIN_FINAL = re.compile(r"[aeiouvü]{1,3}(?:ng|n|r|x|y|z)?([0-5])?")
_WRITTEN_VOWEL = re.compile("(?:qu)?(?:ie|[ae][iy]|[aeäo]u|aa|ee|oo|[aeiouyäöüàáâãéêíóôõú])")
_SAMPA = str.maketrans('{26938&}1VQS?ZTDNJR"%', "æøɐœɜɵɶʉɨʌɒʃʔʒθðŋɲʁˈˌ", ":~")


def sound_reader(labels: Sequence[str]) -> Callable[[Label], Sound]:
    """The reader for the alphabet that most of the labels are in."""
    bare = [_strip_position(label) for label in labels]

    def mostly(test: Callable[[str], object]) -> bool:
        return sum(bool(test(label)) for label in bare) > 0.8 * len(bare)

    if mostly(lambda label: label.upper().rstrip("012") in ARPABET):
        return _from_arpabet
    has_tones = any(tone_of(label) for label in bare)
    if has_tones and mostly(lambda one: one in _PINYIN_INITIALS or _PINYIN_FINAL.fullmatch(one)):
        return _from_pinyin
    return _from_sampa if all(label.isascii() for label in bare) else _from_ipa


def are_phones(labels: Sequence[Label]) -> bool:
    """Whether labels that do not say what they are look like phones, and not like words."""
    names = [_strip_position(label.text) for label in labels]
    if len(names) < 4:
        return False
    if sum(name.upper().rstrip("012") in ARPABET for name in names) > 0.8 * len(names):
        return True
    short = sum(len(name) <= 2 and name < "\u0400" for name in names)
    return short > 0.9 * len(names) and median(one.end - one.start for one in labels) < 0.13


def with_vocalic_r(sounds: Sequence[Sound], spelling: str) -> list[Sound]:
    """German's ɐ ends the syllable of `Bier`, but is one in `Bauer`, as the spelling shows."""
    found, letters = list(sounds), spelling.lower()
    vowels = [index for index, sound in enumerate(sounds) if is_vowel(sound.ipa)]
    spare = len(vowels) - len(_WRITTEN_VOWEL.findall(letters)) if "r" in letters else 0
    after_vowels = [n for n in vowels if sounds[n].ipa == "ɐ" and n - 1 in vowels]
    after_vowels.sort(key=lambda n: len(sounds[n - 1].ipa.rstrip("ː")))  # diphthongs last
    for index in after_vowels[: max(spare, 0)]:
        found[index] = found[index]._replace(ipa="ʁ")
    return found


def tone_of(label: str) -> int | None:
    """The tone of a pinyin final, such as `ui4`."""
    match = _PINYIN_FINAL.fullmatch(_strip_position(label))
    return (int(match[1]) or 5) if match and match[1] else None


def has_tones(reader: Callable[[Label], Sound]) -> bool:
    return reader is _from_pinyin


def _strip_position(label: str) -> str:
    """Kaldi marks where in its word each phone stands."""
    return re.sub("_[BIES]$", "", label)


def _from_arpabet(label: Label) -> Sound:
    name = _strip_position(label.text).upper()
    stress = int(name[-1]) if name[-1] in "12" else 0
    return Sound(label.start, label.end, ARPABET.get(name.rstrip("012"), "ʔ"), stress, label.text)


def _from_pinyin(label: Label) -> Sound:
    ipa = _PINYIN_INITIALS.get(_strip_position(label.text), "a")
    return Sound(label.start, label.end, ipa, 0, label.text)


def _from_sampa(label: Label) -> Sound:
    symbol = re.sub("^=(.)|(.)=", "\\1\\2\u0329", label.text.replace("'", '"')).translate(_SAMPA)
    return from_ipa(label.start, label.end, symbol)._replace(label=label.text)


def _from_ipa(label: Label) -> Sound:
    return from_ipa(label.start, label.end, label.text)._replace(label=label.text)
