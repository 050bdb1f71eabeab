"""`Curves`: the part of a `Contour` that a plot draws, so that a contour can draw itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from stemml_lang.core.arrays import Floats
from stemml_lang.core.timeline import Timeline


@dataclass(frozen=True, eq=False)
class Curves:
    """A channel with no field of its own has its column in `_further`, if it is used."""

    time: Floats
    f0: Floats
    phrase: Floats
    gain: Floats
    timeline: Timeline = field(repr=False)
    _inputs: tuple[Path, ...] = field(default=(), repr=False)
    _further: Mapping[str, Floats] = field(default_factory=dict, repr=False, kw_only=True)

    @property
    def _columns(self) -> dict[str, Floats]:
        own = {"time": self.time, "f0": self.f0, "phrase": self.phrase, "gain": self.gain}
        return {**own, **self._further}
