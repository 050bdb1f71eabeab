"""Exact values that cannot all be met. Plain Python, so that validation finds those in Hz."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from stemml_lang.core.errors import Location, Report
from stemml_lang.core.settings import EXACT_GAP
from stemml_lang.markup.placement.timed_tags import Event, PlacedChannel, Template


class ExactValue(NamedTuple):
    """A pitch that the contour passes through, at a time in the output."""

    time: float
    hertz: float
    location: Location


class Demand(NamedTuple):
    """One value that a tag asks for."""

    tag: Event | Template
    time: float
    value: float


def demands(
    channel: PlacedChannel, among: Callable[[Event | Template], bool] = attrgetter("exact")
) -> list[Demand]:
    """As written: those of the pins, and then those of the templates, as the solver has them."""
    pins = [Demand(pin, pin.time, pin.value) for pin in channel.pins if among(pin)]
    shapes = filter(among, channel.templates)
    return pins + [
        Demand(one, *point) for one in shapes for point in zip(one.times, one.values, strict=True)
    ]


def differ(one: float, other: float, unit: str, times: float = 1) -> bool:
    """By more than so many times a cent, or a hundredth of any other unit than Hz."""
    if unit != "Hz":
        return abs(one - other) > 0.01 * times
    return 1200 * abs(math.log2(max(one, 1e-9) / max(other, 1e-9))) > times


def refuse_contradictions(
    asked: Sequence[Demand], unit: str, turns: Sequence[int], report: Report
) -> None:
    """The values are all in `unit`. Each tag is blamed once."""
    blamed: set[int] = set()
    for one, other in _meetings(asked):
        phrases = sorted((one.tag.phrase, other.tag.phrase))
        apart = bisect_right(turns, phrases[0]) != bisect_right(turns, phrases[1])
        if differ(one.value, other.value, unit) and not apart and id(one.tag) not in blamed:
            blamed |= {id(one.tag), id(other.tag)}
            here, there = one.tag.element.location, other.tag.element.location
            file = "" if there.source is here.source else f" of {there.file}"
            report.error(
                f"exact values contradict each other at {one.time:.3f} s: line {here.line} asks "
                f"for {one.value:.1f} {unit}, and line {there.line}{file} for "
                f"{other.value:.1f} {unit}",
                here,
                f"give them one value, keep them {1000 * EXACT_GAP:g} ms or more apart, "
                "or give one a number for its `strength`",
                code="timing",
            )


def _meetings(asked: Sequence[Demand]) -> Iterator[tuple[Demand, Demand]]:
    """Each value with one that is too near it, or with that of a shape that it lies inside."""
    ordered = sorted(asked, key=lambda one: one.time)
    for earlier, later in pairwise(ordered):
        if later.time - earlier.time < EXACT_GAP - 1e-9:
            yield later, earlier
    times = [one.time for one in ordered]
    for start, end in pairwise(asked):
        if start.tag is end.tag and end.time > start.time:
            slope = (end.value - start.value) / (end.time - start.time)
            first, stop = bisect_right(times, start.time), bisect_left(times, end.time)
            for one in ordered[first:stop]:
                yield (
                    one,
                    Demand(start.tag, one.time, start.value + slope * (one.time - start.time)),
                )
