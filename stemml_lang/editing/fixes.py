"""The edits that a fault's hint describes. A hint that only gives an example has none."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from stemml_lang.editing.checks import Finding
from stemml_lang.editing.draft import Draft, Span
from stemml_lang.editing.scanning import (
    WrittenTag,
    attribute_at,
    end_tag,
    open_tags,
    tag_at,
    tags_of,
)
from stemml_lang.markup.vocabulary.attributes import vocabulary

_QUOTED = re.compile("`([^`]*)`")
_REPLACEMENTS = re.compile(
    r"(did you mean|choose from|(tag names are lower case: )?write( one of)?|type( a plain)?"
    r"|type the character itself, or) `[^`…]+`((,| or) `[^`…]+`)*"
    r"(\?|, with straight ones|, or a tag's name next)?"
)
_RANGE = re.compile(r"use a value from (\S+) to (\S+)")
_SETTING = re.compile(r'(?:add|write) `([\w-]+)="([^"]*)"`(, or pick .*)?')
_REMOVAL = re.compile(r"(.*; )?(remove it|remove this one|delete it|keep one)")
_MOST_CHOICES = 6

Edit = tuple[Span, str]


class Fix(NamedTuple):
    title: str
    edits: list[Edit]


def fixes_for(draft: Draft, finding: Finding) -> list[Fix]:
    if finding.hint is None or finding.elsewhere or finding.severity == "note":
        return []
    tag = None if draft.is_style else tag_at(draft.text, finding.span.start + 1)
    makers = (_replacements, _removals) if draft.is_style else _FOR_MARKUP
    found = (list(maker(draft.text, finding, finding.hint, tag)) for maker in makers)
    return next(filter(None, found), [])


def _replacements(text: str, fault: Finding, hint: str, tag: WrittenTag | None) -> Iterator[Fix]:
    if bounds := _RANGE.fullmatch(hint):
        choices = list(bounds.groups())
    elif _REPLACEMENTS.fullmatch(hint) or fault.message.endswith("has no octave"):
        choices = _QUOTED.findall(hint)
    else:
        return
    span = fault.span
    if tag and span == (tag.span.start, tag.name_span.end):
        names = [one.name_span for one in (tag, end_tag(text, tag)) if one]
        is_about_the_name = re.match("there is no tag|the root is", fault.message)
        for name in (one.strip("<>") for one in choices[:_MOST_CHOICES] if is_about_the_name):
            yield Fix(f"Change to `<{name}>`", [(one, name) for one in names])
        return
    if fault.message.startswith("there is no file"):
        choices, culprit = [Path(one).name for one in choices], Path(fault.message).name
        part = _find(text, span, culprit)
    else:
        part = _culprit(text, fault)
    for choice in choices if part and len(choices) <= _MOST_CHOICES else ():
        assert part
        yield Fix(f"Change to `{choice}`", [(part, choice)])


def _culprit(text: str, fault: Finding) -> Span | None:
    """The part of a value that a message names, such as one number among points."""
    about_a_value = re.match(r"`[\w-]+`: ", fault.message)
    named = _QUOTED.search(fault.message, about_a_value.end() if about_a_value else 0)
    if about_a_value or fault.message.startswith("there is no parameter"):
        return named and _find(text, fault.span, named[1])
    start, end = fault.span
    is_a_name_in_quotes = fault.message.startswith("there is no ") and text.startswith('"', start)
    return Span(start + 1, end - 1) if is_a_name_in_quotes else fault.span


def _find(text: str, span: Span, part: str) -> Span | None:
    """Of several, a time is likelier than a value to lack a unit or to have the wrong one."""
    spaced = r"\s*".join(map(re.escape, "".join(part.split())))
    found = re.finditer(rf"(?<![\w.+-]){spaced}(?![\w.%])", written := text[slice(*span)])
    ranked = sorted(found, key=lambda match: written[: match.start()].strip()[-1:] not in ",")
    return Span(span.start + ranked[0].start(), span.start + ranked[0].end()) if ranked else None


def _removals(text: str, fault: Finding, hint: str, tag: WrittenTag | None) -> Iterator[Fix]:
    if not _REMOVAL.fullmatch(hint):
        return
    span = fault.span
    if tag and span.start == tag.span.start:
        named = _QUOTED.match(fault.message)
        if not (attribute := tag.attributes.get(named[1] if named else "")):
            both = [one.span for one in (tag, end_tag(text, tag)) if one]
            yield Fix(f"Remove `<{tag.name}>`", [(one, "") for one in both])
            return
        span = attribute.span
    elif tag and (
        whole := re.compile(r"""[\w:-]+\s*=\s*("[^"]*"|'[^']*')""").match(text, span.start)
    ):
        span = Span(*whole.span())
    start = len(text[: span.start].rstrip(" \t")) if span.end > span.start + 1 else span.start
    shown = text[slice(*span)]
    yield Fix(
        f"Remove `{shown}`" if shown.isprintable() else "Remove it", [(Span(start, span.end), "")]
    )


def _settings(text: str, fault: Finding, hint: str, tag: WrittenTag | None) -> Iterator[Fix]:
    if not (tag and tag.is_finished and (asked := _SETTING.fullmatch(hint))):
        return
    name, value = asked[1], asked[2].replace("…", "")
    written, own = f'{name}="{value}"', tag.attributes.get(name)
    if own is None:
        end = len(text[: tag.span.end - 1 - tag.is_empty].rstrip())
        yield Fix(f"Add `{written}`", [(Span(end, end), f" {written}")])
    elif own.is_closed and own.inside and own is not attribute_at(tag, fault.span.start):
        yield Fix(f"Change to `{written}`", [(own.inside, value)])
    else:
        is_value = own.is_closed and fault.span == own.inside
        yield Fix(f"Change to `{written}`", [(own.span if is_value else fault.span, written)])


def _closings(text: str, fault: Finding, hint: str, tag: WrittenTag | None) -> Iterator[Fix]:
    if hint.startswith("add `</"):
        end, closing = len(text.rstrip()), _QUOTED.findall(hint)[0]
        yield Fix(f"Add `{closing}`", [(Span(end, end), closing)])
    if not (tag and tag.is_end and (around := open_tags(text, tag.span.start))):
        return
    opening = around[-1]
    if opening.name != tag.name and all(one.name != tag.name for one in around):
        yield Fix(f"Change to `</{opening.name}>`", [(tag.name_span, opening.name)])
    elif hint.startswith("close it with"):
        last = opening.span.end - 1
        yield Fix(f"Make `<{opening.name}/>` empty", [(Span(last, last), "/")])
        if opening.name not in vocabulary() or vocabulary()[opening.name].wraps:
            here = Span(tag.span.start, tag.span.start)
            yield Fix(f"Add `</{opening.name}>`", [(here, f"</{opening.name}>")])


def _inclusions(text: str, fault: Finding, hint: str, tag: WrittenTag | None) -> Iterator[Fix]:
    if include := re.search("try `(<include [^`]*)`", hint):
        end = tags_of(text)[0].span.end
        indent = re.compile(r"[ \t]*\n+([ \t]*)").match(text, end)
        line = f"\n{indent[1]}" if indent else ""
        yield Fix(f"Add `{include[1]}`", [(Span(end, end), line + include[1])])


_FOR_MARKUP = (_closings, _inclusions, _settings, _replacements, _removals)
