"""Praat's text files."""

from __future__ import annotations

from typing import BinaryIO

from stemml_lang.core.arrays import Floats
from stemml_lang.core.contour import Contour


def write_pitch_tier(contour: Contour, file: BinaryIO) -> None:
    _write_tier("PitchTier", contour.timeline.duration, contour.time, contour.f0, file)


def _write_tier(kind: str, duration: float, time: Floats, values: Floats, file: BinaryIO) -> None:
    file.write(f"{_header(kind, duration)}points: size = {len(time)}\n".encode())
    for point in enumerate(zip(time.tolist(), values.tolist(), strict=True), 1):
        file.write(b"points [%d]:\n    number = %.12g\n    value = %.9g\n" % (point[0], *point[1]))


def _header(kind: str, duration: float) -> str:
    return (
        f'File type = "ooTextFile"\nObject class = "{kind}"\n\nxmin = 0\nxmax = {duration:.12g}\n'
    )
