"""The few things that we ask of Praat. Only numbers are ever passed to it."""

from __future__ import annotations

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

_LOCK = threading.RLock()  # Praat has one list of objects and one random generator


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
    """A PitchTier or DurationTier. Loading a file is far faster than adding each point."""
    header = b"ooBinaryFile" + bytes([len(kind)]) + kind.encode()
    points = np.column_stack([times, values]).astype(">f8").tobytes()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tier")
        path.write_bytes(header + struct.pack(">ddi", 0, duration, len(times)) + points)
        return parselmouth.read(str(path))
