"""Writing audio that comes in pieces, without ever holding it all."""

import math
import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import numpy as np

from stemml_lang.audio.files import BLOCK, write_blocks
from stemml_lang.audio.level import peak_of
from stemml_lang.audio.piping import alike, write_pieces
from stemml_lang.audio.waveform import Audio
from stemml_lang.core.errors import StemmlError, reporting
from stemml_lang.core.files import EXTENSIONS, STANDARD_STREAM, PathLike, writing
from stemml_lang.pipeline.sound import headroom
from stemml_lang.pipeline.stream import Stream, no_sound


def save_pieces(given: Iterable[Audio], path: PathLike, raw: bool) -> None:
    target = Path(path)
    is_a_pipe = path == STANDARD_STREAM or (target.is_fifo() and target.suffix.lower() == ".wav")
    is_a_stream = isinstance(given, Stream)
    can_wait = is_a_stream and not (raw or is_a_pipe)
    pieces = given.unlimited() if isinstance(given, Stream) and can_wait else iter(given)
    if not isinstance(first := next(pieces, no_sound() if is_a_stream else None), Audio):
        if first is not None:
            raise TypeError(f"cannot save pieces of {type(first).__name__}")
        raise StemmlError("there are no pieces of audio to save")
    extensions = [target.suffix] if raw else EXTENSIONS["Audio"]
    with writing(path, extensions, first._inputs) as (extension, file):
        if raw or is_a_pipe:
            write_pieces(chain([first], pieces), file, raw=raw)
        else:
            folder = target.parent if file.seekable() else None
            _write_levelled(first, pieces, extension, file, folder)


def _write_levelled(
    first: Audio, rest: Iterator[Audio], extension: str, file: BinaryIO, folder: Path | None
) -> None:
    """The samples wait on disk until the peak is known, so that the file is what `render` gives."""
    frames, peak, channels = 0, 0.0, first.samples.shape[1:]
    with tempfile.TemporaryFile(dir=folder) as waiting:
        for piece in alike(first, rest):
            waiting.write(np.ascontiguousarray(piece.samples, np.float32).data)
            frames, peak = frames + len(piece.samples), max(peak, peak_of(piece.samples))
        if not frames and extension == ".flac":  # libsndfile would write not even a header.
            waiting.write(np.zeros((frames := 1, *channels), np.float32).data)
        with reporting() as report:
            factor = headroom(peak, None, report)
        waiting.seek(0)
        read = iter(lambda: waiting.read(4 * BLOCK * math.prod(channels)), b"")
        blocks = (factor * np.frombuffer(one, np.float32).reshape(-1, *channels) for one in read)
        write_blocks(blocks, (frames, *channels), first.rate, first._bits, extension, file)
