"""The Fujisaki model, as in Tams and Tatham, "Intonation for Synthesis of Speaking Styles".

    ln f0 = ln base + Σ Ap·Gp(t − T0) + Σ Aa·[Ga(t − T1) − Ga(t − T2)]      (Eq. 1)
    Gp(t) = α²t·exp(−αt)                       (Eq. 2, with the factor t that the paper drops)
    Ga(t) = min(1 − (1 + βt)·exp(−βt), γ)      (Eq. 3)

The paper gives the slow rise no formula. Here it is a held command to the phrase mechanism,
whose response is almost a straight line in ln f0 for the first second or so.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stemml_lang.core.arrays import Floats
from stemml_lang.core.errors import StemmlError
from stemml_lang.models.decomposition import Decomposition
from stemml_lang.models.files import Fields, Model

_FADED = 14.0  # time constants after which a response is gone


@dataclass
class Commands:
    """A phrase command is (time, size). An accent or a slow rise is (start, end, size)."""

    base: float
    phrases: list[Any] = field(default_factory=list)
    accents: list[Any] = field(default_factory=list)
    rises: list[Any] = field(default_factory=list)
    alpha: float = 2.0
    beta: float = 20.0
    gamma: float = 0.9

    @classmethod
    def read(cls, model: Model) -> Commands:
        fields = Fields.of(
            model, "base", "alpha", "beta", "gamma", "phrases", "accents", "slow_rises"
        )
        phrases = [
            (one.number("time"), one.number("size", -5, 5))
            for one in fields.rows("phrases", "time", "size")
        ]
        held = [
            [
                (one.number("start"), one.number("end"), one.number("size", -5, 5))
                for one in fields.rows(key, "start", "end", "size")
            ]
            for key in ("accents", "slow_rises")
        ]
        for start, end, _ in (*held[0], *held[1]):
            if end <= start:
                raise StemmlError(
                    f"in {model._name}, the command at {start:g} s does not end after it starts"
                )
        alpha, beta = fields.number("alpha", 0.1, 20, 2.0), fields.number("beta", 1, 200, 20.0)
        base, gamma = fields.number("base", 20, 2000), fields.number("gamma", 0.1, 1, 0.9)
        return cls(base, phrases, held[0], held[1], alpha, beta, gamma)

    def written(self) -> dict[str, Any]:
        def held(commands: list[Any]) -> list[dict[str, float]]:
            return [
                dict(zip(("start", "end", "size"), np.round(one, 4), strict=True))
                for one in commands
            ]

        return {
            **{name: round(getattr(self, name), 3) for name in ("base", "alpha", "beta", "gamma")},
            "phrases": [
                {"time": round(time, 4), "size": round(size, 4)} for time, size in self.phrases
            ],
            "accents": held(self.accents),
            "slow_rises": held(self.rises),
        }

    def decompose(self, time: Floats) -> Decomposition:
        def near(start: float, end: float, rate: float) -> slice:
            return slice(*np.searchsorted(time, [start, end + _FADED / rate]))

        phrase = np.full(len(time), np.log(self.base))
        for start, size in self.phrases:
            part = near(start, start, self.alpha)
            phrase[part] += size * impulse(time[part] - start, self.alpha)
        for start, end, size in self.rises:
            part = near(start, end, self.alpha)
            phrase[part] += size * (
                step(time[part] - start, self.alpha) - step(time[part] - end, self.alpha)
            )
        whole, accents = phrase.copy(), []
        for start, end, size in self.accents:
            part = near(start, end, self.beta)
            on, off = (step(time[part] - edge, self.beta, self.gamma) for edge in (start, end))
            whole[part] += size * (on - off)
            shown = time[part] < end + 4 / self.beta
            accents.append(
                (time[part][shown], np.exp(np.minimum(phrase[part] + size * (on - off), 9))[shown])
            )
        return Decomposition(np.exp(np.minimum(whole, 9)), np.exp(np.minimum(phrase, 9)), accents)


def impulse(since: Floats, rate: float) -> Floats:
    """Gp. It is also the slope of `step`."""
    since = np.maximum(since, 0)
    return np.asarray(rate**2 * since * np.exp(-rate * since))


def step(since: Floats, rate: float, ceiling: float = 1.0) -> Floats:
    """Ga."""
    scaled = rate * np.maximum(since, 0)
    return np.asarray(np.minimum(1 - (1 + scaled) * np.exp(-scaled), ceiling))
