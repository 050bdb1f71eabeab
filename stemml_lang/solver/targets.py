"""Templates, sampled: which slots each one covers, how heavily, and what it asks for there."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stemml_lang.core import limits
from stemml_lang.core.arrays import Flags, Floats, Indices, counting_runs
from stemml_lang.core.program import Channel, Templates
from stemml_lang.solver.banded import refuse_crowding
from stemml_lang.solver.grid import Grid

_INSTANT = 1e-6  # of a frame


@dataclass(frozen=True, eq=False)
class Targets:
    """One entry for each slot of each template, in order of template and then slot.

    A template's weights add up to 1. `value` is its target, less the phrase curve.
    """

    template: Indices
    slot: Indices
    weight: Floats
    value: Floats


def sample_templates(channel: Channel, grid: Grid) -> Targets:
    templates, phrase = channel.templates, channel.templates.phrase
    # Spans are counted in frames here, so frame k stands for the time from k − ½ to k + ½.
    start, end = (
        grid.rate * np.clip(templates.point_time[point], grid.edges[phrase], grid.edges[phrase + 1])
        for point in (templates.starts[:-1], templates.starts[1:] - 1)
    )
    # Widening an instant to one frame shares it between its neighbours as interpolation would.
    instant = end - start < _INSTANT
    start, end = start - instant / 2, end + instant / 2
    first, last = (
        np.clip(np.floor(edge + 0.5), grid.start_frame[phrase], grid.last_frame[phrase]).astype(
            np.intp
        )
        for edge in (start, end)
    )
    lengths = last - first + 1
    refuse_crowding(int(lengths.sum()), limits.TEMPLATE_FRAMES)
    template = np.repeat(np.arange(len(phrase)), lengths)
    frame = counting_runs(first, lengths)
    low, high = frame - 0.5, frame + 0.5
    ends = np.cumsum(lengths)
    low[ends - lengths], high[ends - 1] = start, end

    slot = frame + (grid.start - grid.start_frame)[phrase][template]
    value = _interpolate(templates, template, frame / grid.rate)
    sums = np.array([settings.overlap == "sum" for settings in channel.settings])[phrase]
    if sums.any():
        chosen = np.flatnonzero(sums[template])
        chosen = chosen[np.argsort(slot[chosen], kind="stable")]
        value[chosen] += _sum_of_others(
            slot[chosen], low[chosen], high[chosen], value[chosen], instant[template[chosen]]
        )
    return Targets(template, slot, (high - low) / (end - start)[template], value)


def _interpolate(templates: Templates, template: Indices, time: Floats) -> Floats:
    """Each template's shape at the times given, by laying all the shapes along one axis."""
    if not len(template):
        return np.zeros(0)
    first = templates.point_time[templates.starts[:-1]]
    last = templates.point_time[templates.starts[1:] - 1]
    shift = np.cumsum(last - first + 1) - last
    axis = templates.point_time + np.repeat(shift, np.diff(templates.starts))
    position = np.clip(time, first[template], last[template]) + shift[template]
    return np.interp(position, axis, templates.point_value)


def _sum_of_others(
    slot: Indices, low: Floats, high: Floats, value: Floats, instant: Flags
) -> Floats:
    """For entries sorted by slot: the mean, over each one's part of its frame, of the others."""
    depth = np.bincount(slot)
    refuse_crowding(int(np.sum(depth**2)), 10 * limits.TEMPLATE_PAIRS)
    given = np.where(instant, 0, value)
    total = np.zeros(len(slot))
    one = np.arange(len(slot))
    for distance in range(1, int(depth.max())):
        one = one[one + distance < len(slot)]
        one = one[slot[one] == slot[one + distance]]
        other = one + distance
        shared = np.minimum(high[one], high[other]) - np.maximum(low[one], low[other])
        shared = np.maximum(shared, 0)
        total[one] += shared * given[other]
        total[other] += shared * given[one]
    return total / np.maximum(high - low, _INSTANT)
