"""Impose pitch and timing on audio of any length, a piece at a time.

Pieces meet in unvoiced stretches, where a seam cannot be heard. A piece that needs no change is
copied, sample for sample. So is all that lies around a span whose pitch is replaced.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from stemml_lang.audio.level import match_level
from stemml_lang.audio.overlap_add import Curve, overlap_add
from stemml_lang.audio.patching import Patch, patch
from stemml_lang.audio.signals import Signal
from stemml_lang.audio.tracking import STEP, Track
from stemml_lang.audio.waveform import Audio
from stemml_lang.core.arrays import Flags, Floats, Samples, true_runs
from stemml_lang.core.progress import progress
from stemml_lang.core.warp import Warp

_PIECE = 20.0  # seconds of output, roughly
_LONGEST = 120.0  # seconds of output; past this, memory matters more than a seam in a vowel
_CONTEXT = 0.05  # seconds of source on each side of a piece
_FADE = 0.004  # seconds on each side of a seam
_INAUDIBLE = 2 / 1200  # octaves


def impose(
    signal: Signal,
    track: Track,
    warp: Warp,
    wanted: Curve,
    *,
    fine: bool,
    replaced: Sequence[tuple[float, float, float]] = (),
) -> Audio:
    """`track` is the signal's own pitch, and `wanted` the pitch in output time.

    A high or steady pitch needs the `fine` placing of periods, which takes longer.
    `replaced` has the start, end and join of spans in output time.
    """
    rate, margin = signal.rate, round(_CONTEXT * signal.rate)
    result = np.zeros((round(warp.output[-1] * rate), signal.channels), np.float32)
    time, patches = np.interp(track.time, warp.source, warp.output), _patches(replaced)
    changes = np.abs(np.log2(np.interp(time, *wanted) / track.f0)) > _INAUDIBLE
    for one in patches:
        changes[_between(time, one.start, one.end + STEP / 2)] = False
    if patches:  # A stretch elsewhere then costs only its own voiced run, and not the whole piece.
        changes[1:] |= np.abs(np.diff(time) - STEP) > 1 / rate
    for source, output in progress(list(_pieces(warp, track, changes)), "rendering"):
        first, last = (round(edge * rate) for edge in (source[0], source[-1]))
        start, end = (round(edge * rate) for edge in (output[0], output[-1]))
        if last <= first or end <= start:
            continue
        piece = original = signal.excerpt(first - margin, last + margin)
        retimed = np.ptp(output - source) > 1 / rate
        if retimed or changes[_between(track.time, source[0], source[-1])].any():
            knots = (
                _local(source, last - first, margin, rate),
                _local(output, end - start, margin, rate),
            )
            own = _voicing(track, (first - margin) / rate, knots[0][-1])
            target = _window(wanted, (start - margin) / rate, knots[1][-1])
            piece = match_level(
                overlap_add(original, rate, own, knots, target, 4 if fine else 1),
                original,
                rate,
                knots,
            )
        else:
            for one in (one for one in patches if one.start < output[-1] and output[0] < one.end):
                zero, length = (start - margin) / rate, piece.shape[1] / rate
                own = _window((track.time, track.f0), (first - margin) / rate, length)
                where = Patch(one.start - zero, one.end - zero, one.join)
                patch(piece, rate, own, _window(wanted, zero, length), where)
        mix_in(result, piece, start - margin, (start, end), rate)
    return Audio(result if signal.channels > 1 else result[:, 0], rate, _bits=signal.bits)


def _patches(spans: Sequence[tuple[float, float, float]]) -> list[Patch]:
    """With their joins. Those that meet become one."""
    patches: list[Patch] = []
    for one in sorted(Patch(start - join, end + join, join) for start, end, join in spans):
        if patches and one.start <= patches[-1].end:
            last = patches.pop()
            one = Patch(last.start, max(last.end, one.end), min(last.join, one.join))
        patches.append(one)
    return patches


def _between(times: Floats, start: float, end: float) -> slice:
    return slice(*np.searchsorted(times, [start, end]))


def _window(curve: Curve, start: float, length: float) -> Curve:
    part = _between(curve[0], start, start + length)
    return curve[0][part] - start, curve[1][part]


def _voicing(track: Track, start: float, length: float) -> Curve | Floats:
    if track.pulses is None:
        return _window((track.time, track.f0), start, length)
    return np.asarray(track.pulses[_between(track.pulses, start, start + length)] - start)


def _pieces(warp: Warp, track: Track, changes: Flags) -> Iterator[Curve]:
    """The knots of each stretch between pauses, cut where changes begin and end, and if long."""
    source, output = np.array(warp.source), np.array(warp.output)
    borders = _borders_of_change(track, changes)
    pauses = np.flatnonzero(np.diff(source) == 0) + 1
    for run, run_output in zip(np.split(source, pauses), np.split(output, pauses), strict=True):
        wishes = np.arange(run_output[0] + _PIECE, run_output[-1] - _PIECE / 2, _PIECE)
        seams = [_seam(track, wish) for wish in np.interp(wishes, run_output, run)]
        cuts = np.clip(
            [run[0], *seams, *borders[_between(borders, run[0], run[-1])], run[-1]], run[0], run[-1]
        )
        edges = sorted(set(cuts))  # np.unique is slow to load
        for start, end in pairwise(np.interp(edges, run, run_output)):
            forced = np.linspace(start, end, 2 + int((end - start) / _LONGEST))[1:-1]
            edges += np.interp(forced, run_output, run).tolist()
        for start, end in pairwise(sorted(edges)):
            knots = np.array([start, *run[_between(run, np.nextafter(start, np.inf), end)], end])
            yield knots, np.interp(knots, run, run_output)


def _borders_of_change(track: Track, changes: Flags) -> Floats:
    """The middle of each unvoiced gap that has a change on only one side."""
    starts, ends = true_runs(np.isfinite(track.f0))
    so_far = np.concatenate([[0], np.cumsum(changes)])
    changed = so_far[ends] > so_far[starts]
    gaps = np.flatnonzero(changed[1:] != changed[:-1])
    return np.asarray(STEP * (ends[gaps] - 1 + starts[gaps + 1]) / 2)


def _seam(track: Track, wish: float) -> float:
    """The middle of the longest unvoiced stretch near a time."""
    near = _between(track.time, wish - _PIECE / 4, wish + _PIECE / 4)
    starts, ends = true_runs(np.isnan(track.f0[near]))
    if not len(starts):
        return wish
    longest = np.argmax(ends - starts)
    return float(STEP * (near.start + (starts[longest] + ends[longest] - 1) / 2))


def _local(knots: Floats, frames: int, margin: int, rate: int) -> Floats:
    """Knots counted from the start of the margin, with their ends on whole samples."""
    inner = margin + (knots - knots[0]) / (knots[-1] - knots[0]) * frames
    return np.array([0, *(inner / rate), (frames + 2 * margin) / rate])


def mix_in(result: Samples, piece: Floats, zero: int, span: tuple[int, int], rate: int) -> None:
    """Add a piece whose first sample belongs at `zero`, fading across both ends of `span`."""
    (start, end), fade = span, round(_FADE * rate)
    ramp = (np.arange(2 * fade) + 0.5) / (2 * fade)
    if start:
        piece[:, start - fade - zero : start + fade - zero] *= ramp
    if end < len(result):
        piece[:, end - fade - zero : end + fade - zero] *= ramp[::-1]
    first, last = max(start - fade, 0), min(end + fade, len(result))
    result[first:last] += piece[:, first - zero : last - zero].T
