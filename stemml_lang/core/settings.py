"""The values of `<set>` that hold in one phrase, on one channel."""

from dataclasses import dataclass

RATE = 100.0  # frames a second
DEFAULT_BASE = 100.0
EXACT_GAP = 0.002  # seconds; exact values that are nearer than this must agree


@dataclass(frozen=True, slots=True)
class Settings:
    """The defaults are those of the pitch channel. `range` is a share of `base`.

    If the phrase `follows_source`, the source's pitch at each instant stands in for `base`, and a
    range that was given in Hz stays the same in Hz.
    """

    base: float = DEFAULT_BASE
    range: float = 0.5
    scale: str = "range"
    add: float = 1.0
    smooth: float = 0.05
    adroop: float = 10.0
    pdroop: float = 0.0
    overlap: str = "blend"
    min: float = 50.0
    max: float = 1500.0
    jitter: float = 0.0
    jittercut: float = 0.2
    seed: int = 0
    follows_source: bool = False
    range_in_hertz: bool = False
