"""One editor's session: its workspace, and the processes that do its work."""

import os
import secrets
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from stemml_lang.api import documents
from stemml_lang.core.errors import StemmlError
from stemml_lang.core.files import data_file, is_markup_file, read_source
from stemml_lang.core.isolation import Isolated
from stemml_lang.editing.keeping import Keeper
from stemml_lang.editing.newest import Newest
from stemml_lang.editing.palette import libraries
from stemml_lang.editing.workspace import Workspace, roles_of
from stemml_lang.markup.vocabulary.attributes import vocabulary
from stemml_lang.rules.facts import FACTS

SECONDS = 60.0  # for one task

_TASKS = "stemml_lang.editing.tasks"
_QUICK = ("view", "edit", "drag", "new")


@dataclass(frozen=True)
class Session:
    """`worker` draws, and `slow_worker` does the rest, so that a plot never waits for sound."""

    workspace: Workspace
    worker: Isolated
    slow_worker: Isolated = field(default_factory=Isolated)
    keeper: Keeper = field(default_factory=lambda: Keeper.of(None))
    _dropped: dict[str, list[str]] = field(default_factory=dict)  # the files kept, by receipt
    _sounds: Newest = field(default_factory=Newest)

    def overview(self) -> dict[str, Any]:
        """The file, and all that there is to choose from or to complete."""
        text, version = self.workspace.read()
        file = self.workspace.file
        examples = sorted(data_file("corpus_examples").rglob("*.stemml"))
        texts = {path.stem: read_source(path).text for path in examples}
        return {
            "file": file
            and {"name": file.name, "path": str(file.resolve()), "text": text, "version": version},
            "examples": {name: text for name, text in texts.items() if ".style" not in text},
            "styles": {name: documents.load_style(name).text for name in documents.styles()},
            "voices": documents.voices(),
            "tags": {
                name: {
                    "about": one.about,
                    "attributes": {key: row.documentation for key, row in one.attributes.items()},
                    "choices": one.choices,
                }
                for name, one in vocabulary().items()
            },
            "drafts": self.keeper.drafts(),
            "palette": libraries(),
            "facts": sorted({name for facts in FACTS.values() for name in facts}),
        }

    def run(self, task: str, request: dict[str, Any]) -> dict[str, Any]:
        worker, folder = self.worker if task in _QUICK else self.slow_worker, self.workspace.folder
        return dict(worker.call(f"{_TASKS}:run", task, folder, request, seconds=SECONDS))

    def sound(self, request: dict[str, Any]) -> dict[str, Any]:
        """As a WAV file, unless a later version is asked for before this one is begun."""
        answer = self._sounds.run(lambda: self.run("listen", request))
        return answer or {"is_stale": True, "diagnostics": []}

    def warm_up(self) -> None:
        """The slow worker is not waited for."""

        def quietly() -> None:
            with suppress(StemmlError):  # The studio was closed meanwhile.
                if hasattr(os, "nice"):  # Where cores are few, the plot comes first.
                    self.slow_worker.call("os:nice", 4)
                self.slow_worker.call(f"{_TASKS}:warm_up", self.workspace.folder, "export")

        threading.Thread(target=quietly, daemon=True).start()
        self.worker.call(f"{_TASKS}:warm_up", self.workspace.folder, "view")

    def adopt(self, uploads: dict[str, bytes], lang: str = "", markup: str = "") -> dict[str, Any]:
        """What comes of dropped files. Only those that the new markup names are kept."""
        stored = self.workspace.store(uploads)
        dropped_as = {stored[role]: name for role, name in roles_of(uploads).items()}
        answer: dict[str, Any] = {}
        try:
            more = {"lang": lang, "markup": markup, "dropped_as": dropped_as}
            answer = self.run("adopt", stored | more)
        finally:
            text = answer.get("markup", "")
            kept = [name for name in stored.values() if f'{name}"' in text]
            kept += [stored["transcript"]] if {*stored} >= {"audio", "transcript"} and kept else []
            self.workspace.discard(set(stored.values()) - set(kept))
        self._dropped[receipt := secrets.token_hex(8)] = kept
        return answer | {"receipt": receipt}

    def take_back(self, receipt: str) -> None:
        """Remove the files of a drop that was cancelled."""
        self.workspace.discard(self._dropped.pop(receipt, ()))


@contextmanager
def open_session(file: Path | None) -> Iterator[Session]:
    """With no file, the opened folder lies with the drafts, which may name its files."""
    if file and (not is_markup_file(file) or file.is_dir() or not file.parent.is_dir()):
        hint = "name a .stemml file, in a folder that exists"
        raise StemmlError(f"cannot open {file}", hint=hint)
    with ExitStack() as stack:
        keeper = Keeper.of(file)
        try:
            folder = file.parent if file else keeper.files()
        except StemmlError:  # The page says that no draft can be kept, at the first edit.
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        session = Session(Workspace(folder.resolve(), file), Isolated(), keeper=keeper)
        session.workspace.read()
        stack.callback(session.worker.close)
        stack.callback(session.slow_worker.close)
        session.warm_up()
        yield session
