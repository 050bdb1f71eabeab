"""When each note of a recording is sung, from a table."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from stemml_lang.core import limits, units
from stemml_lang.core.errors import Report, StemmlError, reporting
from stemml_lang.core.files import read_source
from stemml_lang.formats.table_reader import MISSING, Column, Row, as_number, read_table
from stemml_lang.formats.table_units import PITCH_HEADING, pitch_unit, seconds

_HEADINGS = {
    "start": "(?:note)?(?:start|onset|begin)(?:time)?|time|[tx]min",
    "end": "(?:note)?(?:end|offset|stop)(?:time)?|[tx]max",
    "duration": "(?:note)?(?:dur(?:ation)?|length)",
    "pitch": f"{PITCH_HEADING}|.*note(?:s|name|number|pitch)?|.*midi.*",
    "phone": "phone(?:me)?",
    "velocity": "velocity|amplitude",
}
# The orders that a table with no header may have, the likeliest first.
_ORDERS = (
    ("start", "pitch", "duration"),
    ("start", "end", "pitch"),
    ("start", "duration", "pitch"),
    ("pitch", "start", "end"),
)
_RESTS = MISSING | {"r", "rest", "xx", "sil", "pau"}
_NUCLEUS = re.compile("(?i:[aeiou]).*|N")
_MIDI_RANGE = (units.hertz_number(units.LOWEST_HERTZ), units.hertz_number(units.HIGHEST_HERTZ))
_SHORTEST, _LONGEST = 0.002, 20.0  # seconds; a longer note only tells against an order of columns
_LEGATO = 0.05  # seconds of overlap that need no warning
_SAMPLE = 1000  # rows that tell the order


class TimedNote(NamedTuple):
    start: float
    end: float
    number: float


class _Entry(NamedTuple):
    note: TimedNote
    row: Row
    velocity: float


def read_notes(path: Path) -> list[TimedNote]:
    """One note at a time. If each row is a phone, a note runs from its vowel to the next note's."""
    with reporting() as report:
        source = read_source(path)
        columns, rows = read_table(source, _HEADINGS, ("start", "pitch"), limits.WORDS, report)
        columns = columns or _guess_columns(rows[:_SAMPLE], report)
        if rows and not columns.keys() & {"end", "duration"}:
            message = f"{path} needs the columns `start`, `end` or `duration`, and `note`"
            raise StemmlError(message, hint="name them in a header row")
        entries = _entries(rows, columns, report) if rows else []
        if not (notes := _one_at_a_time(entries, report)):
            raise StemmlError(f"{path} has no notes", hint="write pitches as `G4`, or in Hz")
        return notes


def _guess_columns(rows: Sequence[Row], report: Report) -> dict[str, Column]:
    """The order that makes notes of the most rows, if that is at least half of them."""
    if not rows or all(as_number(cell) is None for cell in rows[0].cells):
        return {}
    fits = {order: _plausible_rows(rows, order) for order in _ORDERS}
    best, *rivals = (order for order in _ORDERS if fits[order] == max(fits.values()))
    if 2 * fits[best] < len(rows) or all(len(row.cells) < len(best) for row in rows):
        return {}
    if rivals:
        one, other = (", ".join(order) for order in (best, rivals[0]))
        message = f"these columns could be `{one}` or `{other}`, and are read as the first"
        report.warn(message, rows[0].locate(0), "to settle it, name them in a header row")
    return {name: Column(place) for place, name in enumerate(best)}


def _plausible_rows(rows: Sequence[Row], order: Sequence[str]) -> int:
    def value(row: Row, name: str) -> float:
        number = as_number(row.text(order.index(name)))
        return math.nan if number is None else number

    def is_plausible(row: Row, following: float) -> bool:
        start = value(row, "start")
        length = value(row, "end") - start if "end" in order else value(row, "duration")
        is_pitch = not 0 < value(row, "pitch") < _MIDI_RANGE[0]
        # Ends that are taken for durations run into the next note.
        overruns = order[1] == "duration" and start < following < start + length - _LEGATO
        return is_pitch and 0 < length < _LONGEST and not overruns

    starts = [*(value(row, "start") for row in rows[1:]), math.inf]
    return sum(map(is_plausible, rows, starts))


