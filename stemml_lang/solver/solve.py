"""The three stages in order: phrase curve, compromise, mapping."""

from dataclasses import dataclass

import numpy as np

from stemml_lang.core.arrays import Floats
from stemml_lang.core.program import Channel, Momentum, Program
from stemml_lang.solver.compromise import Compromise
from stemml_lang.solver.exact import ExactPoints
from stemml_lang.solver.grid import Grid
from stemml_lang.solver.jitter import add_jitter
from stemml_lang.solver.mapping import to_output
from stemml_lang.solver.phrase_curve import phrase_curve_and_end, phrase_curve_on
from stemml_lang.solver.targets import Targets
from stemml_lang.solver.vibrato import vibrato_factor


@dataclass(frozen=True, eq=False)
class Curves:
    """One channel by frame, in Hz or dB. `excess` is what `min` and `max` took off `value`."""

    value: Floats
    phrase: Floats
    excess: Floats
    exact: ExactPoints
    momentum: Momentum


@dataclass(frozen=True, eq=False)
class Solution:
    time: Floats
    channels: dict[str, Curves]


def solve(program: Program, rate: float) -> Solution:
    grid = Grid(program.edges, rate)
    channels = {
        name: _solve_channel(one, Grid(program.edges, rate, one.turns) if one.turns else grid)
        for name, one in program.channels.items()
    }
    return Solution(grid.frames(grid.time), channels)


def template_outlines(channel: Channel, edges: Floats, rate: float) -> list[tuple[Floats, Floats]]:
    """What each template asks for: its times, and its target in Hz or dB."""
    grid = Grid(edges, rate)
    targets = Targets(channel, grid)
    lengths = targets.length
    if not len(lengths):
        return []
    wanted = targets.wanted(channel, grid, phrase_curve_on(channel, grid))
    time = grid.time[targets.slot]
    cuts = np.cumsum(lengths)[:-1]
    phrases = channel.templates.phrase.tolist()
    values = np.split(to_output(wanted, channel, phrases, lengths, time), cuts)
    return list(zip(np.split(time, cuts), values, strict=True))


def _rests_at_zero(channel: Channel) -> bool:
    """As all but pitch mostly do."""
    if channel.kind.is_pitch or channel.has_tags:
        return False
    return all(one.min <= 0 <= one.max and not one.jitter for one in channel.distinct_settings)


def _solve_channel(channel: Channel, grid: Grid) -> Curves:
    distinct, exact = set(channel.distinct_settings), ExactPoints(channel, grid)
    if _rests_at_zero(channel):
        value, phrase, excess = np.zeros((3, np.count_nonzero(grid.is_frame)))
        return Curves(value, phrase, excess, exact, Momentum())
    if channel.has_tags or len(distinct) > 1:
        phrase_curve, reached = phrase_curve_and_end(channel, grid)
        curve = Compromise(exact.channel, grid, phrase_curve).curve
    else:
        (phrase_curve, curve), reached = np.zeros((2, grid.size)), 0.0
    last, before_last = curve[grid.last_two[-1]].tolist()
    momentum = Momentum(reached, last, before_last, channel.settings[-1])
    if any(settings.jitter for settings in distinct):
        add_jitter(curve, channel, grid)
    free, phrase = (
        grid.frames(to_output(values, channel, range(len(grid.lengths)), grid.lengths, grid.time))
        for values in (curve, phrase_curve)
    )
    if len(channel.vibratos):
        free *= vibrato_factor(channel.vibratos, grid.frames(grid.time))
    low, high = (
        grid.frames(grid.spread(limit)) if np.ptp(limit) else limit[0]
        for limit in map(channel.setting, ("min", "max"))
    )
    held = np.clip(free, low, high)
    excess = np.subtract(free, held, out=free)
    return Curves(held, np.clip(phrase, low, high, out=phrase), excess, exact, momentum)
