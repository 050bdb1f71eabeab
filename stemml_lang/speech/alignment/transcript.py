"""Match a text to an alignment's words, despite case, punctuation and spelled-out numbers."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, product

from stemml_lang.core.errors import StemmlError
from stemml_lang.core.timeline import Interval, Syllable, Word, share_out
from stemml_lang.speech.alignment.pauses import names_a_pause
from stemml_lang.speech.alignment.reader import Alignment
from stemml_lang.text.tokens import Token, tokenize

_LONGEST_READING = 14  # words that one number may be read as
_UNKNOWN = ("unk", "oov")
# How many tokens and how many labels may go together, fewest first.
_GROUPS = sorted(product(range(1, 13), range(1, _LONGEST_READING + 1)), key=sum)


def match_text(tokens: Sequence[Token], alignment: Alignment, language: str) -> tuple[Word, ...]:
    """One word for each token. A symbol that nobody said gets one that takes no time."""
    labels = [_keys(word.text, language) for word in alignment.words]
    written = [{_key(token.text), _key(token.spoken)} - {""} for token in tokens]
    words: list[Word] = []
    used = 0
    while len(words) < len(tokens):
        at = len(words)
        used += next((n for n, keys in enumerate(labels[used : used + 9]) if any(keys)), 0)
        ahead = [written[n] for n in range(at + 1, len(tokens))[:8] if tokens[n].spoken][:2]
        group = _same_letters(written, at, labels, used) or _other_reading(
            tokens[at], ahead, labels, used
        )
        if group is None and used < len(labels) and names_a_pause(alignment.words[used].text):
            used += 1
            continue
        if group is None:
            raise _difference(tokens[at], alignment, used)
        count, span = group
        syllables = [one for word in alignment.words[used : used + span] for one in word.syllables]
        time = words[-1].end if words else alignment.words[0].start
        words += _share(
            tokens[at : at + count], syllables or [Syllable(time, time, Interval(time, time))]
        )
        used += span
    rest = (n for n in range(used, len(labels)) if not names_a_pause(alignment.words[n].text))
    if left := [index for index in rest if any(labels[index])]:
        raise StemmlError(
            f"the text ends, but the alignment goes on with `{alignment.words[left[0]].text}`",
            tokens[-1].location,
            "the text must have all the words of the alignment",
        )
    return tuple(words)


def _key(text: str) -> str:
    bare = re.sub(r"\(\d\)$", "", text).casefold()  # as in the(2)
    return "".join(char for char in unicodedata.normalize("NFKD", bare) if char.isalnum())


def _keys(label: str, language: str) -> set[str]:
    if label.isascii() and label.isalpha() and len(label) > 4:
        return {label.lower()}
    return {_key(label), _key("".join(token.spoken for token in tokenize(label, language)))} - {""}


def _same_letters(
    written: Sequence[set[str]], at: int, labels: Sequence[set[str]], used: int
) -> tuple[int, int] | None:
    def spellings(parts: Sequence[set[str]]) -> set[str]:
        if not all(parts):
            return set()
        return {
            "".join(pick(part, key=lambda key: (len(key), key)) for part in parts)
            for pick in (min, max)
        }

    for count, span in _GROUPS:
        fits = at + count <= len(written) and used + span <= len(labels)
        if fits and spellings(written[at : at + count]) & spellings(labels[used : used + span]):
            return count, span
    return None


def _other_reading(
    token: Token, following: Sequence[set[str]], labels: Sequence[set[str]], used: int
) -> tuple[int, int] | None:
    """A number, an abbreviation or a symbol takes all the labels up to the next word."""
    if used < len(labels) and labels[used] & set(_UNKNOWN):
        return 1, 1
    is_symbol = not (_key(token.text) and token.spoken)  # or the 儿 of 这儿
    if not (is_symbol or re.search(r"\d", token.text) or token.spoken != token.text):
        return None
    for span in range(0 if is_symbol else 1, min(_LONGEST_READING, len(labels) - used) + 1):
        stop = used + span
        if _same_letters(following, 0, labels, stop) if following else stop == len(labels):
            return 1, span
    return (1, 0) if is_symbol else None


def _difference(token: Token, alignment: Alignment, used: int) -> StemmlError:
    hint = "correct the text, or leave out the alignment to have one made"
    if used == len(alignment.words):
        message = f"the alignment ends before the text does, at `{token.text}`"
        return StemmlError(message, token.location, hint)
    word, where = alignment.words[used], alignment.locations[used]
    message = f"the text has `{token.text}` where the alignment has `{word.text}`"
    return StemmlError(
        f"{message}, at {word.start:g} s{f' ({where})' if where else ''}", token.location, hint
    )


def _share(tokens: Sequence[Token], syllables: Sequence[Syllable]) -> Iterator[Word]:
    """Divide syllables among tokens, by how many each seems to have."""
    if len(syllables) < len(tokens):
        syllables = _even_parts(syllables[0].start, syllables[-1].end, len(tokens))
    sizes = [
        len(token.tones)
        or max(len(re.findall("[aeiouy]+(?!e?$)|[aiouy]e?$", _key(token.spoken))), 1)
        for token in tokens
    ]
    cuts = [0, *share_out(len(syllables), sizes)]
    for token, (first, stop) in zip(tokens, pairwise(cuts), strict=True):
        own = list(syllables[first:stop])
        if len(token.tones) == 1 and not any(one.tone for one in own):
            own = [_as_one(own)]  # An aligner may write a diphthong as two vowels.
        if len(token.tones) == len(own):
            pairs = zip(own, token.tones, strict=True)
            own = [replace(one, tone=one.tone or tone) for one, tone in pairs]
        yield Word.of(token.text, own)


def _as_one(parts: Sequence[Syllable]) -> Syllable:
    vowel = Interval(parts[0].vowel.start, parts[-1].vowel.end)
    phones = tuple(phone for part in parts for phone in part.phones)
    return replace(parts[0], end=parts[-1].end, vowel=vowel, phones=phones)


def _even_parts(start: float, end: float, count: int) -> list[Syllable]:
    edges = [start + (end - start) * index / count for index in range(count + 1)]
    return [Syllable(a, b, Interval(a + (b - a) / 4, b)) for a, b in pairwise(edges)]
