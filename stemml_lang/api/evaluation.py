"""`evaluate` and `expand`."""

from __future__ import annotations

from dataclasses import replace

from typing_extensions import Unpack

from stemml_lang.api.documents import PathLike, as_document, loads
from stemml_lang.api.options import Options, Overrides
from stemml_lang.api.preparing import DEFAULT_RATE, Input, from_staged, prepare, program_of
from stemml_lang.api.staging import stage
from stemml_lang.core.contour import Contour
from stemml_lang.core.document import Document
from stemml_lang.core.errors import reporting
from stemml_lang.markup.absolute import write_absolute


def evaluate(source: Input, *, rate: float = DEFAULT_RATE, **options: Unpack[Options]) -> Contour:
    """The pitch and gain that a document asks for, at `rate` frames a second."""
    with reporting() as report:
        return prepare(source, Overrides(**options), rate, report).contour


def expand(document: Document | PathLike, **options: Unpack[Options]) -> Document:
    """A self-contained document with absolute times and no text, which has the same contour."""
    with reporting() as report:
        staged = stage(as_document(document), Overrides(**options), report)
        program, pitch = program_of(staged), None
        if program.pitch.source:
            contour = from_staged(staged, DEFAULT_RATE, report).contour
            pitch = contour.time, contour.f0
        return replace(loads(write_absolute(staged.placed, program, pitch)), _inputs=staged.inputs)
