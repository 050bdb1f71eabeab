"""Templates, sampled: which slots each one covers, how heavily, and what it asks for there.

`overlap` chooses between Eq. 1 (`blend`) and Eq. 2 (`sum`) of Shih and Kochanski (2003).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stemml_lang.core import limits
from stemml_lang.core.arrays import Flags, Floats, Indices, counting_runs, run_starts
from stemml_lang.core.program import Channel
from stemml_lang.core.sharing import cached_property
from stemml_lang.solver.banded import refuse_crowding
from stemml_lang.solver.grid import Grid
from stemml_lang.solver.jitter import add_jitter
from stemml_lang.solver.mapping import Scale, runs_of_scale
from stemml_lang.solver.vibrato import vibrato_factor

_INSTANT = 1e-6  # of a frame


class Targets:
    """One *entry* for each slot of each template, in order of template and then slot.

    A template's `weight`s add up to 1. `value` is its target as written. Spans are
    counted in frames here, so frame k stands for the time from k − ½ to k + ½.
    """

    def __init__(self, channel: Channel, grid: Grid) -> None:
        templates, phrase = channel.templates, channel.templates.phrase
        first_point, last_point = templates.starts[:-1], templates.starts[1:] - 1
        points = grid.rate * templates.point_time
        bounds = grid.rate * grid.edges[phrase].T
        start, end = np.clip(points[first_point], *bounds), np.clip(points[last_point], *bounds)
        self.start_is_cut, self.end_is_cut = start != points[first_point], end != points[last_point]
        # Widening an instant to one frame shares it between its neighbours as interpolation would.
        self.instant = end - start < _INSTANT
        self.start, self.end = start - self.instant / 2, end + self.instant / 2
        first, last = np.clip(
            np.floor([self.start + 0.5, self.end + 0.5]),
            grid.start_frame[phrase],
            grid.last_frame[phrase],
        ).astype(np.intp)
        self.first_frame, self.length = first, last - first + 1
        refuse_crowding(int(self.length.sum()), limits.TEMPLATE_FRAMES)
        self.first_slot = first + (grid.start - grid.start_frame)[phrase]
        self.slot = counting_runs(self.first_slot, self.length)
        entries = run_starts(self.length)
        self.first_entry, self.last_entry = entries[:-1], entries[1:] - 1

        span = self.end - self.start
        self.weight = self.spread(1 / span)
        self.weight[self.first_entry] -= (self.start - (first - 0.5)) / span
        self.weight[self.last_entry] -= (last + 0.5 - self.end) / span

        # All the shapes lie along one axis, a few frames apart, for one interpolation.
        shift = np.cumsum(points[last_point] - points[first_point] + 4) - points[last_point]
        self.axis = points + np.repeat(shift, np.diff(templates.starts))
        self._shift = shift + first - self.first_slot
        self._extent = self.axis[first_point], self.axis[last_point]
        self.own_value = self.value = np.zeros(0)
        if len(phrase):
            self.own_value = self.value = np.interp(self._place(), self.axis, templates.point_value)

        self.sums = np.array([one.overlap == "sum" for one in channel.settings])[phrase]
        self.sums &= ~(templates.in_hertz | templates.exact | templates.replaces)
        if self.sums.any():
            self.value = self.own_value.copy()
            for overlap in self.overlaps():
                self.value[overlap.taker] += overlap.share * self.own_value[overlap.giver]

    @cached_property
    def position(self) -> Floats:
        """Each entry's place on the `axis`. Only gradients need it kept."""
        return self._place()

    def _place(self) -> Floats:
        position = self.spread(self._shift)
        position += self.slot
        for edge in (self.first_entry, self.last_entry):
            position[edge] = np.clip(position[edge], *self._extent)
        return position

    def weighted(self, by_template: Floats) -> Floats:
        """One amount a template, shared among its entries."""
        shares = self.spread(by_template)
        shares *= self.weight
        return shares

    def spread(self, by_template: Floats | Flags) -> Floats:
        """One value a template, as one value an entry."""
        return np.repeat(by_template, self.length)

    def total(self, by_entry: Floats) -> Floats:
        """The sum over each template's entries."""
        return np.add.reduceat(by_entry, self.first_entry)

    def wanted(self, channel: Channel, grid: Grid, phrase_curve: Floats) -> Floats:
        """Each entry's target for p. An exact one allows for what is added to p afterwards."""
        templates = channel.templates
        if templates.rides.all():
            wanted: Floats = phrase_curve[self.slot]
            wanted += self.value
        else:
            wanted = phrase_curve[self.slot] * self.spread(templates.rides) + self.value
            for part, _, scale, shake in self.in_hertz(channel, grid):
                wanted[part] = scale.from_hertz(self.value[part] / shake)
        if templates.exact.any():
            noise = np.zeros(grid.size)
            add_jitter(noise, channel, grid)
            wanted -= noise[self.slot] * self.spread(templates.exact)
        return wanted

    def in_hertz(
        self, channel: Channel, grid: Grid
    ) -> Iterator[tuple[Indices, Indices, Scale, Floats]]:
        """Runs of the entries in Hz, with their phrases, their scale, and vibrato to allow for."""
        templates = channel.templates
        if not templates.in_hertz.any():
            return
        entries = np.flatnonzero(self.spread(templates.in_hertz))
        shake = np.ones(len(entries))
        if len(channel.vibratos):
            by_slot = np.ones(grid.size)
            by_slot[grid.is_frame] = vibrato_factor(channel.vibratos, grid.frames(grid.time))
            shake = np.where(self.spread(templates.exact), by_slot[self.slot], 1)[entries]
        phrases, lengths = templates.phrase[templates.in_hertz], self.length[templates.in_hertz]
        by_entry, time = np.repeat(phrases, lengths), grid.time[self.slot[entries]]
        for part, _, scale in runs_of_scale(channel, phrases.tolist(), lengths, time):
            yield entries[part], by_entry[part], scale, shake[part]

    def between_points(self) -> tuple[Indices, Indices, Floats]:
        """The points on either side of each entry, and how far it is from one to the other."""
        left = np.searchsorted(self.axis, self.position, side="right") - 1
        right = np.minimum(left + 1, len(self.axis) - 1)
        width = np.maximum(self.axis[right] - self.axis[left], 1e-12)
        return left, right, (self.position - self.axis[left]) / width

    def overlaps(self) -> Iterator[Overlap]:
        """The entries that share a slot under `overlap="sum"`. No taker repeats within one."""
        template = np.repeat(np.arange(len(self.length)), self.length)
        frame = counting_runs(self.first_frame, self.length)
        low, high = frame - 0.5, frame + 0.5
        low[self.first_entry], high[self.last_entry] = self.start, self.end
        order = np.flatnonzero(self.sums[template])
        order = order[np.argsort(self.slot[order], kind="stable")]
        slot, depth = self.slot[order], np.bincount(self.slot[order], minlength=1)
        refuse_crowding(int(np.sum(depth**2)), 10 * limits.TEMPLATE_PAIRS)
        rank = np.arange(len(order))
        for distance in range(1, int(depth.max())):
            rank = rank[rank + distance < len(order)]
            rank = rank[slot[rank] == slot[rank + distance]]
            one, other = order[rank], order[rank + distance]
            both = np.minimum(high[one], high[other]) - np.maximum(low[one], low[other])
            later = np.where(low[one] >= low[other], one, other)
            sooner = np.where(high[one] <= high[other], one, other)
            for taker, giver in ((one, other), (other, one)):
                counts = (both > 0) & ~self.instant[template[giver]]
                scale = counts / np.maximum(high[taker] - low[taker], _INSTANT)
                yield Overlap(taker, giver, both * scale, scale, later, sooner)


@dataclass(frozen=True, eq=False)
class Overlap:
    """Each giver covers this `share` of its taker's part of their frame.

    The share is `scale` times the time from the start of the `later` to the end of the `sooner`.
    """

    taker: Indices
    giver: Indices
    share: Floats
    scale: Floats
    later: Indices
    sooner: Indices
