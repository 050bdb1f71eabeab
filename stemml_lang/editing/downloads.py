"""`Download`: fetching a voice in the background, with word of how far it has got."""

import threading
from dataclasses import asdict
from typing import Any

from stemml_lang.api import documents
from stemml_lang.core.errors import Diagnostic, StemmlError, collecting
from stemml_lang.speech.voices import hub
from stemml_lang.speech.voices.registry import find_voice


def voice_menu() -> dict[str, dict[str, Any]]:
    """`megabytes` is what is still to be fetched."""
    voices = {name: asdict(one) for name, one in documents.voice_details().items()}
    kokoro = [one for name, one in voices.items() if name.startswith("kokoro:")]
    if any(one["installed"] for one in kokoro):  # They share all but a small file.
        for one in kokoro:
            one["megabytes"] = 1
    return voices


class Download:
    def __init__(self, voice: str) -> None:
        if not (details := documents.voice_details().get(voice)):
            raise StemmlError(f"there is no voice `{voice}` in the list")
        self.voice, self.is_cancelled = voice, False
        self._bytes = 0
        self._failure: list[Diagnostic] = []
        language = details.language or "en"
        self._thread = threading.Thread(target=self._fetch, args=(language,), daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive() and not self.is_cancelled

    def progress(self) -> dict[str, Any]:
        is_running = self.is_running
        if self._failure and not self.is_cancelled:
            raise StemmlError(self._failure)
        return {"bytes": self._bytes, "is_running": is_running}

    def _fetch(self, language: str) -> None:
        with collecting() as found, hub.watching(self._count):
            find_voice(self.voice, language)
        self._failure = [one for one in found if one.severity == "error"]

    def _count(self, more: int) -> None:
        if self.is_cancelled:
            raise StemmlError("it was cancelled")
        self._bytes += more
