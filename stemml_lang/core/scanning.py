"""The tags and attributes of XML text, found even where it is half typed or not well formed."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

OPAQUE = r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|<\?.*?(?:\?>|\Z)"
CURLY = "“”„‟‘’‚«»″"
QUOTES = f"\"'{CURLY}"

_TAG = re.compile(
    rf"""{OPAQUE}|<(/?)([\w:.-]*)((?:[^<>"']+|"[^"<]*"?|'[^'<]*'?)*)(>?)""", re.DOTALL
)
_ATTRIBUTE = re.compile(
    rf"""([^\s=/"']+)(?:\s*=\s*("[^"]*"|'[^']*'|[{QUOTES}][^{QUOTES}]*[{QUOTES}]?|[^\s/]*))?"""
)


class Span(NamedTuple):
    """A run of a text, counted in characters."""

    start: int
    end: int

    def touches(self, offset: int) -> bool:
        return self.start <= offset <= self.end


class WrittenAttribute(NamedTuple):
    """`written` is its value, with whatever quotes it has."""

    name: str
    written: str
    span: Span

    @property
    def name_span(self) -> Span:
        return Span(self.span.start, self.span.start + len(self.name))

    @property
    def is_closed(self) -> bool:
        return len(self.written) > 1 and self.written[0] == self.written[-1] in "\"'"

    @property
    def inside(self) -> Span | None:
        """The place of its value, once that has an opening quote."""
        if not self.written.startswith(('"', "'")):
            return None
        return Span(self.span.end - len(self.written) + 1, self.span.end - self.is_closed)

    @property
    def value(self) -> str:
        return self.written[1 : len(self.written) - self.is_closed] if self.inside else ""


class WrittenTag(NamedTuple):
    """A start tag, an end tag or an empty one. If it `is_finished`, it has its `>`."""

    name: str
    span: Span
    name_span: Span
    attributes: dict[str, WrittenAttribute]
    is_end: bool
    is_empty: bool
    is_finished: bool

    def value(self, name: str) -> str:
        return self.attributes[name].value.strip() if name in self.attributes else ""


def attributes_in(text: str, start: int, end: int) -> Iterator[WrittenAttribute]:
    for match in _ATTRIBUTE.finditer(text, start, end):
        yield WrittenAttribute(match[1], match[2] or "", Span(*match.span()))


def attributes_of_tag(text: str, start: int) -> Iterator[WrittenAttribute]:
    """Those of the tag whose `<` is here, if there is one."""
    match = _TAG.match(text, start)
    return attributes_in(text, *match.span(3)) if match and match[3] else iter(())


def tags_from(text: str, start: int) -> Iterator[WrittenTag]:
    for match in _TAG.finditer(text, start):
        if match[2] is not None:
            found = reversed(list(attributes_in(text, *match.span(3))))
            yield WrittenTag(
                match[2],
                Span(*match.span()),
                Span(*match.span(2)),
                {one.name: one for one in found},
                is_end=bool(match[1]),
                is_empty=match[0].endswith("/>"),
                is_finished=bool(match[4]),
            )


@lru_cache(maxsize=16)
def tags_of(text: str) -> list[WrittenTag]:
    return list(tags_from(text, 0))


def tag_ends(text: str) -> dict[int, int]:
    """For the start of each tag. Quicker than `tags_of`, as it reads no attributes."""
    return dict(match.span() for match in _TAG.finditer(text))


def tag_at(text: str, offset: int) -> WrittenTag | None:
    """The one that a cursor is inside."""
    inside = (t for t in tags_of(text) if t.span.start < offset <= t.span.end - t.is_finished)
    return next(inside, None)


def attribute_at(tag: WrittenTag, offset: int) -> WrittenAttribute | None:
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
    for tag in () if start.is_empty else tags_from(text, start.span.start):
        if tag.name == start.name and not tag.is_empty:
            depth += -1 if tag.is_end else 1
            if not depth:
                return tag
    return None
