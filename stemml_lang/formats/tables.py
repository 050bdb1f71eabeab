"""Contours as CSV, JSON and npz. An unvoiced pitch is NaN, or null in JSON."""

import json
import math
from typing import BinaryIO

import numpy as np

from stemml_lang.core.arrays import Floats
from stemml_lang.formats.contour import Contour

_ROWS = 20_000


def _columns(contour: Contour) -> dict[str, Floats]:
    """A pitch track has no phrase curve and no gain."""
    is_track = np.isnan(contour.phrase).all() and not contour.gain.any() and not contour._further
    return {"time": contour.time, "f0": contour.f0} if is_track else contour._columns


def _rounded(contour: Contour) -> dict[str, Floats]:
    # Adding 0 turns −0 into 0.
    return {k: v.round(6 if k == "time" else 4) + 0.0 for k, v in _columns(contour).items()}


def write_csv(contour: Contour, file: BinaryIO) -> None:
    columns = _rounded(contour)
    file.write(",".join(columns).encode() + b"\n")
    table = np.column_stack(list(columns.values()))
    row = b"%.12g" + b",%.9g" * (len(columns) - 1) + b"\n"
    for start in range(0, len(table), _ROWS):
        rows = table[start : start + _ROWS]
        file.write(row * len(rows) % tuple(rows.ravel().tolist()))


def write_json(contour: Contour, file: BinaryIO) -> None:
    columns = {
        name: [None if math.isnan(value) else value for value in column.tolist()]
        for name, column in _rounded(contour).items()
    }
    words = [{"text": w.text, "start": w.start, "end": w.end} for w in contour.timeline.words]
    marks = [{"name": mark.name, "time": mark.time} for mark in contour.timeline.marks]
    named = {"words": words} | ({"marks": marks} if marks else {})
    file.write(json.dumps({"version": 1, **columns, **named}).encode() + b"\n")


def write_npz(contour: Contour, file: BinaryIO) -> None:
    np.savez(file, **_columns(contour))  # type: ignore[arg-type]
