"""Seconds that rules worked out from one voice's timing, in terms that suit any voice."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from stemml_lang.core.timeline import Timeline
from stemml_lang.core.units import Quantity, format_number, format_time
from stemml_lang.markup.placement.anchors import Anchors, anchor_time
from stemml_lang.markup.placement.timing import gap_before
from stemml_lang.markup.vocabulary.attributes import parse_value
from stemml_lang.rules.firing import Proposal
from stemml_lang.rules.structure import PHRASE

_DECIMALS = 3
_SAME = 2.5e-4  # seconds, which allows for the rounding of the milliseconds that rules give


def with_set_pauses(proposals: Sequence[Proposal], timeline: Timeline) -> list[Proposal]:
    """A break that makes up for the voice's own pause says how long the whole pause is."""

    def word_after(one: Proposal) -> int:
        return one.first if one.place == "before" else one.stop

    breaks = Counter(word_after(one) for one in proposals if one.tag == "break")

    def rewritten(one: Proposal) -> Proposal:
        if one.tag != "break" or not one.reads_a_pause or breaks[word_after(one)] > 1:
            return one
        gap = gap_before(word_after(one), timeline)
        length = parse_value("break", "time", one.attributes["time"]) + gap.end - gap.start
        return replace(one, attributes={"to": format_time(length)})

    return list(map(rewritten, proposals))


def retimes_phrases(proposals: Sequence[Proposal]) -> bool:
    """Whether a move may cover other ground in the finished timing than its rule saw."""

    def is_inside(one: Proposal) -> bool:
        phrase = one.unit.enclosing(PHRASE)
        return one.first > phrase.first if one.place == "before" else one.stop < phrase.stop

    return any(one.tag == "stretch" or (one.tag == "break" and is_inside(one)) for one in proposals)


def timed_move(one: Proposal) -> float:
    """The seconds of its move that come from the voice's times."""
    if one.constant_move is None or "move" not in one.attributes:
        return 0.0
    (move,) = parse_value(one.tag, "move", one.attributes["move"])
    timed: float = move.value - one.constant_move
    return timed if abs(timed) > _SAME else 0.0


def with_counted_moves(
    proposals: Sequence[Proposal], seen: Timeline, finished: Anchors
) -> list[Proposal]:
    """Each lands where it did. One that ends in a pause keeps its seconds: nothing counts there."""
    retimed = dict(zip(map(id, seen.syllables), finished.timeline.syllables, strict=True))

    def rewritten(one: Proposal) -> Proposal:
        if not (timed := timed_move(one)):
            return one
        syllables = [retimed[id(syllable)] for syllable in one.syllables]
        start, constant = anchor_time(syllables, one.anchor), one.constant_move or 0.0
        # An edge is the same phone's in any voice, but a centre is only the same share of a whole.
        unit = "p" if one.anchor != "center" and all(own.phones for own in syllables) else "y"
        for counted, rest in ((timed, constant), (timed + constant, 0.0)):
            if count := _count(finished, start, start + counted, unit):
                move = f"{count} {format_time(rest)}".removesuffix(" 0ms")
                return replace(one, attributes=one.attributes | {"move": move})
        return one

    return list(map(rewritten, proposals))


def _count(anchors: Anchors, start: float, end: float, unit: str) -> str | None:
    """The distance as it is written, if walking it leads to the `end`."""
    count = anchors.distance(start, end, unit)
    for rounded in (round(count), round(count, _DECIMALS)):
        if rounded and abs(anchors.walk(start, Quantity(rounded, unit)) - end) < _SAME:
            return format_number(rounded, _DECIMALS) + unit
    return None
