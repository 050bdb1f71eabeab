"""Sound files."""

from __future__ import annotations

import io
import struct
import zlib

import numpy as np
import soundfile

from stemml_lang.core.contour import Audio
from stemml_lang.core.errors import StemmlError

_FORMATS = {".wav": ("WAV", "PCM_16"), ".flac": ("FLAC", "PCM_16"), ".ogg": ("OGG", "VORBIS")}
_BLOCK = 1 << 15  # libsndfile's Vorbis encoder overflows its stack on long writes
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def encode_audio(audio: Audio, extension: str) -> memoryview:
    kind, subtype = _FORMATS[extension]
    channels = 1 if audio.samples.ndim == 1 else audio.samples.shape[1]
    buffer = io.BytesIO()
    try:
        with soundfile.SoundFile(buffer, "w", audio.rate, channels, subtype, format=kind) as file:
            for start in range(0, len(audio.samples), _BLOCK):
                block = audio.samples[start : start + _BLOCK]
                # Scaling as the reader does lets untouched samples come back unchanged.
                whole = np.clip(np.rint(block * 32768), -32768, 32767).astype(np.int16)
                file.write(whole if subtype == "PCM_16" else block)
    except soundfile.LibsndfileError as error:
        raise StemmlError(f"cannot write this audio as {kind}: {error.error_string}") from None
    if kind == "OGG":
        _fix_serial_number(buffer.getbuffer())
    return buffer.getbuffer()


def _fix_serial_number(stream: memoryview) -> None:
    """libsndfile numbers each Ogg stream at random, and the same input must give the same bytes."""
    page = 0
    while page < len(stream):
        body = page + 27 + stream[page + 26]
        end = body + sum(stream[page + 27 : body])
        struct.pack_into("<I", stream, page + 14, 1)
        struct.pack_into("<I", stream, page + 22, 0)
        # Ogg's checksum is zlib's with the bits in the other order, and no inversions.
        mirrored = zlib.crc32(bytes(stream[page:end]).translate(_REVERSED_BITS), 0xFFFFFFFF)
        struct.pack_into("<I", stream, page + 22, int(f"{mirrored ^ 0xFFFFFFFF:032b}"[::-1], 2))
        page = end
