"""The frames, laid out phrase by phrase so that all phrases are solved as one system."""

from __future__ import annotations

import numpy as np

from stemml_lang.core import limits
from stemml_lang.core.arrays import Floats, counting_runs, run_starts
from stemml_lang.core.errors import StemmlError

# The constant c, in seconds. It makes the model's integrals equal sums over 10 ms frames.
EFFORT = 0.01

_ROUNDING = 1e-6  # of a frame


class Grid:
    """Slots, one for each frame of each phrase.

    A frame on a boundary belongs to the earlier phrase. Each phrase begins with two more slots,
    `before` and `start`, which repeat the last two frames of the phrase before and so carry its
    value and slope. In the first phrase, `start` is frame 0 and `before` is unused.
    """

    def __init__(self, edges: Floats, rate: float) -> None:
        if edges[-1] * rate >= limits.FRAMES:
            raise StemmlError(
                f"{edges[-1]:g} s at {rate:g} frames a second is over the limit of "
                f"{limits.FRAMES:,} frames",
                hint="use a lower rate",
            )
        self.edges, self.rate = edges, rate
        frames = np.floor(edges * rate + _ROUNDING).astype(np.intp)
        self.start_frame, self.last_frame = frames[:-1], frames[1:]
        self.lengths = np.diff(frames) + 2
        bounds = run_starts(self.lengths)
        self.before, self.start, self.last = bounds[:-1], bounds[:-1] + 1, bounds[1:] - 1
        self.last_two = np.column_stack([self.last, np.maximum(self.last - 1, self.start[0])])
        self.size = int(bounds[-1])
        self.time: Floats = counting_runs(self.start_frame - 1, self.lengths) / rate
        self._is_frame = np.ones(self.size, dtype=bool)
        self._is_frame[self.before] = self._is_frame[self.start[1:]] = False

    def spread(self, by_phrase: Floats) -> Floats:
        """One value a phrase, as one value a slot."""
        return np.repeat(by_phrase, self.lengths)

    def frames(self, by_slot: Floats) -> Floats:
        """One value a slot, as one value a frame."""
        return by_slot[self._is_frame] if len(self.lengths) > 1 else by_slot[1:]
