"""`Warp`: how pauses and stretches move the times of a source to those of the output."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from stemml_lang.core.timeline import Interval, Timeline, retime


class Edit(NamedTuple):
    """Make the source from `start` to `end` last `length` seconds. No source means a pause."""

    start: float
    end: float
    length: float


@dataclass(frozen=True)
class Warp:
    """Matching times, joined by straight lines. A source time that repeats is a pause."""

    source: tuple[float, ...]
    output: tuple[float, ...]

    @classmethod
    def of(cls, edits: Iterable[Edit], duration: float, speed: float = 1.0) -> Warp:
        """`speed` is that of all that is not edited."""
        source, output = [0.0], [0.0]
        for edit in [*sorted(edits), Edit(duration, duration, 0.0)]:
            if edit.start > source[-1]:
                output.append(output[-1] + edit.start / speed - source[-1] / speed)
                source.append(edit.start)
            if edit.length > 0 or edit.end > edit.start:
                source.append(max(edit.end, source[-1]))
                output.append(output[-1] + edit.length)
        return cls(tuple(source), tuple(output))

    def part(self, start: float, end: float) -> tuple[float, Warp]:
        """When a part of the source starts in the output, and its own warp, which counts from 0.

        A pause at either end of it is left out.
        """
        first, stop = bisect_right(self.source, start + 1e-6), bisect_left(self.source, end - 1e-6)
        opening, closing = self._at(start, first), self._at(end, stop)
        source = (start, *self.source[first:stop], end)
        output = (opening, *self.output[first:stop], closing)
        return opening, Warp(tuple(t - start for t in source), tuple(t - opening for t in output))

    def apply(self, timeline: Timeline) -> Timeline:
        if self.source == self.output:
            return timeline
        return Timeline(self.output[-1], tuple(retime(w, self.move) for w in timeline.words))

    def move(self, interval: Interval) -> tuple[float, float]:
        # What starts at a pause starts after it, and what ends at one ends before it.
        start = self._at(interval.start, bisect_right(self.source, interval.start))
        return start, max(start, self._at(interval.end, bisect_left(self.source, interval.end)))

    def _at(self, time: float, knot: int) -> float:
        knot = min(max(knot, 1), len(self.source) - 1)
        source_start, source_end = self.source[knot - 1], self.source[knot]
        start, end = self.output[knot - 1], self.output[knot]
        if source_end == source_start:
            return start
        return start + (end - start) * (time - source_start) / (source_end - source_start)
