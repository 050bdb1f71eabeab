"""`Earlier`: what a style must know of the text before a window."""

from typing import NamedTuple

from stemml_lang.core.timeline import Timeline
from stemml_lang.rules.dice import Dice
from stemml_lang.text.emphasis import Enclosure


class Earlier(NamedTuple):
    """The window's first `words` have been performed, and ended at `time` before any style.

    `enclosure` is what its very first word stands in.
    """

    dice: Dice | None = None
    words: int = 0
    time: float = 0.0
    enclosure: Enclosure | None = None

    def origin(self, timeline: Timeline) -> float:
        """Where the window's 0 lies in the whole."""
        return self.time - timeline.words[self.words - 1].end if self.words else 0.0
