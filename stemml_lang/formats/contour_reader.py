"""Pitch contours from PitchTiers and tables."""

from __future__ import annotations

import csv
import io
import json
import math
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from stemml_lang.core import limits, units
from stemml_lang.core.arrays import Floats
from stemml_lang.core.contour import Contour
from stemml_lang.core.errors import Location, SourceText, StemmlError
from stemml_lang.core.files import opened
from stemml_lang.core.timeline import Timeline
from stemml_lang.formats.praat_reader import is_praat_file, praat_text, read_pitch_tier

_NAMES = {
    "time": r"times?|t|sec(onds)?|time ?s",
    "f0": r"(f0|pitch|freq(uency)?)( ?hz)?|hz",
    "gain": r"gain( ?db)?",
}
_UNVOICED = {"", "nan", "na", "n/a", "null", "none", "-", "?", "--undefined--", "#n/a"}
_LONGEST_PREAMBLE = 20  # lines


def read_contour(path: Path) -> Contour:
    if path.suffix.lower() == ".npz":
        columns = _read_npz(path)
    else:
        source = praat_text(path)
        if is_praat_file(source):
            columns = dict(zip(_NAMES, zip(*read_pitch_tier(source), strict=True), strict=False))
        elif source.text.lstrip().startswith("{"):
            columns = read_json(source)
        else:
            columns = _read_table(source)
    if not {"time", "f0"} <= columns.keys():
        raise StemmlError(f"{path} has no points with a `time` and an `f0`")
    return make_contour(columns["time"], columns["f0"], columns.get("gain"), str(path), (path,))


def make_contour(
    time: Any, f0: Any, gain: Any, name: str, inputs: tuple[Path, ...] = ()
) -> Contour:
    """A checked contour. An `f0` of 0 or less, or NaN, is unvoiced."""
    try:
        time, f0 = np.array(time, dtype=float), np.array(f0, dtype=float)
        gain = np.zeros_like(f0) if gain is None else np.array(gain, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise StemmlError(f"{name} holds something other than rows of numbers") from None
    if f0.ndim != 1 or not time.shape == f0.shape == gain.shape:
        raise StemmlError(f"{name} needs one time and one pitch for each point")
    f0[f0 <= 0] = np.nan
    if np.isnan(f0).all():
        raise StemmlError(f"{name} has no voiced points")
    _refuse(~(np.abs(time) <= limits.SECONDS), time, name, "is not a time in seconds")
    _refuse(np.diff(time, prepend=-np.inf) < 0, time, name, "comes before the time above it")
    wrong = (f0 < units.LOWEST_HERTZ) | (f0 > units.HIGHEST_HERTZ)
    _refuse(wrong, f0, name, "is not a pitch in Hz, from 20 to 5000")
    _refuse(~(np.abs(gain) <= 200), gain, name, "is not a gain in dB")
    timeline = Timeline(max(float(time[-1]), 0.01))
    return Contour(time, f0, np.full_like(f0, np.nan), gain, timeline, inputs)


def read_json(source: SourceText) -> dict[str, Any]:
    try:
        data = json.loads(source.text)
    except json.JSONDecodeError as error:
        where = Location(source, min(error.pos, max(len(source.text) - 1, 0)))
        raise StemmlError(f"this is not valid JSON: {error.msg.lower()}", where) from None
    except (RecursionError, ValueError):
        raise StemmlError(f"{source.name} is nested too deep, or has too long a number") from None
    if not isinstance(data, dict):
        raise StemmlError(f"{source.name} does not hold a JSON object")
    return data


def _refuse(wrong: Any, values: Floats, name: str, complaint: str) -> None:
    if wrong.any():
        point = int(np.argmax(wrong))
        raise StemmlError(f"in {name}, at point {point + 1}, {values[point]:g} {complaint}")


def _read_npz(path: Path) -> dict[str, Any]:
    with opened(path) as file:
        try:
            with np.load(file) as arrays:
                if sum(one.file_size for one in arrays.zip.infolist()) > 40 * limits.FRAMES:
                    raise StemmlError(f"{path} has more than {limits.FRAMES:,} points")
                return {name: arrays[name] for name in _NAMES if name in arrays}
        except (ValueError, TypeError, OSError, EOFError, zipfile.BadZipFile):
            raise StemmlError(f"{path} is not an npz file of numbers") from None


def _read_table(source: SourceText) -> dict[str, Any]:
    rows = [(line, cells) for line, cells in table_rows(source) if any(cells)]
    places: Mapping[str, int] = {"time": 0, "f0": 1}
    header = next((n for n, row in enumerate(rows[:_LONGEST_PREAMBLE]) if _named(row[1])), None)
    if header is not None:
        places, rows = _named(rows[header][1]), rows[header + 1 :]
    elif rows and len(rows[0][1]) > 2 and any(rows[0][1][2:]):
        hint = "give it a header with the columns `time` (s) and `f0` (Hz)"
        raise StemmlError("cannot tell which columns to read", Location(source, 0), hint)
    return {
        name: [table_cell(cells, place, name, source, line) for line, cells in rows]
        for name, place in places.items()
    }


def table_rows(source: SourceText) -> Iterator[tuple[int, list[str]]]:
    text = re.sub(r"(?m)^(?:#(?![A-Z/]{3})|sep=|```).*", "", source.text)
    sample = text[-2000:]
    delimiter = next((mark for mark in "\t;|," if sample.count(mark) * 2 > sample.count("\n")), " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
    except csv.Error as error:
        raise StemmlError(f"{source.name} is not a table: {error}") from None


def _named(cells: Sequence[str]) -> dict[str, int]:
    names = [" ".join(re.findall(r"[^\W_]+", cell.lower())) for cell in cells]
    places = {
        column: place
        for column, pattern in _NAMES.items()
        for place, name in reversed(list(enumerate(names)))
        if re.fullmatch(pattern, name)
    }
    return places if {"time", "f0"} <= places.keys() else {}


def table_cell(cells: Sequence[str], place: int, name: str, source: SourceText, line: int) -> float:
    text = cells[place] if place < len(cells) else ""
    if text.lower() in _UNVOICED and name != "time":
        return math.nan if name == "f0" else 0.0
    try:
        return float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        start = source.line_starts[line - 1]
        where = Location(source, max(source.text.find(text, start), start), len(text))
        hint = "give times in seconds and pitches in Hz, with nothing else in their cells"
        raise StemmlError(
            f"`{text}` is not a number, in the column `{name}`", where, hint
        ) from None
