"""`Keeper`: what was written or said in the studio and is in no file, kept across restarts."""

import hashlib
import json
import os
import re
import threading
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from stemml_lang.core.errors import StemmlError
from stemml_lang.core.files import make_folder, replacing

FORMAT = 1

# Each window has its own draft of each field, so that none overwrites another's.
_FIELDS = {"window": str, "field": str, "time": int}


class Keeper:
    """A draft is a JSON object with a `window`, a `field`, a `time` in ms, and mostly a `text`."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._lock = folder, threading.Lock()

    @classmethod
    def of(cls, file: Path | None) -> "Keeper":
        from platformdirs import user_state_path

        home = Path(os.environ.get("STEMML_DRAFTS") or user_state_path("stemml", False) / "drafts")
        return cls(home / (_digest(str(file.resolve())) if file else "untitled"))

    def drafts(self) -> list[dict[str, Any]]:
        """The newest first."""
        return sorted((draft for _, draft in self._stored()), key=lambda one: -one["time"])

    def keep(self, draft: Mapping[str, Any]) -> None:
        """Requests may overtake each other, so an older draft never replaces a newer."""
        if not _is_a_draft(draft):
            raise StemmlError("this is not a draft")
        path = self.folder / f"{_digest(json.dumps([draft['window'], draft['field']]))}.json"
        with self._lock:
            if (_read(path) or draft)["time"] <= draft["time"]:
                self._write(path, json.dumps({**draft, "format": FORMAT}).encode())

    def take(self) -> bytes:
        """The last one that was recorded, if any."""
        path = self.folder / "take"
        return path.read_bytes() if path.is_file() else b""

    def keep_take(self, sound: bytes) -> None:
        self._write(self.folder / "take", sound)

    def files(self) -> Path:
        """The folder of a document that has no file."""
        self._make_folder()
        make_folder(folder := self.folder / "files")
        return folder

    def forget_all_but(self, window: str) -> None:
        """With the take, and any dropped files that this window's drafts do not name."""
        with self._lock:
            for path, draft in list(self._stored()):
                if draft["window"] != window:
                    path.unlink()
            named = set(re.findall(r"[\w.-]+", json.dumps(self.drafts(), ensure_ascii=False)))
            for path in (self.folder / "take", *self.folder.glob("files/*")):
                if path.name not in named or path.parent == self.folder:
                    with suppress(OSError):
                        path.unlink()

    def _stored(self) -> Iterator[tuple[Path, dict[str, Any]]]:
        return ((path, draft) for path in self.folder.glob("*.json") if (draft := _read(path)))

    def _make_folder(self) -> None:
        make_folder(self.folder)
        self.folder.chmod(0o700)

    def _write(self, path: Path, data: bytes) -> None:
        self._make_folder()
        with replacing(path) as file:
            file.write(data)


def _read(path: Path) -> dict[str, Any] | None:
    """A damaged file, or one in a later format, is passed over and left as it is."""
    with suppress(OSError, ValueError):
        draft = json.loads(path.read_bytes())
        if isinstance(draft, dict) and draft.get("format") == FORMAT and _is_a_draft(draft):
            return draft
    return None


def _is_a_draft(draft: Mapping[str, Any]) -> bool:
    has_fields = all(isinstance(draft.get(name), kind) for name, kind in _FIELDS.items())
    return has_fields and isinstance(draft.get("text"), str | None)


def _digest(name: str) -> str:
    return hashlib.sha256(name.encode(errors="replace")).hexdigest()[:20]
