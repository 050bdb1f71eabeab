"""Between the model's units and Hz.

Every pitch scale is f0 = base·(1 + γp)^(1/add), or base·exp(γp) when `add` is 0.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from stemml_lang.core.arrays import Floats, Indices
from stemml_lang.core.settings import Settings

_TINY = 1e-12
_LARGEST_EXPONENT = 50.0


class Scale(NamedTuple):
    base: float
    gamma: float
    add: float

    @classmethod
    def of(cls, settings: Settings) -> Scale:
        if settings.scale == "semitones":
            return cls(settings.base, math.log(2) / 12, 0.0)
        span = math.log1p(settings.range)
        if abs(settings.add) < _TINY:
            return cls(settings.base, span, 0.0)
        return cls(settings.base, math.expm1(settings.add * span), settings.add)

    def to_hertz(self, p: Floats) -> Floats:
        if self.add == 1:
            return self.base * (1 + self.gamma * p)
        exponent = self.gamma * p
        if self.add:
            exponent = np.log1p(np.maximum(exponent, _TINY - 1)) / self.add
        ratio: Floats = np.exp(np.minimum(exponent, _LARGEST_EXPONENT))
        return self.base * ratio

    def from_hertz(self, hertz: float) -> float:
        if not self.gamma:
            return 0.0
        exponent = math.log(max(hertz, _TINY) / self.base)
        return (math.expm1(self.add * exponent) if self.add else exponent) / self.gamma


def to_output(p: Floats, settings: Sequence[Settings], lengths: Indices) -> Floats:
    """Hz, or dB, for values that come in one run of `lengths` a phrase."""
    if settings[0].scale == "decibels":
        return p
    hertz = np.empty_like(p)
    start = 0
    for same, runs in groupby(zip(settings, lengths.tolist(), strict=True), lambda run: run[0]):
        end = start + sum(length for _, length in runs)
        hertz[start:end] = Scale.of(same).to_hertz(p[start:end])
        start = end
    return hertz


def carry_over(values: list[float], old: Settings, new: Settings) -> list[float]:
    """The values that give, under the new settings, the pitches that they gave under the old."""
    if old is new or (scale := Scale.of(old)) == Scale.of(new):
        return values
    return [Scale.of(new).from_hertz(hertz) for hertz in scale.to_hertz(np.array(values))]
