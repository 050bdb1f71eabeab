"""The phrase curve P, solved exactly on the tags' own times and sampled afterwards.

P is the phrase curve of Kochanski and Shih (2000), which their step and slope tags shape.

Between two knots the slope is constant, so P is a straight line, or with `pdroop` a sum of two
exponentials. That leaves one unknown a knot, in a tridiagonal system. Pinning P at frames
instead would bend each corner into the flat part beside it and put notes out of tune.
"""

from collections.abc import Iterator

import numpy as np

from stemml_lang.core.arrays import Floats, Indices, sum_by
from stemml_lang.core.program import Channel
from stemml_lang.solver.banded import FIXED
from stemml_lang.solver.grid import EFFORT, Grid, opening
from stemml_lang.solver.mapping import Scale

_TICKS = 1e6  # knots lie on whole microseconds, so that none is a rounding error from the next
_GAP = 1.0  # seconds between phrases on the axis, which keeps their knots apart
_WEAKEST = 1e-3  # a weaker pin than this could not hold a phrase against rounding errors


class Knots:
    """The equations of P. All phrases lie along one axis, a gap apart, and share one solve.

    `extra` places, on that axis, become knots too, which leaves the solution as it is.
    """

    def __init__(self, channel: Channel, edges: Floats, extra: Floats | None = None) -> None:
        pins, slopes, steps = channel.pins, channel.slopes, channel.steps
        self.offsets = offsets = phrase_offsets(edges)
        starts, ends = (_ticks(offsets + times) for times in edges.T)
        # At a phrase's edge a step's window slides inside, so that none of its rise is lost.
        room = starts[steps.phrase], ends[steps.phrase]
        self.wanted_width = _ticks(channel.setting("smooth")[steps.phrase])
        width = np.clip(self.wanted_width, 1, room[1] - room[0])
        self.wanted_rise = _ticks(offsets[steps.phrase] + steps.time) - width // 2
        rise = np.clip(self.wanted_rise, room[0], room[1] - width)
        groups = [starts, ends, rise, rise + width]
        groups += [_ticks(offsets[tags.phrase] + tags.time) for tags in (pins, slopes)]
        groups.append(_ticks(np.zeros(0) if extra is None else extra))
        ticks = np.sort(np.concatenate(groups))  # np.unique hashes, which is far slower
        self.ticks = ticks[np.diff(ticks, prepend=ticks[0] - 1) > 0]
        (
            self.first,
            self.last,
            self.rise_from,
            self.rise_to,
            self.pinned,
            self.sloped,
            self.extra,
        ) = (np.searchsorted(self.ticks, group) for group in groups)
        self.places, count = self.ticks / _TICKS, len(self.ticks)
        self.phrase = np.repeat(np.arange(len(edges)), self.last - self.first + 1)
        self.opens, self._reached = opening(edges, channel.turns), channel.momentum.phrase_curve

        # From each knot to the next: the rate of the slope in force, and all of slope(t).
        self.since = np.zeros(count, dtype=np.intp)
        self.since[self.first], self.since[self.sloped] = self.first, self.sloped
        self.since = np.maximum.accumulate(self.since)
        self.rate = sum_by(self.sloped, slopes.value, count)[self.since]
        self.rise = steps.value * _TICKS / width
        changes = sum_by(self.rise_from, self.rise, count) - sum_by(self.rise_to, self.rise, count)
        self.slope = self.rate + np.cumsum(changes)

        self.pdroop = channel.setting("pdroop")[self.phrase]
        self.width = np.diff(self.places, append=self.places[-1] + _GAP)
        self.own, self.shared = np.array(_stiffness(self.pdroop * self.width)) / self.width
        self.own[self.last] = self.shared[self.last] = self.slope[self.last] = 0
        self.weight = np.maximum(pins.strength, _WEAKEST) ** 2
        self.pin_values = _pin_values(channel)
        self._diagonal = EFFORT * (self.own + np.roll(self.own, 1))
        self._diagonal += sum_by(self.pinned, self.weight, count)
        self._unpinned = self.first[np.bincount(pins.phrase, minlength=len(edges)) == 0]
        self._diagonal[self._unpinned] = FIXED

    def respond(self, load: Floats) -> tuple[Floats, Floats]:
        """The curve under a load if phrases with no pin start at 0, and per unit of their start."""
        loads = np.zeros((2, len(load)))
        loads[0], loads[1, self._unpinned] = load, FIXED
        from_zero, per_start = _solve_chain(self._diagonal, EFFORT * self.shared, loads)
        return from_zero, per_start

    def solve(self) -> Floats:
        """P at each knot. A phrase with no pin starts where the one before it ended."""
        load = EFFORT * (np.roll(self.slope, 1) - self.slope)
        load += sum_by(self.pinned, self.weight * self.pin_values, len(load))
        from_zero, per_start = self.respond(load)
        starts, reached = [], self._reached
        ends = from_zero[self.last].tolist(), per_start[self.last].tolist(), self.opens.tolist()
        for end, carried, opens in zip(*ends, strict=True):
            starts.append(0.0 if opens else reached)
            reached = end + carried * starts[-1]
        curve: Floats = from_zero + per_start * np.array(starts)[self.phrase]
        return curve

    def sample(self, values: Floats, places: Floats) -> Floats:
        if not self.pdroop.any():
            return np.interp(places, self.places, values)
        left = np.clip(np.searchsorted(self.places, places) - 1, 0, len(self.places) - 2)
        share = np.clip((places - self.places[left]) / self.width[left], 0, 1)
        decay = self.pdroop[left] * self.width[left]
        curve: Floats = values[left] * _sinh_ratio(1 - share, decay)
        return curve + values[left + 1] * _sinh_ratio(share, decay)


