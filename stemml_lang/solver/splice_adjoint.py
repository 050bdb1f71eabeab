"""The gradient through the templates that replace."""

import numpy as np

from stemml_lang.core.arrays import Floats, sum_by
from stemml_lang.core.program import Channel
from stemml_lang.solver.adjoint import Differentiable
from stemml_lang.solver.grid import Grid
from stemml_lang.solver.mapping import Scale
from stemml_lang.solver.phrase_adjoint import Gradient
from stemml_lang.solver.splices import Splice, Splices, paint, underlying


def differentiable(channel: Channel, grid: Grid) -> "Differentiable | Spliced":
    return (Spliced if channel.templates.replaces.any() else Differentiable)(channel, grid)


class Spliced:
    """As `Differentiable`, for a channel with templates that replace."""

    def __init__(self, channel: Channel, grid: Grid) -> None:
        self._channel, self._grid = channel, grid
        self._splices = splices = Splices(channel, grid)
        self._under = under = Differentiable(underlying(channel), grid)
        self._alone = Differentiable(splices.alone, splices.own_grid)
        self._levels = np.interp(splices.start_slots, np.arange(grid.size), under.output)
        values = grid.frames(under.output).copy()
        self._laid = []
        for n, splice in splices.laid(self._alone.value, self._levels):
            first, weight, _ = splice.stroke
            self._laid.append((n, splice, values[first : first + len(weight)].copy()))
            paint(values, splice.stroke)
        self.value = values * under.vibrato

    def gradient(self, by_value: Floats) -> Gradient:
        splices, grid, curves = self._splices, self._grid, self._alone.value
        by_value, by_own = by_value * self._under.vibrato, np.zeros(len(curves))
        by_start, by_end, by_level, by_base, by_range = np.zeros((5, len(splices.which)))
        for n, splice, before in reversed(self._laid):
            (first, weight, target), size = splice.stroke, len(before)
            part = by_value[first : first + size]
            by_weight = part * (target[:size] - before)
            by_target = np.pad(part * weight[:size], (0, len(weight) - size))
            part *= 1 - weight[:size]
            per_own, *others = self._slopes(splice, self._levels[n])
            for total, slope in zip((by_level, by_base, by_range), others, strict=True):
                total[n] += np.sum(by_target * slope)
            by_point = by_target * per_own
            places = splices.own_frames[n] + splice.places
            slope = _pass_back(by_point, places, splices.own_frames[n + 1] - 1, curves, by_own)
            # Beyond an end of the span, the stroke holds the value there.
            moved, read = by_point * slope, splice.places + splices.zeros[n] - splice.frames
            by_start[n] += by_weight @ splice.by_start[:size] + moved[read > 1e-9].sum()
            by_end[n] += by_weight @ splice.by_end[:size] + moved[read < -1e-9].sum()

        load, last = np.zeros(grid.size), grid.last[splices.phrases]
        load[grid.is_frame] = by_value
        by_start += by_level * _pass_back(
            by_level, splices.start_slots, last, self._under.output, load
        )
        gradient, own = self._under.gradient_by_slot(load), self._alone.gradient(by_own)
        for name, amount in (("base", by_base), ("range", by_range), ("smooth", own["smooth"])):
            gradient[name] = gradient[name] + sum_by(splices.phrases, amount, len(grid.lengths))
        for name in ("strength", "type", "point_value", "point_time"):
            entries = splices.points if name.startswith("point") else splices.which
            gradient[f"templates.{name}"][entries] = own[f"templates.{name}"]
        starts, times = self._channel.templates.starts, self._channel.templates.point_time
        for points, place, amount in (
            (starts[splices.which], splices.starts, by_start),
            (starts[splices.which + 1] - 1, splices.ends, by_end),
        ):
            is_whole = np.abs(times[points] * grid.rate - place) < 1e-9
            gradient["templates.point_time"][points] += grid.rate * amount * is_whole
        return gradient

    def _slopes(self, splice: Splice, level: float) -> tuple[Floats | float, ...]:
        """Of a stroke's target: by its own curve, its starting level, `base` and `range`."""
        channel, templates = self._channel, self._channel.templates
        if templates.in_hertz[splice.template]:
            return splice.stroke.target / splice.own, 0.0, 0.0, 0.0
        if not channel.kind.is_pitch:
            return 1.0, 1.0, 0.0, 0.0
        scale = Scale.of(channel, templates.phrase[splice.template], splice.start / self._grid.rate)
        start = scale.from_hertz(level)
        there, here = scale.slopes(start), scale.slopes(start + splice.own)
        per_level = here[0] / (there[0] or np.inf)
        return here[0], per_level, here[1] - per_level * there[1], here[2] - per_level * there[2]


def _pass_back(
    by_point: Floats, places: Floats, last: np.ndarray, values: Floats, by_values: Floats
) -> Floats:
    """Adds to the gradient in `values`, which were read at `places`. Returns their slope there."""
    left = np.minimum(places.astype(np.intp), last - 1)
    np.add.at(by_values, left, by_point * (left + 1 - places))
    np.add.at(by_values, left + 1, by_point * (places - left))
    return np.asarray(values[left + 1] - values[left])
