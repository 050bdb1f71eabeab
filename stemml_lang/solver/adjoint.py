"""Exact gradients, by running the solver's own stages backwards.

p solves A p = b, so a change in any number changes a loss by −λᵀ(dA p − db), where A λ is the
loss's gradient in p. That costs one more solve with the factorisation that gave p.
"""

from collections import defaultdict

import numpy as np

from stemml_lang.core.arrays import Floats, sum_by
from stemml_lang.core.program import Channel
from stemml_lang.solver.compromise import Compromise, bend_weights
from stemml_lang.solver.exact import ExactPoints
from stemml_lang.solver.grid import Grid
from stemml_lang.solver.jitter import add_jitter
from stemml_lang.solver.mapping import Scale, runs_of_scale, to_output
from stemml_lang.solver.phrase_adjoint import Gradient, phrase_curve_gradient
from stemml_lang.solver.phrase_curve import phrase_curve_on
from stemml_lang.solver.targets import Targets
from stemml_lang.solver.vibrato import vibrato_factor


class Differentiable:
    """One channel, solved. `value` is its frames in Hz or dB, before `min` and `max` hold them.

    `output` is the same by slot, and before `vibrato`.
    """

    def __init__(self, channel: Channel, grid: Grid) -> None:
        self._exact = ExactPoints(channel, grid)
        channel = self._exact.channel
        self._channel, self._grid, self._phrases = channel, grid, range(len(grid.lengths))
        self._solved = Compromise(channel, grid, phrase_curve_on(channel, grid))
        self._curve = self._solved.curve.copy()
        add_jitter(self._curve, channel, grid)
        self.vibrato = vibrato_factor(channel.vibratos, grid.frames(grid.time))
        self.output = to_output(self._curve, channel, self._phrases, grid.lengths, grid.time)
        self.value = grid.frames(self.output) * self.vibrato

    def gradient(self, by_value: Floats) -> Gradient:
        """From a loss's gradient in `value`, its gradient in each array of the channel.

        The keys are such as `pins.time`, or `smooth` for a setting in each phrase.
        """
        load = np.zeros(self._grid.size)
        load[self._grid.is_frame] = by_value * self.vibrato
        return self.gradient_by_slot(load)

    def gradient_by_slot(self, load: Floats) -> Gradient:
        """The same, from the gradient in `output`, which it uses up."""
        grid, solved = self._grid, self._solved
        gradient: Gradient = defaultdict(lambda: np.zeros(len(grid.lengths)))
        if self._channel.kind.is_pitch:
            self._through_the_mapping(load, gradient)
        adjoint = self._adjoint(load, gradient)

        settings, curve = self._channel.setting, solved.curve
        drooping = grid.total(solved.droop * adjoint * (curve - solved.phrase_curve))
        gradient["adroop"] -= 2 * drooping / np.maximum(settings("adroop"), 1e-12)
        bending = bend_weights(np.ones(len(grid.lengths)), grid)
        bending[1:-1] *= np.diff(adjoint, 2) * np.diff(curve, 2)
        gradient["smooth"] -= 2 * settings("smooth") * grid.total(bending)
        by_target = self._through_the_templates(adjoint, gradient)
        by_phrase_curve = solved.droop * adjoint + sum_by(solved.targets.slot, by_target, grid.size)
        by_pins = {}
        if self._channel.templates.added:
            by_slot, by_pins["pins.value"], by_pins["pins.time"] = self._exact.pass_back(
                gradient, solved.phrase_curve
            )
            by_phrase_curve += by_slot
        phrase_curve_gradient(self._channel, grid, by_phrase_curve, gradient)
        for key, amount in by_pins.items():
            gradient[key] = gradient[key] + amount if key in gradient else amount
        return gradient

    def _through_the_mapping(self, load: Floats, gradient: Gradient) -> None:
        grid = self._grid
        slopes = np.empty((3, grid.size))
        for part, _, scale in runs_of_scale(self._channel, self._phrases, grid.lengths, grid.time):
            slopes[:, part] = scale.slopes(self._curve[part])
        gradient["base"], gradient["range"] = grid.total(slopes[1:] * load)
        load *= slopes[0]

    def _adjoint(self, load: Floats, gradient: Gradient) -> Floats:
        """λ. What depends on a phrase's start is passed up to the end of the phrase before."""
        grid, solved, settings = self._grid, self._solved, self._channel.settings
        by_start, by_before = grid.total(solved.responses[[1, -1]] * load).tolist()
        ends, opens = solved.ends(), grid.opens.tolist()
        passed = np.zeros((len(opens), 2))
        for phrase in (phrase for phrase in reversed(self._phrases) if not opens[phrase]):
            last, second = by_start[phrase], by_before[phrase]
            if settings[phrase] is not settings[phrase - 1]:
                last, second = self._through_a_change(phrase, np.array([last, second]), gradient)
            _, b, c, _, e, f = ends[phrase - 1]
            by_start[phrase - 1] += b * last + e * second
            by_before[phrase - 1] += c * last + f * second
            passed[phrase - 1] = last, second
        np.add.at(load, grid.last_two, passed)
        return solved.respond(load)

    def _through_a_change(self, phrase: int, by_new: Floats, gradient: Gradient) -> Floats:
        """Across a boundary where the scale changes, it is the pitch in Hz that carries over."""
        grid, curve = self._grid, self._solved.curve
        before, after = grid.last_two[phrase - 1], [grid.start[phrase], grid.before[phrase]]
        old = Scale.of(self._channel, phrase - 1, grid.time[before]).slopes(curve[before])
        new = Scale.of(self._channel, phrase, grid.time[before]).slopes(curve[after])
        by_hertz = by_new / np.where(new[0], new[0], np.inf)
        for index, name in ((1, "base"), (2, "range")):
            gradient[name][phrase - 1] += by_hertz @ old[index]
            gradient[name][phrase] -= by_hertz @ new[index]
        return np.asarray(by_hertz * old[0])

    def _through_the_templates(self, adjoint: Floats, gradient: Gradient) -> Floats:
        """Returns the gradient in the phrase curve under each entry."""
        solved, templates = self._solved, self._channel.templates
        targets, weight = solved.targets, solved.targets.weight
        own, error = adjoint[targets.slot], solved.curve[targets.slot] - solved.wanted
        mean_own, mean_error = targets.total(weight * own), targets.total(weight * error)
        by_level = -mean_own * mean_error
        has_shape = np.diff(templates.starts) > 1
        by_shape = (-targets.total(weight * own * error) - by_level) * has_shape
        level_share, strength = np.sin(templates.type * np.pi / 2) ** 2, templates.strength
        gradient["templates.strength"] = (
            2 * strength * (by_shape + level_share * (by_level - by_shape))
        )
        turning = np.pi / 2 * np.sin(templates.type * np.pi)
        gradient["templates.type"] = strength**2 * turning * (by_level - by_shape)

        shape = targets.spread(solved.shape_weight)
        rank_one = solved.level_weight - solved.shape_weight
        pull = shape * own + targets.spread(rank_one * mean_own)
        by_weight = -pull * error - own * targets.spread(rank_one * mean_error)
        by_value, phrases = weight * pull, len(self._grid.lengths)
        for part, phrase, scale, shake in targets.in_hertz(self._channel, self._grid):
            by_p, by_base, by_range = scale.slopes(scale.from_hertz(targets.value[part] / shake))
            by_hertz = by_value[part] / by_p
            gradient["base"] -= sum_by(phrase, by_hertz * by_base, phrases)
            gradient["range"] -= sum_by(phrase, by_hertz * by_range, phrases)
            by_value[part] = by_hertz / shake
        self._through_the_points(by_value, by_weight, gradient)
        return by_value * targets.spread(templates.rides)

    def _through_the_points(self, by_target: Floats, by_weight: Floats, gradient: Gradient) -> None:
        targets, templates = self._solved.targets, self._channel.templates
        spreading, span = targets.total(by_weight * targets.weight), targets.end - targets.start
        by_start = (spreading - by_weight[targets.first_entry]) / span
        by_end = (by_weight[targets.last_entry] - spreading) / span
        if targets.sums.any():
            by_target, by_low, by_high = _through_the_sums(targets, by_target)
            by_start += by_low[targets.first_entry]
            by_end += by_high[targets.last_entry]

        axis, count = targets.axis, len(targets.axis)
        left, right, share = targets.between_points()
        width = np.maximum(axis[right] - axis[left], 1e-12)

        def to_points(by_entry: Floats) -> Floats:
            to_right = by_entry * share
            return sum_by(left, by_entry - to_right, count) + sum_by(right, to_right, count)

        gradient["templates.point_value"] = to_points(by_target)
        slope = (templates.point_value[right] - templates.point_value[left]) / width
        # An entry that lies beyond an end has that end's value, wherever the end is.
        first_point, last_point = templates.starts[:-1], templates.starts[1:] - 1
        beyond = targets.position <= targets.spread(axis[first_point])
        beyond |= targets.position >= targets.spread(axis[last_point])
        by_time = to_points(-by_target * slope * ~beyond)
        by_time[first_point] += by_start * ~targets.start_is_cut
        by_time[last_point] += by_end * ~targets.end_is_cut
        gradient["templates.point_time"] = by_time * self._grid.rate


def _through_the_sums(targets: Targets, by_target: Floats) -> tuple[Floats, Floats, Floats]:
    """The gradient in each entry's own value, and in the edges of its part of its frame."""
    by_own, size = by_target.copy(), len(by_target)
    by_low, by_high = np.zeros((2, size))
    for overlap in targets.overlaps():
        by_own[overlap.giver] += overlap.share * by_target[overlap.taker]
        by_both = by_target[overlap.taker] * targets.own_value[overlap.giver] * overlap.scale
        widening = sum_by(overlap.taker, by_both * overlap.share, size)
        by_low += widening - sum_by(overlap.later, by_both, size)
        by_high += sum_by(overlap.sooner, by_both, size) - widening
    return by_own, by_low, by_high
