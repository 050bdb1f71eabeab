"""Contours that are not solved from markup: files, and the Fujisaki and GLAM models."""

from pathlib import Path

from stemml_lang.core import limits
from stemml_lang.core.document import Document
from stemml_lang.core.errors import StemmlError
from stemml_lang.core.files import STANDARD_STREAM, PathLike, is_markup_file, read_source
from stemml_lang.formats.contour import Contour
from stemml_lang.markup.syntax.writer import start_tag
from stemml_lang.models.files import CONTOUR_MODELS, Fields, Model, read_model
from stemml_lang.pipeline.inputs.documents import as_document, from_markup, parse_file
from stemml_lang.pipeline.options import Options

CONTOUR_FILES = (".pitchtier", ".pitch", ".f0", ".csv", ".tsv", ".npz", ".json")
SOURCE_FIELDS = ("audio", "alignment", "tier")  # by which a model finds its words and its sound

OwnPitch = Contour | Model
Input = Document | OwnPitch | PathLike


def open_input(given: Input, language: str | None = None) -> Document | Contour | Model:
    if isinstance(given, Document | Contour | Model):
        return given
    from stemml_lang.formats.contour_reader import is_json, parse_contour, read_contour, read_json
    from stemml_lang.formats.contour_sniffing import head_of, holds_pitch

    path = Path(given)
    if given == STANDARD_STREAM:
        source = read_source(given, language)
        is_pitch = holds_pitch(source.text.encode(errors="replace"))
        return parse_contour(source) if is_pitch else parse_file(source, given)
    if not is_contour_file(path):
        return as_document(given, language=language)
    if path.suffix.lower() == ".json" or head_of(path).lstrip().startswith(b"{"):
        source = read_source(path)
        is_model = is_json(source) and "model" in read_json(source)
        return read_model(source, path) if is_model else parse_contour(source, (path,))
    return read_contour(path)


def is_contour_file(path: Path) -> bool:
    """By its content. The extension only says whose error a file of no known kind gets."""
    from stemml_lang.formats.contour_sniffing import head_of, holds_markup, holds_pitch

    if is_markup_file(path) or holds_markup(head := head_of(path)):
        return False
    return path.suffix.lower() in CONTOUR_FILES or holds_pitch(head)


def stand_in(given: Contour | Model, options: Options) -> Document:
    """Markup for the timeline and the sound that a contour or a model goes on."""
    has_source = options.audio or options.alignment
    if isinstance(given, Contour):
        if options.style is not None:
            raise StemmlError("a style needs words, and a contour has none")
        length = "" if has_source else f' duration="{given.timeline.duration}s"'
        return from_markup(f"<stemml{length}/>")
    if given.kind not in CONTOUR_MODELS:
        message = f"{given._name} is a mapping between speakers, and has no contour of its own"
        raise StemmlError(message, hint="use it with `stemml convert --mapping`")
    data = given.data
    attributes = {key: str(data[key]) for key in data if key in SOURCE_FIELDS}
    if not (attributes or has_source or "markup" in data):
        seconds = Fields(data, given._name, list(data)).number("duration", 0.01, limits.SECONDS)
        attributes["duration"] = f"{seconds}s"
    markup = data.get("markup") or start_tag("stemml", attributes, empty=True)
    return from_markup(str(markup), given._folder)
