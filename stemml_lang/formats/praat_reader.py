"""Praat's TextGrids and PitchTiers.

The long and short text forms hold the same numbers and quoted strings in the same order. The long
one only adds labels between them, which Praat itself skips, as this reader does.
"""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from stemml_lang.core.errors import Location, SourceText, StemmlError
from stemml_lang.core.files import opened, read_source
from stemml_lang.core.units import NUMBER

_DECIMAL_COMMA = r"[+-]?[0-9]+,[0-9]+(?:[eE][+-]?[0-9]+)?"
_ITEM = re.compile(
    r'"(?P<text>[^"]*(?:""[^"]*)*)"'
    rf"|(?P<number>{_DECIMAL_COMMA}|{NUMBER})"
    r'|![^\n]*|\[[^\]\n]*\]|[^\s"=\[]+'  # a comment, an index or a label
)


class Label(NamedTuple):
    start: float
    end: float
    text: str
    location: Location | None = None


class Tier(NamedTuple):
    name: str
    labels: list[Label]


def praat_text(path: Path) -> SourceText:
    """A Praat file as text. Praat converts its binary and chronological forms."""
    with opened(path) as file:
        head = file.read(80).replace(b"\0", b"")
    if not head.startswith(b"ooBinaryFile") and b"chronological" not in head:
        return read_source(path)
    from stemml_lang.audio.praat import as_text

    return SourceText(str(path), as_text(path))


def is_praat_file(source: SourceText) -> bool:
    return "ooTextFile" in source.text[:200]


def read_text_grid(
    source: SourceText, wanted: str = "IntervalTier"
) -> tuple[list[Tier], tuple[float, float]]:
    """The tiers of one class, and the times at which the grid starts and ends."""
    items = _Items(source, "TextGrid")
    tiers = []
    count = 0 if "<absent>" in source.text[:300] else items.count("the number of tiers")
    for _ in range(count):
        kind, name = items.text("a tier's class"), items.text("a tier's name")
        items.next_domain()
        labels = []
        for _ in range(items.count(f"the size of the tier `{name}`")):
            start = items.number("a time")
            end = items.number("an end time") if kind == "IntervalTier" else start
            if end < start:
                raise StemmlError(
                    f"this interval ends before its start, {start:g} s", items.location
                )
            text = " ".join(items.text("a label").split())
            labels.append(Label(start, end, text, items.location))
        if kind == wanted:
            tiers.append(Tier(name.strip(), labels))
    return _without_trigraphs(tiers), items.domain


def _without_trigraphs(tiers: list[Tier]) -> list[Tier]:
    r"""Praat shows `\ef` as ɛ. A label that ends in a backslash betrays X-SAMPA, which has none."""
    texts = sorted({label.text for tier in tiers for label in tier.labels if "\\" in label.text})
    if not texts or any(text.endswith("\\") for text in texts):
        return tiers
    import parselmouth

    from stemml_lang.audio.praat import praat

    shown = {}
    with praat():
        grid = parselmouth.TextGrid(0, 1, ["labels"], [])
        for text in texts:
            parselmouth.praat.call(grid, "Set interval text", 1, 1, text)
            parselmouth.praat.call(grid, "Convert to Unicode")
            shown[text] = parselmouth.praat.call(grid, "Get label of interval", 1, 1)
    return [
        Tier(name, [one._replace(text=shown.get(one.text, one.text)) for one in labels])
        for name, labels in tiers
    ]


def read_pitch_tier(source: SourceText) -> list[tuple[float, float]]:
    items = _Items(source, "PitchTier")
    count = items.count("the number of points")
    return [(items.number("a time"), items.number("a pitch")) for _ in range(count)]


class _Items:
    def __init__(self, source: SourceText, kind: str) -> None:
        self._source = source
        self._span = (0, 0)
        self._matches: Iterator[re.Match[str]] = (
            match for match in _ITEM.finditer(source.text) if match.lastgroup
        )
        if not is_praat_file(source):
            hint = "in Praat, choose “Save as text file”"
            raise StemmlError(f"{source.name} is not a Praat {kind}", hint=hint)
        self.text("the file type")
        if (found := self.text("the object class")) != kind:
            raise StemmlError(f"this is a Praat {found}, not a {kind}", self.location)
        self.domain = self.next_domain()

    @property
    def location(self) -> Location:
        """Of the last item read."""
        start, end = self._span
        return Location(self._source, start, end - start)

    def next_domain(self) -> tuple[float, float]:
        return self.number("a start time"), self.number("an end time")

    def text(self, what: str) -> str:
        return self._next("text", f"{what} in quotes").replace('""', '"')

    def number(self, what: str) -> float:
        value = float(self._next("number", what).replace(",", "."))
        if not math.isfinite(value):
            raise StemmlError(f"{what} is not a finite number", self.location)
        return value

    def count(self, what: str) -> int:
        return int(self.number(what))

    def _next(self, kind: str, what: str) -> str:
        match = next(self._matches, None)
        if match is None:
            message = f"the file ends where {what} should follow"
            raise StemmlError(message, self.location, "it is cut short; save it again")
        self._span = match.span()
        if match.lastgroup != kind:
            hint = "check the sizes, and that each quote inside a label is doubled"
            raise StemmlError(f"expected {what} here", self.location, hint)
        return match[kind]
