"""`Sheet`: where each tag and word stands in the text that the user typed."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from stemml_lang.core.document import Document, Element, Text, is_content
from stemml_lang.core.errors import Location, StemmlError
from stemml_lang.core.scanning import tags_of
from stemml_lang.editing.changes import Change, difference
from stemml_lang.markup.expansion.includes import DEFINITIONS
from stemml_lang.markup.syntax.writer import escape
from stemml_lang.markup.words.script import Script, text_pieces

_ENTITY = re.compile(r"&#?\w+;")
_CLOSING = re.compile(r"</[^>]*>|[^\s\w<&“‘„«(\[¿¡「『（《]|&(?:quot|apos);")
_TIGHT = ("pronounce", "note")  # nothing is put inside these


class Extent(NamedTuple):
    """An element's content runs from `inside` to `closing`."""

    start: int
    inside: int
    closing: int
    end: int


class InMacroError(Exception):
    """What a gesture has to change comes of a `<use>`, which must be written out first."""

    def __init__(self, node: Element | Text) -> None:
        self.node = node


class Sheet:
    def __init__(self, document: Document) -> None:
        self.text, self.root = document.text, document._root

    def extent(self, element: Element) -> Extent:
        return self._extents[element.location.offset]

    def in_body(self, where: Location) -> bool:
        """Whether a place is in this document, and in no macro's definition."""
        is_own = where.source is self.root.location.source
        return is_own and not any(one.start <= where.offset < one.end for one in self._macros)

    def literal(self, element: Element, name: str) -> Location | None:
        """Where an attribute's value stands, if it is written in this document just as it reads."""
        where = element.locate_value(name)
        written = where.source.text[where.offset : where.offset + where.length]
        same = re.sub("[\n\t]", " ", written) == element.attributes.get(name)
        return where if same and where.source is self.root.location.source else None

    def set(self, element: Element, values: Mapping[str, str | None]) -> Iterator[Change]:
        """None removes an attribute. The rest of the tag stays as it was typed."""
        for name, value in values.items():
            quoted = escape(value or "").replace('"', "&quot;")
            where = element.locate_value(name)
            if name not in element.attributes:
                start, inside, *_ = self.extent(element)
                end = start + len(self.text[start : inside - 1].removesuffix("/").rstrip())
                if value is not None:
                    yield Change(end, end, f' {name}="{quoted}"')
            elif value is None:
                start = len(self.text[: element.locate_name(name).offset].rstrip())
                yield Change(start, where.offset + where.length + 1, "")
            else:
                quoted = quoted.replace(
                    "'", "&apos;" if self.text[where.offset - 1] == "'" else "'"
                )
                if self.literal(element, name):
                    yield difference(element.attributes[name], quoted, where.offset)
                else:
                    yield Change(where.offset, where.offset + where.length, quoted)

    @cached_property
    def head(self) -> int:
        """The end of the definitions that the document opens with."""
        end = self.extent(self.root).inside
        for node in filter(is_content, self.root.children):
            if not isinstance(node, Element) or node.tag not in DEFINITIONS:
                break
            end = self.extent(node).end
        return end

    @cached_property
    def new_line(self) -> str:
        """With the document's own indent."""
        indented = re.compile(r"\s*(\n[ \t]*)").match(self.text, self.extent(self.root).inside)
        is_empty = indented and indented.end() == self.extent(self.root).closing
        return indented[1] if indented and not is_empty else "\n  "

    def balanced(self, start: int, end: int) -> tuple[int, int]:
        """The least run around these characters that a tag can wrap."""
        for element in reversed(self._elements):
            one = self.extent(element)
            holds = [one.inside <= start < one.closing, one.inside < end <= one.closing]
            if any(holds) and (not all(holds) or element.tag in _TIGHT):
                start, end = min(start, one.start), max(end, one.end)
        return start, end

    def past_punctuation(self, end: int) -> int:
        """After the marks and end tags that follow a word."""
        last = self.extent(self.root).closing
        while end < last and (closing := _CLOSING.match(self.text, end)):
            end = closing.end()
        return end

    @cached_property
    def _elements(self) -> list[Element]:
        return [one for one in self.root.walk() if one.children and one is not self.root]

    @cached_property
    def _macros(self) -> list[Extent]:
        tags = (one for one in self.root.children if isinstance(one, Element))
        return [self.extent(one) for one in tags if one.tag == "define"]

    @cached_property
    def _extents(self) -> dict[int, Extent]:
        extents: dict[int, Extent] = {}
        unclosed: list[tuple[int, int]] = []
        for tag in tags_of(self.text):
            if tag.is_end:
                start, inside = unclosed.pop()
                extents[start] = Extent(start, inside, *tag.span)
            elif tag.is_empty:
                extents[tag.span.start] = Extent(tag.span.start, *[tag.span.end] * 3)
            else:
                unclosed.append(tag.span)
        return extents


class WordPlaces:
    """Where a script's words stand on its sheet, or in a song its notes."""

    def __init__(self, sheet: Sheet, script: Script) -> None:
        self._sheet, self._script = sheet, script
        self._offsets: list[int] = []
        self._pieces: list[Text] = []
        length = 0
        for node, text in text_pieces(script.root):
            if isinstance(node, Text):
                self._offsets.append(length)
                self._pieces.append(node)
            length += len(text)

    def around(self, first: int, stop: int) -> tuple[int, int]:
        """Where a tag that wraps just these words would open and close."""
        start, end = self._sheet.balanced(self._own(first)[0], self._own(stop - 1)[1])
        count = len(self._script.lyrics or self._script.tokens)
        for neighbour in {first - 1, stop} & {*range(count)} if stop - first > 1 else ():
            if start <= self._own(neighbour)[0] < end:
                hint = "choose all the words of that tag, or only words inside it"
                raise StemmlError("another tag wraps only some of these words", hint=hint)
        return start, end

    def characters(self, start: int, end: int) -> tuple[int, int]:
        """The place of a part of the script's text."""
        first, last = bisect_right(self._offsets, start) - 1, bisect_left(self._offsets, end) - 1
        for piece in (self._pieces[first], self._pieces[last]):
            if not self._sheet.in_body(piece.location):
                raise InMacroError(piece)
        opening, closing = (self._pieces[n].location.offset for n in (first, last))
        entity = _ENTITY.match(self._sheet.text, closing)
        closing = entity.end() if entity else closing + end - self._offsets[last]
        return opening + start - self._offsets[first], closing

    def _own(self, index: int) -> tuple[int, int]:
        if not self._script.lyrics:
            token = self._script.tokens[index]
            return self.characters(token.start, token.end)
        note = self._script.lyrics[index].element
        if not self._sheet.in_body(note.location):
            raise InMacroError(note)
        extent = self._sheet.extent(note)
        return extent.start, extent.end
