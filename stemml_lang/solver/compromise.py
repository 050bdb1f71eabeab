"""The curve p: the best compromise between effort and the templates.

It minimises G + R of Kochanski and Shih (2000), with droop added. `definition.py` has it plainly.
"""

from dataclasses import replace

import numpy as np

from stemml_lang.core.arrays import Floats, sum_by
from stemml_lang.core.program import Channel
from stemml_lang.solver.banded import FIXED, RankOneTerms, factorize
from stemml_lang.solver.grid import EFFORT, Grid
from stemml_lang.solver.mapping import carry_over
from stemml_lang.solver.targets import Targets

_LEAST_ADROOP = 1e-12  # stands for the limit from above


class Compromise:
    """`curve` is p in each slot.

    All phrases are solved at once with their first two slots fixed: once for the tags, and
    once each for a unit value in those slots. The true starts are then passed down the phrases.
    """

    def __init__(self, channel: Channel, grid: Grid, phrase_curve: Floats) -> None:
        self.channel, self.grid, self.phrase_curve = channel, grid, phrase_curve
        self.targets = targets = Targets(channel, grid)
        self.shape_weight, self.level_weight = _template_weights(channel)
        self.droop = _droop_weights(channel, grid)
        self.wanted = targets.wanted(channel, grid, phrase_curve)
        self.wanted_mean = targets.total(targets.weight * self.wanted)

        # var(e) = mean(e²) − mean(e)², so a template is a diagonal plus a rank-one term.
        rank_one = self.level_weight - self.shape_weight

        self.solve = factorize(self._bands(), self._rank_one_terms(rank_one))
        self.responses = self.solve(self._loads(rank_one))

        # An utterance starts freely, so the pulls on its level cancel: level·p = total. Solving
        # for that apart stays exact as `adroop` goes to 0, where the whole matrix turns singular.
        level = self.droop.copy()
        np.add.at(level, targets.slot, targets.weighted(self.level_weight))
        total = grid.total(self.droop * phrase_curve)
        total += sum_by(channel.templates.phrase, self.level_weight * self.wanted_mean, len(total))
        self.level_per_start = grid.total(level * self.responses[1])
        self.level_per_start[~grid.opens] = 1
        openings = (total - grid.total(level * self.responses[0])) / self.level_per_start
        if channel.templates.added:
            # The same by symmetry, without multiplying rounding errors by an exact value's weight.
            pulls = self._loads(rank_one)[0]
            openings = grid.total(pulls * self.responses[1]) / self.level_per_start

        self.curve = self.responses[0].copy()
        for response, amount in zip(self.responses[1:], self._starts(openings), strict=False):
            self.curve += response * grid.spread(amount)

    def respond(self, load: Floats) -> Floats:
        """A⁻¹ times a load, where utterances start freely and later phrases start from 0."""
        opening = self.grid.total(load * self.responses[1]) * self.grid.opens / self.level_per_start
        from_zero = self.solve(load[None].copy())[0]
        curve: Floats = from_zero + self.responses[1] * self.grid.spread(opening)
        return curve

    def ends(self) -> list[list[float]]:
        """For each phrase, each response at its last slot, and then each at the slot before."""
        ends = np.zeros((len(self.grid.lengths), 2, 3))
        ends[..., : len(self.responses)] = self.responses[:, self.grid.last_two].transpose(1, 2, 0)
        rows: list[list[float]] = ends.reshape(-1, 6).tolist()
        return rows

    def _starts(self, openings: Floats) -> tuple[Floats, Floats]:
        """The values of each phrase's `start` and `before` slots."""
        settings, opens, ends = self.channel.settings, self.grid.opens.tolist(), self.ends()
        starts, befores = openings.tolist(), [0.0] * len(opens)
        if not opens[0]:
            _, start, before, earlier, _ = self.channel.momentum
            pair = replace(self.channel, settings=(earlier or settings[0], settings[0]))
            starts[0], befores[0] = carry_over(
                np.array([start, before]), pair, 1, self.grid.time[1::-1]
            )
        for phrase in (phrase for phrase, fresh in enumerate(opens) if phrase and not fresh):
            a, b, c, d, e, f = ends[phrase - 1]
            start, before = starts[phrase - 1], befores[phrase - 1]
            start, before = a + b * start + c * before, d + e * start + f * before
            if settings[phrase] is not settings[phrase - 1]:
                time = self.grid.time[self.grid.last_two[phrase - 1]]
                start, before = carry_over(np.array([start, before]), self.channel, phrase, time)
            starts[phrase], befores[phrase] = start, before
        return np.array(starts), np.array(befores)

    def _bands(self) -> Floats:
        grid, targets = self.grid, self.targets
        bands = _effort_bands(self.channel, grid)
        bands[0] += self.droop
        np.add.at(bands[0], targets.slot, targets.weighted(self.shape_weight))
        bands[0, grid.before] = bands[0, grid.start] = FIXED
        return bands

    def _loads(self, rank_one: Floats) -> Floats:
        grid, targets = self.grid, self.targets
        pull = targets.spread(self.shape_weight)
        pull *= self.wanted
        pull += targets.spread(rank_one * self.wanted_mean)
        pull *= targets.weight
        loads = np.zeros((2 if grid.opens.all() else 3, grid.size))
        np.multiply(self.droop, self.phrase_curve, out=loads[0])
        np.add.at(loads[0], targets.slot, pull)
        loads[1, grid.start] = loads[-1, grid.before[~grid.opens]] = FIXED
        return loads

    def _rank_one_terms(self, weight: Floats) -> RankOneTerms:
        targets = self.targets
        # At type 0.5 the term vanishes, apart from rounding.
        needed = np.abs(weight) > 1e-14 * self.shape_weight
        entries = targets.weighted(np.sqrt(np.abs(weight)))
        if not needed.all():
            entries = entries[np.repeat(needed, targets.length)]
        first, length = targets.first_slot[needed], targets.length[needed]
        return RankOneTerms(first, length, np.sign(weight[needed]), entries)


