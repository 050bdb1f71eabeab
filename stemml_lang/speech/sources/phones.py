"""Phones in IPA, and how they group into syllables."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from stemml_lang.core.timeline import Interval, Phone, Syllable
from stemml_lang.text.dictionary.entries import fewest_syllables
from stemml_lang.text.ipa import is_modifier, is_vowel, read_ipa, symbol_map
from stemml_lang.text.languages import family

_BY_SONORITY = (
    "pbtdʈɖcɟkgɡqɢʔʦʧʤ",
    "fvθðszʃʒʂʐçʝxɣχħʕhɦɕʑɸβɬ",
    "mnɲŋɳɱɴ",
    "lɫɭʎ",
    "rɹɾɻʀʁɽ",
    "jwɥʋɰ",
)
_RETROFLEX = symbol_map("ts=ʈʂ s=ʂ z=ʐ t=ʈ d=ɖ n=ɳ l=ɭ r=ɽ i=ɨ")  # eSpeak leaves these with a dot
_STRESS_MARKS = {"ˈ": 1, "ˌ": 2}

# The consonants that make a syllable where no vowel is beside them, by language.
_SYLLABIC = dict.fromkeys(("hr", "bs", "sr", "mk"), "r") | dict.fromkeys(("cs", "sk"), "rlm")

_FIRST_VOWEL = 0.6  # its share of a phone that is two vowels


class Said(NamedTuple):
    """A word as a voice takes it: its `ipa`, or if it has none, the `words` to read."""

    words: str
    ipa: str = ""


class Sound(NamedTuple):
    """A phone. `ipa` has no stress mark, and `label` is what its source calls it."""

    start: float
    end: float
    ipa: str
    stress: int = 0
    label: str = ""


def from_ipa(start: float, end: float, symbol: str) -> Sound:
    stress = next((level for mark, level in _STRESS_MARKS.items() if mark in symbol), 0)
    return Sound(start, end, bare(symbol), stress)


def bare(symbol: str) -> str:
    """A symbol without marks of stress, tone and liaison."""
    if "." in symbol:
        symbol = re.sub(r"(ts|[sztdnlri])\.", lambda match: _RETROFLEX[match[1]], symbol)
    return symbol.strip("ˈˌ-.0123456789")


def is_sonorant(ipa: str) -> bool:
    return is_vowel(ipa) or _sonority(ipa) > 1


def is_voiceless(ipa: str) -> bool:
    return ipa[:1] in tuple("ptʈckqʔʦʧfθsʃʂçxχhɕ")


def is_stop(ipa: str) -> bool:
    return bool(ipa) and ipa[0] in _BY_SONORITY[0]


def joined(sounds: Iterable[Sound]) -> list[Sound]:
    """A voice may time a secondary articulation, such as `ʲ`, apart from its consonant."""
    whole: list[Sound] = []
    for sound in sounds:
        if whole and all(map(is_modifier, sound.ipa)):
            whole[-1] = whole[-1]._replace(end=sound.end, ipa=whole[-1].ipa + sound.ipa)
        else:
            whole.append(sound)
    return whole


def with_syllabic_consonants(word: Sequence[Sound], language: str) -> list[Sound]:
    """A voice that does not count one may have put its stress on the vowel after."""
    sounds, candidates = list(word), tuple(_SYLLABIC.get(family(language), ""))
    for index, sound in enumerate(word if len(word) > 1 else ()):
        beside = sounds[max(index - 1, 0) : index + 2]
        is_an_onset = index == 0 and len(candidates) > 1
        if sound.ipa in candidates and not is_an_onset and not any(is_vowel(s.ipa) for s in beside):
            opens = not any(is_vowel(one.ipa) for one in sounds[:index])
            sounds = [one._replace(stress=0) for one in sounds] if opens else sounds
            sounds[index] = sound._replace(ipa=sound.ipa + "\u0329", stress=int(opens))
    return sounds


def with_vowels_apart(word: Sequence[Sound], spelling: str) -> list[Sound]:
    """eSpeak has one phone for two vowels in `quiet` and `media`, and for one in `million`."""
    sounds = list(word)
    pairs = [n for n, one in enumerate(sounds) if one.ipa in ("aɪə", "aɪɚ", "iə")]
    if not pairs:
        return sounds
    if due := fewest_syllables(spelling):
        pairs.sort(
            key=lambda n: [one.ipa for one in sounds[n + 1 : n + 2]] == ["ɹ"]
        )  # as in `hero`
        pairs = pairs[: max(due - sum(is_vowel(one.ipa) for one in sounds), 0)]
    else:
        pairs = [n for n in pairs if sounds[n].ipa == "aɪə" and "r" not in spelling]
    for index in sorted(pairs, reverse=True):
        start, end, ipa, stress, _ = sounds[index]
        middle = start + _FIRST_VOWEL * (end - start)
        first, second = Sound(start, middle, ipa[:-1], stress), Sound(middle, end, ipa[-1])
        sounds[index : index + 1] = first, second
    return sounds


def syllabify(
    sounds: Sequence[Sound], tones: Sequence[int | None] = (), ipa: str = ""
) -> tuple[Syllable, ...]:
    """One syllable for each vowel, each with the longest onset that rises in sonority.

    With `tones`, there are as many syllables as tones, since a tone marks exactly one. If the
    word's `ipa` marks each syllable, they start where it says.
    """
    nuclei = [index for index, sound in enumerate(sounds) if is_vowel(sound.ipa)]
    if tones:
        # Vowels side by side are one syllable, as far as the number of tones allows.
        spare = [one for one in nuclei if one - 1 in nuclei][: max(len(nuclei) - len(tones), 0)]
        nuclei = [one for one in nuclei if one not in spare][: len(tones)]
    starts = [0, *(_onset(sounds, earlier, later) for earlier, later in pairwise(nuclei))]
    if "." in ipa and len(groups := read_ipa(ipa)) == len(nuclei):
        onsets = [len(list(takewhile(lambda one: not is_vowel(one), g.letters))) for g in groups]
        starts[1:] = [
            max(b - n, a + 1) for (a, b), n in zip(pairwise(nuclei), onsets[1:], strict=True)
        ]
    return tuple(
        make_syllable(sounds[start:stop], tones[index] if tones else None)
        for index, (start, stop) in enumerate(pairwise([*starts, len(sounds)]))
    )


def make_syllable(sounds: Sequence[Sound], tone: int | None = None) -> Syllable:
    vowels = [sound for sound in sounds if is_vowel(sound.ipa)]
    nucleus = vowels or [max(sounds, key=lambda sound: _sonority(sound.ipa))]
    return Syllable(
        sounds[0].start,
        sounds[-1].end,
        Interval(nucleus[0].start, nucleus[-1].end),
        tuple(Phone(sound.start, sound.end, sound.label or sound.ipa) for sound in sounds),
        min((sound.stress for sound in sounds if sound.stress), default=0),
        tone,
    )


def _onset(sounds: Sequence[Sound], earlier: int, nucleus: int) -> int:
    start = nucleus
    while start - 1 > earlier and _may_precede(sounds[start - 1].ipa, sounds[start].ipa):
        start -= 1
    return start


def _may_precede(first: str, second: str) -> bool:
    if is_vowel(second):
        return first != "ŋ"
    if first == "s" and is_stop(second):
        return True
    if first in ("t", "d") and second == "l":
        return False
    return _sonority(first) <= 1 and _sonority(second) >= 3


def _sonority(ipa: str) -> int:
    return next((rank for rank, group in enumerate(_BY_SONORITY) if ipa[:1] in group), 1)
