"""The style that plain text and songs get when none is named."""

from dataclasses import replace
from functools import cache

from stemml_lang.core.document import Document
from stemml_lang.core.errors import Report
from stemml_lang.markup.song.lyrics import is_song
from stemml_lang.markup.words.script import text_pieces
from stemml_lang.pipeline.inputs.documents import as_style
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.script import language_of
from stemml_lang.rules.loading import built_in_styles, gather
from stemml_lang.text.languages import family, told_by_script

DEFAULT_STYLE = "neutral"
SONG_STYLE = "plain"


def with_a_style(document: Document, options: Options, report: Report) -> Options:
    """For the verbs that always apply a style: which one, and the language that goes with it."""
    root, told = document._root, None
    if not (options.lang or options.voice or root.attributes.keys() & {"lang", "voice"}):
        told = told_by_script("".join(text for _, text in text_pieces(root)))
    if options.style is not None:
        chosen = as_style(options.style)
        language = None if "lang" in root.attributes else gather(chosen, report)[0].language
        return replace(options, style=chosen, lang=options.lang or language or told)
    if "style" in root.attributes:
        return options
    options = replace(options, lang=options.lang or told)
    name = SONG_STYLE if is_song(root) else default_style(language_of(document, options))
    return replace(options, style=name)


@cache
def default_style(language: str) -> str:
    language = family(language)
    for name, path in built_in_styles().items():
        # Parsing every style would slow each start of `stemml say`.
        likely = f"language {language}" in path.read_text("utf-8")
        if likely and gather(as_style(name), Report())[0].language == language:
            return name
    return DEFAULT_STYLE
