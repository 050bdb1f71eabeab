"""Write a macro's use out in its place, so that it can be changed by itself."""

import re
from collections.abc import Iterator
from dataclasses import replace

from stemml_lang.core.document import Element, Node, Text
from stemml_lang.core.errors import Report
from stemml_lang.editing.changes import Change, without_emptied_lines
from stemml_lang.editing.gestures.sheet import Sheet
from stemml_lang.markup.expansion.includes import resolve_includes
from stemml_lang.markup.expansion.macros import expand_macros
from stemml_lang.markup.expansion.paths import FileAccess
from stemml_lang.markup.syntax.writer import serialize
from stemml_lang.markup.words.script import Script

# No document has tags of these names, or this character.
_USE, _CONTENT, _CUT = "the use", "its content", "\0"


def unfold(script: Script, node: Element | Text | None = None) -> list[Change]:
    """For the `<use>` that one node of the script comes of, or else for them all."""
    document, sheet = replace(script.document, _inputs=()), Sheet(script.document)
    included = resolve_includes(document._root, FileAccess.of(document), Report())
    expanded = expand_macros(_marked(included), Report())
    if node is None:
        uses = [one for one in expanded.walk() if one.tag == _USE]
    else:
        pairs = zip(_traced(script.root, None), _traced(expanded, None), strict=True)
        uses = [use for (one, _), (_, use) in pairs if one is node and use]
    changes = []
    for use in uses:
        text = re.sub(" +", " ", "".join(serialize(_cut(one)) for one in use.children))
        before, is_cut, after = text.partition(_CUT)
        start, inside, closing, end = sheet.extent(use)
        if is_cut:
            changes += [Change(start, inside, before), Change(closing, end, after)]
        else:
            changes.append(Change(start, end, before))
    return without_emptied_lines(sheet.text, changes)


def _marked(element: Element) -> Element:
    """Each use, and what it wraps, inside a tag that outlasts the expansion."""
    if element.tag == "define":
        return element
    children = tuple(_marked(one) if isinstance(one, Element) else one for one in element.children)
    if element.tag != "use":
        return replace(element, children=children)
    if element.has_content:
        children = (Element(_CONTENT, {}, children, element.location),)
    return Element(_USE, {}, (replace(element, children=children),), element.location)


def _traced(parent: Element, use: Element | None) -> Iterator[tuple[Node, Element | None]]:
    """Each node but the marks, with the nearest use around it."""
    for node in parent.children:
        if not (isinstance(node, Element) and node.tag in (_USE, _CONTENT)):
            yield node, use
        if isinstance(node, Element):
            yield from _traced(node, node if node.tag == _USE else use)


def _cut(node: Node) -> Node:
    if not isinstance(node, Element):
        return node
    if node.tag == _CONTENT:
        return Text(_CUT, node.location)
    return replace(node, children=tuple(map(_cut, node.children)))
