"""An SSML document laid flat: its text, how each part is spoken, and what stands between."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from stemml_lang.core.document import Element, Text
from stemml_lang.core.errors import Location, Report, Rewriting, SourceText
from stemml_lang.markup.words.lexicon import Lexicon
from stemml_lang.markup.words.wording import Span, WordFinder
from stemml_lang.ssml.prosody import Prosody
from stemml_lang.ssml.speakers import Speaker
from stemml_lang.text.tokens import Token

WORD, SENTENCE, PARAGRAPH = _BOUNDARIES = " ", "\n", "\n\n"
SPACE = re.compile(r"[ \t\r\n\u2029]+")  # A no-break space may join the parts of a number.

_SPACE_OR_NOT = re.compile(r"([ \t\r\n\u2029]+)|[^ \t\r\n\u2029]+")
_SENTENCE_END = re.compile(r"""(\S)([.!?…؟।]["'”’»)\]]*)\Z""")
_OPENING = re.compile(r"""["'“‘„«(\[¿¡$£€]*(\w)""")
_TAIL = 8  # characters
_UNSPACED = "\u0e00"  # From here on, most scripts need no space to end a word.


@dataclass(frozen=True, eq=False)
class Scope:
    """A tag of Stem-ML around some words. Its `shape` is in percent and semitones."""

    tag: str
    attributes: Mapping[str, str]
    location: Location
    shape: Sequence[tuple[float, float]] = ()


@dataclass(frozen=True)
class Manner:
    """All that the elements around some text say of it. The first of the `lexicons` wins.

    `accented` words get an accent of the present range. `drawn` ones are under a contour.
    """

    speaker: Speaker
    prosody: Prosody
    scopes: tuple[Scope, ...] = ()
    lexicons: tuple[Lexicon, ...] = ()
    said_as: Element | None = None
    accented: bool = False
    drawn: bool = False
    silences: Mapping[str, float] = field(default_factory=dict)


class Point(NamedTuple):
    """A `break` of some `seconds`, or a mark with a `name`. A break that `adds` sets nothing."""

    offset: int
    location: Location
    seconds: float = 0.0
    name: str = ""
    scopes: tuple[Scope, ...] = ()
    adds: bool = False


@dataclass
class Passage:
    """Its only line ends are those of sentences and paragraphs."""

    _text: Rewriting
    points: list[Point] = field(default_factory=list)
    readings: list[Span] = field(default_factory=list)
    _starts: list[int] = field(default_factory=list)
    _manners: list[Manner] = field(default_factory=list)
    _boundary: str = ""  # what is owed before more text
    _tail: str = ""  # the last few characters

    @property
    def length(self) -> int:
        return self._text.length

    def source(self) -> SourceText:
        return self._text.result()

    def add(self, nodes: Sequence[Text], manner: Manner) -> int:
        """Text that follows a tag. Returns where its first word starts."""
        start = None
        for node in nodes:
            for match in _SPACE_OR_NOT.finditer(node.text):
                where = node.location.part(match.start(), len(match[0]))
                if match[1]:
                    self._put(" " if self._text.last.strip(" \n") else "", where, manner)
                    continue
                if start is None:
                    self._put(self._owed_before(match[0]), where, manner)
                    start, self._boundary = self.length, ""
                self._put(match[0], where, manner)
        return self.length if start is None else start

    def end(self, boundary: str) -> None:
        if self.length:
            self._boundary = max(self._boundary, boundary, key=("", *_BOUNDARIES).index)

    def parts(self, start: int, end: int) -> list[tuple[int, int, Manner]]:
        """A stretch of the text, cut wherever its manner changes."""
        if start >= end:
            return []
        first, stop = bisect_right(self._starts, start) - 1, bisect_left(self._starts, end)
        edges = [start, *self._starts[first + 1 : stop], end]
        return list(zip(edges, edges[1:], self._manners[first:stop], strict=False))

    def words(self, lexicon: Lexicon | None, report: Report) -> Sequence[Token]:
        """The words as the markup will have them."""
        source, spans = self.source(), list(self._voices())
        spans += sorted(self.readings, key=lambda span: span.start)
        separators = {point.offset for point in self.points if not point.name}

        def locate(start: int, end: int) -> Location:
            return Location(source, start, end - start)

        # Where no space shows a word's end, a tag does.
        spans += [Span(Element("", {}, (), locate(n, n)), n, n) for n in self._starts]
        spans.sort(key=lambda span: span.start)
        finder = WordFinder(source.text, spans, separators, locate, lexicon, report)
        return finder.find(self._manners[0].speaker.language).tokens if self._manners else ()

    def _owed_before(self, word: str) -> str:
        """In SSML a tag always ends a word, and so a sentence needs no space after it."""
        if SENTENCE in self._boundary:
            return self._boundary
        if (end := _SENTENCE_END.search(self._tail)) and (opening := _OPENING.match(word)):
            is_a_number = end[1].isdigit() and opening[1].isdigit()
            if end[2] != "." or not (is_a_number or opening[1].islower()):
                return " "
        edge = self._text.last, word[0]
        needs_a_space = self._boundary == WORD or max(edge) < _UNSPACED
        return " " if needs_a_space and all(map(str.isalnum, edge)) else ""

    def _put(self, text: str, where: Location, manner: Manner) -> None:
        if text and (not self._manners or self._manners[-1] is not manner):
            self._starts.append(self.length)
            self._manners.append(manner)
        self._text.add(text, where)
        self._tail = (self._tail + text)[-_TAIL:]

    def _voices(self) -> Iterable[Span]:
        source = self.source()
        for speaker, group in groupby(self.parts(0, self.length), lambda part: part[2].speaker):
            parts = list(group)
            start, end = parts[0][0], parts[-1][1]
            if source.text[start:end].strip():
                voice = Element("voice", {"lang": speaker.language}, (), Location(source, start))
                yield Span(voice, start, end)
