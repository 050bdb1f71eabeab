"""`Signal`: sound that is read a part at a time, so that a long file never fills the memory."""

import re
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import soundfile

from stemml_lang.audio.containers import container_of, truncated
from stemml_lang.audio.unpacking import check_length, too_long, unpack
from stemml_lang.audio.waveform import Audio
from stemml_lang.core import limits
from stemml_lang.core.arrays import Floats, Samples
from stemml_lang.core.errors import StemmlError
from stemml_lang.core.files import opened
from stemml_lang.core.sharing import cached_property
from stemml_lang.core.timeline import Interval

_BLOCK = 1 << 18
_HELD_SAMPLES = 1 << 23  # a file this small is simply loaded
_RATES = (4_000, 384_000)
_DEEP = ("PCM_24", "PCM_32", "FLOAT", "DOUBLE")


class Signal(ABC):
    name: str
    rate: int
    frames: int
    channels: int
    bits = 16  # what a lossless copy needs

    @property
    def duration(self) -> float:
        return self.frames / self.rate

    @cached_property
    def peak(self) -> float:
        blocks = (
            self._read(n, min(n + _BLOCK, self.frames)) for n in range(0, self.frames, _BLOCK)
        )
        peak = float(np.max([0, *(np.abs(block).max() for block in blocks)]))
        if not np.isfinite(peak):
            raise StemmlError(f"{self.name} holds samples that are NaN or infinite")
        return peak

    def excerpt(self, first: int, last: int) -> Floats:
        """(channels, frames), with silence beyond the ends."""
        part = np.zeros((self.channels, last - first))
        start, end = max(first, 0), min(last, self.frames)
        if end > start:
            part[:, start - first : end - first] = self._read(start, end).T
        return part

    def audio(self) -> Audio:
        return Audio(self._read(0, self.frames), self.rate, _bits=self.bits)

    def during(self, part: Interval) -> Floats:
        """As `excerpt`, in seconds, and never empty."""
        first = round(part.start * self.rate)
        return self.excerpt(first, max(round(part.end * self.rate), first + 1))

    @abstractmethod
    def _read(self, first: int, last: int) -> Samples: ...


class Held(Signal):
    def __init__(self, audio: Audio, name: str = "the audio") -> None:
        samples: Any = np.asarray(audio.samples)
        if samples.dtype.kind == "i":
            samples = samples / np.float32(-np.iinfo(samples.dtype).min)
        self.channels = samples.shape[1] if samples.ndim == 2 else 1
        if samples.dtype.kind != "f" or samples.ndim not in (1, 2) or not 0 < self.channels <= 64:
            hint = "give floats shaped (frames,) or (frames, channels)"
            raise StemmlError(
                f"{name} has {samples.dtype} samples shaped {samples.shape}", hint=hint
            )
        self._samples, self.name, self.bits = samples, name, audio._bits
        self.rate, self.frames = int(audio.rate), len(samples)
        _check_size(self)

    def _read(self, first: int, last: int) -> Samples:
        return np.asarray(self._samples[first:last])


class _OnDisk(Signal):
    def __init__(self, path: Path, file: soundfile.SoundFile) -> None:
        self._path, self.name = path, str(path)
        self.rate, self.frames, self.channels = file.samplerate, file.frames, file.channels
        self.bits = 24 if file.subtype in _DEEP else 16
        _check_size(self)

    def _read(self, first: int, last: int) -> Samples:
        with opened(self._path) as raw, soundfile.SoundFile(raw) as file:
            return _read_exactly(file, first, last, self.name)


def open_signal(path: Path) -> Signal:
    with opened(path) as raw:
        if not raw.seekable():
            raise StemmlError(f"{path} is a pipe", hint="save the recording as a file first")
        container = container_of(raw, str(path))
        if container is None:
            return _open_plain(path, raw)
        if container.name == "Opus":
            with suppress(StemmlError):  # libsndfile needs no extra, but it is stricter.
                return _open_plain(path, raw)
        return Held(unpack(raw, container, str(path)), str(path))


def _open_plain(path: Path, raw: BinaryIO) -> Signal:
    try:
        file = soundfile.SoundFile(raw)
    except soundfile.LibsndfileError:
        hint = "it may be damaged; WAV, FLAC, Ogg, MP3, M4A, AAC, WebM and videos can be read"
        raise StemmlError(f"{path} is not a sound file", hint=hint, code="bad-recording") from None
    with file:
        sizes = re.search(r"(?:data|SSND) : (\d+) \(should be (\d+)\)", file.extra_info)
        # A program that writes to a pipe leaves the size at its greatest.
        if sizes and int(sizes[2]) + 64 < int(sizes[1]) < 0x7FFF0000:
            raise truncated(str(path))
        signal = _OnDisk(path, file)
        # Seeking in a lossy file is not exact.
        if file.format in ("OGG", "MP3") or file.frames * file.channels < _HELD_SAMPLES:
            check_length(file.frames, file.samplerate, file.channels, str(path))
            samples = _read_exactly(file, 0, file.frames, str(path))
            return Held(Audio(samples, file.samplerate, _bits=signal.bits), str(path))
    return signal


def _read_exactly(file: soundfile.SoundFile, first: int, last: int, name: str) -> Samples:
    try:
        if first:
            file.seek(first)
        samples: Samples = file.read(last - first, "float32")
    except soundfile.LibsndfileError:
        raise truncated(name) from None
    # The length of an MP3 is only an estimate.
    if len(samples) < (0.9 if file.format == "MP3" else 1) * (last - first):
        raise truncated(name)
    return samples


def _check_size(signal: Signal) -> None:
    if not _RATES[0] <= signal.rate <= _RATES[1]:
        hint = "resample it to between {} and {} Hz".format(*_RATES)
        raise StemmlError(f"{signal.name} has a sample rate of {signal.rate} Hz", hint=hint)
    if signal.frames > 2**62:
        raise truncated(signal.name)
    if signal.duration > limits.AUDIO_SECONDS:
        raise too_long(signal.name)
