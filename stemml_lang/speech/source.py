"""`Source`: the sound that markup is imposed on, and its timeline."""

from __future__ import annotations

from typing import TYPE_CHECKING

from stemml_lang.core.settings import DEFAULT_BASE
from stemml_lang.core.timeline import Timeline

if TYPE_CHECKING:
    from stemml_lang.audio.signals import Signal
    from stemml_lang.audio.tracking import Track


class Source:
    """By itself, a timeline with no sound, which is hummed.

    Subclasses work out all but the timeline on demand, since validation needs nothing else.
    """

    has_sound = False
    is_recording = False

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline

    @property
    def base(self) -> float:
        """The speaker's low, relaxed pitch in Hz."""
        return DEFAULT_BASE

    @property
    def signal(self) -> Signal:
        raise TypeError("this source has no sound")

    @property
    def track(self) -> Track:
        raise TypeError("this source has no sound")
