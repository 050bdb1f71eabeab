"""Which files a document may name."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path

from stemml_lang.core.document import Document
from stemml_lang.core.errors import Location, StemmlError


@dataclass
class Reach:
    """The document's folder, the other folders that its caller allows, and what has been read."""

    folder: Path | None
    allowed: tuple[Path, ...]
    inputs: list[Path] = field(default_factory=list)

    @classmethod
    def of(cls, document: Document) -> Reach:
        return cls(document._folder, document._allowed, list(document._inputs))

    def resolve(self, name: str, location: Location | None, start: Path | None = None) -> Path:
        """The file that `name` means, from `start` or else from the document's folder."""
        if self.folder is None:
            hint = "load the document from a file, or pass `folder=` to `loads`"
            raise StemmlError(f"this document has no folder to find `{name}` in", location, hint)
        path = (start or self.folder) / name.replace("\\", "/")
        real = Path(os.path.realpath(path))
        if not any(real.is_relative_to(root.resolve()) for root in (self.folder, *self.allowed)):
            raise StemmlError(
                f"`{name}` is outside the document's folder",
                location,
                "move the file inside it, or allow its folder with `--allow FOLDER`",
            )
        if os.path.exists(real) and not real.is_file():  # noqa: PTH110 (survives overlong names)
            raise StemmlError(f"`{name}` is not a file", location)
        self.inputs.append(path)
        return path
