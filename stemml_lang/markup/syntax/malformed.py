"""Plain words for XML that is not well formed.

The parser stops at its first fault and names it vaguely, so the whole text is searched for the
slips that people really make.
"""

import re
from collections.abc import Iterator
from html.entities import html5
from itertools import islice
from xml.parsers.expat import errors

from stemml_lang.core import limits
from stemml_lang.core.errors import Diagnostic, Fix, Location, SourceText, StemmlError, offering
from stemml_lang.core.fixes import removing_attribute
from stemml_lang.core.scanning import (
    CURLY,
    OPAQUE,
    QUOTES,
    WrittenAttribute,
    attributes_in,
    open_tags,
)

_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#[0-9]+|#x[0-9a-fA-F]+);)(\w+;)?")
_LESS_THAN = re.compile(r"<(?![^\W\d]|[/!?])")
_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_TAG = re.compile(r"<[^\W\d][\w:.-]*([^<>]*)(>?)")


def explain_syntax_error(
    reason: str, where: Location, unclosed: tuple[str, Location] | None, root: str
) -> StemmlError:
    """Every near miss in the file, and the parser's own complaint if they do not explain it."""
    if "<" not in where.source.text:
        return StemmlError([_explain(errors.XML_ERROR_NO_ELEMENTS, where, None, root)])
    found = list(islice(_near_misses(where.source), limits.ERRORS))
    if not any(miss.location and miss.location.offset <= where.offset + 1 for miss in found):
        found.append(_explain(reason, where, unclosed, root))
    return StemmlError(sorted(found, key=lambda miss: miss.location.offset if miss.location else 0))


def _fault(message: str, where: Location, hint: str | None = None, *fixes: Fix) -> Diagnostic:
    return Diagnostic("error", message, where, hint, code="malformed-xml", fixes=fixes)


def _near_misses(source: SourceText) -> Iterator[Diagnostic]:
    text = re.sub(f"(?s){OPAQUE}", lambda match: " " * len(match[0]), source.text)

    def fault(span: tuple[int, int], message: str, hint: str, *choices: str) -> Diagnostic:
        where = Location(source, span[0], span[1] - span[0])
        return _fault(message, where, offering(hint, None, *choices))

    for match in _AMPERSAND.finditer(text):
        if character := html5.get(match[1] or ""):
            code = f"&#{ord(character[0])};"
            hint = f"type the character itself, or `{code}`"
            yield fault(match.span(), f"XML has no entity `{match[0]}`", hint, code)
        else:
            whole = "&amp;" + match[0][1:]
            yield fault(match.span(), "a bare `&` is not allowed in XML", "write `&amp;`", whole)
    for match in _LESS_THAN.finditer(text):
        hint = "write `&lt;`, or a tag's name next"
        yield fault(match.span(), "a bare `<` is not allowed in XML", hint, "&lt;")
    for match in _CONTROL.finditer(text):
        message = f"the control character U+{ord(match[0]):04X} is not allowed"
        yield fault(match.span(), message, "delete it", "")
    for tag in _TAG.finditer(text):
        for one in attributes_in(text, *tag.span(1)) if tag[2] else ():
            if not one.is_closed:
                yield fault(one.span, *_unquoted(one))
                if not one.written or one.inside:
                    break  # What follows cannot be told from the rest of this value.
            elif text[one.span.end] not in " \t\n/>":
                space = text[one.span.end].isspace()
                what = "a no-break space" if space else "no space"
                hint = "type a plain space" if space else "add one, or check the closing quote"
                yield fault(one.span, f"there is {what} after `{one.name}`", hint)
                break
        if not tag[2]:
            yield fault(tag.span(), "this tag has no closing `>`", "end it with `>` or `/>`")


def _unquoted(attribute: WrittenAttribute) -> tuple[str, ...]:
    """What is wrong with its value, a hint, and the attribute as it should be, if that is known."""
    name, value = attribute.name, attribute.written
    bare = value.strip(QUOTES).removesuffix("/")
    right = f'{name}="{bare}"'
    if not value:
        return f"the attribute `{name}` has no value", f'write `{name}="…"`'
    if value[0] in CURLY or value[-1] in CURLY:
        hint = f"write `{right}`, with straight ones"
        return f"the value of `{name}` has curly quotes", hint, right
    problem = "has no closing quote" if attribute.inside else "is missing its quotes"
    return f"the value of `{name}` {problem}", f"write `{right}`", right


def _closings(name: Location, tag: str) -> list[Fix]:
    """For the name in an end tag that does not match the open `tag`."""
    source, start = name.source, name.offset - len("</")
    around = open_tags(source.text, start)
    if all(one.name != name.text for one in around):
        return [Fix(f"Change to `</{tag}>`", name, tag)]
    return [
        Fix(f"Make `<{tag}/>` empty", Location(source, around[-1].span.end - 1, 0), "/"),
        Fix(f"Add `</{tag}>`", Location(source, start, 0), f"</{tag}>"),
    ]


def _explain(
    reason: str, where: Location, unclosed: tuple[str, Location] | None, root: str
) -> Diagnostic:
    text = where.source.text
    wrap = f"put everything between `<{root}>` and `</{root}>`"
    name = re.match(r"[\w:.-]*", text[where.offset : where.offset + 100])
    word = name[0] if name else ""
    named = where.part(0, len(word))
    if unclosed and reason == errors.XML_ERROR_TAG_MISMATCH:
        tag, opening = unclosed
        hint = f"close it with `</{tag}>`, or write it as `<{tag} …/>` if it wraps nothing"
        if word.lower() == tag.lower():
            hint = "tag names are lower case"
        message = f"`</{word}>` does not match the `<{tag}>` still open from line {opening.line}"
        return _fault(message, named, hint, *_closings(named, tag))
    if unclosed and reason == errors.XML_ERROR_NO_ELEMENTS:
        tag, opening = unclosed
        fix = Fix(f"Add `</{tag}>`", Location(where.source, len(text.rstrip()), 0), f"</{tag}>")
        return _fault(f"`<{tag}>` is never closed", opening, f"add `</{tag}>`", fix)
    if reason == errors.XML_ERROR_DUPLICATE_ATTRIBUTE:
        return _fault(f"`{word}` is given twice", named, removing_attribute("keep one"))
    if reason == errors.XML_ERROR_NO_ELEMENTS:
        message = "there is no markup here" if text.strip() else "the file is empty"
        return _fault(message, Location(where.source, 0), wrap)
    if text.rfind("<!--", 0, where.offset + 4) > text.rfind("-->", 0, where.offset):
        hint = "end it with `-->`, and use no `--` inside it"
        return _fault("this comment is not well formed", where, hint)
    if not unclosed and text.rfind("<", 0, where.offset) <= text.rfind(">", 0, where.offset):
        return _fault(f"this is outside `<{root}>`", where, wrap)
    return _fault(f"this is not well-formed XML: {reason}", where)
