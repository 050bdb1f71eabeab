"""Writing results."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO, Protocol

from stemml_lang.analysis.results import Fit
from stemml_lang.audio.waveform import Audio
from stemml_lang.core.document import Document, Style
from stemml_lang.core.errors import StemmlError
from stemml_lang.core.files import EXTENSIONS, PathLike, write_rows, writing
from stemml_lang.core.timeline import Timeline
from stemml_lang.formats import captions, praat_writer, tables
from stemml_lang.formats.contour import Contour
from stemml_lang.markup.expansion.paths import rebase
from stemml_lang.markup.syntax.writer import start_tag
from stemml_lang.models.files import Model, moved_to
from stemml_lang.pipeline.ir import IR


class Picture(Protocol):
    """A Matplotlib figure, named without loading Matplotlib."""

    def savefig(self, fname: Any) -> None: ...


Result = IR | Model | Document | Style | Contour | Timeline | Audio | Picture


def save(result: Result | Fit | Iterable[Audio], path: PathLike, *, raw: bool = False) -> None:
    """Write a result. The file appears whole or not at all, and never replaces one of its inputs.

    Args:
        result: What any verb gives. For a `Fit` it is the model that is written, or with `.csv`,
            the table of strengths. The pieces that `stream` yields are written as they come.
        path: Its extension names the format; see `save_formats`. `-` is standard output.
        raw: Write audio as bare samples: signed, 16 bits as a rule, low byte first. Default: no.

    >>> stemml.save(stemml.evaluate("hello.stemml"), "hello.PitchTier")
    """
    if isinstance(result, Iterator | list | tuple) or (raw and isinstance(result, Audio)):
        from stemml_lang.api.piecewise import save_pieces

        save_pieces([result] if isinstance(result, Audio) else result, path, raw)
        return
    if raw:
        raise StemmlError("only audio can be written `raw`")
    if isinstance(result, Fit):
        if result.strengths and Path(path).suffix.lower() == ".csv":
            with writing(path, [".csv"], result.model._inputs) as (_, file):
                write_rows(result.strengths, file)
        else:
            save(result.model, path)
        return
    extensions = EXTENSIONS.get(type(result).__name__)
    if extensions is None or isinstance(result, Iterable):
        raise TypeError(f"cannot save a {type(result).__name__}")
    if isinstance(result, Document):
        result = replace(result, text=rebase(result, Path(path).parent))
    elif isinstance(result, Model):
        result = moved_to(result, Path(path).parent)
    with writing(path, extensions, getattr(result, "_inputs", ())) as (extension, file):
        write(result, extension, file)


def write(result: Result, extension: str, file: BinaryIO) -> None:
    if isinstance(result, Document | Style | Model | IR):
        file.write(result.text.encode())
    elif isinstance(result, Timeline):
        praat_writer.write_text_grid(result, file)
    elif isinstance(result, Contour):
        _CONTOUR_WRITERS[extension](result, file)
    elif isinstance(result, Audio):
        from stemml_lang.audio.files import write_audio

        write_audio(result.samples, result.rate, result._bits, extension, file)
    else:
        from stemml_lang.formats.plot import write_figure

        write_figure(result, extension, file)


def _write_text_grid(contour: Contour, file: BinaryIO) -> None:
    tags = [(time, start_tag(tag.tag, tag.attributes)[1:-1]) for time, tag in contour._tags]
    tags += [(phrase.start, "phrase") for phrase in contour.timeline.phrases[1:]]
    praat_writer.write_text_grid(contour.timeline, file, tags)


_CONTOUR_WRITERS = {
    ".csv": tables.write_csv,
    ".json": tables.write_json,
    ".npz": tables.write_npz,
    ".pitchtier": praat_writer.write_pitch_tier,
    ".intensitytier": praat_writer.write_intensity_tier,
    ".textgrid": _write_text_grid,
    ".srt": captions.write_srt,
    ".vtt": captions.write_vtt,
}
