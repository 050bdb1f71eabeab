"""`save`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from stemml_lang.api.documents import PathLike
from stemml_lang.core.contour import Audio, Contour
from stemml_lang.core.document import Document, Style
from stemml_lang.core.files import STANDARD_STREAM, check_output, replacing
from stemml_lang.formats import praat_writer, tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# By the name of the result's type. The first of each goes to standard output.
EXTENSIONS = {
    "Document": (".stemml", ".xml"),
    "Style": (".style",),
    "Contour": (".csv", ".json", ".npz", ".PitchTier"),
    "Audio": (".wav", ".flac", ".ogg"),
    "Figure": (".png", ".svg", ".pdf"),
}
_CONTOUR_WRITERS = {
    ".csv": tables.write_csv,
    ".json": tables.write_json,
    ".npz": tables.write_npz,
    ".pitchtier": praat_writer.write_pitch_tier,
}


def save(result: Document | Style | Contour | Audio | Figure, path: PathLike) -> None:
    """Write a result in the format that the path's extension names. `-` is standard output.

    The file appears whole or not at all, and never replaces one that the result was made from.
    """
    extensions = EXTENSIONS.get(type(result).__name__)
    if extensions is None:
        raise TypeError(f"cannot save a {type(result).__name__}")
    if path == STANDARD_STREAM:
        write(result, extensions[0], sys.stdout.buffer)
        sys.stdout.buffer.flush()
        return
    extension = check_output(Path(path), extensions, getattr(result, "_inputs", ()))
    with replacing(Path(path)) as file:
        write(result, extension, file)


def write(
    result: Document | Style | Contour | Audio | Figure, extension: str, file: BinaryIO
) -> None:
    if isinstance(result, Document | Style):
        file.write(result.text.encode())
    elif isinstance(result, Contour):
        _CONTOUR_WRITERS[extension](result, file)
    elif isinstance(result, Audio):
        from stemml_lang.audio.files import encode_audio

        file.write(encode_audio(result, extension))
    else:
        from stemml_lang.formats.plot import write_figure

        write_figure(result, extension, file)
