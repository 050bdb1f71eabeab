"""Fitted markup for any voice: a template for each word, which names no time and no syllable."""

from collections.abc import Iterator, Sequence

from stemml_lang.core.timeline import Word
from stemml_lang.core.units import format_number
from stemml_lang.fitting.syllables import SETTINGS, STRENGTH, literal, shares_of
from stemml_lang.markup.words.script import Script

_PAUSE = 0.2  # seconds of silence that a comma stands for


def draft_portable(
    script: Script, words: Sequence[Word], points: int, base: float
) -> tuple[str, str, int]:
    """The body for the recording, the body for a voice, and how many values each has, as `{}`."""
    own, portable = [f'<set base="{base:.1f}" {SETTINGS}/>'], [f"<set {SETTINGS}/>"]
    count = 0
    for word, (opening, closing) in zip(words, _punctuation(script, words), strict=True):
        places = [
            (one.start + share * (one.end - one.start) - word.start) / (word.end - word.start)
            for one in word.syllables
            if one.end > one.start
            for share in shares_of(points)
        ]
        percents = dict.fromkeys(format_number(100 * place, 1) for place in places)
        shape = ", ".join(f"{percent}% {{}}" for percent in percents)
        text = literal(word.text)
        if shape:
            text = f'<stress shape="{shape}" strength="{STRENGTH}">{text}</stress>'
        own.append(text)
        portable.append(literal(opening) + text + literal(closing))
        count += len(percents)
    first, second = ("".join(f"\n  {line}" for line in lines) + "\n" for lines in (own, portable))
    return first, second, count


def _punctuation(script: Script, words: Sequence[Word]) -> Iterator[tuple[str, str]]:
    """What is written before and after each word."""
    tokens, text = script.tokens, script.text
    opening = text[: tokens[0].start].strip()
    for index, token in enumerate(tokens, 1):
        if index == len(tokens):
            yield opening, text[token.end :].strip()
            return
        gap = text[token.end : tokens[index].start]
        *marks, following = gap.replace("\n", " ").split(" ")
        closing, following = (" ".join(marks).rstrip(), following) if marks else (following, "")
        pauses = words[index].start - words[index - 1].end >= _PAUSE
        yield opening, closing or ("," if pauses else "")
        opening = following
