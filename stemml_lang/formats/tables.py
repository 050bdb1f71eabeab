"""Contours as CSV, JSON and npz."""

from __future__ import annotations

import json
from typing import BinaryIO

import numpy as np

from stemml_lang.core.contour import Contour

COLUMNS = ("time", "f0", "phrase", "gain")

_ROWS = 20_000
_DECIMALS = {"time": 6, "f0": 4, "phrase": 4, "gain": 4}


def _rounded(contour: Contour) -> dict[str, np.ndarray]:
    # Adding 0 turns −0 into 0.
    return {name: getattr(contour, name).round(_DECIMALS[name]) + 0.0 for name in COLUMNS}


def write_csv(contour: Contour, file: BinaryIO) -> None:
    file.write(",".join(COLUMNS).encode() + b"\n")
    table = np.column_stack(list(_rounded(contour).values()))
    for start in range(0, len(table), _ROWS):
        rows = table[start : start + _ROWS]
        file.write(b"%.12g,%.9g,%.9g,%.9g\n" * len(rows) % tuple(rows.ravel().tolist()))


def write_json(contour: Contour, file: BinaryIO) -> None:
    columns = {name: column.tolist() for name, column in _rounded(contour).items()}
    words = [{"text": w.text, "start": w.start, "end": w.end} for w in contour.timeline.words]
    file.write(json.dumps({"version": 1, **columns, "words": words}).encode() + b"\n")


def write_npz(contour: Contour, file: BinaryIO) -> None:
    np.savez(file, **{name: getattr(contour, name) for name in COLUMNS})
