"""`Draft`: markup or a style as it is being typed, and the folders that it may read."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from stemml_lang.core.document import Document, Sandbox, Style
from stemml_lang.core.errors import SourceText
from stemml_lang.markup.expansion.paths import FileAccess
from stemml_lang.markup.syntax.reader import parse


@dataclass(frozen=True)
class Draft:
    """Each line of `text` ends in `\\n`. One that was never saved has no `path`."""

    text: str
    is_style: bool = False
    path: Path | None = None
    workspace: tuple[Path, ...] = ()

    @cached_property
    def source(self) -> SourceText:
        return SourceText(str(self.path or "<unsaved>"), self.text)

    @property
    def folder(self) -> Path | None:
        """Where its paths start. Outside the workspace, they lead nowhere."""
        if self.path is None:
            return None
        real = Path(os.path.realpath(self.path.parent))
        is_inside = any(real.is_relative_to(os.path.realpath(root)) for root in self.workspace)
        return self.path.parent if is_inside else None

    def access(self) -> FileAccess:
        folder = self.folder
        sandbox = Sandbox(self.workspace if folder else (), confined=True)
        return FileAccess(folder, sandbox, [self.path] if self.path else [])

    def document(self) -> Document:
        access = self.access()
        root = parse(self.source)
        return Document(self.text, root, access.folder, access.sandbox, tuple(access.inputs))

    def style(self) -> Style:
        access = self.access()
        return Style(self.source, access.folder, access.sandbox, tuple(access.inputs))
