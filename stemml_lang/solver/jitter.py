"""Seeded noise with a given RMS and correlation time, the same at every frame rate."""

import math

import numpy as np

from stemml_lang.core.arrays import Floats
from stemml_lang.core.channels import CHANNELS
from stemml_lang.core.program import Channel
from stemml_lang.solver.grid import Grid

_STEP = 0.01  # seconds between draws


def add_jitter(curve: Floats, channel: Channel, grid: Grid) -> None:
    """Add first-order autoregressive noise to each phrase that asks for it."""
    reached: float | None = None
    for phrase, settings in enumerate(channel.settings):
        if not settings.jitter:
            reached = None
            continue
        start, end = grid.edges[phrase]
        times = _STEP * np.arange(math.floor(start / _STEP), math.ceil(end / _STEP) + 2)
        stream = [settings.seed, phrase, list(CHANNELS).index(channel.kind.name)]
        draws = np.random.default_rng(stream).standard_normal(len(times))
        memory = math.exp(-_STEP / settings.jittercut) if settings.jittercut else 0.0
        draws[1:] *= math.sqrt(1 - memory**2)
        if reached is not None:
            draws[0] = reached
        noise = _remember(draws, memory)
        slots = slice(grid.before[phrase], grid.last[phrase] + 1)
        curve[slots] += settings.jitter * np.interp(grid.time[slots], times, noise)
        reached = float(np.interp(end, times, noise))


def _remember(draws: Floats, memory: float) -> Floats:
    """x[n] = draws[n] + memory·x[n − 1], in place. Each pass looks twice as far back."""
    reach = 1
    while reach < len(draws):
        draws[reach:] += memory**reach * draws[:-reach]
        reach *= 2
    return draws
