"""`Audio`: sound in memory."""

import base64
import io
import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from stemml_lang.core.arrays import Samples
from stemml_lang.core.errors import Diagnostic, Location
from stemml_lang.core.timeline import Mark, Word


@dataclass(frozen=True)
class Check:
    """A `pitch`, `duration` or `pause`, at a `time` in seconds: as asked, and as found or NaN.

    `outside` is a change of pitch where none was asked for.
    """

    what: str
    time: float
    asked: float
    measured: float
    unit: str
    location: Location | None


@dataclass(frozen=True, eq=False)
class Audio:
    """`samples` from −1 to 1, shaped (frames,) or (frames, channels), at `rate` a second.

    `words` and `marks` are those that start in it. In a piece of a stream too, their times count
    from the start of the whole. `warnings` are those that were found in making it. `checks` are
    there if `render` was asked for them. So is `outside`, the largest change of pitch beyond the
    spans of the document's own `<stress>` tags.
    """

    samples: Samples
    rate: int
    _inputs: tuple[Path, ...] = field(default=(), repr=False)
    _bits: int = field(default=16, repr=False)
    checks: tuple[Check, ...] = ()
    _whole_frames: int | None = field(default=None, repr=False)  # for a piece, once that is known
    words: tuple[Word, ...] = field(default=(), repr=False)
    marks: tuple[Mark, ...] = field(default=(), repr=False)
    warnings: tuple[Diagnostic, ...] = field(default=(), repr=False)
    outside: Check | None = field(default=None, repr=False)

    @property
    def duration(self) -> float:
        """The length in seconds."""
        return len(self.samples) / self.rate

    @property
    def _all_checks(self) -> list[Check]:
        return [*self.checks, *filter(None, [self.outside])]

    @property
    def _channels(self) -> int:
        return math.prod(self.samples.shape[1:])

    def _repr_html_(self) -> str:
        from stemml_lang.audio.files import write_audio

        write_audio(self.samples, self.rate, self._bits, ".wav", sound := io.BytesIO())
        source = base64.b64encode(sound.getvalue()).decode()
        return f'<audio controls src="data:audio/wav;base64,{source}"></audio>'


class Labels:
    """Words and marks, in order, that wait for the piece of audio in which they start."""

    def __init__(self) -> None:
        self._words: deque[Word] = deque()
        self._marks: deque[Mark] = deque()

    def add(self, words: Iterable[Word], marks: Iterable[Mark]) -> None:
        self._words += words
        self._marks += marks

    def on(self, piece: Audio, until: float) -> Audio:
        words, marks = [], []
        while self._words and self._words[0].start < until:
            words.append(self._words.popleft())
        while self._marks and self._marks[0].time < until:
            marks.append(self._marks.popleft())
        return replace(piece, words=tuple(words), marks=tuple(marks))
