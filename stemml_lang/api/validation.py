"""`validate`."""

from __future__ import annotations

from stemml_lang.api.documents import PathLike, as_document
from stemml_lang.api.staging import Overrides, read, stage
from stemml_lang.core.document import Document
from stemml_lang.core.errors import Diagnostic, Report, StemmlError
from stemml_lang.markup.includes import is_library
from stemml_lang.markup.paths import Reach
from stemml_lang.markup.templates import Shapes


def validate(document: Document | PathLike) -> tuple[Diagnostic, ...]:
    """Every error and warning in a document, in reading order. Bad input raises nothing."""
    report = Report()
    try:
        with report.recovering():
            _check(as_document(document), report)
    except StemmlError as too_many:
        return too_many.diagnostics
    return report.diagnostics


def _check(document: Document, report: Report) -> None:
    if is_library(document._root):
        Shapes(read(document, Reach.of(document), report), report)
    else:
        stage(document, Overrides(), report)
