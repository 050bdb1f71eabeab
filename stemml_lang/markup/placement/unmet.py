"""The values in Hz that were requested, and that a contour does not come near."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from stemml_lang.markup.placement.exact import Demand, demands, differ
from stemml_lang.markup.placement.timed_tags import PlacedChannel

if TYPE_CHECKING:
    from stemml_lang.core.program import Channel
    from stemml_lang.solver.solve import Solution

_SEMITONE = 100  # cents
_COARSEST = 0.0101  # seconds between frames; any more, and a miss may be the frames' doing


def missed(
    placed: PlacedChannel, channel: Channel, solution: Solution
) -> Iterator[tuple[Demand, float]]:
    """Each with the pitch that is reached. What `min` and `max` take off is no miss."""
    time, pitch = solution.time, solution.channels["pitch"]
    asked = demands(placed, lambda tag: tag.in_hertz and not tag.exact)
    if not asked or len(time) < 2 or time[1] - time[0] > _COARSEST:
        return
    after = np.searchsorted(time, [one.time for one in asked]).clip(1, len(time) - 1)
    around = np.sort(pitch.value[np.column_stack([after - 1, after])]).tolist()
    for demand, (low, high) in zip(asked, around, strict=True):
        settings = channel.settings[demand.tag.phrase]
        wanted = min(max(demand.value, settings.min), settings.max)
        if differ(min(max(wanted, low), high), wanted, "Hz", _SEMITONE):
            yield demand, float(np.interp(demand.time, time, pitch.value))
