"""How a voice is named: `ENGINE:NAME#SPEAKER`, where the name may be the path of a file."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

_ENGINES = {".onnx": "piper", ".bin": "kokoro"}


class VoiceName(NamedTuple):
    engine: str
    name: str
    speaker: str

    @classmethod
    def of(cls, text: str) -> VoiceName:
        """A file needs no engine before it, since its extension tells."""
        if file := re.fullmatch(
            r"(?is)(?:(piper|kokoro):)?(.*(\.onnx|\.bin))(?:#([^/\\]*))?", text
        ):
            return cls(file[1] or _ENGINES[file[3].lower()], file[2], file[4] or "")
        engine, _, name = text.partition(":")
        return cls(engine, *name.partition("#")[::2])

    @property
    def is_file(self) -> bool:
        return self.name.lower().endswith(tuple(_ENGINES))

    def at(self, path: str) -> str:
        """The same voice, with its file at another path."""
        return f"{self.engine}:{path}#{self.speaker}" if self.speaker else f"{self.engine}:{path}"


@dataclass(frozen=True)
class VoiceDetails:
    """`language` is None if it speaks all. `megabytes` is its download; Kokoro's is shared.

    It is `installed` if it can speak now, with no network.
    """

    description: str
    language: str | None
    installed: bool
    megabytes: int
    licence: str
