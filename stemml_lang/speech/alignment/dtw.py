"""Dynamic time warping: which frame of a model each frame of a recording is most like."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stemml_lang.core.arrays import Flags, Floats, Indices

_STEP_COSTS = np.array([0.25, 0.0, 0.25, 0.7])  # of moving on by 0, 1, 2 and 3 states
_PAUSE_COST = 2.0  # of starting one
_WINDOW = 1500  # states that are searched around the best, which keeps the time linear
_BLOCK = 100  # frames between moves of the window
_SETTLED = 30  # blocks, after which the best path no longer changes


@dataclass(frozen=True)
class Model:
    """States in order, a row of features each. A pause may be skipped, or last any time."""

    features: Floats
    is_pause: Flags


def best_path(model: Model, frames: Floats, pause_costs: Floats) -> tuple[Indices, float]:
    """Each frame's state, and the whole cost, which is infinite if the end is out of reach."""
    count, reach = len(model.is_pause), len(_STEP_COSTS) - 1
    width = min(count, _WINDOW)
    step_costs = _STEP_COSTS[:, None] + np.zeros(count)
    step_costs[:, model.is_pause] += _PAUSE_COST
    step_costs[0, model.is_pause] = 0
    totals = np.full(reach + count, np.inf)
    totals[reach : reach + 2] = 0
    blocks: list[tuple[int, NDArray[np.int8]]] = []
    path: list[int] = []
    first = best = 0
    for start in range(0, len(frames), _BLOCK):
        moved = min(max(first, best - width // 2), count - width)
        totals[first : reach + moved] = np.inf
        first, states = moved, slice(moved, moved + width)
        costs = _distances(frames[start : start + _BLOCK], model.features[states])
        costs[:, model.is_pause[states]] = pause_costs[start : start + _BLOCK, None]
        window = totals[first : first + reach + width]
        sources = np.lib.stride_tricks.sliding_window_view(window, width)[::-1]
        steps = np.empty(costs.shape, np.int8)
        for n, cost in enumerate(costs):
            options = sources + step_costs[:, states]
            steps[n] = options.argmin(axis=0)
            window[reach:] = options.min(axis=0) + cost
        blocks.append((first, steps))
        best = first + int(window[reach:].argmin())
        if len(blocks) == 2 * _SETTLED:
            path += _trace(blocks, best)[: _SETTLED * _BLOCK]
            del blocks[:_SETTLED]
    last = max(count - 2 + int(totals[-2:].argmin()), 0)
    total = float(totals[reach + last])
    path += _trace(blocks, last if np.isfinite(total) else best)
    return np.maximum.accumulate(path), total


def _distances(frames: Floats, states: Floats) -> Floats:
    squares = (frames**2).sum(axis=1)[:, None] + (states**2).sum(axis=1) - 2 * frames @ states.T
    return np.asarray(np.sqrt(np.maximum(squares, 0) / frames.shape[1]))


def _trace(blocks: list[tuple[int, NDArray[np.int8]]], state: int) -> list[int]:
    path = []
    for first, steps in reversed(blocks):
        for row in steps[::-1]:
            path.append(state)
            state -= int(row[min(state - first, len(row) - 1)])
    return path[::-1]
