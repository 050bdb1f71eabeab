"""The options that the verbs share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypedDict

from stemml_lang.api.documents import PathLike
from stemml_lang.core.document import Style

if TYPE_CHECKING:
    from stemml_lang.core.contour import Audio


class Options(TypedDict, total=False):
    """What a caller may put in place of the root's attributes, and how a style is to be run."""

    lang: str | None
    voice: str | None
    audio: Audio | PathLike | None
    alignment: PathLike | None
    tier: str | Sequence[str]
    style: Style | PathLike | None
    params: Mapping[str, float | str] | None
    seed: int


@dataclass(frozen=True)
class Overrides:
    """`Options`, with their defaults."""

    lang: str | None = None
    voice: str | None = None
    audio: Audio | PathLike | None = None
    alignment: PathLike | None = None
    tier: str | Sequence[str] = ()
    style: Style | PathLike | None = None
    params: Mapping[str, float | str] | None = None
    seed: int = 0

    @property
    def tiers(self) -> Sequence[str]:
        return [self.tier] if isinstance(self.tier, str) else self.tier
