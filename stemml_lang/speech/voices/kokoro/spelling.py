"""Words in the symbols that Kokoro was trained on, which respell IPA."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from stemml_lang.speech.sources.phones import Sound, bare, from_ipa
from stemml_lang.speech.voices.clauses import as_said
from stemml_lang.speech.voices.matching import assign_to_words
from stemml_lang.text.ipa import decomposed, is_vowel, symbol_map
from stemml_lang.text.languages import family
from stemml_lang.text.tokens import Token

_EVERYWHERE = symbol_map("aɪ=I aʊ=W eɪ=A oʊ=O əʊ=Q ɔɪ=Y dʒ=ʤ tʃ=ʧ dz=ʣ ts=ʦ ss=S")
_ENGLISH = symbol_map("ɚ=əɹ ɐ=ə r=ɹ x=k ç=k ɬ=l ʲ= e=A n̩=ᵊn l̩=ᵊl əl=ᵊl o=ɔ")
_AMERICAN = symbol_map("ɾ=T ɜːɹ=ɜɹ ɜː=ɜɹ ɪə=iə ː=")
_BRITISH = symbol_map("eə=ɛː iə=ɪə")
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
    words: list[list[Spelled]] = [[] for _ in tokens]
    for (phone, opens_a_part), owner in zip(phones, owners, strict=True):
        space = " " * (opens_a_part and bool(words[owner]))  # as between the parts of a number
        words[owner].append(Spelled(from_ipa(0, 0, phone), space + respell(phone, language)))
    return [
        list(_from_pinyin(token.spoken)) if token.tones else word
        for token, word in zip(tokens, words, strict=True)
    ]


def respell(phone: str, language: str) -> str:
    marks, ipa = re.sub("[^ˈˌ]", "", phone), decomposed(bare(phone))
    changes = _EVERYWHERE | _NEAREST
    if family(language) == "en":
        changes |= _ENGLISH | (_AMERICAN if language == "en-us" else _BRITISH)
    known = "|".join(sorted(changes, key=len, reverse=True))
    symbols = re.sub(known, lambda match: changes[match[0]], ipa)
    return marks * is_vowel(ipa) + symbols


def _from_pinyin(spoken: str) -> Iterator[Spelled]:
    from pypinyin.contrib.tone_convert import to_finals, to_initials

    for letters, tone in re.findall("([a-z]+)([1-5])", spoken):
        has_r = letters.endswith("r") and letters != "er"
        letters = letters.removesuffix("r") if has_r else letters
        initial, final = to_initials(letters), to_finals(letters)
        glide, vowel, ending = _FINALS.get(final, ".ə.n").split(".")
        if final == "i" and initial in ("z", "c", "s", "zh", "ch", "sh", "r"):
            vowel = "ɨ"
        for symbols in filter(None, (_INITIALS.get(initial), glide, vowel, ending, "ɻ" * has_r)):
            sound = Sound(0, 0, symbols.translate(_AS_IPA))
            yield Spelled(sound, symbols + _TONES[int(tone)] * (symbols == vowel))
