"""Templates that replace. Each is solved alone, and then laid over the curve of all the others.

That curve is solved as if they were not there, so nothing beyond their joins can move.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stemml_lang.core.arrays import Flags, Floats, Indices, counting_runs, run_starts
from stemml_lang.core.channels import LOUDNESS
from stemml_lang.core.program import Channel, Events, Pins, Stroke, Templates
from stemml_lang.core.settings import RATE
from stemml_lang.solver.grid import Grid
from stemml_lang.solver.mapping import Scale
from stemml_lang.solver.vibrato import vibrato_factor

_ROUNDING = 1e-6  # of a frame
_LEAST_TYPE = 0.01  # with nothing else to set its level, a shape keeps its own


def underlying(channel: Channel) -> Channel:
    """With the templates that replace made idle, so that the others keep their places."""
    old = channel.templates
    if not old.replaces.any():
        return channel
    kept = ~old.replaces
    templates = replace(
        old,
        strength=old.strength * kept,
        point_value=old.point_value * np.repeat(kept, np.diff(old.starts)),
        in_hertz=old.in_hertz & kept,
        exact=old.exact & kept,
    )
    return replace(channel, templates=templates)


def lifted(channel: Channel, template: int, time: float, start: float, values: Floats) -> Floats:
    """A template's values in Hz or dB, if its span would have had `start` at its first `time`."""
    if channel.templates.in_hertz[template]:
        return values
    if not channel.kind.is_pitch:
        return start + values
    scale = Scale.of(channel, channel.templates.phrase[template], time)
    return scale.to_hertz(scale.from_hertz(start) + values)


class Splice(NamedTuple):
    """How one template is laid. Times are counted in frames, and the arrays go by `frames`.

    The `stroke` reads its template's own curve at `places`, which gives `own`. `by_start` and
    `by_end` are the derivatives of its weight by the ends of the span.
    """

    template: int
    start: float
    end: float
    frames: Indices
    stroke: Stroke
    places: Floats
    own: Floats
    by_start: Floats
    by_end: Floats


