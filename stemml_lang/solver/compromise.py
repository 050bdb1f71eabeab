"""The curve p: the best compromise between effort and the templates."""

from __future__ import annotations

import numpy as np

from stemml_lang.core.arrays import Floats, sum_by
from stemml_lang.core.program import Channel
from stemml_lang.solver.banded import FIXED, BandedSystem, RankOneTerms
from stemml_lang.solver.grid import EFFORT, Grid
from stemml_lang.solver.mapping import carry_over
from stemml_lang.solver.targets import Targets

_LEAST_ADROOP = 1e-12  # stands for the limit from above


def solve_compromise(
    channel: Channel, grid: Grid, phrase_curve: Floats, targets: Targets
) -> Floats:
    """p in each slot.

    All phrases are solved at once with their first two slots fixed: once for the tags, and
    once each for a unit value in those slots. The true starts are then passed down the phrases.
    """
    shape_weight, level_weight = _template_weights(channel)
    template, slot, count = targets.template, targets.slot, len(shape_weight)
    droop = _droop_weights(channel, grid)
    wanted = phrase_curve[slot] + targets.value
    wanted_mean = sum_by(template, targets.weight * wanted, count)

    # var(e) = mean(e²) − mean(e)², so a template is a diagonal plus a rank-one term.
    rank_one = level_weight - shape_weight
    diagonal = shape_weight[template] * targets.weight
    pull = diagonal * wanted + (rank_one * wanted_mean)[template] * targets.weight
    bands = _effort_bands(channel, grid)
    bands[0] += droop + sum_by(slot, diagonal, grid.size)
    bands[0, grid.before] = bands[0, grid.start] = FIXED
    loads = np.zeros((grid.size, 3 if len(grid.start) > 1 else 2), order="F")
    loads[:, 0] = droop * phrase_curve + sum_by(slot, pull, grid.size)
    loads[grid.start, 1] = loads[grid.before[1:], -1] = FIXED
    responses = BandedSystem(bands, _rank_one_terms(targets, rank_one, shape_weight)).solve(loads)

    # The first phrase starts freely, which means that the pulls on its level cancel. Solving
    # for that apart stays exact as `adroop` goes to 0, where the whole matrix turns singular.
    opening = slice(0, grid.last[0] + 1)
    level_weight = level_weight * (channel.templates.phrase == 0)
    level = (droop + sum_by(slot, level_weight[template] * targets.weight, grid.size))[opening]
    wanted_level = droop[opening] @ phrase_curve[opening] + level_weight @ wanted_mean
    from_tags, per_start = level @ responses[opening, :2]
    start = (wanted_level - from_tags) / per_start if per_start else phrase_curve[1]

    starts, befores = _pass_starts_down(channel, grid, responses, float(start))
    curve: Floats = responses[:, 0] + responses[:, 1] * grid.spread(starts)
    return curve + responses[:, -1] * grid.spread(befores)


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


def _effort_bands(channel: Channel, grid: Grid) -> Floats:
    """The lower bands of c∫[p′² + (πτ/2)²p″²]."""
    # The weight of the first difference that starts at each slot.
    speed = np.full(grid.size, EFFORT * grid.rate)
    speed[grid.before] = speed[grid.last] = 0
    # The weight of the second difference centred on each slot. At a start whose slope is given,
    # that difference sees half the curvature and stands for half a frame: 2² × ½.
    bend = grid.spread(EFFORT * (np.pi * channel.setting("smooth") / 2) ** 2 * grid.rate**3)
    bend[grid.start] *= 2
    bend[grid.before] = bend[grid.last] = bend[grid.start[0]] = 0

    bands = np.zeros((3, grid.size))
    bands[2, :-1] = bend[1:]
    bands[1] = -speed - 2 * (bend + bands[2])
    bands[0] = speed + 4 * bend + bands[2]
    bands[0, 1:] += speed[:-1] + bend[:-1]
    return bands


def _rank_one_terms(targets: Targets, weight: Floats, shape_weight: Floats) -> RankOneTerms:
    # At type 0.5 the term vanishes, apart from rounding.
    needed = np.abs(weight) > 1e-14 * shape_weight
    entries = needed[targets.template]
    template = targets.template[entries]
    return RankOneTerms(
        term=(np.cumsum(needed) - 1)[template],
        row=targets.slot[entries],
        value=np.sqrt(np.abs(weight))[template] * targets.weight[entries],
        sign=np.sign(weight[needed]),
    )


def _pass_starts_down(
    channel: Channel, grid: Grid, responses: Floats, start: float
) -> tuple[Floats, Floats]:
    """The values of each phrase's `start` and `before` slots."""
    starts, befores = [start], [0.0]
    last_two = np.column_stack([grid.last, np.maximum(grid.last - 1, grid.start[0])])
    for ends, old, new in zip(
        responses[last_two].tolist(), channel.settings, channel.settings[1:], strict=False
    ):
        values = [end[0] + end[1] * starts[-1] + end[2] * befores[-1] for end in ends]
        start, before = carry_over(values, old, new)
        starts.append(start)
        befores.append(before)
    return np.array(starts), np.array(befores)
