"""The stages in order: phrase curve, compromise, mapping, and the templates that replace."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from stemml_lang.core.arrays import Flags, Floats
from stemml_lang.core.program import Channel, Momentum, Program
from stemml_lang.solver.compromise import Compromise
from stemml_lang.solver.exact import ExactPoints
from stemml_lang.solver.grid import Grid
from stemml_lang.solver.jitter import add_jitter
from stemml_lang.solver.mapping import to_output
from stemml_lang.solver.phrase_curve import phrase_curve_and_end, phrase_curve_on
from stemml_lang.solver.splices import Splices, lifted, paint, underlying
from stemml_lang.solver.targets import Targets
from stemml_lang.solver.vibrato import vibrato_factor

Retouch = Callable[[Floats, Floats], Floats]  # from times and values, what to add to them


class Exact(NamedTuple):
    """The exact pins, and then the points of exact templates, as `ExactPoints` describes them."""

    value: Floats
    read_at: Floats
    resolved: Flags


class Curves(NamedTuple):
    """One channel by frame, in Hz or dB. `excess` is what `min` and `max` took off `value`.

    `levels` are what the span of each template that replaces would have started on.
    """

    value: Floats
    phrase: Floats
    excess: Floats
    exact: Exact
    momentum: Momentum
    levels: Floats


class Solution(NamedTuple):
    time: Floats
    channels: dict[str, Curves]


def solve(program: Program, rate: float, retouches: Mapping[str, Retouch] = {}) -> Solution:
    """A channel is retouched once it is mapped, and before any template replaces a part of it."""
    grid, channels = Grid(program.edges, rate), {}
    for name, one in program.channels.items():
        own = Grid(program.edges, rate, one.turns) if one.turns else grid
        channels[name] = _solve_channel(one, own, retouches.get(name))
    return Solution(grid.frames(grid.time), channels)


def template_outlines(
    channel: Channel, edges: Floats, rate: float, levels: Floats
) -> list[tuple[Floats, Floats]]:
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
    templates, own = channel.templates, np.split(targets.own_value, cuts)
    for n, level in zip(np.flatnonzero(templates.replaces).tolist(), levels.tolist(), strict=True):
        start = max(templates.point_time[templates.starts[n]], edges[phrases[n], 0])
        values[n] = lifted(channel, n, start, level, own[n])
    return list(zip(np.split(time, cuts), values, strict=True))


def _rests_at_zero(channel: Channel) -> bool:
    """As all but pitch mostly do."""
    if channel.kind.is_pitch or channel.has_tags:
        return False
    return all(one.min <= 0 <= one.max and not one.jitter for one in channel.distinct_settings)


def _solve_channel(channel: Channel, grid: Grid, retouch: Retouch | None = None) -> Curves:
    distinct, points = set(channel.distinct_settings), ExactPoints(underlying(channel), grid)
    exact, levels = Exact(points.value, points.read_at, points.resolved), np.zeros(0)
    if _rests_at_zero(channel) and not retouch:
        value, phrase, excess = np.zeros((3, np.count_nonzero(grid.is_frame)))
        return Curves(value, phrase, excess, exact, Momentum(), levels)
    if channel.has_tags or len(distinct) > 1:
        phrase_curve, reached = phrase_curve_and_end(channel, grid)
        curve = Compromise(points.channel, grid, phrase_curve).curve
    else:
        (phrase_curve, curve), reached = np.zeros((2, grid.size)), 0.0
    last, before_last = curve[grid.last_two[-1]].tolist()
    if any(settings.jitter for settings in distinct):
        add_jitter(curve, channel, grid)
    output, phrase = (
        to_output(values, channel, range(len(grid.lengths)), grid.lengths, grid.time)
        for values in (curve, phrase_curve)
    )
    if retouch:
        time = grid.frames(grid.time)
        output = output + np.interp(grid.time, time, retouch(time, grid.frames(output)))
    strokes = list(channel.momentum.joins)
    if channel.templates.replaces.any():
        splices = Splices(channel, grid)
        levels = np.interp(splices.start_slots, np.arange(grid.size), output)
        alone = _solve_channel(splices.alone, splices.own_grid)
        strokes += [one.stroke for _, one in splices.laid(alone.value + alone.excess, levels)]
        exact = _with_spliced(exact, alone.exact, splices, levels)
    free, phrase = grid.frames(output), grid.frames(phrase)
    joins = tuple(rest for one in strokes if len((rest := paint(free, one)).weight))
    momentum = Momentum(reached, last, before_last, channel.settings[-1], joins)
    if len(channel.vibratos):
        free *= vibrato_factor(channel.vibratos, grid.frames(grid.time))
    low, high = (
        grid.frames(grid.spread(limit)) if np.ptp(limit) else limit[0]
        for limit in map(channel.setting, ("min", "max"))
    )
    held = np.clip(free, low, high)
    excess = np.subtract(free, held, out=free)
    return Curves(held, np.clip(phrase, low, high, out=phrase), excess, exact, momentum, levels)


def _with_spliced(others: Exact, own: Exact, splices: Splices, levels: Floats) -> Exact:
    """All the exact values, in the order of their tags."""
    channel, rate, templates = splices.channel, splices.grid.rate, splices.channel.templates
    sizes = np.diff(templates.starts) * templates.exact
    splice = np.repeat(np.arange(len(levels)), sizes[splices.which])
    time, value = own.read_at + splices.zeros[splice] / rate, own.value.copy()
    for n in set(splice.tolist()):
        template, part = splices.which[n], splice == n
        value[part] = lifted(channel, template, splices.starts[n] / rate, levels[n], value[part])
        if not templates.in_hertz[template]:
            value[part] *= vibrato_factor(channel.vibratos, time[part])
    spliced = Exact(value, time, own.resolved & splices.has_both_frames(splice, time))
    pins = np.zeros(np.count_nonzero(channel.pins.exact), bool)
    is_spliced = np.append(pins, np.repeat(templates.replaces, sizes))
    order = np.argsort(np.argsort(is_spliced, kind="stable"))
    return Exact(*(np.append(*pair)[order] for pair in zip(others, spliced, strict=True)))
