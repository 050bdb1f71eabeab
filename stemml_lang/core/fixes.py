"""Hints whose fixes change a tag as a whole, where `offering` changes only a word."""

import re
from collections.abc import Iterator, Sequence

from stemml_lang.core.errors import Fix, Hint, Location
from stemml_lang.core.scanning import WrittenTag, attributes_in, end_tag, tags_from


def renaming(hint: str | None, names: Sequence[str]) -> Hint | None:
    """The tag at the fault takes another name, at both its ends."""

    def mend(where: Location) -> Iterator[Fix]:
        if tag := _tag_around(where):
            for name in names:
                ends = [(one.name_span, name) for one in _both_ends(where, tag)]
                yield _fix(f"Change to `<{name}>`", where, *ends)

    return Hint.of(hint, mend) if hint else None


def removing_tag(hint: str) -> Hint:
    """The tag at the fault goes, and what it wraps stays."""

    def mend(where: Location) -> Iterator[Fix]:
        if tag := _tag_around(where):
            ends = [(one.span, "") for one in _both_ends(where, tag)]
            yield _fix(f"Remove `<{tag.name}>`", where, *ends)

    return Hint.of(hint, mend)


def removing_attribute(hint: str, name: str | None = None) -> Hint:
    """The one of this name in the tag at the fault, or else the one that the fault is at."""

    def mend(where: Location) -> Iterator[Fix]:
        text = where.source.text
        if not (tag := _tag_around(where)):
            return
        # `tag.attributes` has only the first of two with one name.
        at_fault = next(attributes_in(text, where.offset, tag.span.end - 1), None)
        own = tag.attributes.get(name) if name else at_fault
        if own:
            start = tag.span.start + len(text[tag.span.start : own.span.start].rstrip(" \t"))
            yield _fix(f"Remove `{text[slice(*own.span)]}`", where, ((start, own.span.end), ""))

    return Hint.of(hint, mend)


def setting(hint: str, name: str, value: str) -> Hint:
    """The tag at the fault gets this attribute."""

    def mend(where: Location) -> Iterator[Fix]:
        if not (tag := _tag_around(where)):
            return
        written = f'{name}="{value}"'
        if own := tag.attributes.get(name):
            yield _fix(f"Change to `{written}`", where, (own.span, written))
        else:
            end = max([tag.name_span.end, *(one.span.end for one in tag.attributes.values())])
            yield _fix(f"Add `{written}`", where, ((end, end), f" {written}"))

    return Hint.of(hint, mend)


def including(hint: str, tag: str) -> Hint:
    """This tag goes first in the root."""

    def mend(where: Location) -> Iterator[Fix]:
        text = where.source.text
        root = next(tags_from(text, 0), None)
        if root and root.name == "stemml":
            end = root.span.end
            indent = re.compile(r"[ \t]*\n+([ \t]*)").match(text, end)
            line = f"\n{indent[1]}{tag}" if indent else tag
            yield _fix(f"Add `{tag}`", where, ((end, end), line))

    return Hint.of(hint, mend)


def _tag_around(where: Location) -> WrittenTag | None:
    start = where.source.text.rfind("<", 0, where.offset + 1)
    tag = next(tags_from(where.source.text, start), None) if start >= 0 else None
    return tag if tag and tag.is_finished and where.offset < tag.span.end else None


def _both_ends(where: Location, tag: WrittenTag) -> list[WrittenTag]:
    return [one for one in (tag, end_tag(where.source.text, tag)) if one]


def _fix(title: str, where: Location, *edits: tuple[tuple[int, int], str]) -> Fix:
    """Edits in reading order, as one that keeps the text between them."""
    first = position = edits[0][0][0]
    replacement = ""
    for (start, end), new in edits:
        replacement += where.source.text[position:start] + new
        position = end
    return Fix(title, Location(where.source, first, position - first), replacement)
