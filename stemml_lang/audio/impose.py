"""Impose pitch and timing on audio of any length, a piece at a time."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from stemml_lang.audio.level import match_level
from stemml_lang.audio.overlap_add import overlap_add
from stemml_lang.audio.tracking import Track
from stemml_lang.core.arrays import Floats, Samples
from stemml_lang.core.contour import Audio
from stemml_lang.core.progress import progress
from stemml_lang.core.warp import Warp

_PIECE = 20.0  # seconds of output, roughly
_CONTEXT = 0.1  # seconds of source on each side of a piece, for the analysis
_FADE = 0.004  # seconds on each side of a seam


def impose(audio: Audio, track: Track, warp: Warp, time: Floats, f0: Floats) -> Samples:
    """`track` is the audio's own pitch, and `f0` the pitch wanted at each output `time`."""
    rate = audio.rate
    result = np.zeros((round(warp.output[-1] * rate), *audio.samples.shape[1:]), np.float32)
    for source, output in progress(list(_pieces(warp, track)), "rendering"):
        first, last = (round(edge * rate) for edge in (source[0], source[-1]))
        start, end = (round(edge * rate) for edge in (output[0], output[-1]))
        if last <= first or end <= start:
            continue
        margin = round(_CONTEXT * rate)
        original = _excerpt(audio.samples, first - margin, last + margin)
        knots = (
            _local(source, last - first, margin, rate),
            _local(output, end - start, margin, rate),
        )
        zero = (start - margin) / rate
        near = slice(*np.searchsorted(time, [zero, zero + knots[1][-1]]))
        changed = overlap_add(original, rate, track, knots, time[near] - zero, f0[near])
        changed = match_level(changed, original, rate, knots)
        _mix_in(result, changed, start - margin, (start, end), round(_FADE * rate))
    return result


def _pieces(warp: Warp, track: Track) -> Iterator[tuple[Floats, Floats]]:
    """The knots of each stretch between pauses, cut further if it is long."""
    source, output = np.array(warp.source), np.array(warp.output)
    pauses = np.flatnonzero(np.diff(source) == 0) + 1
    for run_source, run_output in zip(
        np.split(source, pauses), np.split(output, pauses), strict=True
    ):
        wishes = np.arange(run_output[0] + _PIECE, run_output[-1] - _PIECE / 2, _PIECE)
        seams = np.array([_seam(track, wish) for wish in np.interp(wishes, run_output, run_source)])
        seams = seams[(seams > run_source[0]) & (seams < run_source[-1])]
        for start, end in pairwise(np.unique([run_source[0], *seams, run_source[-1]])):
            inside = slice(*np.searchsorted(run_source, [np.nextafter(start, np.inf), end]))
            knots = np.array([start, *run_source[inside], end])
            yield knots, np.interp(knots, run_source, run_output)


def _seam(track: Track, wish: float) -> float:
    """The middle of the longest unvoiced stretch near a time."""
    near = slice(*np.searchsorted(track.time, [wish - _PIECE / 4, wish + _PIECE / 4]))
    voiced = np.concatenate([[True], np.isfinite(track.f0[near]), [True]])
    changes = np.flatnonzero(np.diff(voiced))
    if not len(changes):
        return wish
    starts, ends = changes[0::2], changes[1::2]
    longest = np.argmax(ends - starts)
    return float(track.time[near][(starts[longest] + ends[longest] - 1) // 2])


def _excerpt(samples: Samples, first: int, last: int) -> Floats:
    """(channels, frames), with silence beyond the ends."""
    inside = np.atleast_2d(samples[max(first, 0) : last].T).astype(float)
    before = max(-first, 0)
    return np.pad(inside, ((0, 0), (before, last - first - before - inside.shape[1])))


def _local(knots: Floats, frames: int, margin: int, rate: int) -> Floats:
    """Knots counted from the start of the margin, with their ends on whole samples."""
    inner = margin + (knots - knots[0]) / (knots[-1] - knots[0]) * frames
    return np.array([0, *(inner / rate), (frames + 2 * margin) / rate])


def _mix_in(result: Samples, piece: Floats, zero: int, span: tuple[int, int], fade: int) -> None:
    """Add a piece whose first sample belongs at `zero`, fading across both ends of `span`."""
    start, end = span
    first, last = max(start - fade, 0), min(end + fade, len(result), zero + piece.shape[1])
    at = np.arange(first, last) + 0.5
    rise = np.clip((at - start + fade) / (2 * fade), 0, 1) if start else 1
    fall = np.clip((end + fade - at) / (2 * fade), 0, 1) if end < len(result) else 1
    faded = piece[:, first - zero : last - zero] * rise * fall
    result[first:last] += faded.T.reshape(result[first:last].shape)
