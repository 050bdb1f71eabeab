"""`Stream`: pieces of audio, made as they are asked for."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace

from stemml_lang.audio import level
from stemml_lang.audio.waveform import Audio
from stemml_lang.core.errors import Report, reporting
from stemml_lang.pipeline.sound import CLIPPING_HINT, pieces
from stemml_lang.pipeline.streaming.sections import Section

_LONGEST = 30  # seconds in a piece


class Stream(Iterator[Audio]):
    """Warnings are issued as they are found. What has been given out cannot be turned down."""

    def __init__(self, sections: Callable[[Report], Iterator[Section]]) -> None:
        self._report, self._has_clipped = Report(), False
        self._pieces = self._made(sections)

    def __next__(self) -> Audio:
        piece = next(self._pieces)
        if level.peak_of(piece.samples) > 1:
            piece = replace(piece, samples=piece.samples.copy())
            cut = level.limit(piece.samples, piece.rate, level.FULL_SCALE)
            with reporting() as report:
                message = f"peaks are held back by {cut:.1f} dB or more, so as not to clip"
                if not self._has_clipped:
                    report.warn(message, hint=CLIPPING_HINT)
            self._has_clipped = True
        return piece

    def unlimited(self) -> Iterator[Audio]:
        """The same pieces, for a reader that can turn all of them down if one clips."""
        return self._pieces

    def close(self) -> None:
        self._pieces.close()

    def _made(
        self, sections: Callable[[Report], Iterator[Section]]
    ) -> Generator[Audio, None, None]:
        report = self._report
        with report.recovering():
            for piece in pieces(sections(report), report):
                report.issue()
                size = _LONGEST * piece.rate
                for start in range(0, len(piece.samples), size):
                    yield replace(piece, samples=piece.samples[start : start + size])
        report.issue()
