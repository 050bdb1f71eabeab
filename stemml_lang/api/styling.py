"""`style`, `explain`, `say` and `styles`."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from typing_extensions import Unpack

from stemml_lang.api.documents import as_style, load, load_style
from stemml_lang.api.restyling import Styled
from stemml_lang.api.staging import Options, Overrides, Staged, language_of, stage
from stemml_lang.core.document import Document, Element, Text
from stemml_lang.core.errors import Location, Report, SourceText, StemmlError, reporting
from stemml_lang.core.files import STANDARD_STREAM, read_source, source_text
from stemml_lang.markup.reader import parse
from stemml_lang.markup.writer import start_tag
from stemml_lang.rules.loading import Statements, built_in_styles, gather
from stemml_lang.rules.structure import WORD
from stemml_lang.text.emphasis import Span, strip_emphasis
from stemml_lang.text.languages import DEFAULT_LANGUAGE, normalize
from stemml_lang.text.tokens import tokenize

if TYPE_CHECKING:
    from stemml_lang.core.contour import Audio

DEFAULT_STYLE = "neutral"

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MARKUP = re.compile(r"\s*(?:<\?xml.*?>\s*)?(?:<!--.*?-->\s*)*<stemml[\s>]", re.DOTALL)


@dataclass(frozen=True)
class Placement:
    """A tag that a rule placed, the words that it is about, and when they start, in seconds."""

    rule: str
    tag: str
    words: str
    time: float


@dataclass(frozen=True)
class Explanation:
    """The styled `document`, which rule placed each tag, and the rules that never fired."""

    document: Document
    placements: tuple[Placement, ...]
    never_fired: tuple[str, ...]


def style(
    text: str | Path | Document, *, lang: str | None = None, **options: Unpack[Options]
) -> Document:
    """Place a style's tags in a text, and give the markup.

    `text` is plain text with any `*emphasis*`, a `Path` to a text or `.stemml` file, or a
    `Document`. The default style is the built-in one for the language, or else `neutral`.
    """
    with reporting() as report:
        return _styled(stage_text(text, lang, Overrides(**options), report)).document


def explain(
    text: str | Path | Document, *, lang: str | None = None, **options: Unpack[Options]
) -> Explanation:
    """As `style`, and also say which rule did what."""
    with reporting() as report:
        styled = _styled(stage_text(text, lang, Overrides(**options), report))
    woven = styled.applied.woven
    placements = tuple(
        Placement(
            one.rule.name,
            woven.markup[offset : woven.markup.index(">", offset) + 1],
            one.unit.enclosing(WORD).text,
            one.unit.start,
        )
        for offset, one in woven.placed.items()
    )
    idle = (rule.name for rule in styled.rule_set.rules if rule.name not in styled.applied.fired)
    return Explanation(styled.document, placements, tuple(idle))


def say(
    text: str | Path | Document, *, lang: str | None = None, **options: Unpack[Options]
) -> Audio:
    """`style` and `render` in one step."""
    from stemml_lang.api.rendering import perform

    with reporting() as report:
        return perform(stage_text(text, lang, Overrides(**options), report), report)


def styles() -> dict[str, str]:
    """Each built-in style's name, with a description."""
    return {name: statements.description for name, statements in _built_in().items()}


def stage_text(
    text: str | Path | Document, lang: str | None, overrides: Overrides, report: Report
) -> Staged:
    source = _read(text)
    emphasized: list[Span] = []
    if isinstance(source, Document):
        document = source
        if lang:
            attributes = {**source._root.attributes, "lang": lang}
            document = replace(source, _root=replace(source._root, attributes=attributes))
    else:
        if overrides.style is not None:
            overrides = replace(overrides, style=as_style(overrides.style))
            lang = lang or gather(as_style(overrides.style or ""), report)[0].language
        document, emphasized = _as_document(source, lang or DEFAULT_LANGUAGE)
        document = replace(document, _inputs=(text,) if isinstance(text, Path) else ())
    if overrides.style is None and "style" not in document._root.attributes:
        overrides = replace(overrides, style=_default_style(language_of(document._root)))
    return stage(document, overrides, report, emphasized)


def _styled(staged: Staged) -> Styled:
    assert staged.styled
    return staged.styled


def _read(text: str | Path | Document) -> SourceText | Document:
    if isinstance(text, Document):
        return text
    if isinstance(text, str):
        return source_text(text, "<text>")
    if text.suffix.lower() == ".stemml":
        return load(text)
    source = read_source(text)
    if not _MARKUP.match(source.text):
        return source
    inputs = () if str(text) == STANDARD_STREAM else (text,)
    return Document(source.text, parse(source), text.parent, (), inputs)


def _as_document(source: SourceText, language: str) -> tuple[Document, list[Span]]:
    text, emphasized = strip_emphasis(_NOT_IN_XML.sub(" ", source.text))
    if not tokenize(text[:10_000], normalize(language)) and not tokenize(text, normalize(language)):
        problem = "has no words, only punctuation" if text.strip() else "is empty"
        raise StemmlError(f"the text {problem}", hint="give some words to speak")
    root = parse(SourceText("<options>", start_tag("stemml", {"lang": language}, empty=True)))
    words = Text(text, Location(SourceText(source.name, text), 0, len(text)))
    return Document(text, Element(root.tag, root.attributes, (words,), root.location)), emphasized


@cache
def _built_in() -> dict[str, Statements]:
    return {name: gather(load_style(name), Report())[0] for name in built_in_styles()}


def _default_style(language: str) -> str:
    made_for = (name for name, one in _built_in().items() if one.language == language)
    return next(made_for, DEFAULT_STYLE)
