"""Sentences turned into sound, in a second process while the first prepares the next."""

import os
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from typing import TypeVar

from stemml_lang.audio.waveform import Audio
from stemml_lang.core.isolation import Isolated
from stemml_lang.speech.sources.lines import Line

T = TypeVar("T")

_WORK = "stemml_lang.speech.sources.lines:sound_all"
# Seconds. Sections are so long only if much text is at hand, and longer only if they are the whole.
_WORTH_SENDING = (20, 300)


def sounded(
    sections: Iterator[tuple[T, Sequence[Line], bool]],
) -> Generator[tuple[T, Sequence[Line], Iterable[Audio]], None, None]:
    """In order, each with the sounds of its lines. Each comes with whether it is the last."""
    with closing(Isolated()) as other:
        is_started, sent = False, None
        for section, lines, is_last in sections:
            answer = other.receive() if is_started else []
            earlier, sent = sent, (section, lines) if is_started and _suit(lines) else None
            if is_started := is_started or (_suit(lines) and not is_last):
                other.send(_WORK, lines if sent else [])  # The first time, it only loads.
            if earlier:
                yield *earlier, answer
            if not sent:
                yield section, lines, (line.sound() for line in lines)
        if sent:
            yield *sent, other.receive()


def _suit(lines: Sequence[Line]) -> bool:
    """Neural voices use both cores by themselves, and a job of a batch is told to keep to one."""
    has_a_core = (os.cpu_count() or 1) > 1 and os.environ.get("OMP_NUM_THREADS") != "1"
    seconds = sum(line.warp.output[-1] for line in lines)
    is_worth_it = _WORTH_SENDING[0] < seconds < _WORTH_SENDING[1]
    return has_a_core and is_worth_it and lines[0].source.is_portable
