"""Exact values, as templates of one instant that outweigh all else. The solver stays the same."""

from dataclasses import replace

import numpy as np

from stemml_lang.core.arrays import Flags, Floats, Indices, sum_by
from stemml_lang.core.program import Channel, Templates
from stemml_lang.core.settings import EXACT_GAP
from stemml_lang.solver.grid import Grid
from stemml_lang.solver.mapping import runs_of_scale
from stemml_lang.solver.phrase_adjoint import Gradient
from stemml_lang.solver.phrase_curve import Knots, phrase_offsets, slot_places
from stemml_lang.solver.vibrato import vibrato_factor

_STRENGTH = 3e4  # any more, and rounding errors grow faster than the miss shrinks
_ROUNDING = 1e-6  # of a frame


class ExactPoints:
    """The exact pins, and then the points of exact templates. `value` is in Hz or dB.

    `channel` has the templates that hold them. Those that the frames are too coarse to tell from
    a neighbour are not `resolved`, and hold their nearest frame instead.
    """

    def __init__(self, channel: Channel, grid: Grid) -> None:
        pins, templates, self._grid = channel.pins, channel.templates, grid
        owner = np.repeat(np.arange(len(templates.phrase)), np.diff(templates.starts))
        self._pins, self._points = map(np.flatnonzero, (pins.exact, templates.exact[owner]))
        self._given, owner = channel, owner[self._points]
        self._phrase = np.append(pins.phrase[self._pins], templates.phrase[owner])
        time = np.append(pins.time[self._pins], templates.point_time[self._points])
        self.time: Floats = np.clip(time, *grid.edges[self._phrase].T)
        self.value = np.append(pins.value[self._pins], templates.point_value[self._points])
        self._rides = np.append(np.zeros(len(self._pins), bool), ~templates.in_hertz[owner])
        self.channel, self.resolved = channel, np.ones(len(time), dtype=bool)
        self.read_at = self.time
        if len(time):
            self._to_output(np.append(pins.in_hertz[self._pins], templates.in_hertz[owner]))
            self._hold()

    def _to_output(self, in_hertz: Flags) -> None:
        channel, grid = self._given, self._grid
        self._places = phrase_offsets(grid.edges)[self._phrase] + self.time
        if self._rides.any() and channel.has_phrase_curve:
            knots = Knots(channel, grid.edges)
            self.value += self._rides * knots.sample(knots.solve(), self._places)
        self._slopes = np.outer([1.0, 0, 0], np.ones(len(self.time)))  # by value, base and range
        if not channel.kind.is_pitch:
            return
        plain = np.flatnonzero(~in_hertz)
        plain = plain[np.argsort(self.time[plain])]
        time, phrases = self.time[plain], self._phrase[plain].tolist()
        shake = vibrato_factor(channel.vibratos, time)
        for part, _, scale in runs_of_scale(channel, phrases, np.ones_like(plain), time):
            own = plain[part]
            slopes = np.broadcast_arrays(*scale.slopes(self.value[own]))
            self._slopes[:, own] = np.array(slopes) * shake[part]
            self.value[own] = scale.to_hertz(self.value[own]) * shake[part]

    def _hold(self) -> None:
        grid = self._grid
        order = np.lexsort((self.time, self._phrase))
        # Phrases that run on from each other share one line of frames.
        run = np.cumsum(grid.opens)[self._phrase[order]]
        apart = (np.abs(np.diff(self.time[order])) > 1e-6) | (np.diff(run) > 0)
        distinct = np.append(True, apart)
        point, run = order[distinct], run[distinct]
        phrase, place = self._phrase[point], self.time[point] * grid.rate
        low, high = np.floor(place + _ROUNDING), np.ceil(place - _ROUNDING)

        def either_side(of_pairs: Flags) -> Flags:
            of_pairs = of_pairs & (np.diff(run) == 0)
            return np.asarray(np.append(of_pairs, False) | np.append(False, of_pairs))

        # Two values that lean on one frame could only be met by a wild swing between frames.
        crowded = either_side(low[1:] <= high[:-1])
        agreeing = either_side(np.diff(self.time[point]) < EXACT_GAP - 1e-9)
        snapped = crowded & (~agreeing | (grid.rate * EXACT_GAP < 2))
        # A phrase cannot move the frame that it starts from, so each side holds its own.
        at_edge = (low <= grid.start_frame[phrase]) & ~grid.begins[phrase]
        at_edge |= high > grid.last_frame[phrase]
        self._slides = ~(crowded | at_edge)
        both = ~self._slides & ~snapped & (high > low)
        place = np.where(self._slides, place, np.where(snapped, np.rint(place), low))
        self.resolved[order] = ~snapped[np.cumsum(distinct) - 1]
        self._point = np.append(point, point[both])
        self._slides = np.append(self._slides, self._slides[both])
        place, phrase = np.append(place, high[both]), self._phrase[self._point]
        self._add(self._owning(place, phrase), place / grid.rate)

        # Beside a change of speaker, or the end, only the frames of its own phrase count.
        first = np.where(grid.opens, grid.start_frame + ~grid.begins, -np.inf)
        last = np.where(np.roll(grid.opens, -1), grid.last_frame, np.inf)
        self.read_at = np.clip(self.time, *np.array([first, last])[:, self._phrase] / grid.rate)

    def _owning(self, place: Floats, phrase: Indices) -> Indices:
        """The phrase that has each frame, short of a change of speaker."""
        grid, ends = self._grid, np.roll(self._grid.opens, -1)
        while True:
            back = (place <= grid.start_frame[phrase] + _ROUNDING) & ~grid.opens[phrase]
            on = (place > grid.last_frame[phrase] + _ROUNDING) & ~ends[phrase]
            if not (back | on).any():
                return phrase
            phrase = phrase + on - back

    def _add(self, phrase: Indices, time: Floats) -> None:
        old, count = self._given.templates, len(phrase)
        templates = Templates(
            np.append(old.phrase, phrase),
            np.append(old.strength, np.full(count, _STRENGTH)),
            np.append(old.type, np.ones(count)),
            np.append(old.starts, old.starts[-1] + 1 + np.arange(count)),
            np.append(old.point_time, time),
            np.append(old.point_value, self.value[self._point]),
            np.append(old.in_hertz, np.full(count, self._given.kind.is_pitch)),
            np.append(old.exact, np.ones(count, dtype=bool)),
            np.append(old.replaces, np.zeros(count, dtype=bool)),
            np.append(old.join, np.zeros(count)),
            added=count,
        )
        self.channel = replace(self._given, templates=templates)

    def pass_back(self, gradient: Gradient, phrase_curve: Floats) -> tuple[Floats, Floats, Floats]:
        """Gives the added templates' gradient to the templates and settings that they came from.

        Returns the rest: the gradient in P, by slot, and in each pin's value and time.
        """
        grid, count, given = self._grid, len(self.time), self._given.templates
        own = len(given.point_time)
        by_output = sum_by(self._point, gradient["templates.point_value"][own:], count)
        by_time = sum_by(self._point, gradient["templates.point_time"][own:] * self._slides, count)
        by_value, by_base, by_range = self._slopes * by_output
        gradient["base"] += sum_by(self._phrase, by_base, len(grid.lengths))
        gradient["range"] += sum_by(self._phrase, by_range, len(grid.lengths))

        places, riding = slot_places(grid), by_value * self._rides
        left = np.searchsorted(places, self._places, side="right") - 1
        right = np.minimum(left + 1, grid.last[self._phrase])
        width = np.maximum(places[right] - places[left], 1e-12)
        share = np.clip((self._places - places[left]) / width, 0, 1)
        by_slot = sum_by(left, riding * (1 - share), grid.size)
        by_slot += sum_by(right, riding * share, grid.size)
        by_time += riding * (phrase_curve[right] - phrase_curve[left]) / width

        for name in ("strength", "type"):
            gradient[f"templates.{name}"] = gradient[f"templates.{name}"][: len(given.phrase)]
        pins, by_pins = len(self._pins), np.zeros((2, len(self._given.pins.time)))
        for row, (name, amount) in enumerate((("value", by_value), ("time", by_time))):
            key = f"templates.point_{name}"
            gradient[key] = gradient[key][:own] + sum_by(self._points, amount[pins:], own)
            by_pins[row, self._pins] = amount[:pins]
        return by_slot, by_pins[0], by_pins[1]
