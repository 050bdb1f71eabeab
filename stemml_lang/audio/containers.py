"""Which kind of container a recording is in, and whether it is whole and stands alone."""

import io
import re
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from stemml_lang.core.errors import StemmlError


class Container(NamedTuple):
    name: str
    demuxer: str  # FFmpeg's. It is never left to guess, as some of its others open further files.


_HEAD = 2048  # bytes
# How a file starts. The first that fits is taken.
_CONTAINERS = (
    (rb"....ftypM4[AB]", Container("M4A", "mov")),
    (rb"....ftypqt|\0...(?:moov|mdat|wide|free|skip)", Container("QuickTime", "mov")),
    (rb"....ftyp", Container("MP4", "mov")),
    (rb"\x1a\x45\xdf\xa3.{0,60}webm", Container("WebM", "matroska")),
    (rb"\x1a\x45\xdf\xa3", Container("Matroska", "matroska")),
    (rb"\xff[\xf0\xf1\xf8\xf9]", Container("AAC", "aac")),
    (rb"OggS.{24}OpusHead", Container("Opus", "ogg")),
    (rb"OggS(?!.{24}\x01vorbis)", Container("Ogg", "ogg")),
    (rb"RIFF....AVI ", Container("AVI", "avi")),
    (rb"#!AMR", Container("AMR", "amr")),
    (rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11", Container("Windows Media", "asf")),
    (rb"(?:G.{187}){8}|(?:....G.{187}){8}", Container("MPEG-TS", "mpegts")),
    (rb"\0\0\x01\xba", Container("MPEG", "mpeg")),
)
_PLAYLIST = re.compile(
    rb"(?:\xef\xbb\xbf)?\s*(?:#EXT|ffconcat|file\s+['/]|\[playlist\]|\[reference\]|v=0\s|\w+://"
    rb"|(?:<.*)?<(?:\w+:)?(?:MPD|smil|asx|playlist|CompositionPlaylist|SmoothStreamingMedia)\b)",
    re.IGNORECASE | re.DOTALL,
)
# Where AVI and Windows Media give the size of the file.
_SIZE = re.compile(rb"(?s)(?:RIFF|\x30\x26.*?\xa1\xdc\xab\x8c.{36})(....)")
_BOXES_TO_ENTER = (b"moov", b"trak", b"mdia", b"minf", b"dinf")
_SEGMENT = b"\x18\x53\x80\x67"
_LONGEST_PAGE = 65_307  # bytes, in Ogg
_MOST_PARTS = 1_000_000  # boxes or elements that are looked at


def container_of(file: BinaryIO, name: str) -> Container | None:
    """None for what libsndfile alone can read, and for what is no sound at all."""
    first, head = 0, _read(file, 0, _HEAD)
    if head.startswith(b"ID3"):
        first = 10 + sum(byte << 7 * place for place, byte in enumerate(reversed(head[6:10])))
        head = _read(file, first, _HEAD)
    if _PLAYLIST.match(head):
        raise _points_elsewhere(name)
    found = next((kind for start, kind in _CONTAINERS if re.match(start, head, re.DOTALL)), None)
    size = file.seek(0, io.SEEK_END)
    # FFmpeg reads as far as a file goes, and says nothing of the rest.
    if found and found.demuxer == "mov":
        _check_boxes(file, size, name)
    elif found and found.demuxer == "matroska":
        _check_elements(file, size, name)
    elif found and found.demuxer == "aac":
        _check_frames(file, first, size, name)
    elif found and (declared := _SIZE.match(head)) and int.from_bytes(declared[1], "little") > size:
        raise truncated(name)
    elif head.startswith(b"OggS"):
        _check_last_page(_read(file, max(size - _LONGEST_PAGE, 0), _LONGEST_PAGE), head, name)
    file.seek(0)
    return found


def truncated(name: str) -> StemmlError:
    message = f"{name} is truncated or damaged: it holds less sound than its header says"
    return StemmlError(message, hint="copy or export it again", code="bad-recording")


def _points_elsewhere(name: str) -> StemmlError:
    return StemmlError(
        f"{name} points to other files or addresses, as a playlist does, and those are never read",
        hint="give the recording itself, saved as one file",
        code="bad-recording",
    )


def _check_boxes(file: BinaryIO, size: int, name: str) -> None:
    """MP4 and QuickTime."""
    kinds = set()
    for kind, start, end in _boxes(file, size):
        kinds.add(kind)
        if end > size and kind in (b"moov", b"moof", b"mdat"):
            raise truncated(name)
        # The flag on a data reference says that the data is in this file.
        is_reference = kind == b"rmra" or (
            kind in (b"url ", b"urn ", b"alis") and not _number(_read(file, start, 4)) & 1
        )
        if is_reference:
            raise _points_elsewhere(name)
    if b"moov" not in kinds:
        raise truncated(name)


def _boxes(file: BinaryIO, size: int) -> Iterator[tuple[bytes, int, int]]:
    """The kind of each, and where its content starts and ends."""
    at = 0
    for _ in range(_MOST_PARTS):
        if len(header := _read(file, at, 16)) < 8:
            return
        length, kind, start = _number(header[:4]) or size - at, header[4:8], at + 8
        if length == 1:
            length, start = _number(header[8:]), at + 16
        yield kind, start, (end := max(at + length, start))
        at = start if kind in _BOXES_TO_ENTER else start + 8 if kind == b"dref" else min(end, size)


def _check_elements(file: BinaryIO, size: int, name: str) -> None:
    """Matroska. A browser writes as it records, so it gives only the innermost parts a length."""
    at = 0
    for _ in range(_MOST_PARTS):
        if not (header := _read(file, at, 12)):
            return
        header = header.ljust(12, b"\x80")
        kind = header[: 9 - header[0].bit_length()]
        if len(kind) > 4 or (width := 9 - header[len(kind)].bit_length()) > 8:
            return  # The decoder judges what is damaged.
        unknown = (1 << 7 * width) - 1
        length = _number(header[len(kind) : len(kind) + width]) & unknown
        at += len(kind) + width + (0 if length == unknown else length)
        if at > size:
            raise truncated(name)
        if kind == _SEGMENT and length != unknown:
            return


def _check_frames(file: BinaryIO, at: int, size: int, name: str) -> None:
    """Bare AAC, in which each frame gives its own length."""
    for _ in range(_MOST_PARTS):
        if not (header := _read(file, at, 6)).startswith(b"\xff"):
            return
        at += max(_number(header[3:]) >> 5 & 0x1FFF, 7)
        if at > size:
            raise truncated(name)


def _check_last_page(tail: bytes, head: bytes, name: str) -> None:
    """Ogg. Sound may hold a page's mark by chance, so the stream's number must follow it."""
    pages = re.finditer(rb"(?s)OggS\0.{9}" + re.escape(head[14:18]), tail)
    for page in [tail[one.start() :] for one in pages][-1:]:
        count = _number(page[26:27])
        if len(page) < 27 + count + sum(page[27 : 27 + count]):
            raise truncated(name)


def _read(file: BinaryIO, at: int, count: int) -> bytes:
    file.seek(at)
    return file.read(count)


def _number(data: bytes) -> int:
    return int.from_bytes(data, "big")
