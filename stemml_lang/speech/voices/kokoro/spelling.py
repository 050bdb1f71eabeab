"""Words in the symbols that Kokoro was trained on, which respell IPA."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from stemml_lang.speech.sources.phones import Sound, bare, from_ipa
from stemml_lang.speech.voices.clauses import as_said
from stemml_lang.speech.voices.espeak.languages import find_language
from stemml_lang.speech.voices.matching import assign_to_words
from stemml_lang.text.dictionary.entries import (
    Entry,
    accent_of,
    fewest_syllables,
    homographs,
    look_up,
)
from stemml_lang.text.dictionary.likeness import are_alike
from stemml_lang.text.dictionary.symbols import LETTERS, as_phones, from_phones, replaced
from stemml_lang.text.ipa import decomposed, is_vowel, symbol_map
from stemml_lang.text.languages import HAN, family
from stemml_lang.text.tokens import Token
from stemml_lang.text.word_classes import is_function_word

_EVERYWHERE = LETTERS | symbol_map("dz=ʣ ts=ʦ ss=S")
_FLAPS_AND_STOPS = str.maketrans("ɾʔ", "Tt")
_IN_ARTICLES = symbol_map("ɐ=ɐ ɪ=i")
# What it has no symbol for, in the other languages.
_NEAREST = symbol_map("ɫ=l ɦ=h ɭ=l ʐ=ʒ ʉ=u ɶ=œ ʏ=y ɵ=ə ɘ=ə ʀ=ʁ ɱ=m g=ɡ ʍ=w ʑ=ʒ ɬ=l ɮ=l ħ=h ʕ=ʔ")

_INITIALS = symbol_map(
    "b=p p=pʰ m=m f=f d=t t=tʰ n=n l=l g=k k=kʰ h=x j=ʨ q=ʨʰ x=ɕ zh=ꭧ ch=ꭧʰ sh=ʂ r=ɻ z=ʦ c=ʦʰ s=s"
)
# Glide, vowel and ending.
_FINALS = symbol_map(
    "a=.a. ai=.ai. an=.a.n ang=.a.ŋ ao=.au. e=.ɤ. ei=.ei. en=.ə.n eng=.ə.ŋ er=.ɚ. i=.i. ia=j.a. "
    "ian=j.ɛ.n iang=j.a.ŋ iao=j.au. ie=j.e. in=.i.n ing=.i.ŋ iong=j.ʊ.ŋ iou=j.ou. o=w.o. ong=.ʊ.ŋ "
    "ou=.ou. u=.u. ua=w.a. uai=w.ai. uan=w.a.n uang=w.a.ŋ uei=w.ei. uen=w.ə.n ueng=w.ə.ŋ uo=w.o. "
    "v=.y. van=ɥ.ɛ.n ve=ɥ.e. vn=.y.n"
)
_TONES = ("", "→", "↗", "↓", "↘", "")
_AS_IPA = str.maketrans(symbol_map("ʨ=tɕ ꭧ=ʈʂ ʦ=ts"))

Transcribe = Callable[..., list[list[str]]]


class Spelled(NamedTuple):
    """A phone as the timeline shows it, and as the model takes it."""

    sound: Sound
    symbols: str


def spell(tokens: Sequence[Token], language: str, transcribe: Transcribe) -> list[list[Spelled]]:
    """The phones of each word of a clause, as they are in their context."""
    alone = [[phone for part in transcribe(as_said(one)) for phone in part] for one in tokens]
    parts = transcribe(*map(as_said, tokens))
    phones = [(phone, place == 0) for part in parts for place, phone in enumerate(part)]
    owners = assign_to_words([bare(p) for p, _ in phones], [list(map(bare, one)) for one in alone])
    shares: list[list[list[str]]] = [[] for _ in tokens]
    for (phone, opens_a_part), owner in zip(phones, owners, strict=True):
        if opens_a_part or not shares[owner]:
            shares[owner].append([])
        shares[owner][-1].append(phone)
    words = []
    for token, own in zip(tokens, shares, strict=True):
        if token.tones:
            words.append(list(_from_pinyin(token.spoken)))
        elif family(language) == "en":
            words.append(_spaced(_in_english(token, own, language, token is tokens[-1])))
        else:
            words.append(_spaced([[_respelled(phone) for phone in part] for part in own]))
    return words


def is_from_the_dictionary(token: Token, language: str) -> bool:
    accent = accent_of(find_language(language).phonemes)
    words = token.spoken.split()
    return bool(accent and not token.ipa and any(_entry(one, accent) for one in words))


def word_ends(tokens: Sequence[Token]) -> list[bool]:
    """Whether a space follows each. In Mandarin a token is only a syllable."""
    if not any(token.tones for token in tokens):
        return [True] * len(tokens)
    from stemml_lang.text.mandarin.dictionary import segments, simplified

    written = [token.text + token.after for token in tokens]
    ends = set(accumulate(len(one.text) for one in segments(simplified("".join(written)))))
    return [
        not token.tones or (end in ends if re.match(f"[{HAN}]", token.text) else index % 2 == 1)
        for index, (token, end) in enumerate(
            zip(tokens, accumulate(map(len, written)), strict=True)
        )
    ]


def _entry(word: str, accent: str) -> Entry | None:
    """Small words are rated higher as eSpeak fits them in, but it misreads British `after`."""
    is_small = is_function_word(word, "en") and (
        accent == "american" or fewest_syllables(word) == 1
    )
    return None if is_small else look_up(word, accent)


def _spaced(parts: Sequence[Sequence[Spelled]]) -> list[Spelled]:
    """As the parts of a number are."""
    return [
        Spelled(sound, f" {symbols}" if index and not place else symbols)
        for index, part in enumerate(parts)
        for place, (sound, symbols) in enumerate(part)
    ]


def _in_english(
    token: Token, parts: Sequence[Sequence[str]], language: str, is_last: bool
) -> list[list[Spelled]]:
    """From the dictionary that Kokoro was trained with, or else from the `parts` of eSpeak."""
    own_accent = accent_of(find_language(language).phonemes)
    accent, words, spelled = own_accent or "british", token.spoken.split(), []
    if len(words) == 1 and own_accent and not token.ipa and _entry(words[0], accent):
        parts = [[phone for part in parts for phone in part]]
    has_words = own_accent and not token.ipa and len(words) == len(parts)
    for index, phones in enumerate(parts):
        word = words[index] if has_words else ""
        symbols = from_phones(phones, accent)
        pairs = list(zip(phones, symbols, strict=True))
        if word.lower() in ("a", "an", "the", "to", "am"):
            pairs = [(phone, _IN_ARTICLES.get(phone, own)) for phone, own in pairs]
        elif entry := _entry(word, accent):
            # Of several words so spelled, eSpeak has chosen one by its neighbours.
            alike = (
                one for one in homographs(word, accent) if are_alike("".join(symbols), one, accent)
            )
            ending = entry.roles.get("last") if is_last and index + 1 == len(parts) else None
            pairs = _stressed_as(phones, as_phones(ending or next(alike, entry.reading), accent))
        spelled.append(
            [_as_spelled(phone, own.translate(_FLAPS_AND_STOPS)) for phone, own in pairs]
        )
    return spelled


def _stressed_as(phones: Sequence[str], pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """The dictionary marks no stress on `get`, but a style must find the same as in any voice."""
    if sum(is_vowel(phone) for phone, _ in pairs) > 1:
        return pairs
    mark = re.sub("[^ˈˌ]", "", "".join(phones))[:1]
    return [(mark + bare(phone) if is_vowel(phone) else phone, own) for phone, own in pairs]


def _respelled(phone: str) -> Spelled:
    marks = re.sub("[^ˈˌ]", "", phone)
    return _as_spelled(phone, marks + replaced(decomposed(bare(phone)), _EVERYWHERE))


def _as_spelled(phone: str, symbols: str) -> Spelled:
    marks = re.sub("[^ˈˌ]", "", symbols) if is_vowel(bare(phone)) else ""
    return Spelled(from_ipa(0, 0, phone), marks + replaced(decomposed(bare(symbols)), _NEAREST))


def _from_pinyin(spoken: str) -> Iterator[Spelled]:
    from pypinyin.contrib.tone_convert import to_finals, to_initials

    for letters, tone in re.findall("([a-z]+)([1-5])", spoken):
        has_r = letters.endswith("r") and letters != "er"
        letters = letters.removesuffix("r") if has_r else letters
        initial, final = to_initials(letters), to_finals(letters)
        glide, vowel, ending = _FINALS.get(final, ".ə.n").split(".")
        if final == "i" and initial in ("z", "c", "s", "zh", "ch", "sh", "r"):
            vowel = "ɨ"
        if letters in ("o", "yo"):
            glide, vowel, ending = "j" if letters == "yo" else "", "ɔ", ""
        for symbols in filter(None, (_INITIALS.get(initial), glide, vowel, ending, "ɻ" * has_r)):
            sound = Sound(0, 0, symbols.translate(_AS_IPA))
            yield Spelled(sound, symbols + _TONES[int(tone)] * (symbols == vowel))