class Splices:
    """`alone` is a channel with an utterance for each template that replaces, on `own_grid`."""

    def __init__(self, channel: Channel, grid: Grid) -> None:
        self.channel, self.grid, templates = channel, grid, channel.templates
        self.which = which = np.flatnonzero(templates.replaces)
        self.phrases, sizes = templates.phrase[which], np.diff(templates.starts)[which]
        self.points = counting_runs(templates.starts[which], sizes)
        ends = templates.point_time[[templates.starts[which], templates.starts[which + 1] - 1]]
        self.starts, self.ends = grid.rate * np.clip(ends, *grid.edges[self.phrases].T)
        self.zeros = np.floor(self.starts + _ROUNDING)
        lengths = np.maximum(np.ceil(self.ends - _ROUNDING) - self.zeros, 1)
        self.own_grid = Grid(np.column_stack([0 * lengths, lengths / grid.rate]), grid.rate)
        self.own_frames = run_starts(self.own_grid.lengths - 1)

        own = Templates(
            np.arange(len(which)),
            templates.strength[which],
            np.maximum(templates.type[which], _LEAST_TYPE),
            run_starts(sizes),
            templates.point_time[self.points] - np.repeat(self.zeros, sizes) / grid.rate,
            templates.point_value[self.points],
            in_hertz=np.zeros(len(which), bool),
            exact=templates.exact[which],
            replaces=np.zeros(len(which), bool),
            join=np.zeros(len(which)),
        )
        # The compromise is linear, so it takes Hz as it does dB.
        smooth = channel.setting("smooth")[self.phrases].tolist()
        settings = tuple(replace(LOUDNESS.defaults, smooth=one, adroop=0.0) for one in smooth)
        none, flags = Events(which[:0], lengths[:0], lengths[:0]), own.exact[:0]
        pins = Pins(none.phrase, none.time, none.value, none.value, flags, flags)
        self.alone = Channel(LOUDNESS, settings, pins, none, none, own, channel.vibratos[:0])

        # A join carries on into later phrases, but not into another speaker's.
        closing = np.append(np.flatnonzero(grid.opens[1:]), len(grid.opens) - 1)
        self._limits = np.append(grid.last_frame[closing[:-1]], np.inf)[
            np.searchsorted(closing, self.phrases)
        ]
        self.first_frames = (grid.start_frame + ~grid.begins)[self.phrases]
        self._offsets = (np.cumsum(grid.is_frame)[grid.last] - 1 - grid.last_frame)[self.phrases]
        self.start_slots = np.minimum(
            (grid.start - grid.start_frame)[self.phrases] + self.starts, grid.last[self.phrases]
        )

    def has_both_frames(self, splice: Indices, time: Floats) -> Flags:
        """Whether each splice is laid on the frames on either side of a time."""
        place = time * self.grid.rate
        is_after = place >= self.first_frames[splice] - _ROUNDING
        limit = np.minimum(self._limits[splice], self.grid.last_frame[-1])
        return np.asarray(is_after & (place <= limit + _ROUNDING))

    def laid(self, own_curves: Floats, levels: Floats) -> Iterator[tuple[int, Splice]]:
        """In the order of laying, where the later wins. No join spoils an exact shape."""
        order = np.lexsort((-self.ends, self.starts, self.phrases)).tolist()
        exact = [n for n in order if self.alone.templates.exact[n]]
        joins = self.channel.templates.join[self.which] * self.grid.rate
        if not self.channel.kind.is_pitch:  # The sound follows a line to the frame after the join.
            joins = np.maximum(joins - self.grid.rate / RATE, joins / 2)
        for n, join in [*((n, joins[n]) for n in order), *((n, 0.0) for n in exact)]:
            curve = own_curves[self.own_frames[n] : self.own_frames[n + 1]]
            yield n, self._splice(n, max(join, _ROUNDING), curve, levels[n])

    def _splice(self, n: int, join: float, curve: Floats, level: float) -> Splice:
        template, start, end, rate = self.which[n], self.starts[n], self.ends[n], self.grid.rate
        is_exact = self.channel.templates.exact[template]
        first = max(np.floor(start - join), self.first_frames[n])
        frames = np.arange(first, min(np.ceil(end + join), self._limits[n]) + 1)

        # Nothing changes an earlier phrase, so a join with no room there slides into the span.
        edge = self.grid.edges[self.phrases[n], 0] * rate
        slides = start - join < edge and not (is_exact or self.grid.opens[self.phrases[n]])
        is_cut = start - join < edge < start - _ROUNDING and is_exact
        outer = edge if slides or is_cut else start - join
        width = start - edge if is_cut else join
        rising, rising_slope = _ramp((frames - outer + _ROUNDING) / width)
        falling, falling_slope = _ramp((end + join + _ROUNDING - frames) / join)
        weight = rising * falling
        by_start = -rising_slope / width * falling * (not (slides or is_cut))
        by_end = falling_slope / join * rising

        places = np.clip(frames, start, end) - self.zeros[n]
        if is_exact:  # Its first and last points are read between two frames.
            around = (frames > start - 1 + _ROUNDING) & (frames < end + 1 - _ROUNDING)
            weight[around], by_start[around], by_end[around] = 1, 0, 0
            places[around] = frames[around] - self.zeros[n]
        own = np.interp(places, np.arange(len(curve)), curve)
        target = lifted(self.channel, template, start / rate, level, own)
        if is_exact and self.channel.templates.in_hertz[template]:
            target = target / vibrato_factor(self.channel.vibratos, frames / rate)
        stroke = Stroke(int(first + self._offsets[n]), weight, target)
        return Splice(
            template, start, end, frames.astype(np.intp), stroke, places, own, by_start, by_end
        )


def paint(values: Floats, stroke: Stroke) -> Stroke:
    """In place. Returns what is left of the stroke, counted from the frame after the last."""
    part = values[stroke.first : stroke.first + len(stroke.weight)]
    size = len(part)
    part += stroke.weight[:size] * (stroke.target[:size] - part)
    return Stroke(max(stroke.first - len(values), 0), stroke.weight[size:], stroke.target[size:])


def _ramp(share: Floats) -> tuple[Floats, Floats]:
    """From 0 to 1 with no corner, and its slope."""
    angle = np.pi * np.clip(share, 0, 1)
    return (1 - np.cos(angle)) / 2, np.pi / 2 * np.sin(angle) * (share < 1)
