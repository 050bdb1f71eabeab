"""Words that are spelled for singing, which a voice would misread: bless-ed, heav'n, do re mi."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from stemml_lang.text.languages import family
from stemml_lang.text.tokens import Token, tokenize

_SOLFA = {"do": "doe", "re": "ray", "mi": "mee", "fa": "fah", "sol": "sole", "so": "so"}
_SOLFA |= {"la": "lah", "ti": "tee", "si": "see"}
_ONLY_SOLFA = {"re", "mi", "sol", "ti", "si"}
_CONTRACTED = {"heav'n": "hˈɛvn", "giv'n": "ɡˈɪvn", "forgiv'n": "fəɡˈɪvn", "ris'n": "ɹˈɪzn"}
_CONTRACTED |= {"driv'n": "dɹˈɪvn", "ev'n": "ˈiːvn", "e'en": "ˈiːn", "ta'en": "tˈeɪn"}
_ENDINGS = {"": "", "s": "z", "'s": "z", "ly": "li", "ward": "wəd"}
_TAKES_WOULD = re.compile(r"(i|you|s?he|it|we|they|who|that|there|where|how|what|why|when|this)'d")
_CONTEXT = 4  # words on each side
_SOUNDED_ED = re.compile(r".*(-(?![bflrw]ed|shed)([^aeiouy]|[ct]h|ck)?|([bflr])-\3)[eé]d")
_SOUNDED_ENDING = " ydd"  # /ɪd/, whereas "id" is read as two letters
_SILENT_E = re.compile(
    r"(^[^aeiou]*[aeiouy][^aeiouwxy]|[vcuz]|[^n]g|[^s]s|[^aeiourlw]l|.[^aeo][aiou][kmdb])$"
)


def as_sung(tokens: Sequence[Token], pieces: Sequence[Sequence[str]], language: str) -> list[Token]:
    """`pieces` are each word's syllables, as the notes divide it."""
    if family(language) == "ja":
        tokens = [_in_context(tokens, index) for index in range(len(tokens))]
    words = [token.text.lower().replace("’", "'") for token in tokens]
    scales = []
    for _, group in groupby(words, key=_SOLFA.__contains__):
        run = list(group)
        scales += [not _ONLY_SOLFA.isdisjoint(run)] * len(run)
    sung = []
    for token, word, own, in_scale in zip(tokens, words, pieces, scales, strict=True):
        if token.origin != "voice":
            sung.append(token)
        elif re.fullmatch("m{2,}", word) and not token.ipa:
            sung.append(replace(token, spoken=token.text, ipa="m"))
        elif family(language) != "en":
            sung.append(token)
        elif ipa := _contracted(word):
            sung.append(replace(token, ipa=ipa))
        elif spoken := _respelled(word, [piece.lower() for piece in own], in_scale):
            sung.append(replace(token, spoken=spoken, ipa=""))
        else:
            sung.append(token)
    return sung


def _in_context(tokens: Sequence[Token], index: int) -> Token:
    """With a kana to each note, only its neighbours tell whether は or へ is a particle."""
    token = tokens[index]
    if token.origin != "voice" or token.text not in ("は", "へ"):
        return token
    first = last = index
    while first > max(index - _CONTEXT, 0) and not tokens[first - 1].pause:
        first -= 1
    while last < min(index + _CONTEXT, len(tokens) - 1) and not tokens[last].pause:
        last += 1
    phrase = "".join(one.text for one in tokens[first : last + 1])
    said = "".join(one.spoken for one in tokenize(phrase, "ja"))
    place = sum(len(one.text) for one in tokens[first:index])
    return replace(token, spoken=said[place] if len(said) == len(phrase) else token.text)


def _contracted(word: str) -> str:
    for ending, phones in _ENDINGS.items():
        if word.endswith(ending) and (stem := _CONTRACTED.get(word.removesuffix(ending))):
            return stem + phones
    return ""


def _respelled(word: str, pieces: Sequence[str], in_scale: bool) -> str:
    if word in _SOLFA and (in_scale or word == "la"):
        return _SOLFA[word]
    if len(pieces) > 2 and all(piece in _SOLFA for piece in pieces):
        return " ".join(_SOLFA[piece] for piece in pieces)
    if word == "th":
        return "the"
    if re.fullmatch(r"\w{2,}'(d|[nr]s?)", word) and not _TAKES_WOULD.fullmatch(word):
        return re.sub("e?'", "e", word)
    if re.fullmatch("[bcdfgkptz]le", word):  # as in "lit tle", with its hyphen forgotten
        return word[0].replace("c", "k") + "ull"
    stem = word[:-2]
    is_sounded = word.endswith("èd") or _SOUNDED_ED.fullmatch("-".join(pieces))
    if is_sounded and stem[-1:] not in "tdei":
        return stem + ("e" if _SILENT_E.search(stem) else "") + _SOUNDED_ENDING
    return ""
