"""Warn where a shape that was written by hand does not come out as its writer would expect."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING

import numpy as np

from stemml_lang.core.arrays import Floats
from stemml_lang.core.document import Element
from stemml_lang.core.errors import Report
from stemml_lang.core.fixes import setting
from stemml_lang.markup.placement.timed_tags import Template
from stemml_lang.markup.placement.voicing import voiced_part
from stemml_lang.pipeline.plan import Plan

if TYPE_CHECKING:
    from stemml_lang.core.program import Channel
    from stemml_lang.solver.solve import Solution

_START = attrgetter("start")
_TOUCHING = 0.001  # seconds
_PLAIN_MOVEMENT, _REVERSED = 3.0, 1.0  # semitones


def warn_of_surprises(plan: Plan, pitch: Channel, solution: Solution, report: Report) -> None:
    """A style's own tags get none, since the document's writer cannot mend them."""
    written = plan.written_elements()
    for channel in plan.placed.channels.values():
        own = [one for one in channel.templates if one.element in written and one.written.size]
        for one, message, hint in _clashes(own, plan.placed.edges, plan.placed.turns):
            report.warn(message, written[one.element].location, hint, "timing")
    templates = plan.placed.channels["pitch"].templates
    hidden = [one.span for one in templates if one.replaces]
    # Whoever pins the phrase curve on a shape's own words knows what lies under it.
    tags = plan.cast.script.tags
    pinned = {
        (tag.first, tag.stop) for tag in tags if tag.name == "step_to" and tag.stop > tag.first
    }
    meant = set() if plan.styled else {t.element for t in tags if (t.first, t.stop) in pinned}
    for one in templates if plan.placed.timeline.words and not plan.placed.timeline.notes else ():
        is_relative = not (one.replaces or one.in_hertz) and len(one.times) > 1
        is_clear = not any(start < one.times[-1] and one.times[0] < end for start, end in hidden)
        if one.element in written and one.element not in meant and is_relative and is_clear:
            _warn_if_reversed(one, written[one.element], plan, pitch, solution, report)


def _clashes(
    templates: Sequence[Template], edges: Sequence[float], turns: Sequence[int]
) -> Iterator[tuple[Template, str, str]]:
    if not any(one.replaces for one in templates):
        return
    over: Template | None = None  # the one that replaces and reaches furthest so far
    for one in sorted(templates, key=lambda one: one.span[0] - _TOUCHING * one.replaces):
        (start, end), (opening, closing) = one.span, edges[one.phrase : one.phrase + 2]
        reached = min(over.span[1], edges[over.phrase + 1]) if over else -np.inf
        if not one.replaces:
            if end < reached + _TOUCHING:
                message = f"this shape is not heard: another replaces it, up to {reached:.2f} s"
                yield one, message, "put its movement into the shape that replaces it"
            continue
        if max(start, opening) < reached - _TOUCHING:
            message = f"two shapes replace the span from {start:.2f} s, and this one takes over"
            yield one, message, "give each its own words or syllables, or make them one shape"
        is_inner = one.phrase > 0, one.phrase < len(edges) - 2
        cuts = start < opening - _TOUCHING, end > closing + _TOUCHING
        for edge, is_boundary, is_cut in zip((opening, closing), is_inner, cuts, strict=True):
            if is_boundary and is_cut:
                message = f"this shape is cut at the edge of its phrase, at {edge:.2f} s"
                yield one, message, "give each phrase a shape of its own"
        carries_on = one.phrase and one.phrase not in turns
        if one.exact and carries_on and start - one.join < opening - _TOUCHING:
            message = f"the join before this shape is cut short by the phrase at {opening:.2f} s"
            yield one, message, "start the shape later, or take that boundary away"
        over = one if end > reached else over


def _warn_if_reversed(
    one: Template, written: Element, plan: Plan, pitch: Channel, solution: Solution, report: Report
) -> None:
    """Its last movement, which gives a shape its meaning, is held against the voiced contour."""
    from stemml_lang.solver.mapping import Scale

    settings = pitch.settings[one.phrase]
    if settings.overlap == "sum" and not (plan.styled or settings.follows_source):
        return  # The writer has asked for layers that add up, as a style's markup does.
    steps = np.sign(np.diff(one.values))
    if not (moving := np.flatnonzero(steps)).size:
        return
    sign = steps[moving[-1]]
    turn = np.flatnonzero(steps == -sign).max(initial=-1) + 1
    opening, closing = plan.placed.edges[one.phrase : one.phrase + 2]
    start, end = max(one.times[turn], opening), min(one.times[-1], closing)
    words = plan.placed.timeline.words
    near = words[
        max(bisect_right(words, start, key=_START) - 1, 0) : bisect_left(words, end, key=_START)
    ]
    if not (syllables := [own for word in near for own in word.syllables]):
        return
    voiced, curves = voiced_part(syllables), solution.channels["pitch"]
    part = slice(*np.searchsorted(solution.time, [max(start, voiced.start), min(end, voiced.end)]))
    if len(time := solution.time[part]) < 2:
        return
    scale = Scale.of(pitch, one.phrase, time[0])
    shape = np.interp(time, one.times, one.values)
    asked = sign * _semitones(scale.to_hertz(scale.from_hertz(curves.phrase[part][0]) + shape))
    got, under = (sign * _semitones(values[part]) for values in (curves.value, curves.phrase))
    goes_back = all(one[-1] < one.max() - _REVERSED for one in (got, under))
    if asked[-1] >= _PLAIN_MOVEMENT and goes_back and got[-1] < asked[-1] / 2:
        ways = ("rises", "falls")[:: int(sign)]
        hertz = curves.value[part][[int(got.argmax()), -1]]
        report.warn(
            f"this shape {ways[0]}, but the pitch {ways[1]} from {hertz[0]:.0f} to "
            f"{hertz[1]:.0f} Hz, because the shape is added to a pitch that {ways[1]}",
            written.location,
            setting('to put the shape in its place, add `mode="replace"`', "mode", "replace"),
            "reversed-shape",
        )


def _semitones(hertz: Floats) -> Floats:
    """From the first."""
    hertz = np.maximum(hertz, 1)
    return np.asarray(12 * np.log2(hertz / hertz[0]))
