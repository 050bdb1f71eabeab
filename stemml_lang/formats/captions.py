"""Captions, a sentence at a time, as SubRip and WebVTT."""

import re
from collections.abc import Callable
from typing import BinaryIO

from stemml_lang.core.errors import StemmlError
from stemml_lang.formats.contour import Contour


def write_srt(contour: Contour, file: BinaryIO) -> None:
    file.write(_cues(contour, ",", _as_subrip_text).encode())


def _as_subrip_text(text: str) -> str:
    """SubRip has no escapes. Players take an arrow for a time, and hide what is in braces."""
    text = text.replace("-->", "→").replace("{", "｛").replace("}", "｝")
    # An invisible joiner spoils a tag, an entity, or a code such as \N.
    return re.sub(r"<(?= ?[/A-Za-z])|&(?=#?\w+;)|\\(?=[Nnh])", "\\g<0>\u2060", text)


def write_vtt(contour: Contour, file: BinaryIO) -> None:
    import html

    file.write(f"WEBVTT\n\n{_cues(contour, '.', lambda text: html.escape(text, False))}".encode())


def _cues(contour: Contour, point: str, escape: Callable[[str], str]) -> str:
    def clock(time: float) -> str:
        seconds, thousandths = divmod(round(1000 * time), 1000)
        return (
            f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{point}{thousandths:03}"
        )

    if not contour._sentences:
        raise StemmlError("captions need text, and this contour has none")
    return "".join(
        f"{number}\n{clock(start)} --> {clock(end)}\n{escape(text)}\n\n"
        for number, (start, end, text) in enumerate(contour._sentences, 1)
    )