def _template_weights(channel: Channel) -> tuple[Floats, Floats]:
    """s²cos²θ, the weight of each template's shape, and s²sin²θ, that of its mean."""
    templates = channel.templates
    level_share = np.sin(templates.type * np.pi / 2) ** 2
    has_shape = np.diff(templates.starts) > 1
    squared = templates.strength**2
    return squared * (1 - level_share) * has_shape, squared * level_share


def _droop_weights(channel: Channel, grid: Grid) -> Floats:
    adroop = np.maximum(channel.setting("adroop"), _LEAST_ADROOP)
    weights = grid.spread(EFFORT * adroop**2 / grid.rate)
    weights[grid.before] = 0
    weights[grid.start] /= 2
    weights[grid.last] /= 2
    return weights


def bend_weights(smooth: Floats, grid: Grid) -> Floats:
    """The weight of the second difference centred on each slot."""
    bend = grid.spread(EFFORT * (np.pi * smooth / 2) ** 2 * grid.rate**3)
    # At a start whose slope is given, it sees half the curvature, for half a frame: 2² × ½.
    bend[grid.start] *= 2
    bend[grid.before] = bend[grid.last] = bend[grid.start[grid.opens]] = 0
    return bend


def _effort_bands(channel: Channel, grid: Grid) -> Floats:
    """The lower bands of c∫[p′² + (πτ/2)²p″²]."""
    bend = bend_weights(channel.setting("smooth"), grid)
    bands = np.zeros((3, grid.size))
    diagonal, near, far = bands
    far[:-1] = bend[1:]
    np.add(bend, far, out=near)
    near *= -2
    near -= EFFORT * grid.rate
    near[grid.before] += EFFORT * grid.rate
    near[grid.last] = 0
    # Effort does not depend on the level, so each row adds up to 0.
    diagonal -= near
    diagonal -= far
    diagonal[1:] -= near[:-1]
    diagonal[2:] -= far[:-2]
    return bands
