"""Tracks of the Edinburgh Speech Tools, as REAPER and Festival write them.

A frame has a time, perhaps a flag for voicing, and a value for each channel. `ascii` and `binary`
give one frame after another. REAPER's `binary2` gives all times, then all flags, then all values.
"""

import re

import numpy as np

from stemml_lang.core import limits
from stemml_lang.core.arrays import Floats
from stemml_lang.core.errors import SourceText, StemmlError
from stemml_lang.formats.table_reader import MISSING, Row

EST_TRACK = "EST_File"

_END = "EST_Header_End"
_LONGEST_HEADER = 1 << 16


class _Header:
    def __init__(self, text: str, name: str) -> None:
        header, found, _ = text[:_LONGEST_HEADER].partition(_END)
        self.fields: dict[str, str] = dict(re.findall(r"(?m)^[ \t]*(\w+)[ \t]+(\S+)", header))
        self.name, self.length = name, len(header) + len(_END)
        if not found or self.fields.get(EST_TRACK, "").lower() != "track":
            raise StemmlError(f"{name} does not have the whole header of an EST track")
        self.frames, self.channels = self._count("NumFrames"), self._count("NumChannels")
        if self.frames > limits.FRAMES:
            raise StemmlError(f"{name} has more than {limits.FRAMES:,} points")

    def says(self, field: str) -> bool:
        return self.fields.get(field, "false").lower() not in ("false", "0")

    def pitch_channel(self) -> int:
        for field, value in self.fields.items():
            number = re.fullmatch("Channel_([0-9]{1,9})", field)
            if number and value.lower() in ("f0", "pitch") and int(number[1]) < self.channels:
                return int(number[1])
        if self.channels != 1:
            hint = "give the track of pitch, not of pitch marks; or add a line `Channel_0 F0`"
            message = f"{self.name} has {self.channels} channels, and none is named `F0`"
            raise StemmlError(message, hint=hint)
        return 0

    def miscounted(self) -> StemmlError:
        message = f"{self.name} does not hold the {self.frames:,} frames that its header counts"
        return StemmlError(message, hint="if it is not cut short, correct `NumFrames`")

    def _count(self, field: str) -> int:
        if not re.fullmatch("[0-9]{1,18}", value := self.fields.get(field, "")):
            raise StemmlError(f"the header of {self.name} gives no number for `{field}`")
        return int(value)


def is_binary_track(head: bytes) -> bool:
    return head.startswith(EST_TRACK.encode()) and bool(re.search(rb"DataType\s+binary", head))


def read_text_track(source: SourceText) -> dict[str, Floats]:
    header = _Header(source.text, source.name)
    channel, first = header.pitch_channel(), source.text.count("\n", 0, header.length) + 1
    lines = enumerate(source.text[header.length :].split("\n"), first)
    rows = [Row(source, number, cells) for number, line in lines if (cells := line.split())]
    if len(rows) != header.frames:
        raise header.miscounted()
    # REAPER writes the flags as text whatever its header says.
    has_flags = header.says("BreaksPresent") or "VoicingEnabled" in header.fields
    has_flags |= all(len(row.cells) == header.channels + 2 for row in rows)
    place = 1 + has_flags + channel

    def pitch(row: Row) -> float:
        is_unvoiced = has_flags and not row.number(1, "voiced")
        is_missing = place < len(row.cells) and row.cells[place].lower() in MISSING
        return 0 if is_unvoiced or is_missing else row.number(place, "f0")

    time = [row.number(0, "time") for row in rows]
    return {"time": np.array(time), "f0": np.array([pitch(row) for row in rows])}


def read_binary_track(data: bytes, name: str) -> dict[str, Floats]:
    header = _Header(data[:_LONGEST_HEADER].decode("latin-1"), name)
    channel, frames = header.pitch_channel(), header.frames
    body = data[header.length :].partition(b"\n")[2]
    is_by_column = header.fields.get("DataType") == "binary2"
    has_flags = header.says("VoicingEnabled" if is_by_column else "BreaksPresent")
    frame_size = 4 * (1 + header.channels) + ((1 if is_by_column else 4) if has_flags else 0)
    if not frames or len(body) != frames * frame_size:
        raise header.miscounted()
    kind = ">f4" if header.fields.get("ByteOrder") == "10" else "<f4"
    if is_by_column:
        time = np.frombuffer(body, kind, frames)
        flags = np.frombuffer(body, "u1", frames, 4 * frames)
        values = np.frombuffer(body, kind, offset=(4 + has_flags) * frames).reshape(frames, -1)
    else:
        table = np.frombuffer(body, kind).reshape(frames, -1)
        time, flags, values = table[:, 0], table[:, 1], table[:, 1 + has_flags :]
    with np.errstate(invalid="ignore"):  # Damaged bytes may be signalling NaNs.
        f0 = np.where(flags != 0, values[:, channel], 0) if has_flags else values[:, channel]
        return {"time": time.astype(float), "f0": f0.astype(float)}
