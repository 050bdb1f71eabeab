"""`Program`: the tags with macros expanded and every time in seconds, held as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stemml_lang.core.arrays import Flags, Floats, Indices
from stemml_lang.core.channels import ChannelKind
from stemml_lang.core.settings import Settings


@dataclass(frozen=True, eq=False)
class Events:
    """Tags that act at an instant: steps or slopes."""

    phrase: Indices
    time: Floats
    value: Floats


@dataclass(frozen=True, eq=False)
class Pins(Events):
    """`step_to` tags. A value is in Hz where `in_hertz` says so."""

    strength: Floats
    in_hertz: Flags
    exact: Flags


@dataclass(frozen=True, eq=False)
class Templates:
    """`stress` tags. Template i owns the points from `starts[i]` up to `starts[i + 1]`.

    The values of the points already hold the factor that `atype` gives. They ride on the phrase
    curve unless they are `in_hertz`. Nor do the last few, `added` to hold exact values.
    One that `replaces` is laid over the others' curve, with `join` seconds on each side.
    """

    phrase: Indices
    strength: Floats
    type: Floats
    starts: Indices
    point_time: Floats
    point_value: Floats
    in_hertz: Flags
    exact: Flags
    replaces: Flags
    join: Floats
    added: int = 0

    @property
    def rides(self) -> Flags:
        """Whether each one's values count from the phrase curve."""
        return ~self.in_hertz & (np.arange(len(self.phrase)) < len(self.phrase) - self.added)


class Stroke(NamedTuple):
    """From the frame numbered `first`, a curve goes so much of the way to a target."""

    first: int
    weight: Floats
    target: Floats


class Momentum(NamedTuple):
    """All that a phrase owes to the one before: P at its end, and p at its last two frames.

    They are on the scale of that phrase's `settings`. `joins` are those that are not over yet.
    """

    phrase_curve: float = 0.0
    last: float = 0.0
    before_last: float = 0.0
    settings: Settings | None = None
    joins: tuple[Stroke, ...] = ()


@dataclass(frozen=True, eq=False)
class Channel:
    """All that shapes one curve. Each phrase has its own settings."""

    kind: ChannelKind
    settings: tuple[Settings, ...]
    pins: Pins
    steps: Events
    slopes: Events
    templates: Templates
    vibratos: Floats  # rows of start, end, rate in Hz, and depth in semitones
    source: tuple[Floats, Floats] | None = None  # times and Hz, if any phrase follows the source
    turns: tuple[int, ...] = ()  # phrases that owe nothing to the one before, as the speaker is new
    momentum: Momentum = Momentum()  # noqa: RUF009 (immutable); for a first phrase that starts after 0

    def setting(self, name: str) -> Floats:
        """One numeric setting, for each phrase."""
        return np.array([getattr(settings, name) for settings in self.settings], dtype=float)

    @property
    def distinct_settings(self) -> list[Settings]:
        return list({id(settings): settings for settings in self.settings}.values())

    @property
    def has_phrase_curve(self) -> bool:
        tags = self.pins, self.steps, self.slopes
        return bool(self.momentum.phrase_curve) or any(len(one.phrase) for one in tags)

    @property
    def has_tags(self) -> bool:
        return (
            self.has_phrase_curve
            or len(self.templates.phrase) > 0
            or self.momentum.settings is not None
        )


@dataclass(frozen=True, eq=False)
class Program:
    """Each row of `edges` holds a phrase's start and end.

    A phrase that starts at 0 opens an utterance and owes nothing to the one before, so a whole
    corpus can be one program. Its frames then follow each other. A program that starts later
    carries on from an earlier one, with each channel's `momentum`.
    """

    edges: Floats
    channels: Mapping[str, Channel]

    @property
    def pitch(self) -> Channel:
        return self.channels["pitch"]

    def carrying_on(self, momenta: Mapping[str, Momentum]) -> "Program":
        channels = {n: replace(one, momentum=momenta[n]) for n, one in self.channels.items()}
        return Program(self.edges, channels)