def phrase_curve_on(channel: Channel, grid: Grid) -> Floats:
    """P in each slot."""
    return phrase_curve_and_end(channel, grid)[0]


def phrase_curve_and_end(channel: Channel, grid: Grid) -> tuple[Floats, float]:
    """Also P at the very end, which lies between two frames."""
    if not channel.has_phrase_curve:
        return np.zeros(grid.size), 0.0
    knots = Knots(channel, grid.edges)
    values = knots.solve()
    return knots.sample(values, slot_places(grid)), float(values[-1])


def phrase_offsets(edges: Floats) -> Floats:
    """What to add to a time in each phrase to reach its place on the axis: whole seconds."""
    steps = np.ceil(edges[:-1, 1] - edges[1:, 0]) + _GAP
    return np.concatenate([[0.0], np.cumsum(steps)])


def slot_places(grid: Grid) -> Floats:
    """The two slots that open a phrase have its first value."""
    offsets = phrase_offsets(grid.edges)
    places = grid.spread(offsets) + grid.time
    places[grid.before] = places[grid.start] = grid.edges[:, 0] + offsets
    places[grid.last] = np.minimum(places[grid.last], grid.edges[:, 1] + offsets)
    return places


def _solve_chain(diagonal: Floats, link: Floats, loads: Floats) -> Floats:
    """A tridiagonal system, with −link[i] between knots i and i + 1, for each row of loads.

    Eliminating every second knot leaves a chain of half the length.
    """
    if len(diagonal) == 1:
        return loads / diagonal
    odd_diagonal, odd_loads = diagonal[1::2], loads[:, 1::2]
    count, followed = len(odd_diagonal), (len(diagonal) - 1) // 2
    left, right = link[:-1:2] / odd_diagonal, (link[1::2] / odd_diagonal)[:followed]
    even_diagonal, even_loads = diagonal[::2].copy(), loads[:, ::2].copy()
    even_diagonal[:count] -= left * link[:-1:2]
    even_diagonal[1:] -= right * link[1:-1:2]
    even_loads[:, :count] += left * odd_loads
    even_loads[:, 1:] += right * odd_loads[:, :followed]
    even_link = np.append(right * link[: 2 * followed : 2], 0)

    values = np.empty_like(loads)
    values[:, ::2] = even = _solve_chain(even_diagonal, even_link, even_loads)
    values[:, 1::2] = odd_loads / odd_diagonal + left * even[:, :count]
    values[:, 1:-1:2] += right * even[:, 1:]
    return values


def _ticks(seconds: Floats) -> Indices:
    return np.asarray(np.rint(seconds * _TICKS), dtype=np.intp)


def _pin_values(channel: Channel) -> Floats:
    pins, values = channel.pins, channel.pins.value.copy()
    for phrase, own in hertz_pins(channel):
        values[own] = Scale.of(channel, phrase, pins.time[own]).from_hertz(values[own])
    return values


def hertz_pins(channel: Channel) -> Iterator[tuple[int, Indices]]:
    """Each phrase that has pins in Hz, and those pins."""
    own = np.flatnonzero(channel.pins.in_hertz)
    own = own[np.argsort(channel.pins.phrase[own], kind="stable")]
    phrases = channel.pins.phrase[own]
    firsts = np.flatnonzero(np.diff(phrases, prepend=-1))
    return zip(phrases[firsts].tolist(), np.split(own, firsts[1:]), strict=False)


def _stiffness(decay: Floats) -> tuple[Floats, Floats]:
    """x·coth(x) and x/sinh(x), safe at 0 and for large x."""
    x = np.maximum(decay, 1e-30)
    return x / np.tanh(x), 2 * x * np.exp(-x) / -np.expm1(-2 * x)


def _sinh_ratio(share: Floats, decay: Floats) -> Floats:
    """sinh(share·x)/sinh(x), safe at 0 and for large x."""
    x = np.maximum(decay, 1e-30)
    ratio: Floats = np.exp((share - 1) * x) * np.expm1(-2 * share * x) / np.expm1(-2 * x)
    return ratio
