"""Reading documents."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from stemml_lang.core import limits
from stemml_lang.core.document import Document, Style
from stemml_lang.core.errors import StemmlError
from stemml_lang.core.files import STANDARD_STREAM, read_source, source_text
from stemml_lang.markup.reader import parse

PathLike = str | os.PathLike[str]


def load(path: PathLike, *, allow: Iterable[PathLike] = ()) -> Document:
    """Read a `.stemml` file in any usual encoding. `-` is standard input.

    The document may name files in its own folder, and in the folders of `allow`.
    Only its XML is checked here; `validate` checks the rest.
    """
    if isinstance(path, str) and path.lstrip().startswith("<") and ">" in path:
        raise StemmlError("this is markup, not a path", hint="pass it to `loads` first")
    source = read_source(path)
    inputs = () if path == STANDARD_STREAM else (Path(path),)
    return Document(source.text, parse(source), Path(path).parent, _folders(allow), inputs)


def loads(text: str, *, folder: PathLike | None = None, allow: Iterable[PathLike] = ()) -> Document:
    """Read markup from a string. With no `folder`, it can name no files."""
    if len(text) > limits.FILE_BYTES:
        raise StemmlError(f"the markup is larger than the limit of {limits.FILE_BYTES >> 20} MB")
    source = source_text(text, "<string>")
    start = None if folder is None else Path(folder)
    return Document(source.text, parse(source), start, _folders(allow))


def load_style(style: PathLike, *, allow: Iterable[PathLike] = ()) -> Style:
    """Read a `.style` file, or a built-in style by its name. `validate` checks it."""
    from stemml_lang.rules.loading import built_in, is_a_name, read_style

    named = isinstance(style, str) and is_a_name(style)
    return read_style(built_in(str(style)) if named else Path(style), _folders(allow))


def loads_style(text: str, *, folder: PathLike | None = None) -> Style:
    """Read a style from a string. With no `folder`, it can extend only built-in styles."""
    return Style(source_text(text, "<style>"), None if folder is None else Path(folder))


def as_style(style: Style | PathLike) -> Style:
    return style if isinstance(style, Style) else load_style(style)


def as_document(document: Document | PathLike) -> Document:
    return document if isinstance(document, Document) else load(document)


def _folders(allow: Iterable[PathLike]) -> tuple[Path, ...]:
    return (Path(allow),) if isinstance(allow, str | os.PathLike) else tuple(map(Path, allow))
