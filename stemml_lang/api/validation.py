"""`validate`."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from stemml_lang.api.documents import PathLike, load, load_style
from stemml_lang.api.options import Overrides
from stemml_lang.api.staging import read, stage
from stemml_lang.core.document import Document, Style
from stemml_lang.core.errors import Diagnostic, Report, StemmlError
from stemml_lang.core.free import Tape, tracing
from stemml_lang.markup.includes import is_library
from stemml_lang.markup.paths import Reach
from stemml_lang.markup.templates import Shapes


def validate(
    source: Document | Style | PathLike, *, allow: Iterable[PathLike] = ()
) -> tuple[Diagnostic, ...]:
    """Every error and warning in a document or a style, in reading order.

    Bad input raises nothing. A path is a style if it ends in `.style`; `allow` is as for `load`.
    """
    report = Report()
    try:
        with report.recovering():
            if not isinstance(source, Document | Style):
                is_style = Path(source).suffix.lower() == ".style"
                source = load_style(source) if is_style else load(source, allow=allow)
            with tracing(Tape()):  # A free parameter needs no value to be valid.
                _check(source, report)
    except StemmlError as too_many:
        return too_many.diagnostics
    return report.diagnostics


def _check(source: Document | Style, report: Report) -> None:
    if isinstance(source, Style):
        from stemml_lang.rules.checking import check_style

        check_style(source, {}, report)
    elif is_library(source._root):
        Shapes(read(source, Overrides(), Reach.of(source), report), report)
    else:
        stage(source, Overrides(), report)
