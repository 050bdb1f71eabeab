"""Between the model's units and Hz.

Every pitch scale is f0 = base·(1 + γp)^(1/add), or base·exp(γp) when `add` is 0.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from stemml_lang.core.arrays import Floats, Indices, run_starts
from stemml_lang.core.program import Channel

_TINY = 1e-12
_LARGEST_EXPONENT = 50.0


class Scale(NamedTuple):
    """`base` and `gamma` are arrays where they follow the source."""

    base: Any
    gamma: Any
    add: float
    gamma_per_range: Any = 0.0

    @classmethod
    def of(cls, channel: Channel, phrase: int, time: Floats | float) -> Scale:
        settings = channel.settings[phrase]
        base: Any = settings.base
        if settings.follows_source and channel.source:
            base = np.interp(time, *channel.source)
        if settings.scale == "semitones":
            return cls(base, math.log(2) / 12, 0.0)
        factor = settings.base / base if settings.range_in_hertz else 1
        span = np.log1p(settings.range * factor)
        if abs(settings.add) < _TINY:
            return cls(base, span, 0.0, factor * np.exp(-span))
        per_range = factor * settings.add * np.exp((settings.add - 1) * span)
        return cls(base, np.expm1(settings.add * span), settings.add, per_range)

    def to_hertz(self, p: Floats) -> Floats:
        exponent = self.gamma * p
        if self.add == 1:
            return np.asarray(self.base * (1 + exponent))
        if self.add:
            exponent = np.log1p(np.maximum(exponent, _TINY - 1)) / self.add
        return np.asarray(self.base * np.exp(np.minimum(exponent, _LARGEST_EXPONENT)))

    def slopes(self, p: Floats) -> tuple[Floats, Floats, Floats]:
        """The derivatives of the pitch in Hz: by p, by `base`, and by `range`."""
        hertz = self.to_hertz(p)
        if self.add == 1:
            per_exponent = self.base + 0 * p
        else:
            per_exponent = hertz / (
                self.add * np.maximum(1 + self.gamma * p, _TINY) if self.add else 1
            )
        return per_exponent * self.gamma, hertz / self.base, per_exponent * p * self.gamma_per_range

    def from_hertz(self, hertz: Floats | float) -> Floats:
        exponent = np.log(np.maximum(hertz, _TINY) / self.base)
        bent = np.expm1(self.add * exponent) if self.add else exponent
        return np.asarray(bent / self.gamma if np.all(self.gamma) else 0 * bent)


def runs_of_scale(
    channel: Channel, phrases: Sequence[int], lengths: Indices, time: Floats
) -> Iterator[tuple[slice, int, Scale]]:
    """For values that come in one run a phrase: each stretch that has one scale, and its phrase."""
    settings, starts = [channel.settings[phrase] for phrase in phrases], run_starts(lengths)
    changes = [run for run, one in enumerate(settings) if not run or one is not settings[run - 1]]
    for first, stop in pairwise([*changes, len(settings)]):
        part = slice(starts[first], starts[stop])
        yield part, phrases[first], Scale.of(channel, phrases[first], time[part])


def to_output(
    p: Floats, channel: Channel, phrases: Sequence[int], lengths: Indices, time: Floats
) -> Floats:
    """In the channel's unit."""
    if not channel.kind.is_pitch:
        return p
    hertz = np.empty_like(p)
    for part, _, scale in runs_of_scale(channel, phrases, lengths, time):
        hertz[part] = scale.to_hertz(p[part])
    return hertz


def carry_over(values: Floats, channel: Channel, phrase: int, time: Floats) -> Floats:
    """The values that give, in a phrase, the pitches that they gave in the phrase before."""
    old, new = (Scale.of(channel, one, time) for one in (phrase - 1, phrase))
    if all(np.array_equal(one, other) for one, other in zip(old, new, strict=True)):
        return values
    return new.from_hertz(old.to_hertz(values))
