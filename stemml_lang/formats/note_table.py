"""When each note of a recording is sung, from a table."""

from __future__ import annotations

import math
import re
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from stemml_lang.core import units
from stemml_lang.core.errors import Location, StemmlError
from stemml_lang.core.files import read_source
from stemml_lang.formats.contour_reader import table_cell, table_rows

_COLUMNS = {
    "start": "start|onset|time",
    "end": "end|offset",
    "duration": "dur(ation)?|length",
    "pitch": ".*note|pitch|f0|hz",
    "phone": "phone(me)?",
}
_WITHOUT_A_HEADER = {"start": 0, "pitch": 1, "duration": 2}
_NUCLEUS = re.compile("(?i:[aeiou]).*|N")


class TimedNote(NamedTuple):
    start: float
    end: float
    number: float


def read_notes(path: Path) -> list[TimedNote]:
    """If each row is a phone, a note runs from its vowel to the next note's."""
    source = read_source(path)
    rows = [(line, cells) for line, cells in table_rows(source) if any(cells)]
    places = {
        name: place
        for place, cell in enumerate(rows[0][1] if rows else ())
        for name, pattern in _COLUMNS.items()
        if re.fullmatch(pattern, cell.lower().partition("(")[0].strip())
    }
    places, rows = (places, rows[1:]) if places else (_WITHOUT_A_HEADER, rows)
    if not ({"start", "pitch"} <= places.keys() and places.keys() & {"end", "duration"}):
        raise StemmlError(f"{path} needs the columns `start`, `end` or `duration`, and `note`")
    notes: list[TimedNote] = []
    for line, row in rows:
        cells = row + [""] * (max(places.values()) + 1 - len(row))
        name = "end" if "end" in places else "duration"
        start, end = (
            table_cell(cells, places[one], "time", source, line) for one in ("start", name)
        )
        end += start * (name == "duration")
        number = _number(cells[places["pitch"]])
        if number is None:
            continue
        if not 0 <= start < end < math.inf:
            where = Location(source, source.line_starts[line - 1])
            raise StemmlError("this note does not end after it starts", where)
        if "phone" not in places or _NUCLEUS.fullmatch(cells[places["phone"]]):
            notes.append(TimedNote(start, end, number))
        elif notes and start - notes[-1].end < 1e-6:
            notes[-1] = notes[-1]._replace(end=end)
    if not notes:
        raise StemmlError(f"{path} has no notes", hint="write pitches as `G4`, or in Hz")
    notes.sort()
    cut = [one._replace(end=min(one.end, after.start)) for one, after in pairwise(notes)]
    return [note for note in [*cut, notes[-1]] if note.end - note.start > 0.002]


def _number(text: str) -> float | None:
    if re.fullmatch(r"[0-9]{2,4}([.,][0-9]*)?", text) and (hertz := float(text.replace(",", "."))):
        return 69 + 12 * math.log2(hertz / 440)
    return units.note_number(text)
