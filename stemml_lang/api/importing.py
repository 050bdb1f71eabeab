"""`import_ssml`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from stemml_lang.api.documents import loads
from stemml_lang.api.options import Overrides
from stemml_lang.api.staging import stage
from stemml_lang.core.document import Document
from stemml_lang.core.errors import reporting
from stemml_lang.core.files import read_source, source_text
from stemml_lang.speech import spoken, voices
from stemml_lang.ssml.importer import convert, read_ssml


def import_ssml(ssml: str | Path, *, voice: str | None = None) -> Document:
    """Turn SSML into Stem-ML, with a warning for each part that has no counterpart.

    A string that starts with `<` is the SSML itself. Changes in Hz count from `voice`'s pitch.
    """
    is_markup = isinstance(ssml, str) and ssml.lstrip().startswith("<")
    with reporting() as report:
        root, language = read_ssml(
            source_text(str(ssml), "<ssml>") if is_markup else read_source(ssml)
        )
        with report.requiring(None if voice else root.locate_value("xml:lang")):
            relaxed = spoken.relaxed_pitch(
                voices.find_voice(voice or voices.DEFAULT_VOICE, language)
            )
        attributes = {"version": "1", "lang": language} | ({"voice": voice} if voice else {})
        document = loads(convert(root, attributes, relaxed, report), folder=".")
        report.raise_errors()
        stage(document, Overrides(), report)
        return replace(document, _inputs=() if is_markup else (Path(ssml),))
