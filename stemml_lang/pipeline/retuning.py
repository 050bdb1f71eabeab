"""Notes over `base="source"`: each moves the source's own pitch, and keeps its shape."""

from collections.abc import Iterator

import numpy as np

from stemml_lang.core.arrays import Floats
from stemml_lang.core.timeline import Note
from stemml_lang.core.warp import Warp
from stemml_lang.speech.sources.source import Source

_EDGE = 0.2  # of a note, at each end, where it is still arriving or already leaving
_GLIDE = 0.02  # seconds on each side of the join of two notes
_HELD, _GONE = 0.05, 0.15  # seconds into a rest, since a scoop starts before its note


def source_pitch(source: Source, warp: Warp, notes: tuple[Note, ...]) -> tuple[Floats, Floats]:
    """Output times and Hz, with no gaps. The centre of each note is moved onto its pitch."""
    time = np.interp(source.track.time, warp.source, warp.output)
    moves = [
        (note, float(np.log(float(note.hertz)) - np.median(np.log(heard))))
        for note in notes
        if len(heard := _centre(note, time, source.track.f0))
    ]
    if not moves:
        return time, source.track.bridged
    knots = np.array(list(_knots(moves))).T
    return time, source.track.bridged * np.exp(np.interp(time, knots[0], knots[1]))


def unvoiced_notes(source: Source, warp: Warp, notes: tuple[Note, ...]) -> list[int]:
    time = np.interp(source.track.time, warp.source, warp.output)
    return [n for n, note in enumerate(notes) if not len(_centre(note, time, source.track.f0))]


def _centre(note: Note, time: Floats, f0: Floats) -> Floats:
    """The voiced frames of its middle, or failing that of all of it."""
    for inset in (_EDGE * (note.end - note.start), 0.0):
        own = f0[slice(*np.searchsorted(time, [note.start + inset, note.end - inset]))]
        if len(own := own[np.isfinite(own)]):
            break
    return own


def _knots(moves: list[tuple[Note, float]]) -> Iterator[tuple[float, float]]:
    """The move is steady through a note, and dies away in a long rest."""
    ends = [-np.inf, *(note.end for note, _ in moves[:-1])]
    starts = [*(note.start for note, _ in moves[1:]), np.inf]
    for (note, move), before, after in zip(moves, ends, starts, strict=True):
        glide = min(_GLIDE, _EDGE * (note.end - note.start))
        if note.start - before > 2 * _GONE:
            yield from ((note.start - _GONE, 0.0), (note.start - _HELD, move))
        yield from ((note.start + glide, move), (note.end - glide, move))
        if after - note.end > 2 * _GONE:
            yield from ((note.end + _HELD, move), (note.end + _GONE, 0.0))
