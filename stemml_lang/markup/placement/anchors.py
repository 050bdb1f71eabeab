"""Where on the timeline a tag lands."""

from bisect import bisect_right
from collections.abc import Sequence
from math import ceil, floor
from typing import NamedTuple

from stemml_lang.core.errors import StemmlError
from stemml_lang.core.fixes import removing_attribute
from stemml_lang.core.free import Traced
from stemml_lang.core.sharing import cached_property
from stemml_lang.core.timeline import Interval, Syllable, Timeline, Word, most_stressed
from stemml_lang.core.units import Quantity
from stemml_lang.markup.words.script import Script, Tag

ROUNDING = 1e-7  # seconds

_UNIT_NAMES = {"p": "phones", "y": "syllables", "w": "words"}


class Position(NamedTuple):
    anchor: float
    scope: Interval | None


def anchor_time(syllables: Sequence[Syllable], anchor: str) -> float:
    if anchor == "vowel":
        return most_stressed(syllables).vowel.start
    start, end = syllables[0].start, syllables[-1].end
    return {"start": start, "end": end}.get(anchor, (start + end) / 2)


class Anchors:
    def __init__(self, timeline: Timeline, script: Script) -> None:
        self.timeline, self.has_text = timeline, bool(script.tokens or script.lyrics)
        self._items: Sequence[Word] = timeline.notes or timeline.words

    def position(self, tag: Tag) -> Position:
        """The tag's anchor and scope, after `syllable`, `anchor`, `at` and `move`."""
        values, element = tag.values, tag.element
        scope, natural = self._on_words(tag) if self.has_text else self._without_words(tag)
        anchor = self.walk(0.0, values["at"]) if "at" in values else natural
        for step in (steps := values.get("move", ())):
            anchor = self.walk(anchor, step)
        if len(steps) > 1:  # Such a move is for any voice, however quick.
            anchor = min(max(anchor, 0.0), self.timeline.duration)
        if not -ROUNDING <= anchor <= self.timeline.duration + ROUNDING:
            raise StemmlError(
                f"`<{tag.name}>` is off the timeline, at {anchor:g} s",
                element.locate_value("move" if "move" in values else "at"),
                f"the timeline runs from 0 to {self.timeline.duration:g} s",
                code="timing",
            )
        if scope and ("at" in values or "move" in values):
            scope = Interval(scope.start + anchor - natural, scope.end + anchor - natural)
        return Position(min(max(anchor, 0.0), self.timeline.duration), scope)

    def walk(self, start: float, distance: Quantity) -> float:
        """The time that lies so many seconds, phones, syllables or words from `start`."""
        if distance.unit == "s" or not (distance.value or isinstance(distance.value, Traced)):
            return start + distance.value
        units, _ = self._units[distance.unit]
        if not units:
            name = _UNIT_NAMES[distance.unit]
            raise StemmlError(f"this timeline has no {name} to count", hint="use `s` or `ms`")
        count = self._count(start, distance.unit) + distance.value
        # A whole number of units ends at the near side of a pause.
        index = ceil(count - ROUNDING) - 1 if distance.value > 0 else floor(count + ROUNDING)
        index = min(max(index, 0), len(units) - 1)
        return units[index].start + (count - index) * (units[index].end - units[index].start)

    def distance(self, start: float, end: float, unit: str) -> float:
        """How many phones, syllables or words lie between two times."""
        return self._count(end, unit) - self._count(start, unit)

    def _count(self, time: float, unit: str) -> float:
        units, starts = self._units[unit]
        here = max(bisect_right(starts, time) - 1, 0)
        share = (time - units[here].start) / (units[here].end - units[here].start)
        return here + min(max(share, 0), 1)

    @staticmethod
    def items(tag: Tag) -> tuple[int, int]:
        """The words or notes of the tag's scope. An empty tag has the one that it stands by."""
        first = max(tag.first - tag.trailing, 0)
        return first, tag.stop if tag.stop > tag.first else first + 1

    def syllables(self, tag: Tag) -> Sequence[Syllable]:
        words = self._items[slice(*self.items(tag))]
        syllables = [syllable for word in words for syllable in word.syllables]
        pick = tag.values.get("syllable")
        if pick is None:
            return syllables
        if pick == "stressed":
            return [most_stressed(syllables)]
        if abs(pick) > len(syllables):
            text, count = " ".join(word.text for word in words), len(syllables)
            raise StemmlError(
                f"`{text}` has {count} syllable{'' if count == 1 else 's'}, so no syllable {pick}",
                tag.element.locate_value("syllable"),
                "use `first`, `last` or `stressed`",
            )
        return [syllables[pick - 1 if pick > 0 else pick]]

    def _on_words(self, tag: Tag) -> tuple[Interval, float]:
        syllables = self.syllables(tag)
        scope = Interval(syllables[0].start, syllables[-1].end)
        usual = "center" if tag.stop > tag.first else "end" if tag.trailing else "start"
        if tag.trailing and tag.first == 0 and not tag.values.keys() & {"anchor", "syllable"}:
            return scope, 0.0
        return scope, anchor_time(syllables, tag.values.get("anchor", usual))

    @staticmethod
    def _without_words(tag: Tag) -> tuple[None, float]:
        for name in ("syllable", "anchor"):
            if name in tag.element.attributes:
                where = tag.element.locate_name(name)
                message = f"`{name}` needs words, and there are none"
                raise StemmlError(message, where, removing_attribute("remove it"))
        if "at" not in tag.values:
            hint = 'with no text to stand by, it needs a time such as `at="0.5s"`'
            raise StemmlError(f"`<{tag.name}>` has no `at`", tag.element.location, hint)
        return None, 0.0

    @cached_property
    def _units(self) -> dict[str, tuple[list[Interval], list[float]]]:
        timeline = self.timeline
        tiers: dict[str, Sequence[Interval]]
        tiers = {"p": timeline.phones, "y": timeline.syllables, "w": timeline.words}
        heard = {unit: [one for one in tier if one.end > one.start] for unit, tier in tiers.items()}
        return {unit: (tier, [one.start for one in tier]) for unit, tier in heard.items()}
