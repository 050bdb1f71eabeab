"""XML text to a tree of elements that know where they were written.

This uses expat, because ElementTree gives no columns. A DTD is refused as soon as it starts, so no
entity is ever resolved.
"""

import re
from xml.parsers import expat

from stemml_lang.core import limits
from stemml_lang.core.document import Comment, Element, Node, Text
from stemml_lang.core.errors import Location, SourceText, StemmlError
from stemml_lang.markup.syntax.xml_attributes import as_read

_DECLARATION = re.compile(r"\s*<\?xml\s[^<>]*\?>")


def parse(source: SourceText, root: str = "stemml") -> Element:
    """The root element. `root` is the name it should have, for messages."""
    return _Reader(source, root).read()


class _Reader:
    def __init__(self, source: SourceText, root: str) -> None:
        self._source, self._root = source, root
        # The text is decoded already, so the declaration has nothing left to say. Blanking it
        # keeps every offset, and lets it follow a blank line.
        declaration = _DECLARATION.match(source.text)
        skipped = declaration.end() if declaration else 0
        self._bytes = (" " * skipped + source.text[skipped:]).encode("utf-8", "replace")
        self._byte = self._character = self._tags = 0
        self._open: list[tuple[str, dict[str, str], Location]] = []
        self._children: list[list[Node]] = [[]]
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text
        self._parser.CommentHandler = lambda text: self._children[-1].append(Comment(text))
        self._parser.StartDoctypeDeclHandler = self._refuse_doctype

    def read(self) -> Element:
        try:
            self._parser.Parse(self._bytes, True)
        except expat.ExpatError as error:
            from stemml_lang.markup.syntax.malformed import explain_syntax_error

            where = self._locate(max(self._parser.ErrorByteIndex, 0), 1)
            unclosed = (self._open[-1][0], self._open[-1][2]) if self._open else None
            reason = expat.ErrorString(error.code)
            raise explain_syntax_error(reason, where, unclosed, self._root) from None
        return next(node for node in self._children[0] if isinstance(node, Element))

    def _locate(self, byte: int, length: int) -> Location:
        if byte < self._byte:
            self._byte = self._character = 0
        self._character += len(self._bytes[self._byte : byte].decode("utf-8", "ignore"))
        self._byte = byte
        return Location(self._source, self._character, length)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        location = self._locate(self._parser.CurrentByteIndex, 1 + len(tag))
        if len(self._open) > limits.NESTING:
            raise StemmlError(f"tags are nested more than {limits.NESTING} deep", location)
        self._tags += 1
        if self._tags > limits.EXPANDED_TAGS:
            raise StemmlError(f"the file has more than {limits.EXPANDED_TAGS:,} tags", location)
        if self._root == "stemml":
            attributes = as_read(tag, attributes)
        self._open.append((tag, attributes, location))
        self._children.append([])

    def _end(self, _: str) -> None:
        tag, attributes, location = self._open.pop()
        children = tuple(self._children.pop())
        self._children[-1].append(Element(tag, attributes, children, location))

    def _text(self, text: str) -> None:
        location = self._locate(self._parser.CurrentByteIndex, len(text))
        self._children[-1].append(Text(text, location))

    def _refuse_doctype(self, *_: object) -> None:
        raise StemmlError(
            "a DOCTYPE is not allowed: DTDs and entities are never read",
            Location(self._source, max(self._source.text.find("<!DOCTYPE"), 0), len("<!DOCTYPE")),
            "remove it, and type characters as themselves",
        )
