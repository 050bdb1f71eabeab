"""The few things that we ask of Praat. It is never given a script to run."""

import os
import struct
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth

from stemml_lang.core.arrays import Floats
from stemml_lang.core.errors import StemmlError
from stemml_lang.core.files import decode

_LOCK = threading.RLock()  # Praat has one list of objects and one random generator
if hasattr(os, "register_at_fork"):  # A child must not find Praat half way through something.
    os.register_at_fork(
        before=_LOCK.acquire, after_in_parent=_LOCK.release, after_in_child=_LOCK.release
    )


@contextmanager
def praat() -> Iterator[None]:
    with _LOCK:
        try:
            yield
        except parselmouth.PraatError as error:
            reason = " ".join(str(error).split())
            raise StemmlError(f"Praat could not process the audio: {reason}") from None


def seed() -> None:
    """Overlap-add draws random periods for unvoiced stretches."""
    parselmouth.praat.run("random_initializeWithSeedUnsafelyButPredictably: 1")


def tier(kind: str, duration: float, times: Floats, values: Floats) -> Any:
    """A PitchTier or DurationTier."""
    points = np.column_stack([times, values]).astype(">f8").tobytes()
    return _load(kind, struct.pack(">ddi", 0, duration, len(times)) + points)


def pulses(duration: float, times: Floats) -> Any:
    header = struct.pack(">ddi", 0, duration, len(times))
    return _load("PointProcess", header + times.astype(">f8").tobytes())


def pitch(duration: float, step: float, times: Floats, f0: Floats) -> Any:
    """A Pitch with one candidate a frame, from evenly spaced values with NaN for unvoiced."""
    fields = [("intensity", ">f8"), ("count", ">i4"), ("frequency", ">f8"), ("strength", ">f8")]
    frames = np.ones(max(len(f0), 1), fields)
    frames["frequency"] = np.nan_to_num(f0) if len(f0) else 0
    first = times[0] if len(times) else 0
    header = struct.pack(">ddidddh", 0, duration, len(frames), step, first, 10_000, 1)
    return _load("Pitch 1", header + frames.tobytes())


def as_text(path: Path) -> str:
    """A file in any of Praat's forms, in its long text form."""
    with praat(), tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "text")
        parselmouth.read(str(path.absolute())).save_as_text_file(str(copy))
        return decode(copy.read_bytes(), str(path))


def _load(kind: str, body: bytes) -> Any:
    """Reading Praat's binary form is far faster than adding each point by a call."""
    handle, name = tempfile.mkstemp()
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(b"ooBinaryFile" + bytes([len(kind)]) + kind.encode() + body)
        return parselmouth.read(name)
    finally:
        Path(name).unlink()
