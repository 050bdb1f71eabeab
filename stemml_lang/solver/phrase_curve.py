"""The phrase curve P, solved exactly on the tags' own times and sampled afterwards.

Between two knots the slope is constant, so P is a straight line, or with `pdroop` a sum of two
exponentials. That leaves one unknown a knot, in a tridiagonal system. Pinning P at frames
instead would bend each corner into the flat part beside it and put notes out of tune.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solveh_banded

from stemml_lang.core.arrays import Floats, Indices, sum_by
from stemml_lang.core.program import Channel
from stemml_lang.solver.banded import FIXED
from stemml_lang.solver.grid import EFFORT, Grid
from stemml_lang.solver.mapping import Scale

_TICKS = 1e6  # knots lie on whole microseconds, so that none is a rounding error from the next
_GAP = 1.0  # seconds between phrases on the axis, which keeps their knots apart
_WEAKEST = 1e-3  # a weaker pin than this could not hold a phrase against rounding errors


@dataclass(frozen=True, eq=False)
class PhraseCurve:
    edges: Floats
    knots: Floats
    values: Floats
    pdroop: Floats  # from each knot to the next

    def _at(self, position: Floats) -> Floats:
        if not self.pdroop.any():
            return np.interp(position, self.knots, self.values)
        left = np.clip(np.searchsorted(self.knots, position) - 1, 0, len(self.knots) - 2)
        width = self.knots[left + 1] - self.knots[left]
        share = np.clip((position - self.knots[left]) / width, 0, 1)
        decay = self.pdroop[left] * width
        curve: Floats = self.values[left] * _sinh_ratio(1 - share, decay)
        return curve + self.values[left + 1] * _sinh_ratio(share, decay)

    def on(self, grid: Grid) -> Floats:
        """P in each slot. The two that open a phrase have its first value."""
        offsets = _GAP * np.arange(len(grid.lengths))
        position = grid.spread(offsets) + grid.time
        position[grid.before] = position[grid.start] = self.edges[:-1] + offsets
        return self._at(position)


def solve_phrase_curve(channel: Channel, edges: Floats) -> PhraseCurve:
    phrases = np.arange(len(edges) - 1)
    pins, slopes, steps = channel.pins, channel.slopes, channel.steps
    step_start, step_end = _step_windows(channel, edges)
    groups = [
        _ticks(phrases, edges[:-1]),
        _ticks(phrases, edges[1:]),
        _ticks(pins.phrase, pins.time),
        _ticks(slopes.phrase, slopes.time),
        step_start,
        step_end,
    ]
    ticks = np.unique(np.concatenate(groups))
    first, last, pinned, sloped, rise_from, rise_to = (np.searchsorted(ticks, g) for g in groups)
    knots, count = ticks / _TICKS, len(ticks)
    phrase_of = np.repeat(phrases, last - first + 1)

    # slope(t), from each knot to the next.
    since = np.zeros(count, dtype=np.intp)
    since[first], since[sloped] = first, sloped
    rate = np.zeros(count)
    rate[sloped] = slopes.value
    rise = steps.value / (knots[rise_to] - knots[rise_from])
    slope = rate[np.maximum.accumulate(since)]
    slope += np.cumsum(sum_by(rise_from, rise, count) - sum_by(rise_to, rise, count))

    pdroop = channel.setting("pdroop")[phrase_of]
    width = np.diff(knots, append=knots[-1] + _GAP)
    own, shared = _stiffness(pdroop * width)
    own, shared = EFFORT * own / width, EFFORT * shared / width
    own[last] = shared[last] = slope[last] = 0

    weight = np.maximum(pins.strength, _WEAKEST) ** 2
    diagonal = own + np.roll(own, 1) + sum_by(pinned, weight, count)
    loads = np.zeros((count, 2))
    loads[:, 0] = EFFORT * (np.roll(slope, 1) - slope)
    loads[:, 0] += sum_by(pinned, weight * _pin_values(channel), count)
    unpinned = first[~np.isin(phrases, pins.phrase)]
    diagonal[unpinned] = loads[unpinned, 1] = FIXED
    bands = np.array([diagonal, -shared])[: min(2, count)]
    from_zero, per_start = solveh_banded(bands, loads, lower=True).T

    # A phrase with no pin starts where the one before it ended.
    starts = [0.0]
    for end, carried in zip(from_zero[last].tolist(), per_start[last].tolist(), strict=True):
        starts.append(end + carried * starts[-1])
    return PhraseCurve(edges, knots, from_zero + per_start * np.array(starts)[phrase_of], pdroop)


def _ticks(phrase: Indices, time: Floats) -> Indices:
    return np.asarray(np.rint(time * _TICKS) + phrase * _GAP * _TICKS, dtype=np.intp)


def _step_windows(channel: Channel, edges: Floats) -> tuple[Indices, Indices]:
    """When each step rises. At a phrase's edge the window slides in, so no rise is lost."""
    phrase, time = channel.steps.phrase, channel.steps.time
    first, last = _ticks(phrase, edges[phrase]), _ticks(phrase, edges[phrase + 1])
    width = np.clip(np.rint(channel.setting("smooth")[phrase] * _TICKS), 1, last - first)
    start = np.clip(_ticks(phrase, time) - width // 2, first, last - width)
    return start.astype(np.intp), (start + width).astype(np.intp)


def _pin_values(channel: Channel) -> Floats:
    pins, values = channel.pins, channel.pins.value.copy()
    for pin in np.flatnonzero(pins.in_hertz):
        values[pin] = Scale.of(channel, pins.phrase[pin], pins.time[pin]).from_hertz(values[pin])
    return values


def _stiffness(decay: Floats) -> tuple[Floats, Floats]:
    """x·coth(x) and x/sinh(x), safe at 0 and for large x."""
    x = np.maximum(decay, 1e-30)
    return x / np.tanh(x), 2 * x * np.exp(-x) / -np.expm1(-2 * x)


def _sinh_ratio(share: Floats, decay: Floats) -> Floats:
    """sinh(share·x)/sinh(x), safe at 0 and for large x."""
    x = np.maximum(decay, 1e-30)
    ratio: Floats = np.exp((share - 1) * x) * np.expm1(-2 * share * x) / np.expm1(-2 * x)
    return ratio
