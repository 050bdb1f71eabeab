"""Pitch over time, from a table."""

import math
from collections.abc import Sequence

import numpy as np

from stemml_lang.core import limits
from stemml_lang.core.arrays import Floats
from stemml_lang.core.channels import beside_pitch
from stemml_lang.core.errors import Report, SourceText, StemmlError
from stemml_lang.formats.table_reader import MISSING, Column, Row, as_number, read_table
from stemml_lang.formats.table_units import PITCH_HEADING, pitch_unit, seconds

_HEADINGS = {
    "time": "(?:frame)?time(?:stamp)?|t|sec(?:onds)?",
    "f0": PITCH_HEADING,
    **{kind.column: kind.column for kind in beside_pitch()},
    "voiced": "(?:is)?voic(?:ed|ing)(?:flag)?|vuv",
    "confidence": "(?:f0|pitch|voicing)?conf(?:idence)?|periodicity|voic(?:ed|ing)prob(?:ability)?",
}
_WITHOUT_A_HEADER = {"time": Column(0), "f0": Column(1)}
_TRUTHS = dict.fromkeys(("true", "t", "yes", "v", "voiced"), 1.0)
_TRUTHS |= dict.fromkeys(("false", "f", "no", "u", "uv", "unvoiced", *MISSING), 0.0)
_LEAST_CONFIDENCE = 0.5
_TELLING_ROWS = 5  # Fewer may well lie on whole seconds.


def read_pitch_table(source: SourceText, report: Report) -> dict[str, Floats]:
    """The columns `time`, `f0` and perhaps those of other channels."""
    columns, rows = read_table(source, _HEADINGS, ("time", "f0"), limits.FRAMES, report)
    if not rows:
        return {}
    if not columns and any(rows[0].cells[2:]):
        hint = "give it a header with `time` (s), `f0` (Hz), and perhaps `gain` or `confidence`"
        raise StemmlError("cannot tell which columns to read", rows[0].locate(0), hint)
    columns = columns or _WITHOUT_A_HEADER
    time, f0 = _times(rows, columns["time"], report), _hertz(rows, columns["f0"], report)
    if "voiced" in columns:
        f0[_flags(rows, columns["voiced"]) < _LEAST_CONFIDENCE] = np.nan
    elif "confidence" in columns:
        _unvoice_doubtful(f0, rows, columns["confidence"], report)
    others = (kind.column for kind in beside_pitch() if kind.column in columns)
    return {"time": time, "f0": f0} | {n: _numbers(rows, columns[n], n, 0.0) for n in others}


def _numbers(rows: Sequence[Row], column: Column, name: str, missing: float) -> Floats:
    place = column.place
    return np.array(
        [missing if row.text(place).lower() in MISSING else row.number(place, name) for row in rows]
    )


def _times(rows: Sequence[Row], column: Column, report: Report) -> Floats:
    time = seconds(rows, column, "time")
    if not column.unit and len(time) >= _TELLING_ROWS and all(map(float.is_integer, time)):
        message = "these times could be seconds or milliseconds, and are read as seconds"
        hint = "to settle it, name the column `time_s` or `time_ms` in a header row"
        report.warn(message, rows[0].locate(column.place), hint)
    return np.array(time)


def _hertz(rows: Sequence[Row], column: Column, report: Report) -> Floats:
    values = _numbers(rows, column, "f0", missing=math.nan)
    unit = pitch_unit(values.tolist(), column, rows[0], report)
    with np.errstate(over="ignore"):  # The range is checked with the whole contour.
        return values * unit if unit else np.where(values > 0, 440 * 2 ** ((values - 69) / 12), 0)


def _flags(rows: Sequence[Row], column: Column) -> Floats:
    flags = []
    for row in rows:
        text = row.text(column.place)
        if (flag := _TRUTHS.get(text.lower(), as_number(text))) is None:
            message = f"`{text}` does not say whether this row is voiced"
            raise StemmlError(message, row.locate(column.place), "write 1 or 0")
        flags.append(flag)
    return np.array(flags)


def _unvoice_doubtful(f0: Floats, rows: Sequence[Row], column: Column, report: Report) -> None:
    """Trackers such as CREPE give a pitch for every frame, even in silence."""
    confidence = _numbers(rows, column, "confidence", missing=math.nan)
    are_percentages = (confidence > 2).any()
    least = _LEAST_CONFIDENCE * (100 if are_percentages else 1)
    doubtful = (confidence < least) & (f0 > 0)
    if doubtful.any():
        message = f"rows with a confidence under {least:g} are read as unvoiced"
        where = rows[int(doubtful.argmax())].locate(column.place)
        hint = "to choose for yourself, add a column `voiced` of 1 and 0"
        report.warn(f"{message}: {doubtful.sum():,} of {len(rows):,}", where, hint)
        f0[doubtful] = np.nan
