"""GLAM, as decomposed by Elyasi Langarani, Klabbers and van Santen (2014).

f0 = P(t) + Σ accents, in Hz, with P two straight lines a phrase     (Eqs. 3 and 10)
rise-fall:     A·(2/ω)·φ(z)·Φ(αz), z = (t − ξ)/ω                     (Eq. 4)
question:      B / (1 + exp(−β(t − γ)))                              (Eq. 5)
continuation:  the sum of the two                                    (Eq. 6)
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit, ndtr

from stemml_lang.core.arrays import Floats
from stemml_lang.core.errors import StemmlError
from stemml_lang.models.decomposition import Decomposition
from stemml_lang.models.files import Fields, Model

HUMP = ("amplitude", "location", "scale", "skew")  # A, ξ, ω, α
RISE = ("rise", "steepness", "midpoint")  # B, β, γ

_RANGES = {"amplitude": (0, 1e5), "scale": (1e-3, 100), "rise": (0, 5000), "steepness": (0, 1e4)}


@dataclass
class Glam:
    """A phrase has three `times` and the `hertz` at each. An accent has its `foot`."""

    phrases: list[dict[str, Any]]
    accents: list[dict[str, Any]]

    @classmethod
    def read(cls, model: Model) -> Glam:
        fields = Fields.of(model, "phrases", "accents")
        phrases = [
            {"times": one.numbers("times", 3), "hertz": one.numbers("hertz", 3, low=1)}
            for one in fields.rows("phrases", "times", "hertz")
        ]
        times = [time for phrase in phrases for time in phrase["times"]]
        if not times or times != sorted(times):
            raise StemmlError(f"{model._name} needs `phrases` whose `times` are in order")
        accents = []
        for one in fields.rows("accents", "foot", *HUMP, *RISE):
            names = [
                name for kind in (HUMP, RISE) if any(key in one for key in kind) for name in kind
            ]
            numbers = {name: one.number(name, *_RANGES.get(name, (-1e5, 1e5))) for name in names}
            accents.append({"foot": one.numbers("foot", 2), **numbers})
        return cls(phrases, accents)

    def written(self) -> dict[str, Any]:
        return {"phrases": self.phrases, "accents": self.accents}

    def decompose(self, time: Floats) -> Decomposition:
        """An accent acts within its phrase. A straight line crosses each pause."""
        starts = [phrase["times"][0] for phrase in self.phrases]
        middles = [np.mean(one["foot"]) for one in self.accents]
        owners = np.searchsorted(starts, middles, side="right") - 1
        knots, wholes, lines, accents = [], [], [], []
        for number, phrase in enumerate(self.phrases):
            first, _, last = phrase["times"]
            own = np.array([first, *time[slice(*np.searchsorted(time, [first, last]))], last])
            line = np.interp(own, phrase["times"], phrase["hertz"])
            curves = [
                accent_curve(self.accents[n], own)
                for n in np.flatnonzero(np.maximum(owners, 0) == number)
            ]
            accents += [(own[one > 0.5], (line + one)[one > 0.5]) for one in curves]
            knots.append(own)
            lines.append(line)
            wholes.append(line + sum(curves))
        f0, phrase_curve = (
            np.interp(time, np.concatenate(knots), np.concatenate(one)) for one in (wholes, lines)
        )
        return Decomposition(f0, phrase_curve, accents)


def accent_curve(accent: dict[str, Any], time: Floats) -> Floats:
    curve = np.zeros(len(time))
    if "amplitude" in accent:
        z = (time - accent["location"]) / accent["scale"]
        curve += accent["amplitude"] * 2 / accent["scale"] * normal(z) * ndtr(accent["skew"] * z)
    if "rise" in accent:
        curve += accent["rise"] * expit(accent["steepness"] * (time - accent["midpoint"]))
    return curve


def normal(z: Floats) -> Floats:
    return np.asarray(np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi))
