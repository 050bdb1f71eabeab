"""`<stretch>` on less than a syllable, or on the source's own seconds."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.core.timeline import Interval, Syllable, constituents, most_stressed
from stemml_lang.markup.placement.anchors import ROUNDING, Anchors
from stemml_lang.markup.words.script import Tag


class Span(NamedTuple):
    """A part of the source, and how long it is to last."""

    start: float
    end: float
    length: float
    tag: Tag


class Spans:
    """In order. Each keeps its length, whatever stretches the words around it."""

    def __init__(self, spans: Iterable[Span], report: Report) -> None:
        self.all = sorted(spans, key=lambda span: span[:2])
        for one, other in pairwise(self.all):
            if other.start < one.end - ROUNDING:
                line = one.tag.element.location.line
                message = (
                    f"this overlaps the `<stretch>` of line {line}, which ends at {one.end:g} s"
                )
                report.error(
                    message, other.tag.element.location, "give each part one length", code="timing"
                )
        self._starts, self._ends = [s.start for s in self.all], [s.end for s in self.all]

    def touching(self, start: float, end: float) -> Sequence[Span]:
        first = bisect_right(self._ends, start + ROUNDING)
        return self.all[first : bisect_left(self._starts, end - ROUNDING)]

    def outside(self, whole: Interval) -> Iterator[Interval]:
        """What is left of an interval without them."""
        time = whole.start
        for span in self.touching(whole.start, whole.end):
            if span.start > time:
                yield Interval(time, span.start)
            time = span.end
        if time < whole.end:
            yield Interval(time, whole.end)

    def gain(self, start: float, end: float, speed: float) -> float:
        """The seconds that they add between two times."""
        return sum(
            (min(span.end, end) - max(span.start, start))
            * (span.length / (span.end - span.start) - 1 / speed)
            for span in self.touching(start, end)
        )


def is_span(tag: Tag) -> bool:
    return tag.name == "stretch" and bool(tag.values.keys() & {"phone", "at", "duration"})


def stretched_part(tag: Tag, anchors: Anchors) -> Interval:
    """What a `<stretch>` changes, in the times of the anchors' timeline."""
    if tag.values.keys() & {"at", "duration"}:
        return _by_the_clock(tag, anchors.timeline.duration)
    if "phone" in tag.values:
        return _of_syllable(tag, syllable_of(tag, anchors))
    syllables = anchors.syllables(wrapping(tag))
    return Interval(syllables[0].start, syllables[-1].end)


def syllable_of(tag: Tag, anchors: Anchors) -> Syllable:
    return most_stressed(anchors.syllables(wrapping(tag)))


def wrapping(tag: Tag) -> Tag:
    if tag.first == tag.stop:
        hint = "put the words to stretch inside it, or give `at` and `duration`"
        raise StemmlError("`<stretch>` wraps no words", hint=hint)
    return tag


def _by_the_clock(tag: Tag, last: float) -> Interval:
    values = tag.values
    if not values.keys() >= {"at", "duration"}:
        raise StemmlError("`at` and `duration` go together in `<stretch>`", hint="give both")
    if tag.stop > tag.first or values.keys() & {"phone", "syllable"}:
        hint = "leave it empty and without `phone` or `syllable`, or leave out `at` and `duration`"
        raise StemmlError("`<stretch>` takes either words or a span of seconds", hint=hint)
    start, end = values["at"], values["at"] + values["duration"]
    if start >= last or end > last + 0.001:
        hint = f"`at` and `duration` count in the source, which lasts {last:g} s"
        message = f"`<stretch>` is off the timeline, ending at {end:g} s"
        raise StemmlError(message, hint=hint, code="timing")
    return Interval(start, min(end, last))


def _of_syllable(tag: Tag, syllable: Syllable) -> Interval:
    pick, phones = tag.values["phone"], syllable.phones
    where, spelled = tag.element.locate_value("phone"), "".join(one.label for one in phones)
    if not phones:
        hint = "use an alignment that has phones, or give `at` and `duration`"
        raise StemmlError("the phones of this syllable are not timed", where, hint)
    parts = dict[str | int, Interval](constituents(syllable).items())
    for number, phone in enumerate(phones):
        parts[number + 1] = parts[number - len(phones)] = Interval(phone.start, phone.end)
    heard = {name: part for name, part in parts.items() if part.end - part.start > ROUNDING}
    if pick not in heard:
        names = ", ".join(f"`{name}`" for name in heard if isinstance(name, str))
        what = pick if isinstance(pick, str) else f"phone {pick}"
        hint = f"use {names}, or a number up to {len(phones)}"
        raise StemmlError(f"the syllable /{spelled}/ has no {what}", where, hint)
    return heard[pick]
