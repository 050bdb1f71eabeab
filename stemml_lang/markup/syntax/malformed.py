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
from stemml_lang.core.errors import Diagnostic, Location, SourceText, StemmlError

_OPAQUE = re.compile(r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|<\?.*?(?:\?>|\Z)", re.DOTALL)
_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#[0-9]+|#x[0-9a-fA-F]+);)(\w+;)?")
_LESS_THAN = re.compile(r"<(?![^\W\d]|[/!?])")
_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_TAG = re.compile(r"<[^\W\d][\w:.-]*([^<>]*)(>?)")
_CURLY = "“”„‟‘’‚«»″"
_ATTRIBUTE = re.compile(
    rf"""(?P<name>[^\s=/"']+)(?:\s*=\s*(?P<value>"[^"]*"|'[^']*'"""
    rf"""|["'{_CURLY}][^"'{_CURLY}]*["'{_CURLY}]?|[^\s/]*))?"""
)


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


def _near_misses(source: SourceText) -> Iterator[Diagnostic]:
    text = _OPAQUE.sub(lambda match: " " * len(match[0]), source.text)

    def fault(match: re.Match[str], message: str, hint: str) -> Diagnostic:
        return Diagnostic("error", message, Location(source, match.start(), len(match[0])), hint)

    for match in _AMPERSAND.finditer(text):
        if character := html5.get(match[1] or ""):
            hint = f"type the character itself, or `&#{ord(character[0])};`"
            yield fault(match, f"XML has no entity `{match[0]}`", hint)
        else:
            yield fault(match, "a bare `&` is not allowed in XML", "write `&amp;`")
    for match in _LESS_THAN.finditer(text):
        yield fault(match, "a bare `<` is not allowed in XML", "write `&lt;`, or a tag's name next")
    for match in _CONTROL.finditer(text):
        yield fault(
            match, f"the control character U+{ord(match[0]):04X} is not allowed", "delete it"
        )
    for tag in _TAG.finditer(text):
        for match in _ATTRIBUTE.finditer(text, tag.start(1), tag.end(1)) if tag[2] else ():
            if problem := _attribute_problem(match["name"], match["value"]):
                yield fault(match, *problem)
                if not match["value"] or match["value"][0] in "\"'":
                    break  # What follows cannot be told from the rest of this value.
            elif text[match.end()] not in " \t\n/>":
                space = text[match.end()].isspace()
                what = "a no-break space" if space else "no space"
                hint = "type a plain space" if space else "add one, or check the closing quote"
                yield fault(match, f"there is {what} after `{match['name']}`", hint)
                break
        if not tag[2]:
            yield fault(tag, "this tag has no closing `>`", "end it with `>` or `/>`")


def _attribute_problem(name: str, value: str | None) -> tuple[str, str] | None:
    if not value:
        return f"the attribute `{name}` has no value", f'write `{name}="…"`'
    if len(value) > 1 and value[0] == value[-1] and value[0] in "\"'":
        return None
    bare = value.strip(f"\"'{_CURLY}").removesuffix("/")
    hint = f'write `{name}="{bare}"`'
    if value[0] in _CURLY or value[-1] in _CURLY:
        return f"the value of `{name}` has curly quotes", f"{hint}, with straight ones"
    if value[0] in "\"'":
        return f"the value of `{name}` has no closing quote", hint
    return f"the value of `{name}` is missing its quotes", hint


def _explain(
    reason: str, where: Location, unclosed: tuple[str, Location] | None, root: str
) -> Diagnostic:
    text = where.source.text
    wrap = f"put everything between `<{root}>` and `</{root}>`"
    name = re.match(r"[\w:.-]*", text[where.offset : where.offset + 100])
    word = name[0] if name else ""
    if unclosed and reason == errors.XML_ERROR_TAG_MISMATCH:
        tag, opening = unclosed
        hint = f"close it with `</{tag}>`, or write it as `<{tag} …/>` if it wraps nothing"
        if word.lower() == tag.lower():
            hint = "tag names are lower case"
        message = f"`</{word}>` does not match the `<{tag}>` still open from line {opening.line}"
        return Diagnostic("error", message, where.part(0, len(word)), hint)
    if unclosed and reason == errors.XML_ERROR_NO_ELEMENTS:
        tag, opening = unclosed
        return Diagnostic("error", f"`<{tag}>` is never closed", opening, f"add `</{tag}>`")
    if reason == errors.XML_ERROR_DUPLICATE_ATTRIBUTE:
        return Diagnostic("error", f"`{word}` is given twice", where.part(0, len(word)), "keep one")
    if reason == errors.XML_ERROR_NO_ELEMENTS:
        message = "there is no markup here" if text.strip() else "the file is empty"
        return Diagnostic("error", message, Location(where.source, 0), wrap)
    if text.rfind("<!--", 0, where.offset + 4) > text.rfind("-->", 0, where.offset):
        hint = "end it with `-->`, and use no `--` inside it"
        return Diagnostic("error", "this comment is not well formed", where, hint)
    if not unclosed and text.rfind("<", 0, where.offset) <= text.rfind(">", 0, where.offset):
        return Diagnostic("error", f"this is outside `<{root}>`", where, wrap)
    return Diagnostic("error", f"this is not well-formed XML: {reason}", where)
