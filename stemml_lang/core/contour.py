"""The results: `Contour`, what the pitch and loudness do, and `Audio`, how that sounds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

from stemml_lang.core.arrays import Floats, Samples
from stemml_lang.core.document import Element
from stemml_lang.core.timeline import Timeline


@dataclass(frozen=True, eq=False)
class Contour:
    """One value a frame: `time` in seconds, `f0` and the `phrase` curve in Hz, `gain` in dB.

    In a pitch track, `f0` is NaN where unvoiced, and `phrase` is NaN throughout.
    """

    time: Floats
    f0: Floats
    phrase: Floats
    gain: Floats
    timeline: Timeline = field(repr=False)
    _inputs: tuple[Path, ...] = field(default=(), repr=False)
    _tags: Sequence[tuple[float, Element]] = field(default=(), repr=False)

    def _repr_png_(self) -> bytes:
        return bytes(_notebook().as_png(self))


@dataclass(frozen=True, eq=False)
class Audio:
    """`samples` from −1 to 1, shaped (frames,) or (frames, channels), at `rate` a second."""

    samples: Samples
    rate: int
    _inputs: tuple[Path, ...] = field(default=(), repr=False)
    _bits: int = field(default=16, repr=False)

    @property
    def duration(self) -> float:
        """The length in seconds."""
        return len(self.samples) / self.rate

    def _repr_html_(self) -> str:
        return str(_notebook().as_player(self))


def _notebook() -> Any:
    """Jupyter looks for these methods on the types, though drawing lies in a higher layer."""
    return import_module("stemml_lang.api.notebook")
