"""Reading documents and styles."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from stemml_lang.core import limits
from stemml_lang.core.document import Document, Sandbox, Style
from stemml_lang.core.errors import SourceText, StemmlError
from stemml_lang.core.files import STANDARD_STREAM, is_markup_file, read_source, source_text
from stemml_lang.markup.reader import parse

PathLike = str | os.PathLike[str]


def load(path: PathLike, *, allow: Iterable[PathLike] = (), confine: bool = False) -> Document:
    """Read a `.stemml` file in any usual encoding. `-` is standard input.

    It may include files from its own folder, and from the folders of `allow`. With `confine`,
    the same goes for its recordings, styles and voices. Only its XML is checked here.
    """
    if isinstance(path, str) and path.lstrip().startswith("<") and ">" in path:
        raise StemmlError("this is markup, not a path", hint="pass it to `loads` first")
    source = read_source(path)
    inputs = () if os.fspath(path) == STANDARD_STREAM else (Path(path),)
    return Document(source.text, parse(source), Path(path).parent, _sandbox(allow, confine), inputs)


def loads(
    text: str,
    *,
    folder: PathLike | None = None,
    allow: Iterable[PathLike] = (),
    confine: bool = False,
) -> Document:
    """Read markup from a string. `folder` stands for the folder of its file; see `load`."""
    source = _typed(text, "<string>")
    return Document(source.text, parse(source), _folder(folder), _sandbox(allow, confine))


def load_style(style: PathLike) -> Style:
    """Read a `.style` file, or a built-in style by its name. `validate` checks it."""
    from stemml_lang.rules.loading import built_in, is_a_name, read_style

    named = isinstance(style, str) and is_a_name(style)
    return read_style(built_in(str(style)) if named else Path(style), Sandbox())


def loads_style(text: str, *, folder: PathLike | None = None, confine: bool = False) -> Style:
    """Read a style from a string. With `confine`, it can extend no file outside `folder`."""
    return Style(_typed(text, "<style>"), _folder(folder), Sandbox((), confine))


def as_style(style: Style | PathLike) -> Style:
    return style if isinstance(style, Style) else load_style(style)


def as_document(document: Document | PathLike) -> Document:
    return document if isinstance(document, Document) else load(document)


def with_allowed(path: PathLike, allow: Sequence[PathLike]) -> Any:
    """Markup is loaded here if it is to reach further. Any other file goes on by its name."""
    could_be_markup = is_markup_file(path) or Path(path).suffix.lower() in ("", ".xml")
    return load(path, allow=allow) if allow and could_be_markup else path


def _typed(text: str, name: str) -> SourceText:
    if len(text) > limits.FILE_BYTES:
        raise StemmlError(f"the text is larger than the limit of {limits.FILE_BYTES >> 20} MB")
    return source_text(text, name)


def _folder(folder: PathLike | None) -> Path | None:
    return None if folder is None else Path(folder)


def _sandbox(allow: Iterable[PathLike], confine: bool) -> Sandbox:
    folders = [allow] if isinstance(allow, str | os.PathLike) else allow
    return Sandbox(tuple(map(Path, folders)), confine)