def _entries(rows: Sequence[Row], columns: Mapping[str, Column], report: Report) -> list[_Entry]:
    ending = "end" if "end" in columns else "duration"
    starts, ends = (seconds(rows, columns[name], name) for name in ("start", ending))
    numbers = _note_numbers(rows, columns["pitch"], report)
    entries: list[_Entry] = []
    for row, start, end, number in zip(rows, starts, ends, numbers, strict=True):
        end += start if ending == "duration" else 0
        if number is None:
            continue
        if not 0 <= start < end <= limits.SECONDS:
            where = row.locate(columns[ending].place)
            if start < end:
                raise StemmlError("this note does not lie between 0 s and 24 hours", where)
            hint = "if the column holds lengths, name it `duration`" if ending == "end" else None
            raise StemmlError("this note does not end after it starts", where, hint)
        if "phone" not in columns or _NUCLEUS.fullmatch(row.text(columns["phone"].place)):
            velocity = "velocity" in columns and as_number(row.text(columns["velocity"].place))
            entries.append(_Entry(TimedNote(start, end, number), row, velocity or 0))
        elif entries and start - entries[-1].note.end < 1e-6:
            entries[-1] = entries[-1]._replace(note=entries[-1].note._replace(end=end))
    return entries


def _note_numbers(rows: Sequence[Row], column: Column, report: Report) -> list[float | None]:
    """As in MIDI, or None for a rest."""
    values = [as_number(row.text(column.place)) for row in rows]
    unit = pitch_unit([value for value in values if value], column, rows[0], report)

    def number(row: Row, value: float | None) -> float | None:
        text = row.text(column.place)
        if text.lower() in _RESTS or (value is not None and value <= 0):
            return None
        if value is None:
            value = units.note_number(text)
        elif unit:
            value = units.hertz_number(max(value * unit, 1))
        if value is None or not _MIDI_RANGE[0] <= value <= _MIDI_RANGE[1]:
            hint = "write it as `G4`, in Hz or as a MIDI number, or leave it blank for a rest"
            raise StemmlError(f"`{text}` is not a note", row.locate(column.place), hint)
        return value

    return list(map(number, rows, values))


def _one_at_a_time(entries: Sequence[_Entry], report: Report) -> list[TimedNote]:
    """A voice sings no chords, but a transcriber such as Basic Pitch hears overtones as notes."""
    kept: list[_Entry] = []
    dropped: list[_Entry] = []
    for entry in sorted(entries, key=lambda one: one.note):
        while kept and _masks(entry, kept[-1]):
            dropped.append(kept.pop())
        (dropped if kept and _masks(kept[-1], entry) else kept).append(entry)
    notes, shortened = [], []
    starts = [*(entry.note.start for entry in kept[1:]), math.inf]
    for entry, following in zip(kept, starts, strict=False):
        note, end = entry.note, min(entry.note.end, following)
        if end - note.start <= _SHORTEST:
            dropped.append(entry)
            continue
        notes.append(note._replace(end=end))
        if note.end - end > _LEGATO:
            shortened.append(entry)
    for faulty, fate in (
        (dropped, "notes that sound with another, or last no time, are left out"),
        (shortened, "notes that overlap the next one are cut short"),
    ):
        if faulty:
            message = f"{fate}: {len(faulty):,}, the first at {faulty[0].note.start:g} s"
            report.warn(message, faulty[0].row.locate(0), "keep only the notes of one voice")
    return notes


def _masks(one: _Entry, other: _Entry) -> bool:
    """Whether it is the louder, and sounds through most of the other."""
    start, end, _ = other.note
    shared = min(one.note.end, end) - max(one.note.start, start)
    return one.velocity > other.velocity and shared > (end - start) / 2
