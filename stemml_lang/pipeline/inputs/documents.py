"""Documents and styles, from whatever a caller gives."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from stemml_lang.core.document import Document, Sandbox, Style
from stemml_lang.core.errors import SourceText, StemmlError
from stemml_lang.core.files import STANDARD_STREAM, PathLike, read_source, source_text
from stemml_lang.core.sharing import loaded_once
from stemml_lang.markup.syntax.reader import parse

_PROLOGUE = re.compile(
    r"\s*(?:(?:<\?[^>]*>|<!DOCTYPE[^>\[]*(?:\[[^\]]*\]\s*)?>|<!--(?:[^-]|-(?!-))*-->)\s*)*"
)
_ROOT = re.compile(r"<(?:[\w.-]+:)?([\w.-]+)(?=[\s/>])")
_PUBLIC_DOCTYPE = re.compile(r"<!DOCTYPE[^>\[]*>")


def as_document(
    given: Document | PathLike,
    allow: Iterable[PathLike] = (),
    confine: bool = False,
    language: str | None = None,
) -> Document:
    """`language` helps to read a file that is not in Unicode."""
    if isinstance(given, Document):
        return given
    if isinstance(given, str) and given.lstrip().startswith("<") and ">" in given:
        raise StemmlError("this is markup, not a path", hint="pass it to `loads` first")
    document = parse_file(read_source(given, language), given)
    return replace(document, _sandbox=Sandbox.of(allow, confine))


def from_markup(text: str, folder: PathLike | None = None) -> Document:
    source = source_text(text, "<string>")
    return Document(source.text, parse(source), None if folder is None else Path(folder))


def parse_file(source: SourceText, path: PathLike | None, *, as_ssml: bool = False) -> Document:
    """Stem-ML or SSML, as its root tells, or else its name. A `.stemml` file is never SSML."""
    inputs = () if path is None or os.fspath(path) == STANDARD_STREAM else (Path(path),)
    folder, suffix = (None, "") if path is None else (Path(path).parent, Path(path).suffix.lower())
    if suffix != ".stemml" and not is_xml(source, "stemml"):
        as_ssml = as_ssml or suffix == ".ssml" or is_xml(source, "speak")
    if not as_ssml:
        return Document(source.text, parse(source), folder, _inputs=inputs)
    # SSML 1.0's customary DOCTYPE is skipped, never fetched.
    text = _PUBLIC_DOCTYPE.sub(lambda match: re.sub(".", " ", match[0]), source.text, count=1)
    root = parse(SourceText(source.name, text), "speak")
    if root.tag.rpartition(":")[2] != "speak":
        raise StemmlError(f"the root is `<{root.tag}>`, not SSML's `<speak>`", root.location)
    return Document(source.text, root, folder, _inputs=inputs, _is_ssml=True)


def is_xml(source: SourceText, *roots: str) -> bool:
    """Whether a text starts as XML with one of these roots."""
    prologue = _PROLOGUE.match(source.text)
    root = _ROOT.match(source.text, prologue.end() if prologue else 0)
    return bool(root and root[1] in roots)


def as_style(given: Style | PathLike) -> Style:
    return given if isinstance(given, Style) else _read_style(given)


@loaded_once(kept=0)
def _read_style(given: PathLike) -> Style:
    from stemml_lang.rules.loading import built_in, is_a_name, read_style

    named = isinstance(given, str) and is_a_name(given)
    return read_style(built_in(str(given)) if named else Path(given), Sandbox())
