"""When the words of a known text are said in a recording."""

from collections.abc import Sequence
from importlib.util import find_spec

from stemml_lang.audio.signals import Signal
from stemml_lang.core.errors import Report
from stemml_lang.core.timeline import Interval, Word
from stemml_lang.speech.alignment.by_synthesis import Likeness
from stemml_lang.text.languages import family
from stemml_lang.text.tokens import Token


def align_words(
    signal: Signal, tokens: Sequence[Token], language: str, report: Report
) -> tuple[Word, ...]:
    """One word for each token."""
    if family(language) == "en" and find_spec("pocketsphinx"):
        from stemml_lang.speech.alignment import sphinx

        words, fits = sphinx.align(signal, tokens, language)
    else:
        likeness = Likeness(signal, Interval(0, signal.duration), tokens, language)
        words, fits = tuple(likeness.words()), likeness.fits()
    if not fits:
        hint = f"check that it is this recording's text, all of it, and in `{language}`"
        report.warn(f"the transcript does not seem to fit {signal.name}", tokens[0].location, hint)
    return words


def align_within(
    signal: Signal, tokens: Sequence[Token], language: str, start: float, end: float
) -> tuple[Word, ...]:
    """One word for each token, where all are known to lie between two times."""
    return tuple(Likeness(signal, Interval(start, end), tokens, language).words())
