"""When the words of a known text are said in a recording."""

from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec

from stemml_lang.audio.signals import Held, Signal
from stemml_lang.audio.waveform import Audio
from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.core.timeline import Interval, Word, retime
from stemml_lang.speech.alignment.by_synthesis import Likeness
from stemml_lang.text.languages import family
from stemml_lang.text.tokens import Token


def align_words(
    signal: Signal, tokens: Sequence[Token], language: str, report: Report
) -> tuple[Word, ...]:
    """One word for each token."""
    if _has_recogniser(language):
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


def search_within(
    signal: Signal, tokens: Sequence[Token], language: str, start: float, end: float
) -> tuple[Word, ...]:
    """As `align_within`, for a few words that may be anywhere there. A recogniser does best."""
    if _has_recogniser(language):
        from stemml_lang.speech.alignment import sphinx

        part = Held(Audio(signal.during(Interval(start, end)).T.astype("f4"), signal.rate))
        with suppress(StemmlError):  # The words do not fit, by its lights.
            words, fits = sphinx.align(part, tokens, language)
            if fits:
                return tuple(retime(word, lambda one: _later(one, start, end)) for word in words)
    return align_within(signal, tokens, language, start, end)


def _later(part: Interval, by: float, latest: float) -> tuple[float, float]:
    return min(round(part.start + by, 6), latest), min(round(part.end + by, 6), latest)


def _has_recogniser(language: str) -> bool:
    return family(language) == "en" and bool(find_spec("pocketsphinx"))
