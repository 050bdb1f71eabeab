"""The values of SSML's `<prosody>`, and the state that they nest into."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from stemml_lang.core import limits, units
from stemml_lang.core.errors import StemmlError, suggest

SILENT = -70.0  # dB

_USUAL_RANGE = 6.0  # semitones
_PITCHES = {"x-low": -6.0, "low": -3.0, "medium": 0.0, "default": 0.0, "high": 3.0, "x-high": 6.0}
_RANGES = {"x-low": 0.25, "low": 0.5, "medium": 1.0, "default": 1.0, "high": 1.5, "x-high": 2.0}
_RATES = {"x-slow": 0.5, "slow": 0.75, "medium": 1.0, "default": 1.0, "fast": 1.33, "x-fast": 1.75}
_VOLUMES = {"silent": SILENT, "x-soft": -12.0, "soft": -6.0, "medium": 0.0, "default": 0.0}
_VOLUMES |= {"loud": 4.0, "x-loud": 8.0}
_TARGET = re.compile(r"\s*\(\s*([^,()]*),\s*([^,()]*)\)\s*,?")

Warn = Callable[[str], None]


@dataclass(frozen=True)
class Prosody:
    """The pitch is `semitones` above `base`: a number of Hz, `source` or `relaxed`.

    `voice` is the voice's relaxed pitch, which a change in Hz is counted from.
    """

    voice: float
    base: float | str = "source"
    semitones: float = 0.0
    range: float = _USUAL_RANGE
    rate: float = 1.0
    gain: float = 0.0

    @property
    def hertz(self) -> float:
        base = self.voice if isinstance(self.base, str) else self.base
        return float(base * 2 ** (self.semitones / 12))

    @property
    def stretch(self) -> float:
        return min(max(1 / self.rate, 0.1), 100.0)

    def on_base_of(self, other: Prosody) -> Prosody:
        """The same pitch, counted from another's base."""
        semitones = other.semitones + _semitones(self.hertz / other.hertz)
        return replace(self, base=other.base, semitones=semitones)

    def with_pitch(self, text: str, warn: Warn) -> Prosody:
        if text in _PITCHES:
            base = self.base if isinstance(self.base, str) else "relaxed"
            return replace(self, base=base, semitones=_PITCHES[text])
        hertz = _changed(text, self.hertz, _PITCHES)
        hertz = _held(hertz, limits.LOWEST_VOICE, 1500, text, "Hz", warn)
        if _is_absolute(text):
            return replace(self, base=hertz, semitones=0.0)
        return replace(self, semitones=self.semitones + _semitones(hertz / self.hertz))

    def with_range(self, text: str, warn: Warn) -> Prosody:
        if text in _RANGES:
            size = _USUAL_RANGE * _RANGES[text]
        elif text.endswith("st"):
            size = self.range + units.quantity(text, ("st",)).value
        else:
            hertz = _changed(text, self.hertz * (2 ** (self.range / 12) - 1), _RANGES)
            size = _semitones(1 + max(hertz, 0) / self.hertz)
        base = "relaxed" if self.base == "source" else self.base
        return replace(self, base=base, range=_held(max(size, 0), 0, 36, text, "semitones", warn))

    def with_rate(self, text: str, warn: Warn) -> Prosody:
        if text in _RATES:
            return replace(self, rate=_RATES[text])
        value, unit = _quantity(text, ("", "%"), _RATES)
        share = value / 100 if unit else value
        # A bare value is a share of the default rate. A signed one changes the present rate, and
        # so does the `0%` that some editors write for no change.
        rate = self.rate * (1 + share) if text[0] in "+-" or not share else share
        return replace(self, rate=_held(rate, 0.1, 10, text, "times the usual rate", warn))

    def with_volume(self, text: str, warn: Warn) -> Prosody:
        if text in _VOLUMES:
            return replace(self, gain=_VOLUMES[text])
        value, unit = _quantity(text, ("dB", "%", ""), _VOLUMES)
        if unit != "dB":  # SSML 1.0 counts amplitude, from 0 to 100
            share = value / 100 + (text[0] in "+-")
            value = 20 * math.log10(max(share, 1e-9)) - self.gain * (text[0] not in "+-")
        gain = SILENT if self.gain == SILENT and unit == "dB" else max(self.gain + value, SILENT)
        return replace(self, gain=_held(gain, SILENT, 35, text, "dB", warn))

    def read_contour(self, text: str, warn: Warn) -> tuple[Prosody, list[tuple[float, float]]]:
        """The state to draw it in, and its targets as percent and semitones."""
        if _TARGET.sub("", text).strip() or not text:
            hint = "write targets such as `(0%,+20Hz) (100%,-2st)`"
            raise StemmlError(f"`{text}` is not a contour", hint=hint)
        pairs = [(at.strip(), pitch.strip()) for at, pitch in _TARGET.findall(text)]
        targets = {
            units.quantity(at, ("%",)).value: _semitones(
                self.with_pitch(pitch, warn).hertz / self.hertz
            )
            for at, pitch in pairs
        }
        points = sorted(point for point in targets.items() if 0 <= point[0] <= 100)
        if not points:
            raise StemmlError("no target of the contour lies from 0% to 100%")
        points = list({0.0: points[0][1], **dict(points), 100.0: points[-1][1]}.items())
        base = "relaxed" if self.base == "source" else self.base
        if base == "relaxed" and any(_is_absolute(pitch) for _, pitch in pairs):
            base = self.voice
        return replace(self, base=base), points


def _held(value: float, low: float, high: float, text: str, unit: str, warn: Warn) -> float:
    """SSML asks for the nearest value that can be performed."""
    held = min(max(value, low), high)
    if abs(held - value) > 1e-6:
        warn(f"`{text}` is out of range, and is held at {held:g} {unit}")
    return held


def _is_absolute(text: str) -> bool:
    return text[:1] not in "+-" and text.lower().endswith("hz")


def _semitones(ratio: float) -> float:
    return 12 * math.log2(ratio)


def _quantity(text: str, known: tuple[str, ...], labels: dict[str, float]) -> units.Quantity:
    if text[:1].isalpha():
        raise StemmlError(f"`{text}` is not a known value", hint=suggest(text, labels))
    spelled = re.sub("(?i)db$", "dB", re.sub("(?i)hz$", "Hz", text))
    return units.quantity(spelled, known, -units.LARGEST_VALUE, units.LARGEST_VALUE)


def _changed(text: str, hertz: float, labels: dict[str, float]) -> float:
    value, unit = _quantity(text, ("Hz", "st", "%"), labels)
    if unit == "Hz":
        return value if _is_absolute(text) else hertz + value
    return float(hertz * (2 ** (min(value, 120) / 12) if unit == "st" else 1 + value / 100))
