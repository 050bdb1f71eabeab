"""The tags of markup and the words of a style, found even in text that is half typed."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from stemml_lang.editing.draft import Span

_OPAQUE = r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|<\?.*?(?:\?>|\Z)"
_TAG = re.compile(
    rf"""{_OPAQUE}|<(/?)([\w:.-]*)((?:[^<>"']+|"[^"<]*"?|'[^'<]*'?)*)(>?)""", re.DOTALL
)
_ATTRIBUTE = re.compile(r"""([^\s=/"']+)(?:\s*=\s*(?:(["'])(.*?)(\2|\Z))?)?""", re.DOTALL)
# A hyphen may join the name of a shape or a style. Anywhere else it is a minus.
_LABELLED = {"shape", "stress", "rule", "style", "extends", "include", "language", "from"}
_LABEL = re.compile(r"[^\W\d]\w*(-\w+)*(-(?!>))?")
_WORD = re.compile(r"""#[^\n]*|"[^"\n]*"?|[0-9][\w.%]*|\w+|->|\S""")


class Attribute(NamedTuple):
    """`inside` is the place of its value, once that has an opening quote."""

    name: str
    value: str
    span: Span
    inside: Span | None
    is_closed: bool

    @property
    def name_span(self) -> Span:
        return Span(self.span.start, self.span.start + len(self.name))


class WrittenTag(NamedTuple):
    """A start tag, an end tag or an empty one. If it `is_finished`, it has its `>`."""

    name: str
    span: Span
    name_span: Span
    attributes: dict[str, Attribute]
    is_end: bool
    is_empty: bool
    is_finished: bool

    def value(self, name: str) -> str:
        return self.attributes[name].value.strip() if name in self.attributes else ""


class Lexeme(NamedTuple):
    """A name, a number, a symbol, a comment, or text with its quotes."""

    text: str
    span: Span


@lru_cache(maxsize=16)
def tags_of(text: str) -> list[WrittenTag]:
    return [
        WrittenTag(
            match[2],
            Span(*match.span()),
            Span(*match.span(2)),
            {one.name: one for one in reversed(list(_attributes(text, *match.span(3))))},
            bool(match[1]),
            match[0].endswith("/>"),
            bool(match[4]),
        )
        for match in _TAG.finditer(text)
        if match[2] is not None
    ]


def tag_ends(text: str) -> dict[int, int]:
    """For the start of each tag. Quicker than `tags_of`, as it reads no attributes."""
    return dict(match.span() for match in _TAG.finditer(text))


def _attributes(text: str, start: int, end: int) -> Iterator[Attribute]:
    for match in _ATTRIBUTE.finditer(text, start, end):
        inside = Span(*match.span(3)) if match[2] else None
        yield Attribute(match[1], match[3] or "", Span(*match.span()), inside, bool(match[4]))


def tag_at(text: str, offset: int) -> WrittenTag | None:
    """The one that a cursor is inside."""
    inside = (t for t in tags_of(text) if t.span.start < offset <= t.span.end - t.is_finished)
    return next(inside, None)


def attribute_at(tag: WrittenTag, offset: int) -> Attribute | None:
    return next((one for one in tag.attributes.values() if one.span.touches(offset)), None)


def open_tags(text: str, offset: int) -> list[WrittenTag]:
    """Those around a place, from the outermost in."""
    around: list[WrittenTag] = []
    for tag in (tag for tag in tags_of(text) if tag.span.end <= offset and tag.is_finished):
        if not (tag.is_end or tag.is_empty):
            around.append(tag)
        elif tag.is_end and any(one.name == tag.name for one in around):
            while around.pop().name != tag.name:
                continue
    return around


def end_tag(text: str, start: WrittenTag) -> WrittenTag | None:
    depth = 0
    for tag in () if start.is_empty else tags_of(text):
        if tag.span >= start.span and tag.name == start.name and not tag.is_empty:
            depth += -1 if tag.is_end else 1
            if not depth:
                return tag
    return None


@lru_cache(maxsize=16)
def words_of(style: str) -> list[Lexeme]:
    """Without the comments."""
    words: list[Lexeme] = []
    position = 0
    while match := _WORD.search(style, position):
        if words and words[-1].text in _LABELLED:
            match = _LABEL.match(style, match.start()) or match
        if not match[0].startswith("#"):
            words.append(Lexeme(match[0], Span(*match.span())))
        position = match.end()
    return words


def word_at(style: str, offset: int) -> tuple[Lexeme, str] | None:
    """The name or text under a cursor, and the word before it."""
    words = words_of(style)
    for index, word in enumerate(words):
        if word.span.touches(offset) and re.match(r'\w|"', word.text):
            return word, words[index - 1].text if index else ""
    return None
