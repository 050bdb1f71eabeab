"""`Source`: the audio that markup is imposed on, and its timeline."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING

from stemml_lang.core.timeline import Timeline

if TYPE_CHECKING:
    from stemml_lang.audio.tracking import Track
    from stemml_lang.core.contour import Audio


class Source(ABC):
    """All but the timeline is worked out on demand, since validation needs nothing else."""

    timeline: Timeline

    @property
    @abstractmethod
    def audio(self) -> Audio: ...

    @property
    @abstractmethod
    def base(self) -> float:
        """The speaker's low, relaxed pitch in Hz."""

    @cached_property
    def track(self) -> Track:
        from stemml_lang.audio.tracking import track_pitch

        return track_pitch(self.audio)
