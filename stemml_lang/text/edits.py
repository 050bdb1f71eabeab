"""Changes to a text that keep track of where its parts came from."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from stemml_lang.core.errors import Location, Rewriting, SourceText
from stemml_lang.text.emphasis import Marked


class Edit(NamedTuple):
    start: int
    end: int
    text: str = ""


def edited(source: SourceText, edits: Iterable[Edit]) -> SourceText:
    """The edits are in order, and apart."""
    kept, position = Rewriting(source.name), 0
    for start, end, text in edits:
        kept.copy(source, position, start)
        kept.add(text, Location(source, start, end - start))
        position = end
    kept.copy(source, position, len(source.text))
    return kept.result()


def moved(parts: Iterable[Marked], edits: Sequence[Edit]) -> list[Marked]:
    """Where the parts of a text are, once it is edited."""
    starts = [one.start for one in edits]
    gains = [0, *accumulate(len(one.text) - (one.end - one.start) for one in edits)]

    def place(offset: int) -> int:
        count = bisect_right(starts, offset)
        if count and offset < edits[count - 1].end:
            return starts[count - 1] + gains[count - 1]
        return offset + gains[count]

    return [one._replace(start=place(one.start), end=place(one.end)) for one in parts]
